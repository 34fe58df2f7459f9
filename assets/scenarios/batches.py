"""Independent batches of scenarios, and the sampling error that they measure.

The scenarios inside a batch are made to offset one another, so their own spread says nothing of
the error of their mean. The spread between batches does.
"""

from itertools import pairwise
from math import isqrt

import numpy as np
from scipy.special import ndtr, stdtrit

from chiusura.assets.common.months import Floats


def batch_slices(count: int) -> list[slice]:
    """Ten batches from 200 to 1,200 scenarios, and more beyond. No mirrored pair is split."""
    pairs = count // 2
    wanted = max(5, min(10, count // 20), isqrt(count // 10))
    batches = max(1, min(pairs, wanted))
    starts = [2 * (pairs * batch // batches) for batch in range(batches)]
    return [slice(start, end) for start, end in pairwise([*starts, count])]


def batch_means(values: Floats) -> Floats:
    """Each scenario's value replaced by the mean of its batch. Scenarios are the last axis."""
    means = np.empty(values.shape)
    for batch in batch_slices(values.shape[-1]):
        means[..., batch] = values[..., batch].mean(axis=-1, keepdims=True)
    return means


def standard_error(values: Floats) -> Floats:
    """The standard error of the mean over the last axis. Zero for a lone central scenario."""
    freedom = max(len(batch_slices(values.shape[-1])) - 1, 1)
    departures = batch_means(values - values.mean(axis=-1, keepdims=True))
    return np.sqrt((departures**2).mean(axis=-1) / freedom)


def error_multiple(count: int, deviations: float = 4.0) -> float:
    """The multiple of `standard_error` that chance exceeds as rarely as `deviations` normal ones.

    An error measured on a few batches is itself uncertain, so the multiple is Student's.
    """
    freedom = max(len(batch_slices(count)) - 1, 1)
    return float(stdtrit(freedom, ndtr(deviations)))
