"""Next year's claims by a bootstrap of Mack's model, each simulation reserved anew."""

import numpy as np
from numpy.random import Generator

from chiusura.assets.common.months import Floats
from chiusura.assets.reserving.chain_ladder import ChainLadder, link_variance
from chiusura.assets.reserving.prediction_error import steps_ahead


class Bootstrap:
    """Arrays have one row for each simulation."""

    def __init__(self, ladder: ChainLadder, simulations: int, random: Generator) -> None:
        self.ladder, self.simulations, self.random = ladder, simulations, random
        residuals = ladder.residuals - ladder.residuals.mean() if len(ladder.residuals) else 0
        # Unscaled, resampled residuals would understate the error of estimation.
        spread = np.std(residuals)
        self.residuals = residuals / spread if spread > 0 else np.array([-1.0, 1.0])

    def first_period(self, premiums: Floats, claims: Floats, coming: Floats) -> Floats:
        """The first cell of the origins that will earn `coming`: premium is development 0."""
        sigma = float(np.sqrt(link_variance(premiums, claims)[0]))
        ratio = claims.sum() / premiums.sum() + self._estimation_error(premiums, sigma)
        return self._outcome(ratio[:, None] * coming, sigma**2 * coming)

    def ultimates(
        self, existing: Floats, ages: Floats, new_claims: Floats, new_ages: Floats
    ) -> tuple[Floats, Floats]:
        """The ultimates of the existing origins and of the new ones, as reserved in a year.

        `existing` are today's ultimates, and `new_claims` come from `first_period`.
        """
        ladder, count = self.ladder, len(existing)
        within, later = (
            np.concatenate(both)
            for both in zip(
                steps_ahead(ladder, ages, 12),
                steps_ahead(ladder, new_ages, 12, part_year=False),
                strict=True,
            )
        )
        first_cells = np.maximum(existing, 0) * ladder.pattern.shares[0]
        claims = np.hstack([np.tile(first_cells, (self.simulations, 1)), new_claims])
        for step in range(len(ladder.factors)):
            claims = self._step(step, claims, within[:, step], later[:, step], count)
        claims /= ladder.pattern.shares[len(ladder.factors)]
        return claims[:, :count].sum(axis=1), claims[:, count:].sum(axis=1)

    def _step(self, step: int, claims: Floats, within: Floats, later: Floats, count: int) -> Floats:
        """Some origins take the step and show an outcome. The rest get the updated factor."""
        ladder, taking = self.ladder, np.flatnonzero(within)
        base, sigma = ladder.bases[step], float(ladder.sigmas[step])
        following = claims * ladder.factors[step]
        if not sigma:
            return following
        exposed, expected = claims[:, taking] * within[taking], following[:, taking]
        mean = expected + exposed * self._estimation_error(base, sigma)[:, None]
        following[:, taking] = self._outcome(mean, sigma**2 * exposed)
        existing = taking < count
        surprise = (following[:, taking] - expected)[:, existing].sum(axis=1)
        update = surprise / (base.sum() + exposed[:, existing].sum(axis=1))
        return np.maximum(following + claims * later * update[:, None], 0)

    def _estimation_error(self, base: Floats, sigma: float) -> Floats:
        """How far the factor of a resampled triangle lies from the one estimated."""
        resampled = self.random.choice(self.residuals, (self.simulations, len(base)))
        return sigma * np.sum(resampled * np.sqrt(base), axis=1) / base.sum()

    def _outcome(self, mean: Floats, variance: Floats) -> Floats:
        """Gamma with these moments, which keeps cumulative claims from turning negative."""
        mean, variance = np.broadcast_arrays(np.maximum(mean, 0), variance)
        outcome, uncertain = mean.copy(), (mean > 0) & (variance > 0)
        scale = variance[uncertain] / mean[uncertain]
        outcome[uncertain] = self.random.gamma(mean[uncertain] / scale, scale)
        return outcome
