"""One observation year of a fund, as its products meet it."""

from dataclasses import dataclass

import numpy as np

from chiusura.assets.best_estimate.crediting import earned_rate, guaranteed_rate, lowest_rate
from chiusura.assets.best_estimate.projection.rates import Assumptions
from chiusura.assets.best_estimate.terms import Terms
from chiusura.assets.common.months import Floats, Integers


@dataclass(frozen=True)
class Year:
    """It takes the steps that end in it, so the first of them may begin in the year before."""

    first: int  # the month at which the first of those steps starts
    last: int
    start: int  # of the year itself
    returns: Floats  # [the year before and this one, scenario]
    market_rates: Floats | None  # the same, where surrenders answer them

    def credited_rates(self, terms: Terms, guarantees: Floats) -> Floats:
        """[the year before and this one, guarantee, scenario]"""
        earned = earned_rate(terms, self.returns)[:, None, :]
        return np.maximum(lowest_rate(terms, guarantees)[:, None], earned)

    def growth(
        self, given: Assumptions, guarantees: Floats, starts: Integers, ends: Integers
    ) -> Floats:
        """What 1 is credited to between each pair of months: [guarantee, pair, scenario]."""
        rates = self.credited_rates(given.terms, guarantees)
        if given.only_guarantee:
            rates[:] = guaranteed_rate(given.terms, guarantees)[:, None]
        before, now = np.log1p(rates)[:, :, None, :] / 12
        earlier = np.clip(self.start, starts, ends) - starts
        logs = now * (ends - starts - earlier)[:, None]
        return np.exp(logs + before * earlier[:, None] if earlier.any() else logs)
