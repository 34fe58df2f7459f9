"""The claims of each origin that are still to be paid, and when."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.chain_ladder import ChainLadder, fit_chain_ladder
from chiusura.assets.reserving.flows import Flows
from chiusura.assets.reserving.inflation import restated_payments
from chiusura.assets.reserving.pattern import Pattern
from chiusura.assets.reserving.triangle import Triangle


@dataclass(frozen=True)
class Development:
    """What a line's triangle teaches. On the paid basis the two ladders are one."""

    ladder: ChainLadder
    payments: ChainLadder


@dataclass(frozen=True)
class Estimate:
    """One origin, in the money of the date. It pays `amount` times each rise of `pattern`."""

    start: int
    ultimate: float
    amount: float
    pattern: Pattern


def develop(line: Line, triangle: Triangle) -> Development:
    tail = line.assumptions.tail, line.assumptions.tail_years
    paid = restated_payments(triangle, line.inflation)
    if line.assumptions.basis == "incurred" and triangle.incurred is not None:
        incurred = fit_chain_ladder(triangle, triangle.incurred, line.selected, *tail)
        return Development(incurred, fit_chain_ladder(triangle, paid, {}, *tail))
    ladder = fit_chain_ladder(triangle, paid, line.selected, *tail)
    return Development(ladder, ladder)


def estimate_origins(line: Line, triangle: Triangle, development: Development) -> list[Estimate]:
    """Chain ladder, or Bornhuetter-Ferguson for an origin that has a prior ultimate.

    An origin period that is still running counts only the claims that have occurred so far.
    """
    paid = triangle.latest(restated_payments(triangle, line.inflation))
    latest, pattern = paid, development.payments.pattern
    if development.ladder is not development.payments and triangle.incurred is not None:
        latest, pattern = triangle.latest(triangle.incurred), development.ladder.pattern
    cell_ages, estimates = triangle.latest(triangle.cell_ages), []
    for origin, start in enumerate(triangle.starts.tolist()):
        developed = pattern.share(cell_ages[origin]) / triangle.exposed[origin]
        expected = latest[origin] / developed
        if start in line.priors:
            middles, shares = pattern.after(0)
            growth = line.inflation.growth(triangle.month, start + middles)
            expected = line.priors[start] / float(np.sum(shares * growth))
        ultimate = float(latest[origin] + expected * (1 - developed))
        if latest is paid and triangle.exposed[origin] == 1:
            estimates.append(Estimate(start, ultimate, float(expected), pattern))
            continue
        spread, remaining = development.payments.pattern.spreading(
            float(triangle.ages[origin]), triangle.step
        )
        estimates.append(Estimate(start, ultimate, (ultimate - paid[origin]) / remaining, spread))
    return estimates


def ultimates_of(estimates: Iterable[Estimate]) -> Floats:
    return np.array([estimate.ultimate for estimate in estimates])


def payments(line: Line, estimates: Iterable[Estimate], after: int = 0) -> Flows:
    """What is paid from `after` months past the date, timed from then, with its handling."""
    parts = []
    for estimate in estimates:
        age = line.month + after - estimate.start
        middles, shares = estimate.pattern.after(age)
        growth = line.inflation.growth(line.month, estimate.start + middles)
        claims = estimate.amount * shares * growth
        parts.append(
            Flows.at((middles - age) / 12, claims, claims * line.assumptions.claims_handling)
        )
    return Flows.joined(parts).material()


def triangle_estimates(line: Line) -> list[Estimate]:
    if line.triangle is None:
        return []
    return estimate_origins(line, line.triangle, develop(line, line.triangle))


def claims_flows(line: Line, curve: Curve, after: int = 0) -> Flows:
    """The flows behind the claims provision. Those of a given provision are scaled to it."""
    estimates, given = triangle_estimates(line), line.given_provision
    if given is None:
        return payments(line, estimates, after)
    if payments(line, estimates).value(curve) <= 0:
        years = line.assumptions.settlement_years or 1
        estimates = [Estimate(line.month, 1.0, 1.0, Pattern.even(years))]
    scale = given / payments(line, estimates).value(curve)
    return payments(line, estimates, after).scaled(scale).material()


def payment_delays(line: Line) -> tuple[Floats, Floats]:
    """Years from a future claim to each of its payments, and the share paid then."""
    if line.triangle is None:
        middles, shares = Pattern.even(line.assumptions.settlement_years or 1).after(0)
        return middles / 12, shares
    middles, shares = develop(line, line.triangle).payments.pattern.rising().after(0)
    return np.maximum(middles - line.triangle.length / 2, 0) / 12, shares
