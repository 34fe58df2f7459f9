"""Small books of rates."""

import pandas as pd

from tests.books import evaluate_reusing, write_book

DATE = "2025-12-31"

# EIOPA's worked example of the method from 2027: annual par swaps, in per cent.
TENORS = [*range(1, 14), 15, 20, 25, 30, 40, 50]
PERCENTAGES = (
    "2.176 2.2621 2.3795 2.48 2.569 2.651 2.732 2.8 2.8631 2.927 2.979 3.027 3.0779 3.143 3.233 "
    "3.25 3.2431 3.206 3.131"
)
SWAPS = pd.DataFrame({"maturity": TENORS, "rate": [float(r) / 100 for r in PERCENTAGES.split()]})


def flat(rate, years=60, **columns):
    return pd.DataFrame({"maturity": range(1, years + 1), "rate": rate, **columns})


def book(folder, settings="", date=DATE, **tables):
    files = {f"{date}/{name}.csv": table for name, table in tables.items()}
    return write_book(folder, {"company.toml": f'name = "Prova"\n{settings}\n', **files})


def curve_of(folder, settings="", regime=None, date=DATE, **tables):
    """The evaluation, and its curves by maturity."""
    evaluation = evaluate_reusing(
        book(folder, f"[curve]\n{settings}", date, **tables), regime=regime
    )
    return evaluation, evaluation.table("discount_curves").set_index("maturity")
