"""The grid of whole months on which policies live."""

import datetime as dt

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

EPOCH = 1970 * 12  # the month from which numpy counts


def month_number(day: dt.date) -> int:
    """Months from year 0 to the start of the day's month. A month's last day starts the next.

    So 31 December and 15 January are the same month, and `month_number % 12` is 0 for January.
    """
    following = day + dt.timedelta(days=1)
    return following.year * 12 + following.month - 1


def month_numbers(days: pd.Series, missing: int = -1) -> Integers:
    """`month_number` of each date in a column, and `missing` for a blank."""
    following = days.to_numpy("datetime64[D]") + np.timedelta64(1, "D")
    months = following.astype("datetime64[M]").astype(np.int64) + EPOCH
    return np.where(np.isnat(following), missing, months)


def month_end(month: int) -> dt.date:
    """The month end whose `month_number` is `month`."""
    return dt.date(month // 12, month % 12 + 1, 1) - dt.timedelta(days=1)
