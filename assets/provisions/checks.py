"""Checks of the manual adjustments and the actuals."""

from collections.abc import Collection, Iterator

import pandas as pd

from chiusura.assets.common.findings import Finding, rows_where, unknown_names

_KNOWN_IN = "products or the non-life lines that the company writes"


def adjustment_findings(adjustments: pd.DataFrame, names: Collection[str]) -> Iterator[Finding]:
    """A provision is adjusted by product or line, and a CSM by portfolio and cohort."""
    of_csm = adjustments["target"] == "csm"
    for column, needed in (("product", ~of_csm), ("portfolio", of_csm), ("cohort", of_csm)):
        given = adjustments[column].notna()
        target = "a provision" if column == "product" else "a CSM"
        yield from rows_where(
            needed & ~given,
            "adjustments",
            column,
            f"An adjustment to {target} needs its {column}.",
            f"Give the {column} that is adjusted.",
        )
        yield from rows_where(
            given & ~needed,
            "adjustments",
            column,
            f"Only an adjustment to {target} has a {column}.",
            f"Leave the {column} blank, or correct the target.",
        )
    yield from unknown_names(adjustments.loc[~of_csm, "product"], names, "adjustments", _KNOWN_IN)


def actuals_findings(actuals: pd.DataFrame, names: Collection[str]) -> Iterator[Finding]:
    """`names` includes the previous date's products, which may have ended in the period."""
    yield from unknown_names(actuals["product"], names, "actuals", _KNOWN_IN)
    yield from rows_where(
        (actuals["amount"] < 0) & ~actuals["item"].str.startswith("investment_return"),
        "actuals",
        "amount",
        "A negative amount is read as a refund.",
        "Write premiums received, and claims and expenses paid, as positive amounts.",
        "warning",
    )
    by_cohort = actuals["cohort"].notna()
    mixed = by_cohort.groupby([actuals["product"], actuals["item"]]).transform("any") & ~by_cohort
    yield from rows_where(
        mixed.astype(bool),
        "actuals",
        "cohort",
        "This item of the product is also given by cohort, and the amounts are added.",
        "If this row is their total, remove it.",
        "warning",
    )
