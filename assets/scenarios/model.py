"""A calibrated scenario model: everything but the curve that is needed to draw the paths."""

from dataclasses import dataclass
from functools import lru_cache

from chiusura.assets.common.months import Floats
from chiusura.assets.scenarios.hull_white import GaussianFactor
from chiusura.assets.scenarios.positive_rates import PositiveFactor

RateFactor = GaussianFactor | PositiveFactor
_POWERS = {"cir": 0.5, "lognormal": 1.0}


@dataclass(frozen=True, eq=False)
class OwnScenarios:
    """A company's own scenarios, as departures from the curve for which they were made."""

    times: Floats
    terms: Floats
    deflator: Floats  # [time, scenario], over the curve's discount factor
    equity: Floats  # [time, scenario], deflated
    property: Floats
    log_bonds: Floats  # [time, term, scenario], over the curve's forward price


@dataclass(frozen=True)
class ScenarioModel:
    count: int = 1000
    seed: int = 1
    rate_model: str = "hull_white"
    mean_reversion: float = 0.05
    rate_volatility: float = 0.0075
    rate_level: float = 0.04
    equity_volatility: float = 0.18
    property_volatility: float = 0.10
    rate_equity_correlation: float = 0.1
    rate_property_correlation: float = 0.1
    equity_property_correlation: float = 0.5
    moment_matching: bool = True
    own: OwnScenarios | None = None

    def rate_factor(self) -> RateFactor:
        return _rate_factor(
            self.rate_model, self.mean_reversion, self.rate_volatility, self.rate_level
        )


@lru_cache(maxsize=2)
def _rate_factor(name: str, reversion: float, volatility: float, level: float) -> RateFactor:
    # Shifted to the curve, Vasicek's model is Hull-White's: the shift absorbs its level.
    if name not in _POWERS or volatility == 0:
        return GaussianFactor(reversion, volatility)
    return PositiveFactor(reversion, volatility, level, _POWERS[name])
