"""Checks of the tables of mortality, morbidity and lapse."""

from collections.abc import Iterator, Mapping

import pandas as pd

from chiusura.assets.common.findings import Finding, rows_where, unknown_names

_YOUNG_ADULTS = (15, 50)
_LIKELY_YOUNG_MORTALITY = 0.05


def table_findings(tables: Mapping[str, pd.DataFrame]) -> Iterator[Finding]:
    mortality, lapse, shifts = tables["mortality"], tables["lapse"], tables["age_shifts"]
    for name in ("mortality", "morbidity"):
        yield from _missing_ages(tables[name], name)
    dated = mortality["year"].notna()
    yield from rows_where(
        ~dated & dated.groupby(mortality["table"]).transform("any").astype(bool),
        "mortality",
        "year",
        "Other rows of this table have a calendar year, and these have none.",
        "Give a year on every row of a generational table.",
    )
    young = mortality[mortality["age"].between(*_YOUNG_ADULTS)]
    high = young.groupby("table")["qx"].transform("median") > _LIKELY_YOUNG_MORTALITY
    yield from rows_where(
        high & ~young["table"].duplicated(),
        "mortality",
        "qx",
        f"In this table more than {_LIKELY_YOUNG_MORTALITY:.0%} of young adults die each year.",
        'If it is per thousand, head the column "qx (per mille)".',
        "warning",
    )
    first = lapse.groupby("table")["policy_year"].transform("min")
    yield from rows_where(
        (lapse["policy_year"] == first) & (first > 1),
        "lapse",
        "policy_year",
        "This table has no rate for the first policy year.",
        "Start it at policy year 1, with a rate of 0 if no surrender is allowed then.",
    )
    yield from unknown_names(shifts["table"], set(mortality["table"]), "age_shifts", "mortality")
    yield from _overlapping_spans(shifts)


def _missing_ages(rows: pd.DataFrame, name: str) -> Iterator[Finding]:
    ages = rows.drop_duplicates(["table", "sex", "age"]).sort_values("age")
    jumps = ages.groupby(["table", "sex"], dropna=False)["age"].diff() > 1
    yield from rows_where(
        jumps,
        name,
        "age",
        "The table has no rate for the age before this one.",
        "Give every age from the first to the last.",
    )


def _overlapping_spans(shifts: pd.DataFrame) -> Iterator[Finding]:
    spans = shifts.fillna({"birth_year_from": 0, "birth_year_to": 9999})
    spans = spans.sort_values("birth_year_from")
    previous = spans.groupby(["table", "sex"], dropna=False)["birth_year_to"].shift()
    yield from rows_where(
        (spans["birth_year_from"] <= previous).fillna(False).astype(bool),
        "age_shifts",
        "birth_year_from",
        "This span of years overlaps the one before.",
        "Give each year of birth one shift.",
    )
