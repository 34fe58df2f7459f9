"""The premium provision from one date to the next."""

from dataclasses import replace

import numpy as np

from chiusura.assets.curve.discounting import Curve
from chiusura.assets.movement.nonlife.claims import NOTHING
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.flows import Flows
from chiusura.assets.reserving.premium import cover_flows, premium_flows, regions_of


def premium_movement(
    before: Line | None, after: Line | None, months: int, curves: tuple[Curve, Curve]
) -> tuple[dict[str, float], Flows]:
    """The movements, and the flows that were expected in the period.

    The volumes do not say which cover is old, so the opening cover is taken to run as expected,
    and experience is nil. The unpaid claims of the cover that has run leave for the claims
    provision under new_business, where they meet that provision's new claims.
    """
    years = months / 12
    opening = premium_flows(before) if before else NOTHING
    today = {region: ratios for region, _, ratios in regions_of(after)} if after else {}
    old, new = [], []
    for region, cover, ratios in regions_of(before) if before else ():
        old.append(cover_flows(cover.months(months), ratios))
        new.append(cover_flows(cover.months(months), today.get(region, ratios)))
    remaining, reassessed = Flows.joined(old), Flows.joined(new)
    expired = Flows.joined(
        cover_flows(cover.months(0, months), ratios)
        for _, cover, ratios in (regions_of(before) if before else ())
    )

    rolled, due = curves[0].rolled(years), opening.where(opening.time <= years)
    ahead = opening.discount(curves[0], years)
    growth = np.where(opening.time <= years, 1.0, ahead) - opening.discount(curves[0])
    closing = premium_flows(after).value(curves[1]) if after else 0.0
    incurred = replace(expired, time=expired.time - years).value(rolled)
    movements = {
        "opening": opening.value(curves[0]),
        "unwind": float(np.sum(opening.outgo * growth)),
        "expected_cash_flows": -float(due.outgo.sum()),
        "experience": 0.0,
        "assumptions": reassessed.value(rolled) - remaining.value(rolled),
        "economic": reassessed.value(curves[1]) - reassessed.value(rolled),
        "new_business": closing - reassessed.value(curves[1]) - incurred,
    }
    return movements, due
