"""Arithmetic on arrays that several steps need."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chiusura.assets.common.months import Floats

Mask = NDArray[np.bool_]


def quotient(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """A ratio that is zero where there is nothing to divide by."""
    above, below = np.broadcast_arrays(np.asarray(numerator, float), np.asarray(denominator, float))
    return np.divide(above, below, out=np.zeros(above.shape), where=below != 0)
