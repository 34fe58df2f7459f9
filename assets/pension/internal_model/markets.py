"""A year of the short rate and of equity, and what the rate does to present values."""

import numpy as np
from scipy.interpolate import CubicSpline

from chiusura.assets.common.months import Floats
from chiusura.assets.pension.internal_model.calibration import MarketModel
from chiusura.assets.pension.internal_model.copulas import ranks
from chiusura.assets.scenarios.cir import Cir

_NODES = 129


def simulate_markets(
    model: MarketModel, start: float, count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The shifted short rate in a year, from its exact law, and what 1 in equity has become."""
    first, second = random.standard_normal((2, count))
    freedom, centrality, scale = model.rates.transition(start, 1.0)
    rates = np.sort(scale * random.noncentral_chisquare(freedom, centrality, count))[ranks(first)]
    shocks = model.correlation * first + np.sqrt(1 - model.correlation**2) * second
    volatility = model.equity_volatility
    return rates, np.exp(model.equity_drift - volatility**2 / 2 + volatility * shocks)


def revaluation(cir: Cir, start: float, times: Floats, values: Floats, rates: Floats) -> Floats:
    """For each row of forward values by time, the gain over their sum at each simulated rate.

    A zero-coupon bond moves as in the CIR model, about a mean that is its forward price. The gain
    is a smooth function of one number, so it is found on a grid and interpolated.
    """
    _, slopes = cir.bond_coefficients(np.maximum(times - 1, 0.0))
    freedom, centrality, scale = cir.transition(start, 1.0)
    scaled = 2 * slopes * scale
    log_mean = -centrality / 2 * scaled / (1 + scaled) - freedom / 2 * np.log1p(scaled)
    grid = np.linspace(rates.min(), rates.max() + 1e-9, _NODES)
    moves = np.expm1(-np.multiply.outer(grid, slopes) - log_mean)
    gains = np.array([(moves * row).sum(axis=1) for row in values])
    return CubicSpline(grid, gains, axis=1)(rates)
