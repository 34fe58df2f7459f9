"""Sharing diversified capital among the risks that make it up.

Charges are arrays of risks by years. Each rule gives an array of the same shape whose columns add
up to the diversified capital of that year.
"""

from math import comb

import numpy as np

from chiusura.assets.common.arrays import quotient
from chiusura.assets.common.months import Floats
from chiusura.assets.risk_margin.settings import Allocation


def allocate(charges: Floats, correlation: Floats, rule: Allocation) -> Floats:
    # A risk with no charge gets nothing and changes no one's share, and each one left out halves
    # the number of coalitions.
    present = charges.any(axis=1)
    allocated = np.zeros_like(charges)
    if present.any():
        share = {"shapley": _shapley, "euler": _euler, "pairwise": _pairwise}[rule]
        allocated[present] = share(charges[present], correlation[np.ix_(present, present)])
    return allocated


def diversified(charges: Floats, correlation: Floats) -> Floats:
    return _root(_covariances(charges, correlation).sum(axis=(0, 1)))


def proportions(amounts: Floats) -> Floats:
    """Each row's part of its column's total, and zero where that total is zero."""
    return quotient(amounts, amounts.sum(axis=0))


def _euler(charges: Floats, correlation: Floats) -> Floats:
    """Each charge times the derivative of the total with respect to it."""
    covariances = _covariances(charges, correlation).sum(axis=1)
    return quotient(covariances, diversified(charges, correlation))


def _shapley(charges: Floats, correlation: Floats) -> Floats:
    """What each risk adds to those before it, averaged over every order of the risks."""
    count = len(charges)
    members = _coalitions(count)
    covariances = _covariances(charges, correlation)
    capital = _root(np.einsum("ci,cj,ijt->ct", members, members, covariances))
    allocated = np.empty_like(charges)
    for risk in range(count):
        without = np.flatnonzero(members[:, risk] == 0)
        added = capital[without + (1 << risk)] - capital[without]
        allocated[risk] = (_weights(members[without], count) * added).sum(axis=0)
    return allocated


def _pairwise(charges: Floats, correlation: Floats) -> Floats:
    """The benefit of diversification goes to the risks whose refusal to cooperate would cost most.

    A pair that does not cooperate has correlation 1. What is lost when a risk refuses each set of
    the others is weighted as in Shapley's rule, then rescaled to the whole benefit.
    """
    count = len(charges)
    members = _coalitions(count)
    total = diversified(charges, correlation)
    extra_variance = 2 * _covariances(charges, 1 - correlation)
    merit = np.empty_like(charges)
    for risk in range(count):
        refused = members[members[:, risk] == 0]
        raised = _root(total**2 + np.einsum("cj,jt->ct", refused, extra_variance[risk]))
        merit[risk] = (_weights(refused, count) * (raised - total)).sum(axis=0)
    return charges - (charges.sum(axis=0) - total) * proportions(merit)


def _covariances(charges: Floats, correlation: Floats) -> Floats:
    return correlation[:, :, None] * charges[:, None, :] * charges[None, :, :]


def _coalitions(count: int) -> Floats:
    """Row n has a 1 for each risk whose bit is set in n."""
    return ((np.arange(1 << count)[:, None] >> np.arange(count)) & 1).astype(float)


def _weights(others: Floats, count: int) -> Floats:
    """The chance that exactly these others come before a risk, as a column."""
    by_size = np.array([1 / (count * comb(count - 1, size)) for size in range(count)])
    return by_size[others.sum(axis=1).astype(int), None]


def _root(variance: Floats) -> Floats:
    return np.sqrt(np.maximum(variance, 0.0))
