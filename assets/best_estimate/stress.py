"""A change to the assumptions, as data that the projection applies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chiusura.assets.common.months import Floats


@dataclass(frozen=True)
class Stress:
    """Factors multiply annual rates and amounts. The defaults change nothing."""

    mortality: float = 1.0
    first_year_deaths: float = 0.0  # added to the rates of the next 12 months
    lapse: float = 1.0
    lapse_fall_limit: float = 1.0
    expense: float = 1.0
    expense_inflation: float = 0.0  # added
    inception: float = 1.0
    first_year_inception: float = 1.0
    recovery: float = 1.0
    annuity: float = 1.0

    def exit_rate(self, rate: ArrayLike) -> Floats:
        """The rate at which policyholders give up or reduce their cover."""
        base = np.asarray(rate, float)
        return np.minimum(np.maximum(base * self.lapse, base - self.lapse_fall_limit), 1.0)

    def continuation_rate(self, rate: float) -> float:
        """The rate at which they resume or extend it: not doing so is the lapse (Art. 142(4)).

        A rate of zero means that the contract has no such option.
        """
        return 1.0 - float(self.exit_rate(1.0 - rate)) if rate and self.lapse != 1.0 else rate
