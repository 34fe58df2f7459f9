"""The factor dx = a (level - x) dt + sigma x^power dW: CIR for power 1/2, lognormal for 1.

A month's move is lognormal, with the exact mean and variance of the process. The lognormal model
has no formula for a bond, so both are priced by rolling that same move back over a grid. Prices
and paths then agree with each other by construction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from chiusura.assets.common.months import Floats, Integers
from chiusura.assets.scenarios.cir import Cir
from chiusura.assets.scenarios.hull_white import MONTH

_NODES = 500
_TABLE_MONTHS = 1800


@dataclass(frozen=True)
class PositiveFactor:
    """It starts at its level, where its volatility in rate points is `volatility`."""

    reversion: float
    volatility: float
    start: float
    power: float

    def evolve(self, opening: Floats, shocks: Floats, inner: Floats) -> tuple[Floats, Floats]:
        """The factor at each month's end, and its integral over the month."""
        states = np.empty((len(shocks) + 1, len(opening)))
        states[0] = opening
        for month, shock in enumerate(shocks):
            states[month + 1] = self._move(states[month], shock)
        return states[1:], (states[1:] + states[:-1]) * MONTH / 2

    def log_bonds(self, terms: Floats, states: Floats) -> Floats:
        """The log of the expected discount at the factor alone, [term, state]."""
        earlier = np.minimum(terms / MONTH, _TABLE_MONTHS - 1).astype(np.int64)
        later_share = (terms / MONTH - earlier)[:, None]
        table = self._log_bond_table
        on_grid = (1 - later_share) * table[earlier] + later_share * table[earlier + 1]
        nodes, weights = self._interpolation(states)
        return np.einsum("tks,ks->ts", on_grid[:, nodes], weights)

    def receiver_swaption(self, expiry: float, terms: Floats, values: Floats) -> float:
        """As `GaussianFactor.receiver_swaption`, with the expiry at the nearest month."""
        prices = np.zeros(_NODES)
        nodes, weights = self._interpolation(np.array([self.start]))
        prices[nodes] = weights
        forward = self._month_back.T.tocsr()
        for _ in range(round(expiry / MONTH)):
            prices = forward @ prices
        prices /= prices.sum()
        bonds = np.exp(self.log_bonds(terms, self._grid))
        bonds /= np.sum(bonds * prices, axis=1, keepdims=True)
        gains = np.sum(values[:, None] * bonds, axis=0) - 1
        return float(np.sum(prices * np.maximum(gains, 0)))

    def _move(self, states: Floats, shocks: Floats) -> Floats:
        process = Cir(self.reversion, self.start, self.volatility / self.start**self.power)
        mean = process.mean(states, MONTH)
        if self.power == 1:
            variance = self._lognormal_variance(states, process.volatility)
        else:
            variance = process.variance(states, MONTH)
        log_variance = np.log1p(variance / mean**2)
        moved = mean * np.exp(np.sqrt(log_variance) * shocks - log_variance / 2)
        return np.clip(moved, self._grid[0], self._grid[-1])

    def _lognormal_variance(self, states: Floats, volatility: float) -> Floats:
        def accrued(decay: float) -> float:
            # A variance that arises at rate exp(-decay t), carried to the month's end.
            growth = volatility**2 - 2 * self.reversion
            exponent = (growth + decay) * MONTH
            mean_growth = np.expm1(exponent) / exponent if exponent else 1.0
            return float(np.exp(-decay * MONTH) * mean_growth * MONTH)

        gap = states - self.start
        return volatility**2 * (
            self.start**2 * accrued(0.0)
            + 2 * self.start * gap * accrued(self.reversion)
            + gap**2 * accrued(2 * self.reversion)
        )

    @cached_property
    def _grid(self) -> Floats:
        """From zero to 100 points above the level, finest near zero and near the level."""
        unit = self.start / 20
        return unit * np.sinh(np.linspace(0, np.arcsinh((self.start + 1) / unit), _NODES))

    def _interpolation(self, states: Floats) -> tuple[Integers, Floats]:
        """Three nodes and their weights. Two would add a variance of their own at every move."""
        centre = np.searchsorted((self._grid[1:] + self._grid[:-1]) / 2, states)
        nodes = np.stack([np.clip(centre, 1, _NODES - 2) + offset for offset in (-1, 0, 1)])
        points = self._grid[nodes]
        one, other = np.roll(points, 1, axis=0), np.roll(points, 2, axis=0)
        return nodes, (states - one) * (states - other) / ((points - one) * (points - other))

    @cached_property
    def _month_back(self) -> csr_array:
        """The matrix that turns values on the grid into their present values a month earlier."""
        shocks, masses = np.polynomial.hermite_e.hermegauss(9)
        moved = self._move(self._grid, shocks[:, None])
        discounted = masses[:, None] / masses.sum() * np.exp(-(self._grid + moved) * MONTH / 2)
        nodes, weights = self._interpolation(moved)
        rows = np.broadcast_to(np.arange(_NODES), nodes.shape)
        entries = (weights * discounted).ravel()
        return csr_array((entries, (rows.ravel(), nodes.ravel())), shape=(_NODES, _NODES))

    @cached_property
    def _log_bond_table(self) -> Floats:
        bonds = np.ones((_TABLE_MONTHS + 1, _NODES))
        for month in range(_TABLE_MONTHS):
            bonds[month + 1] = self._month_back @ bonds[month]
        return np.log(np.maximum(bonds, np.finfo(float).tiny))
