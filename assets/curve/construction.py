"""A basic curve together with how its long end follows from its liquid part."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.curve.smith_wilson import SmithWilson
from chiusura.assets.curve.smoothing import Smoothing

Extrapolation = SmithWilson | Smoothing


@dataclass(frozen=True)
class Construction:
    """`market` holds the spot rates from which `method` extrapolates.

    With no method, every maturity counts as liquid.
    """

    basic: Curve
    market: Curve
    method: Extrapolation | None

    def moved(self, change: Callable[[Curve], Curve], ufr_change: float = 0.0) -> Self:
        """Change the liquid rates, and carry that to the long end by extrapolating again.

        The long end moves by the difference between two extrapolations, so a published or
        finished curve keeps its own shape there.
        """
        years, rates = self.basic.maturities, change(self.basic).rates.copy()
        market = change(self.market)
        if self.method is None:
            return type(self)(Curve(years, rates), market, None)
        method = replace(self.method, ufr=self.method.ufr + ufr_change)
        if (beyond := years > method.point).any():
            before = self.method.extend(self.market, years[beyond])
            rates[beyond] = self.basic.rates[beyond] + method.extend(market, years[beyond]) - before
        return type(self)(Curve(years, rates), market, method)

    def with_adjustment(self, adjustment: float) -> Floats:
        """The rates with a volatility adjustment, which applies before extrapolation."""
        if (method := self.method) is None:
            return self.basic.rates + adjustment
        return self.moved(lambda curve: method.with_adjustment(curve, adjustment)).basic.rates


def whole_years(last: float) -> Floats:
    return np.arange(1.0, np.floor(last + 1e-4) + 1)


def sampled(curve: Curve, maturities: Floats) -> Curve:
    """The same curve on other nodes. A node that it already has keeps its rate to the last bit."""
    rates = curve.spot(maturities)
    shared = np.isin(maturities, curve.maturities)
    rates[shared] = curve.rates[np.searchsorted(curve.maturities, maturities[shared])]
    return Curve(maturities, rates)


def yearly(curve: Curve, last: float) -> Curve:
    return sampled(curve, np.union1d(whole_years(last), [last]))


def extended(market: Curve, method: Extrapolation, liquid: Curve, maturities: Floats) -> Curve:
    """`liquid` up to the method's point, and its extrapolation of `market` from there on."""
    beyond = maturities > method.point
    head = sampled(liquid, maturities[~beyond]).rates
    return Curve(maturities, np.append(head, method.extend(market, maturities[beyond])))
