"""What a with-profit policy is credited, and how its holder answers market rates.

The central projection and the scenarios both use these rules.
"""

from dataclasses import dataclass

import numpy as np

from chiusura.assets.best_estimate.settings import DynamicLapseSettings
from chiusura.assets.best_estimate.terms import Terms
from chiusura.assets.common.months import Floats, Integers
from chiusura.assets.curve.discounting import Curve

LONGEST_YEARS = 200
_NO_FLOOR = -0.99


@dataclass(frozen=True)
class Behaviour:
    rule: str
    settings: DynamicLapseSettings

    def response(self, credited: Floats, market: Floats) -> tuple[float, Floats]:
        """The factor on the table's lapse rate, and what is then added to it."""
        given = self.settings
        gap = market - credited
        if self.rule == "corridor":
            rise = np.clip((gap - given.tolerance) / given.width, 0.0, 1.0)
            fall = np.clip((-gap - given.tolerance) / given.width, 0.0, 1.0)
            return 1.0, rise * given.highest_rise - fall * given.highest_fall
        # 1 - credited / market, kept finite and rising with the gap when rates are low or negative.
        beta = np.minimum(gap / np.maximum(market, given.rate_floor), 1.0)
        ratio = given.solvency_ratio
        solvency = 0.0 if ratio is None else given.e * (1.0 + given.d - ratio)
        return given.a, given.b * np.exp(given.c * beta) + solvency


@dataclass(frozen=True)
class FundPath:
    """A segregated fund on the central scenario, by observation year."""

    first_months: int  # left in the current observation year
    returns: Floats
    behaviour: Behaviour | None = None

    def year_of(self, months: Integers) -> Integers:
        return np.minimum((months + 12 - self.first_months) // 12, len(self.returns) - 1)


def year_ends(first_months: int, years: int = LONGEST_YEARS) -> Integers:
    """The valuation date and the ends of the observation years after it, in months."""
    return np.append(0, first_months + 12 * np.arange(years))


def earned_rate(terms: Terms, returns: Floats) -> Floats:
    return np.minimum(terms.participation * returns, returns - terms.management_fee)


def guaranteed_rate(terms: Terms, guarantees: Floats) -> Floats:
    """The guarantee is a revaluation on top of the technical rate."""
    return guarantees + terms.technical_rate * (1.0 + guarantees)


def lowest_rate(terms: Terms, guarantees: Floats) -> Floats:
    if terms.guarantee_at_maturity:
        return np.full(len(guarantees), _NO_FLOOR)
    return guaranteed_rate(terms, guarantees)


def continued(curve: Curve) -> Curve:
    """The curve with its last forward rate held on, for rates that look past the last cash flow."""
    previous = curve.maturities[-2] if len(curve.maturities) > 1 else 0.0
    forward = float(curve.forward(previous, curve.horizon))
    far = curve.horizon + 2 * LONGEST_YEARS
    growth = curve.horizon * np.log1p(curve.rates[-1]) + (far - curve.horizon) * np.log1p(forward)
    return Curve(np.append(curve.maturities, far), np.append(curve.rates, np.expm1(growth / far)))
