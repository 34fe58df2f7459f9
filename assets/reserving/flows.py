"""Expected cash flows of a non-life provision, and their value."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from chiusura.assets.common.arrays import Mask
from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve


@dataclass(frozen=True)
class Flows:
    """One entry for each payment, `time` years from the date."""

    time: Floats
    claims: Floats
    expenses: Floats
    premiums: Floats
    discounted: Mask

    @classmethod
    def at(
        cls,
        time: ArrayLike,
        claims: ArrayLike = 0.0,
        expenses: ArrayLike = 0.0,
        premiums: ArrayLike = 0.0,
        discounted: bool = True,
    ) -> Self:
        columns = np.broadcast_arrays(time, claims, expenses, premiums)
        times, paid, spent, received = (np.ravel(column).astype(float) for column in columns)
        return cls(times, paid, spent, received, np.full(len(times), discounted))

    @classmethod
    def joined(cls, parts: Iterable["Flows"]) -> Self:
        every = [cls.at([]), *parts]
        return cls(*(np.concatenate([getattr(p, f.name) for p in every]) for f in fields(cls)))

    @classmethod
    def from_table(cls, rows: pd.DataFrame) -> Self:
        return cls(*(rows[field.name].to_numpy() for field in fields(cls)))

    def to_table(self) -> pd.DataFrame:
        """One row for each time."""
        rows = pd.DataFrame({field.name: getattr(self, field.name) for field in fields(self)})
        rows["time"] = rows["time"].round(12)
        return rows.groupby(["time", "discounted"], as_index=False).sum()

    @property
    def outgo(self) -> Floats:
        return self.claims + self.expenses - self.premiums

    def where(self, kept: Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[kept] for field in fields(self)))

    def material(self) -> Self:
        """Without the nil entries, which would ask the curve for maturities that nothing needs."""
        return self.where((self.claims != 0) | (self.expenses != 0) | (self.premiums != 0))

    def scaled(self, factor: float) -> Self:
        return replace(
            self,
            claims=self.claims * factor,
            expenses=self.expenses * factor,
            premiums=self.premiums * factor,
        )

    def discount(self, curve: Curve, year: float = 0.0) -> Floats:
        """What 1 of each entry is worth `year` years on. Nothing, once it has been paid."""
        ahead = self.time > year
        factors, valued = ahead.astype(float), ahead & self.discounted
        if valued.any():
            factors[valued] = curve.discount(self.time[valued]) / curve.discount(year)
        return factors

    def value(self, curve: Curve, year: float = 0.0) -> float:
        return float(np.sum(self.outgo * self.discount(curve, year)))
