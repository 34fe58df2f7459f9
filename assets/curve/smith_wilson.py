"""Smith-Wilson interpolation and extrapolation, as EIOPA applies it until 29 January 2027."""

from dataclasses import dataclass

import numpy as np

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.curve.quotes import Instruments, no_curve_fits, zero_coupon_bonds

_ALPHA_UNITS = 1_000_000  # EIOPA publishes alpha to six decimals
_ALPHA_STRIDE = 20_000


@dataclass(frozen=True)
class Fit:
    """P(t) = exp(-wt) (1 + sum of H(t, u) x weight(u)), with w the UFR as an intensity."""

    alpha: float
    intensity: float
    times: Floats
    weights: Floats

    def curve(self, maturities: Floats) -> Curve:
        correction = (_heart(maturities, self.times, self.alpha) * self.weights).sum(axis=1)
        if (correction <= -1).any():
            raise no_curve_fits("Smith-Wilson gives a discount factor below zero.")
        factors = np.exp(-self.intensity * maturities) * (1 + correction)
        return Curve.from_discount(maturities, factors)

    def distance_from_ufr(self, point: float) -> float:
        """Of the forward intensity, at a point beyond the last payment."""
        decay = np.exp(-self.alpha * point) * np.sinh(self.alpha * self.times)
        level = 1 + ((self.alpha * self.times - decay) * self.weights).sum()
        slope = self.alpha * (decay * self.weights).sum()
        return float(abs(slope) / level) if level > 0 else np.inf


@dataclass(frozen=True)
class SmithWilson:
    """`point` is the last liquid point. With no `alpha`, each fit searches for its own."""

    point: float
    ufr: float
    convergence_point: float
    alpha: float | None
    lowest_alpha: float
    tolerance: float

    def fit(self, instruments: Instruments) -> Fit:
        if self.alpha is not None:
            return _fit(instruments, self.ufr, self.alpha)
        return _fit(instruments, self.ufr, self._search(instruments))

    def extend(self, market: Curve, maturities: Floats) -> Floats:
        return self.fit(zero_coupon_bonds(market)).curve(maturities).rates

    def with_adjustment(self, curve: Curve, adjustment: float) -> Curve:
        return curve.shifted(adjustment)

    def _search(self, instruments: Instruments) -> float:
        """The lowest alpha that brings the forward intensity close enough to the UFR."""

        def converges(units: int) -> bool:
            fit = _fit(instruments, self.ufr, units / _ALPHA_UNITS)
            return fit.distance_from_ufr(self.convergence_point) <= self.tolerance

        high = round(self.lowest_alpha * _ALPHA_UNITS)
        low = high - 1
        while not converges(high):
            low, high = high, high + _ALPHA_STRIDE
            if high > 3 * _ALPHA_UNITS:
                raise no_curve_fits("No alpha brings the forward rate to the UFR in time.")
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if converges(middle) else (middle, high)
        return high / _ALPHA_UNITS


def _heart(first: Floats, second: Floats, alpha: float) -> Floats:
    """The Wilson function without its factor exp(-w (t + u))."""
    shorter, longer = np.minimum.outer(first, second), np.maximum.outer(first, second)
    decay = np.exp(-alpha * (longer - shorter)) - np.exp(-alpha * (longer + shorter))
    return alpha * shorter - decay / 2


def _fit(instruments: Instruments, ufr: float, alpha: float) -> Fit:
    intensity, times = float(np.log1p(ufr)), instruments.times
    values = instruments.payments * np.exp(-intensity * times)
    left = np.einsum("ij,jk->ik", values, _heart(times, times, alpha))
    solution = _solve(np.einsum("ik,lk->il", left, values), instruments.prices - values.sum(axis=1))
    return Fit(alpha, intensity, times, np.einsum("i,ij->j", solution, values))


def _solve(matrix: Floats, target: Floats) -> Floats:
    """Elimination for a positive definite system: LAPACK's last bits vary with its threads."""
    system = np.column_stack([matrix, target])
    for row in range(len(target)):
        system[row] /= system[row, row]
        system[row + 1 :] -= np.outer(system[row + 1 :, row], system[row])
    solution = system[:, -1]
    for row in reversed(range(len(target))):
        solution[:row] -= system[:row, row] * solution[row]
    return solution
