"""Amounts that a company puts into the close by hand."""

from collections.abc import Iterable

import pandas as pd

from chiusura.assets.common.outcome import Figure
from chiusura.assets.common.tables import amount, integer, table, text

ADJUSTMENTS = table(
    "adjustments",
    "One manual adjustment to a provision or a CSM, as a balance at the date.",
    {
        "adjustment_id": text("The company's own reference."),
        "target": text("What is adjusted.", choices=("best_estimate", "risk_margin", "csm")),
        "product": text("Product or non-life line, for a provision.", default=None),
        "portfolio": text("IFRS 17 portfolio, for a CSM.", default=None),
        "cohort": integer("IFRS 17 cohort, for a CSM.", default=None),
        "amount": amount("Added to the liability.", aliases=("importo",)),
        "author": text("Who decided it.", aliases=("autore",)),
        "reason": text("Why.", aliases=("motivo",)),
    },
    key=("adjustment_id",),
)

SUPPLIED = table(
    "supplied",
    "One capital charge calculated elsewhere, which replaces the computed one.",
    {
        "figure": text("The charge's name, such as scr.nonlife.catastrophe."),
        "amount": amount("The charge.", minimum=0, aliases=("importo",)),
    },
    key=("figure",),
)


def manual_figures(adjustments: pd.DataFrame, target: str) -> list[Figure]:
    """One figure for each adjustment to `target`, to be named among the parts of its total."""
    return [
        Figure(
            f"manual.{target}.{row.adjustment_id}",
            row.amount,
            f"Manual adjustment by {row.author}: {row.reason}",
            origin="manual",
        )
        for row in adjustments[adjustments["target"] == target].itertuples()
    ]


def or_supplied(computed: Figure, supplied: pd.DataFrame) -> Figure:
    """The supplied charge of that name if there is one, and otherwise the computed one."""
    given = supplied.loc[supplied["figure"] == computed.name, "amount"]
    if given.empty:
        return computed
    formula = "Calculated elsewhere, and given in the supplied table."
    return Figure(computed.name, float(given.iloc[0]), formula, computed.article, origin="supplied")


def total_of(figures: Iterable[Figure]) -> float:
    return sum((figure.value or 0.0 for figure in figures), 0.0)
