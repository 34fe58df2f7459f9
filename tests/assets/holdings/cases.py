"""Small books of holdings on a flat curve of 3%."""

import pandas as pd

from tests.assets.curve.cases import DATE, book, flat
from tests.books import evaluate_reusing


def holding(holding_id, asset_class, market_value=100.0, **terms):
    return {
        "holding_id": holding_id,
        "asset_class": asset_class,
        "market_value": market_value,
        **terms,
    }


def holdings_book(folder, rows, settings="", date=DATE, **tables):
    return book(
        folder, settings, date, **{"curve": flat(0.03), "holdings": pd.DataFrame(rows), **tables}
    )


def valued(folder, rows, settings="", regime=None, date=DATE, **tables):
    return evaluate_reusing(holdings_book(folder, rows, settings, date, **tables), regime=regime)


def values_of(evaluation):
    return evaluation.table("holding_values").set_index("holding_id")


def changes(evaluation, stress, scenario=None):
    """Each moving holding's change in value."""
    rows = evaluation.table(f"shocked_holdings_{stress}").set_index("holding_id")
    rows = rows[rows["scenario"] == (scenario or stress)]
    return (rows["after"] - rows["before"]).to_dict()
