"""Joining samples by the ranks of a Gaussian or a Clayton copula."""

import numpy as np
from scipy.special import ndtr

from chiusura.assets.common.months import Floats, Integers


def kendall_tau(correlation: float) -> float:
    """Of a Gaussian copula."""
    return float(2 / np.pi * np.arcsin(correlation))


def clayton_parameter(correlation: float) -> float:
    """The one with the same Kendall's tau as that Gaussian copula."""
    tau = kendall_tau(correlation)
    return 2 * tau / (1 - tau)


def uniforms(
    copula: str, correlation: float, margins: int, count: int, random: np.random.Generator
) -> Floats:
    """A row for each margin. Every pair has the same dependence; Clayton's is in the lower tail."""
    if copula == "independent" or correlation == 0:
        return random.random((margins, count))
    if correlation == 1:
        return np.tile(random.random(count), (margins, 1))
    if copula == "gaussian":
        common, own = random.standard_normal(count), random.standard_normal((margins, count))
        return ndtr(np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own)
    theta = clayton_parameter(correlation)
    # Marshall and Olkin's gamma frailty, in logarithms: a small shape underflows otherwise.
    frailty = np.log(random.gamma(1 + 1 / theta, size=count))
    frailty -= theta * random.standard_exponential(count)
    own = np.log(random.standard_exponential((margins, count)))
    return np.exp(-np.logaddexp(0.0, own - frailty) / theta)


def ranks(values: Floats) -> Integers:
    """Along the last axis, from 0 for the lowest."""
    order = np.argsort(values, kind="stable")
    found = np.empty_like(order)
    np.put_along_axis(found, order, np.arange(values.shape[-1]), axis=-1)
    return found


def joined(samples: Floats, order: Integers) -> Floats:
    """The sum of the rows, each rearranged to have those ranks. No margin changes."""
    return np.take_along_axis(np.sort(samples), order, axis=1).sum(axis=0)


def partners(first: Floats, second: Floats, order: Integers) -> Integers:
    """The draw of `second` that goes with each draw of `first`, for the pair to have the ranks."""
    chosen = np.empty(len(first), np.int64)
    chosen[np.argsort(first, kind="stable")[order[0]]] = np.argsort(second, kind="stable")[order[1]]
    return chosen
