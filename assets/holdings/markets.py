"""The basic curves of all the currencies in one state of the market."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from chiusura.assets.common.findings import Finding, Refusal
from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve


@dataclass(frozen=True)
class Market:
    """A currency with no curve of its own is discounted on the company's."""

    home: Curve
    foreign: Mapping[str, Curve]

    @classmethod
    def from_tables(cls, home: pd.DataFrame, foreign: pd.DataFrame, column: str) -> Self:
        curves = {
            str(currency): Curve.from_table(rows, column)
            for currency, rows in foreign.groupby("currency")
        }
        return cls(Curve.from_table(home, column), curves)

    def curve(self, currency: str) -> Curve:
        return self.foreign.get(currency, self.home)

    def split(self, currencies: pd.Series, times: Floats) -> Iterator[tuple[Curve, np.ndarray]]:
        """Each curve with the rows that it discounts."""
        for currency in sorted(currencies.unique()):
            rows, curve = (currencies == currency).to_numpy(), self.curve(currency)
            try:
                curve.discount(times[rows].max())
            except Refusal as refusal:
                [cause] = refusal.findings
                message = f"The holdings in {currency} cannot be discounted. {cause.message}"
                finding = Finding("error", message, cause.remedy, cause.table, cause.column)
                raise Refusal(finding) from None
            yield curve, rows

    def discount(self, currencies: pd.Series, times: Floats) -> Floats:
        factors = np.ones(len(times))
        for curve, rows in self.split(currencies, times):
            factors[rows] = curve.discount(times[rows])
        return factors
