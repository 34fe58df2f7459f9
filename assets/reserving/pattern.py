"""How an origin's claims develop with its age, and between the ages that a triangle shows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq

from chiusura.assets.common.months import Floats

_NOTHING = 1e-9


@dataclass(frozen=True)
class Pattern:
    """The share of the ultimate reached at each age, in months. The last share is 1."""

    ages: Floats
    shares: Floats

    @classmethod
    def even(cls, periods: int, months: float = 12, start: float = 0) -> Self:
        counts = np.arange(periods + 1.0)
        return cls(start + months * counts, counts / periods)

    def share(self, age: float) -> float:
        """Between two ages the part still to come decays at a steady rate.

        Where it cannot, because it ends at nothing or does not fall, the share is linear.
        """
        if age < self.ages[0]:
            return _share_of_part_period(age / self.ages[0], float(self.shares[0]))
        if age >= self.ages[-1]:
            return float(self.shares[-1])
        node = int(np.searchsorted(self.ages, age, side="right")) - 1
        elapsed = (age - self.ages[node]) / (self.ages[node + 1] - self.ages[node])
        before, after = 1 - self.shares[node], 1 - self.shares[node + 1]
        if elapsed and before > after > _NOTHING and self.shares[node] > 0:
            return float(1 - before * (after / before) ** elapsed)
        return float(self.shares[node] + elapsed * (before - after))

    def after(self, age: float) -> tuple[Floats, Floats]:
        """The middle of each period that remains at `age`, and the share that falls in it."""
        later = self.ages > age
        edges = np.append(age, self.ages[later])
        return (edges[:-1] + edges[1:]) / 2, np.diff(np.append(self.share(age), self.shares[later]))

    def rising(self) -> Self:
        """The same pattern with no period of net recoveries, to spread a given amount."""
        return type(self)(self.ages, np.minimum(np.maximum.accumulate(self.shares), 1.0))

    def spreading(self, age: float, step: int) -> tuple[Self, float]:
        """A pattern that pays something after `age`, and how much. At worst, in one period."""
        rising = self.rising()
        remaining = 1 - rising.share(age)
        return (rising, remaining) if remaining > _NOTHING else (self.even(1, step, age), 1.0)


def _share_of_part_period(elapsed: float, at_end: float) -> float:
    """Claims occur evenly, and each is paid after an exponential delay that gives `at_end`."""
    if elapsed <= 0 or at_end >= 1 - 1e-6:
        return max(elapsed, 0.0) * at_end
    if at_end < 1e-6:
        return elapsed**2 * at_end

    def paid(speed: float) -> float:
        return float(1 + np.expm1(-speed) / speed)

    speed = brentq(lambda speed: paid(speed) - at_end, 1e-7, 1e7)
    return elapsed * paid(speed * elapsed)
