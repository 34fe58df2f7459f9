"""Small non-life books."""

import pandas as pd

from tests.books import evaluate, problems, write_book

YEAR_END = "2025-12-31"
# Every origin pays 50%, 30% and 20% of its ultimate: 100, 200 and 400.
REGULAR = [[50, 80, 100], [100, 160], [200]]
NOISY = [
    [1000, 1800, 2150, 2300, 2350, 2360],
    [1100, 2100, 2400, 2590, 2630],
    [1250, 2150, 2620, 2770],
    [1200, 2300, 2690],
    [1400, 2480],
    [1500],
]


def triangle(rows, line="fire", last=2025, origins=None, incurred=None):
    origins = origins or range(last - len(rows) + 1, last + 1)
    cells = pd.DataFrame(
        [
            {"line": line, "origin": str(origin), "development": period, "paid": paid}
            for origin, row in zip(origins, rows, strict=True)
            for period, paid in enumerate(row, 1)
        ]
    )
    return cells.assign(incurred=[cell for row in incurred for cell in row]) if incurred else cells


def flat_curve(rate):
    return pd.DataFrame({"maturity": range(1, 41), "rate": rate})


def nonlife_book(folder, dates, rate=0.0, settings="", kind="non_life"):
    """`dates` maps each date to its tables by name. The curve is flat unless one is among them."""
    files = {"company.toml": f'name = "Danni"\nkind = "{kind}"\n{settings}'}
    for date, tables in dates.items():
        for name, content in {"curve": flat_curve(rate), **tables}.items():
            files[f"{date}/{name}.csv"] = content
    return write_book(folder, files)


def close(folder, date=YEAR_END, rate=0.0, settings="", regime=None, **tables):
    return evaluate(nonlife_book(folder, {date: tables}, rate, settings), regime=regime)


def complaints(folder, severity, date=YEAR_END, kind="non_life", **tables):
    found = problems(nonlife_book(folder, {date: tables}, kind=kind))
    return "\n".join(str(problem) for problem in found if problem.severity == severity)
