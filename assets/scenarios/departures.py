"""The random part of the scenarios, which no curve enters.

A deflator is the curve's discount factor times a departure whose expectation is 1, and likewise
for bonds and indices. So a shocked or rolled curve meets the very same random numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chiusura.assets.common.findings import Finding, Refusal
from chiusura.assets.common.months import Floats, Integers
from chiusura.assets.scenarios.hull_white import MONTH
from chiusura.assets.scenarios.model import OwnScenarios, ScenarioModel
from chiusura.assets.scenarios.normals import ERA_MONTHS, market_normals


@dataclass(frozen=True, eq=False)
class Departures:
    """Arrays are [time, scenario]. The indices are deflated."""

    deflator: Floats
    equity: Floats
    property: Floats
    bonds: Callable[[int, Floats], Floats]  # (position in time, terms) to [term, scenario]


def generated(model: ScenarioModel, times: Floats) -> Departures:
    factor = model.rate_factor()
    states, integrals, equity, property_ = _sample(model, times)
    start = np.array([factor.start])
    expected = factor.log_bonds(times, start)

    def bonds(position: int, terms: Floats) -> Floats:
        forward = factor.log_bonds(times[position] + terms, start) - expected[position]
        return np.exp(factor.log_bonds(terms, states[position]) - forward)

    return Departures(np.exp(-integrals - expected), np.exp(equity), np.exp(property_), bonds)


def from_own(own: OwnScenarios, times: Floats) -> Departures:
    """Linear between the file's dates, which keeps every mean."""
    if times.max() > own.times[-1] + 1e-4:
        message = (
            f"The scenarios end at {own.times[-1]:g} years, but the projection runs for "
            f"{times.max():.4g} years."
        )
        raise Refusal(Finding("error", message, "Extend them.", "scenario_set", "time"))
    earlier, share = _bracket(own.times, times)

    def at_times(values: Floats) -> Floats:
        return (1 - share[:, None]) * values[earlier] + share[:, None] * values[earlier + 1]

    def bonds(position: int, terms: Floats) -> Floats:
        before, after = own.log_bonds[earlier[position] : earlier[position] + 2]
        known = np.pad((1 - share[position]) * before + share[position] * after, ((1, 0), (0, 0)))
        shorter, weight = _bracket(np.append(0.0, own.terms), terms)
        return np.exp((1 - weight[:, None]) * known[shorter] + weight[:, None] * known[shorter + 1])

    return Departures(at_times(own.deflator), at_times(own.equity), at_times(own.property), bonds)


def _bracket(nodes: Floats, points: Floats) -> tuple[Integers, Floats]:
    """The node before each point, and the share of the way to the next. Flat beyond the last."""
    position = np.interp(points, nodes, np.arange(len(nodes)))
    earlier = np.minimum(position.astype(np.int64), len(nodes) - 2)
    return earlier, position - earlier


def _sample(model: ScenarioModel, times: Floats) -> Floats:
    months = np.round(times / MONTH, 6)
    eras = np.maximum(np.ceil(months / ERA_MONTHS) - 1, 0).astype(np.int64)
    sampled = np.empty((4, len(times), model.count))
    for era in np.unique(eras).tolist():
        monthly, inside = _era(model, era), eras == era
        earlier, share = _bracket(np.arange(ERA_MONTHS + 1.0), months[inside] - era * ERA_MONTHS)
        weight = share[:, None]
        sampled[:, inside] = (1 - weight) * monthly[:, earlier] + weight * monthly[:, earlier + 1]
    return sampled


@lru_cache(maxsize=3)
def _era(model: ScenarioModel, era: int) -> Floats:
    """The rate factor, its integral and the two log deflated indices: [4, month, scenario]."""
    factor = model.rate_factor()
    monthly = np.zeros((4, ERA_MONTHS + 1, model.count))
    if era:
        monthly[:, 0] = _era(model, era - 1)[:, -1]
    else:
        monthly[0, 0] = factor.start
    normals = market_normals(model.count, model.seed, era)
    monthly[0, 1:], monthly[1, 1:] = factor.evolve(monthly[0, 0], normals[0], normals[3])
    volatilities = (model.equity_volatility, model.property_volatility)
    for row, volatility, weights in zip((2, 3), volatilities, _loadings(model), strict=True):
        shocks = np.einsum("d,dms->ms", weights, normals[:3])
        monthly[row, 1:] = volatility * np.sqrt(MONTH) * shocks - volatility**2 * MONTH / 2
    np.cumsum(monthly[1:], axis=1, out=monthly[1:])
    return monthly


def _loadings(model: ScenarioModel) -> Floats:
    """The equity and property rows of the correlation matrix's Cholesky factor."""
    equity, property_ = model.rate_equity_correlation, model.rate_property_correlation
    own = np.sqrt(1 - equity**2)
    shared = (model.equity_property_correlation - equity * property_) / own if own else 0.0
    rest = np.sqrt(max(1 - property_**2 - shared**2, 0.0))
    return np.array([[equity, own, 0.0], [property_, shared, rest]])
