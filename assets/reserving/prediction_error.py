"""Standard errors of the chain ladder: to run-off (Mack) and over one year (Merz and Wüthrich).

Both are one formula. Of the claims that have still to take a development step, some take it within
the horizon and reveal their outcome; the others are only re-reserved with the updated factor.
Mack's error is the case in which the horizon has no end.
"""

import numpy as np

from chiusura.assets.common.months import Floats
from chiusura.assets.reserving.chain_ladder import ChainLadder


def steps_ahead(
    ladder: ChainLadder, ages: Floats, horizon: float, part_year: bool = True
) -> tuple[Floats, Floats]:
    """How much of each step each origin takes within `horizon` months, and how much later.

    No factor leads to the end of the first period. With `part_year`, what is left of that period
    counts as more of the first step, so that a part year is not taken to be free of risk.
    """
    nodes = ladder.pattern.ages[: len(ladder.factors) + 1]
    starts, ends = nodes[:-1].copy(), nodes[1:]
    if part_year:
        starts[:1] = 0
    begun, months = np.maximum(ages[:, None], starts), np.diff(nodes)
    within = np.maximum(np.minimum(ends, ages[:, None] + horizon) - begun, 0) / months
    return within, np.maximum(ends - begun, 0) / months - within


def prediction_errors(
    ladder: ChainLadder, ultimates: Floats, ages: Floats, horizon: float = np.inf
) -> tuple[Floats, float]:
    """The error of each origin, and of their sum, over `horizon` months."""
    shares = ladder.pattern.shares[: len(ladder.factors) + 1]
    claims = np.maximum(ultimates, 0)[:, None] * shares[:-1]
    within, later = steps_ahead(ladder, ages, horizon)
    revealed, waiting = within * claims, later * claims
    all_revealed = revealed.sum(axis=0)
    volumes = np.where(ladder.volumes > 0, ladder.volumes, np.inf)

    def error(own: Floats, rest: Floats) -> Floats:
        leverage = rest / (volumes + all_revealed)
        process = own * (1 + leverage) ** 2 + (all_revealed - own) * leverage**2
        estimation = (own + leverage * all_revealed) ** 2 / volumes
        return np.sqrt(np.sum((ladder.sigmas / shares[1:]) ** 2 * (process + estimation), axis=-1))

    return error(revealed, waiting), float(error(all_revealed, waiting.sum(axis=0)))
