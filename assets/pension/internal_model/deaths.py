"""A year of binomial deaths in one cohort."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats, Integers
from chiusura.assets.common.runner import Arrays

BANDS = 24


@dataclass(frozen=True)
class Deaths:
    """Bands of lives that share a probability of dying and the fund's gain on each death."""

    lives: Integers
    probability: Floats
    strain: Floats
    count: int
    seed: tuple[int, ...]

    @classmethod
    def of(cls, members: pd.DataFrame, count: int, seed: tuple[int, ...]) -> Self:
        """A band for each row, or else for rows of like strain, with the variance of those rows."""
        dying = members["death_probability"]
        rows = members[(members["death_strain"] != 0) & (dying > 0) & (dying < 1)]
        rows = rows.assign(each=rows["death_strain"] / rows["count"])
        rows = rows.sort_values("each", kind="stable")
        lives, rate, strain = (
            rows[name].to_numpy() for name in ("count", "death_probability", "each")
        )
        variance = lives * rate * (1 - rate) * strain**2
        band = np.arange(len(rows))
        if len(rows) > BANDS:
            middle = (np.cumsum(variance) - variance / 2) / variance.sum()
            _, band = np.unique(np.floor(middle * BANDS) + (strain > 0), return_inverse=True)
        heads = np.maximum(np.rint(np.bincount(band, lives)), 1)
        probability = np.bincount(band, lives * rate) / np.bincount(band, lives)
        size = np.sqrt(np.bincount(band, variance) / (heads * probability * (1 - probability)))
        signed = size * np.sign(np.bincount(band, strain))
        return cls(heads.astype(np.int64), probability, signed, count, seed)


def simulate_deaths(task: Deaths) -> Arrays:
    """The fund's gain from deaths above those expected."""
    random, gains = np.random.default_rng(task.seed), np.zeros(task.count)
    for lives, probability, strain in zip(task.lives, task.probability, task.strain, strict=True):
        gains += strain * (random.binomial(lives, probability, task.count) - lives * probability)
    return {"gains": gains}
