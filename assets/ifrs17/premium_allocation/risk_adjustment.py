"""The risk adjustment of non-life claims, as a loading on their present value."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from chiusura.assets.curve.discounting import Curve
from chiusura.assets.ifrs17.settings import RiskMethod
from chiusura.assets.reserving.flows import Flows


@dataclass(frozen=True)
class RiskPolicy:
    method: RiskMethod
    rate: float
    multiple: float  # standard deviations in a year's capital

    def loading(self, flows: Flows, curve: Curve, variation: float, sigma: float) -> float:
        """`variation` measures the claims until run-off, and `sigma` over one year."""
        if self.method == "percent_of_claims":
            return self.rate
        if self.method == "cost_of_capital":
            return self.rate * self.multiple * sigma * _years_of_capital(flows, curve)
        spread, normal = _log_spread(variation), float(ndtri(self.rate))
        if self.method == "cte":
            return float(ndtr(spread - normal)) / (1 - self.rate) - 1
        # A skewed loss has its median below its mean, and the adjustment is never negative.
        return max(math.expm1(normal * spread - spread**2 / 2), 0.0)


def claims_value(flows: Flows, curve: Curve, year: float = 0.0) -> float:
    return float(np.sum(flows.claims * flows.discount(curve, year)))


def confidence_level(loading: float, variation: float) -> float:
    """The probability that lognormal claims stay within their mean and the loading."""
    spread = _log_spread(variation)
    return float(ndtr(math.log1p(loading) / spread + spread / 2)) if spread else math.nan


def _log_spread(variation: float) -> float:
    return math.sqrt(math.log1p(variation**2))


def _years_of_capital(flows: Flows, curve: Curve) -> float:
    """Capital runs off with the claims, and each year's cost is paid at its end."""
    today = claims_value(flows, curve)
    if today <= 0:
        return 0.0
    years = np.arange(math.ceil(flows.time.max()))
    held = np.array([max(claims_value(flows, curve, year), 0.0) for year in years])
    return float(np.sum(held * curve.discount(np.minimum(years + 1, curve.horizon)))) / today
