"""Extrapolation from the first smoothing point, from 30 January 2027 (Art. 46)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve


@dataclass(frozen=True)
class Smoothing:
    """`weights` is by tenor. That of `point` goes to the forward rate from `tenor_before`."""

    point: float
    ufr: float
    alpha: float
    tenor_before: float
    weights: Mapping[float, float]

    def last_liquid_forward(self, market: Curve) -> float:
        """As an intensity."""
        total = 0.0
        for tenor, weight in sorted(self.weights.items()):
            start = self.point if tenor > self.point else self.tenor_before
            total += weight * float(np.log1p(market.forward(start, tenor)))
        return total

    def extend(self, market: Curve, maturities: Floats) -> Floats:
        """Spot rates at maturities beyond the point."""
        intensity, beyond = np.log1p(self.ufr), maturities - self.point
        remaining = -np.expm1(-self.alpha * beyond) / (self.alpha * beyond)
        forward = intensity + (self.last_liquid_forward(market) - intensity) * remaining
        return np.expm1((beyond * forward - np.log(market.discount(self.point))) / maturities)

    def with_adjustment(self, curve: Curve, adjustment: float) -> Curve:
        """The volatility adjustment raises the forward rates up to the point, and no others."""
        share = np.minimum(self.point / curve.maturities, 1)
        return Curve(curve.maturities, (1 + curve.rates) * (1 + adjustment) ** share - 1)
