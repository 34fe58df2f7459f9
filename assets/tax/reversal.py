"""The tax rate of a difference, from the years in which it reverses."""

import datetime as dt

import numpy as np
from numpy.typing import ArrayLike

from chiusura.assets.common.months import Floats, month_number
from chiusura.assets.tax.settings import TaxSettings


class RateSchedule:
    """`rates_by_year` laid out in time from the valuation date, with `rate` in any other year."""

    def __init__(self, settings: TaxSettings, date: dt.date) -> None:
        self.settings = settings
        self.first_year, months_gone = divmod(month_number(date), 12)
        self._gone = months_gone / 12

    def in_year(self, year: int) -> float:
        return self.settings.rates_by_year.get(year, self.settings.rate)

    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        """The mean rate between two times, for a difference that reverses evenly over them."""
        first, last = np.broadcast_arrays(np.asarray(start, float), np.asarray(end, float))
        rates = np.full(last.shape, self.settings.rate)
        for year, rate in sorted(self.settings.rates_by_year.items()):
            opens = year - self.first_year - self._gone
            overlap = np.minimum(last, opens + 1) - np.maximum(first, opens)
            share = np.divide(overlap, last - first, out=np.zeros(last.shape), where=overlap > 0)
            rates += (rate - self.settings.rate) * share
        return rates

    def along(self, balances: Floats) -> float:
        """For a difference that reverses as a provision runs off, from its balance year by year."""
        released = np.maximum(-np.diff(np.abs(balances), append=0.0), 0.0)
        if not released.sum():
            return self.settings.rate
        years = np.arange(len(released))
        excess = self.between(years, years + 1) - self.settings.rate
        return self.settings.rate + float(np.sum(released * excess) / released.sum())
