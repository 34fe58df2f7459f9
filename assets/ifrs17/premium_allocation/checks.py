"""What can be wrong with the inputs of the premium allocation approach."""

import datetime as dt
from collections.abc import Iterator, Mapping

import pandas as pd

from chiusura.assets.common.findings import Finding, rows_where, suggestion
from chiusura.assets.common.months import month_number
from chiusura.assets.ifrs17.premium_allocation.coverage import (
    longer_than,
    share_earned,
)
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.checks import rows_without_business
from chiusura.assets.reserving.lines import LINES

_TABLE = "nonlife_contracts"
_TOLERANCE = 0.02


def contract_findings(
    contracts: pd.DataFrame, lines: Mapping[str, Line], date: dt.date, short_months: int
) -> Iterator[Finding]:
    yield from rows_without_business(lines, {_TABLE: contracts}, "triangles or nonlife_volumes")
    yield from rows_where(
        contracts["cover_end"] < contracts["cover_start"],
        _TABLE,
        "cover_end",
        "Cover ends before it begins.",
        "Correct the dates.",
    )
    yield from rows_where(
        contracts["received"] > contracts["premium"],
        _TABLE,
        "received",
        "More has been received than the premium.",
        "Give the premium for the whole cover.",
    )
    long = longer_than(contracts, short_months)
    yield from rows_where(
        long & contracts["eligibility"].isna(),
        _TABLE,
        "eligibility",
        "Cover longer than a year is not eligible as such for the premium allocation approach.",
        "Say why the result is close to that of the general model (IFRS 17.53(a)).",
    )
    yield from rows_where(
        long & contracts["eligibility"].notna(),
        _TABLE,
        "cover_end",
        "No interest accretes on the remaining coverage of these contracts.",
        "Check that they have no significant financing component (IFRS 17.56).",
        "warning",
    )
    unearned = contracts["premium"] * (1 - share_earned(contracts, month_number(date)))
    unearned = unearned.where(contracts["cover_start"] <= pd.Timestamp(date), 0.0)
    for name, listed in unearned.groupby(contracts["line"]).sum().items():
        if name in lines:
            yield from _differs_from_volumes(lines[name], listed)


def _differs_from_volumes(line: Line, listed: float) -> Iterator[Finding]:
    stated = line.total("unearned_premium") + line.total("future_premium")
    if abs(listed - stated) > _TOLERANCE * max(listed, stated):
        yield Finding(
            "warning",
            f"The contracts of {line.name} have {listed:,.0f} of premium still to earn, and "
            f"nonlife_volumes has {stated:,.0f}.",
            "List all the contracts of a line, or none.",
            _TABLE,
        )


def line_findings(
    contracts: pd.DataFrame,
    lines: Mapping[str, Line],
    undiscounted: tuple[str, ...],
    finance: str,
    short_months: int,
) -> Iterator[Finding]:
    key, listed = "premium_allocation.undiscounted_lines", contracts["line"].unique().tolist()
    for name in (name for name in undiscounted if name not in LINES):
        yield Finding("error", f"'{name}' is not a line.", suggestion(name, LINES), "company", key)
    for name, line in lines.items():
        if line.assumptions.cover_months > short_months and name not in listed:
            yield Finding(
                "gap",
                f"{name} has cover longer than a year, and nothing shows that it is eligible for "
                "the premium allocation approach.",
                f"List its contracts, with their eligibility, in {_TABLE}.",
                "nonlife_assumptions",
            )
    if finance == "oci" and lines:
        message = "The finance expenses of the non-life portfolios stay in profit or loss."
        remedy = "The choice is made by portfolio (IFRS 17.B129); state it in the notes."
        yield Finding("warning", message, remedy, "company", "ifrs17.finance_expenses")
