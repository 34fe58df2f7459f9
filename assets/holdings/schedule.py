"""When a bond or a swap pays, in years from the valuation date."""

import datetime as dt

import numpy as np
import pandas as pd

from chiusura.assets.common.months import EPOCH, Floats, Integers, month_number


def years_until(days: pd.Series, date: dt.date) -> Floats:
    """Whole months, and the day as a fraction of its month. A blank gives NaN."""
    month, day = _month_and_day(days.fillna(pd.Timestamp(date)))
    return np.where(days.isna(), np.nan, _years(month, day, date))


def coupon_schedule(maturities: pd.Series, frequencies: Integers, date: dt.date) -> pd.DataFrame:
    """A row for each future coupon: `owner` is the position of its bond, `last` marks redemption.

    Coupon dates count back from maturity, and are month ends if it is one.
    """
    month, day = _month_and_day(maturities)
    day = np.where(day == _length(month), 31, day)
    apart = 12 // frequencies
    counts = (month + EPOCH - month_number(date)) // apart + 1
    owner = np.repeat(np.arange(len(counts)), counts)
    back = np.cumsum(counts)[owner] - 1 - np.arange(len(owner))
    paid = month[owner] - back * apart[owner]
    return pd.DataFrame(
        {
            "owner": owner,
            "time": _years(paid, day[owner], date),
            "start": _years(paid - apart[owner], day[owner], date),
            "last": back == 0,
        }
    )


def _month_and_day(dates: pd.Series) -> tuple[Integers, Integers]:
    days = dates.to_numpy("datetime64[D]")
    months = days.astype("datetime64[M]")
    return months.astype(np.int64), (days - months).astype(np.int64) + 1


def _length(month: Integers) -> Integers:
    first, following = ((month + n).astype("datetime64[M]").astype("datetime64[D]") for n in (0, 1))
    return (following - first).astype(np.int64)


def _years(month: Integers, day: Integers, date: dt.date) -> Floats:
    return (month + EPOCH - month_number(date) + np.minimum(day / _length(month), 1)) / 12
