"""Aggregating charges with a correlation matrix."""

from collections.abc import Mapping
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from chiusura.assets.common.months import Floats
from chiusura.assets.common.settings import Parameters

Direction = Literal["up", "down"]


class Correlation(Parameters):
    """A correlation matrix, written as its lower triangle in the order of `risks`."""

    risks: tuple[str, ...]
    lower: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _is_a_triangle(self) -> Self:
        lengths = [len(row) for row in self.lower]
        if lengths != list(range(1, len(self.risks) + 1)) or any(r[-1] != 1 for r in self.lower):
            raise ValueError("each risk needs one row, which ends with 1 on the diagonal")
        return self

    def between(self, first: str, second: str) -> float:
        column, row = sorted((self.risks.index(first), self.risks.index(second)))
        return self.lower[row][column]

    def matrix(self) -> Floats:
        return np.array([[self.between(a, b) for b in self.risks] for a in self.risks])


class Correlations(Parameters):
    """The subject `correlations`."""

    basic: Correlation
    market_interest_up: Correlation
    market_interest_down: Correlation
    equity: Correlation
    default: Correlation
    life: Correlation
    health: Correlation
    health_life: Correlation
    nonlife: Correlation

    def market(self, interest: Direction) -> Correlation:
        """The matrix depends on which interest shock binds (Art. 164(3))."""
        return self.market_interest_up if interest == "up" else self.market_interest_down


def aggregate_each(charges: Mapping[str, ArrayLike], correlation: Correlation) -> Floats:
    """`aggregate`, element by element, for charges that are arrays over years or scenarios."""
    if strangers := sorted(set(charges) - set(correlation.risks)):
        raise KeyError(f"{strangers} are not among the risks {correlation.risks}")
    given = [(r, np.asarray(charges[r], dtype=float)) for r in correlation.risks if r in charges]
    variance = np.zeros(())
    for first, one in given:
        for second, other in given:
            variance = variance + correlation.between(first, second) * one * other
    return np.sqrt(np.maximum(variance, 0.0))


def aggregate(charges: Mapping[str, float], correlation: Correlation) -> float:
    """The root of the correlated sum of products. A risk that is left out counts as zero."""
    return float(aggregate_each(charges, correlation))
