"""A cumulative triangle as arrays, with the age of each cell in months."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from chiusura.assets.common.arrays import Mask
from chiusura.assets.common.findings import Finding, Refusal, rows_where
from chiusura.assets.common.months import Floats, Integers, month_end

_ORIGIN = re.compile(r"((?:19|20|21)\d\d)(?:[.,]0+|[ /-]?[QT]([1-4]))?")


def origin_period(origin: str) -> tuple[int, int] | None:
    """The first month and the length of "2024" or "2024Q3". None for any other text."""
    match = _ORIGIN.fullmatch(origin.strip().upper())
    if not match:
        return None
    january = int(match[1]) * 12
    return (january + 3 * (int(match[2]) - 1), 3) if match[2] else (january, 12)


@dataclass(frozen=True)
class Triangle:
    """Origins down and developments across, NaN where nothing has been observed yet."""

    month: int  # the valuation date
    starts: Integers  # first month of each origin
    length: int  # months in an origin
    step: int  # months in a development period
    first_age: int  # months from an origin's start to the end of its first development period
    paid: Floats
    incurred: Floats | None = None

    @property
    def origins(self) -> list[str]:
        if self.length == 12:
            return [str(start // 12) for start in self.starts]
        return [f"{start // 12}Q{start % 12 // 3 + 1}" for start in self.starts]

    @property
    def ages(self) -> Integers:
        """Age of each origin at the valuation date."""
        return self.month - self.starts

    @property
    def exposed(self) -> Floats:
        """The share of each origin period that has gone by."""
        return np.minimum(self.ages / self.length, 1.0)

    @property
    def cell_ages(self) -> Integers:
        """Age of each cell. One whose period has not ended has the age of its origin."""
        return np.minimum(self.period_ends(self.paid.shape[1]), self.ages[:, None])

    @property
    def whole(self) -> Mask:
        """The cells whose development period has ended."""
        return self.period_ends(self.paid.shape[1]) <= self.ages[:, None]

    def period_ends(self, count: int) -> Integers:
        return self.first_age + self.step * np.arange(count)

    def latest(self, cells: NDArray[np.float64] | Integers) -> Floats:
        columns = np.isfinite(self.paid).sum(axis=1) - 1
        return np.asarray(cells[np.arange(len(columns)), columns], dtype=float)

    def only(self, kept: Mask) -> Self:
        incurred = None if self.incurred is None else self.incurred[kept]
        return replace(self, starts=self.starts[kept], paid=self.paid[kept], incurred=incurred)


def read_triangle(rows: pd.DataFrame, month: int, periods: str = "calendar_year") -> Triangle:
    """One line's rows of `triangles`. Refuses a triangle that does not end at the date."""
    starts, length = _origins(rows)
    step = 3 if length == 3 or periods == "quarter" else 12
    first_age = (month % 12 or 12) if step == 12 and periods == "anniversary" else step
    if step == 3 and month % 3:
        message = f"A quarterly triangle cannot be closed at {month_end(month)}."
        raise Refusal(_error(rows, "development", message, "Close it at a quarter end."))
    current = np.maximum(-((first_age - (month - starts)) // step) + 1, 1).where(starts < month, 0)
    if findings := list(_misplaced_cells(rows, starts, current, month)):
        raise Refusal(*findings)

    firsts, positions = np.unique(starts.to_numpy(), return_inverse=True)

    def cells(column: str) -> Floats:
        values = np.full((len(firsts), rows["development"].max()), np.nan)
        values[positions, rows["development"].to_numpy() - 1] = rows[column].to_numpy(float)
        return values

    incurred = cells("incurred") if rows["incurred"].notna().all() else None
    return Triangle(month, firsts, length, step, first_age, cells("paid"), incurred)


def _origins(rows: pd.DataFrame) -> tuple[pd.Series, int]:
    periods = rows["origin"].astype(object).map(origin_period)
    if periods.isna().any():
        message, remedy = "This is not an origin period.", "Write 2024, or 2024Q3 for a quarter."
        raise Refusal(_error(rows[periods.isna()], "origin", message, remedy))
    starts, lengths = periods.str[0].astype(int), periods.str[1]
    if lengths.nunique() > 1:
        odd = rows[lengths != lengths.mode()[0]]
        message = "The line has both yearly and quarterly origins."
        raise Refusal(_error(odd, "origin", message, "Use one kind for a line."))
    return starts, int(lengths.iloc[0])


def _misplaced_cells(
    rows: pd.DataFrame, starts: pd.Series, current: pd.Series, month: int
) -> Iterator[Finding]:
    """`current` is the development period in which each row's origin is at the date."""
    line, day, development = rows["line"].iloc[0], month_end(month), rows["development"]
    if (ahead := development > current).any():
        yield _error(
            rows[ahead],
            "development",
            f"These cells of {line} lie after the valuation date, {day}.",
            "Number the development periods 1, 2, 3 and give each date its own triangle. For "
            "yearly origins developed by quarter, set periods to quarter in nonlife_assumptions.",
        )
        return
    by_origin = development.groupby(starts)
    last = by_origin.transform("max")
    yield from rows_where(
        pd.DataFrame({"start": starts, "development": development}).duplicated(keep=False),
        "triangles",
        "origin",
        f"{line} has the same origin under two spellings.",
        "Keep one row for each origin and development.",
    )
    yield from rows_where(
        (development == last) & (by_origin.transform("nunique") < last),
        "triangles",
        "development",
        f"An earlier development period of this origin of {line} is missing.",
        "Give every period from 1. Write 0 where nothing had been paid: a blank is not a zero.",
    )
    yield from rows_where(
        (development == last) & (last < np.minimum(current, development.max())),
        "triangles",
        "development",
        f"This origin of {line} stops before the valuation date, {day}.",
        f"Add the payments up to {day}, as a development period of their own if it is a part "
        "year. A triangle is never moved to another date.",
    )


def _error(rows: pd.DataFrame, column: str, message: str, remedy: str) -> Finding:
    return Finding("error", message, remedy, "triangles", column, rows.index.tolist())
