"""The claims provision from one date to the next, as a chain of cash flows to be valued."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from chiusura.assets.curve.discounting import Curve
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.claims import (
    claims_flows,
    develop,
    estimate_origins,
    payments,
    triangle_estimates,
)
from chiusura.assets.reserving.flows import Flows
from chiusura.assets.reserving.triangle import Triangle

NOTHING = Flows.at([])
Valuer = Callable[[Flows, Curve], float]


@dataclass(frozen=True)
class Stages:
    """The payments expected at each stage. All but the first are timed from the closing date.

    A triangle cannot tell which payments of an origin that was still running at the opening date
    belong to the claims known then. That origin is carried as expected until the last stage.
    """

    opening: Flows
    expected: Flows
    observed: Flows  # the payments made since, developed on the opening assumptions
    assumed: Flows  # the same on today's assumptions
    closing: Flows  # with the claims that have occurred since
    released: Flows  # what was expected to be paid in the period
    released_running: Flows  # the part of that for the origin that was still running


def claims_stages(
    before: Line | None, after: Line | None, months: int, curves: tuple[Curve, Curve]
) -> Stages:
    closing = claims_flows(after, curves[1]) if after else NOTHING
    if before is None:
        return Stages(NOTHING, NOTHING, NOTHING, NOTHING, closing, NOTHING, NOTHING)
    opening, expected = claims_flows(before, curves[0]), claims_flows(before, curves[0], months)
    released = _difference(opening, expected)
    if after is None or not (both := comparable_triangles(before, after)):
        if after and _cover_ran(before, after):
            return Stages(opening, expected, expected, expected, closing, released, released)
        return Stages(opening, expected, closing, closing, closing, released, NOTHING)

    earlier, later = both
    running = [e for e in triangle_estimates(before) if e.start + earlier.length > before.month]
    carried = payments(before, running, months)
    ended = later.only(later.starts + later.length <= before.month)
    unchanged = replace(before, month=after.month)
    observed = payments(unchanged, estimate_origins(unchanged, ended, develop(before, earlier)))
    assumed = payments(after, estimate_origins(after, ended, develop(after, later)))
    return Stages(
        opening,
        expected,
        Flows.joined([observed, carried]),
        Flows.joined([assumed, carried]),
        closing,
        released,
        _difference(payments(before, running), carried),
    )


def claims_movement(
    stages: Stages, months: int, curves: tuple[Curve, Curve], value: Valuer = Flows.value
) -> dict[str, float]:
    """Each movement is the value of a stage less that of the one before."""
    rolled = curves[0].rolled(months / 12)
    opening, released = value(stages.opening, curves[0]), value(stages.released, rolled)
    expected, observed = value(stages.expected, rolled), value(stages.observed, rolled)
    assumed, repriced = value(stages.assumed, rolled), value(stages.assumed, curves[1])
    return {
        "opening": opening,
        "unwind": expected + released - opening,
        "expected_cash_flows": -released,
        "experience": observed - expected,
        "assumptions": assumed - observed,
        "economic": repriced - assumed,
        "new_business": value(stages.closing, curves[1]) - repriced,
    }


def comparable_triangles(before: Line, after: Line) -> tuple[Triangle, Triangle] | None:
    """The two triangles, if the provision rests on one of the same kind at both dates."""
    if before.given_provision is None and after.given_provision is None:
        return _triangles(before, after)
    return None


def paid_in_period(before: Line, after: Line) -> tuple[float, float] | None:
    """Paid on the origins that had ended at the opening date, and on the later ones."""
    if not (both := _triangles(before, after)):
        return None
    earlier, later = both
    ended = later.starts + later.length <= before.month
    paid = later.latest(later.paid) - _paid_before(earlier, later)
    # An ended origin that the earlier triangle did not show brings its history, not a payment.
    known = np.isin(later.starts, earlier.starts)
    return float(paid[ended & known].sum()), float(paid[~ended].sum())


def run_off_rows(before: Line, after: Line) -> Iterator[dict[str, Any]]:
    if not (both := comparable_triangles(before, after)):
        return
    earlier, later = both
    opening, closing = _reserves(before), _reserves(after)
    names = dict(zip(earlier.starts.tolist(), earlier.origins, strict=True))
    names |= zip(later.starts.tolist(), later.origins, strict=True)
    paid = later.latest(later.paid) - _paid_before(earlier, later)
    paid_by_start = dict(zip(later.starts.tolist(), paid.tolist(), strict=True))
    for start in sorted(start for start in names if start + later.length <= before.month):
        since = paid_by_start.get(start, 0.0) if start in opening else 0.0
        yield {
            "line": after.name,
            "origin": names[start],
            "opening_reserve": opening.get(start, 0.0),
            "paid": since,
            "closing_reserve": closing.get(start, 0.0),
            "result": opening.get(start, 0.0) - since - closing.get(start, 0.0),
        }


def cash(claims: float, expenses: float = 0.0, premiums: float = 0.0) -> Flows:
    """Amounts that count at face value."""
    return Flows.at(1.0, claims, expenses, premiums, discounted=False)


def _triangles(before: Line, after: Line) -> tuple[Triangle, Triangle] | None:
    if before.triangle and after.triangle and before.triangle.length == after.triangle.length:
        return before.triangle, after.triangle
    return None


def _paid_before(earlier: Triangle, later: Triangle) -> list[float]:
    paid = dict(zip(earlier.starts.tolist(), earlier.latest(earlier.paid), strict=True))
    return [paid.get(start, 0.0) for start in later.starts.tolist()]


def _reserves(line: Line) -> dict[int, float]:
    return {e.start: float(payments(line, [e]).claims.sum()) for e in triangle_estimates(line)}


def _difference(whole: Flows, remainder: Flows) -> Flows:
    return cash(
        whole.claims.sum() - remainder.claims.sum(), whole.expenses.sum() - remainder.expenses.sum()
    )


def _cover_ran(before: Line, after: Line) -> bool:
    coming = sum(before.total(c) for c in ("unearned_premium", "future_premium", "premium_next"))
    return coming + after.total("unearned_premium") > 0
