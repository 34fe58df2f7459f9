"""Premium and reserve risk (Art. 115 to 117, and 146 to 148 for health)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from chiusura.assets.capital.aggregation import aggregate
from chiusura.assets.capital.nonlife.rules import NonlifeRules
from chiusura.assets.capital.nonlife.specific_parameters import Sigmas
from chiusura.assets.common.months import Floats
from chiusura.assets.reserving.lines import HEALTH_LINES


@dataclass(frozen=True)
class Segment:
    line: str
    health: bool
    premium_volume: float
    reserve_volume: float
    diversification: float
    volume: float
    sigma: float
    charge: float


def measure_segment(
    line: str,
    regions: pd.DataFrame,
    retained: float,
    net_claims: float,
    sigmas: Sigmas,
    rules: NonlifeRules,
) -> Segment:
    """`regions` are the line's rows of nonlife_volumes, of which the company retains a share."""
    future = (
        regions["future_existing"]
        + regions["future_new"]
        + rules.multi_year_weight * regions["future_new_multi_year"]
    )
    coming = max(regions["premium_next"].sum(), regions["premium_last"].sum())
    premium, reserve = retained * float(coming + future.sum()), max(net_claims, 0.0)

    # An own standard deviation already shows the line's spread, so Annex III gives it no more.
    own_sigma = sigmas.premium_credibility or sigmas.reserve_credibility
    diversification = 1.0
    if line not in rules.undiversified and not own_sigma and (regions["region"] != "").all():
        premiums = (
            np.maximum(regions["premium_next"], regions["premium_last"]) + future
        ).to_numpy()
        given = regions["claims_provision"].clip(lower=0).to_numpy()
        claims = given if np.isfinite(given).all() else premiums
        by_region = retained * premiums + reserve * claims / (claims.sum() or 1.0)
        diversification = concentration(by_region)

    deviation = joint_deviation(
        sigmas.sigma_premium * premium, sigmas.sigma_reserve * reserve, rules
    )
    sigma = deviation / (premium + reserve) if premium + reserve else 0.0
    volume = (premium + reserve) * (1 - rules.diversifiable * (1 - diversification))
    charge = rules.multiple * sigma * volume
    health = line in HEALTH_LINES
    return Segment(line, health, premium, reserve, diversification, volume, sigma, charge)


def joint_deviation(premium: float, reserve: float, rules: NonlifeRules) -> float:
    cross = 2 * rules.premium_reserve_correlation * premium * reserve
    return math.sqrt(premium**2 + cross + reserve**2)


def concentration(volumes: Floats) -> float:
    """The sum of the regions' squared shares (Annex III)."""
    return float(np.sum(volumes**2) / volumes.sum() ** 2) if volumes.sum() > 0 else 1.0


def premium_reserve_charge(
    segments: Sequence[Segment], health: bool, formula: str, rules: NonlifeRules
) -> float:
    own = [segment for segment in segments if segment.health == health]
    deviations = {segment.line: segment.sigma * segment.volume for segment in own}
    deviation = aggregate(deviations, rules.correlation(health))
    if formula == "three_sigma" or not deviation:
        return rules.multiple * deviation
    volume = sum(segment.volume for segment in own)
    return volume * lognormal_factor(deviation / volume, rules.confidence)


def lognormal_factor(sigma: float, confidence: float) -> float:
    """By how much a lognormal loss with mean 1 exceeds it at the confidence level (QIS5)."""
    spread = math.sqrt(math.log1p(sigma**2))
    return math.expm1(NormalDist().inv_cdf(confidence) * spread - spread**2 / 2)
