"""The premium provision: the flows of cover that has been sold and has not yet run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.claims import payment_delays
from chiusura.assets.reserving.flows import Flows


@dataclass(frozen=True)
class Cover:
    """The premium of one region that is earned in each coming month."""

    prepaid: Floats
    instalments: Floats

    def months(self, start: int, end: int | None = None) -> Self:
        return type(self)(self.prepaid[start:end], self.instalments[start:end])


@dataclass(frozen=True)
class Ratios:
    """What 1 of premium costs. The simplification knows only their sum, and discounts nothing."""

    claims: float
    handling: float
    administration: float
    acquisition: float
    discounted: bool
    delays: Floats
    shares: Floats


def earning(term: int) -> Floats:
    """The share earned in each month, if contracts of `term` months were written evenly."""
    return (term - 0.5 - np.arange(term)) * 2 / term**2


def regions_of(line: Line) -> Iterator[tuple[str, Cover, Ratios]]:
    monthly = earning(line.assumptions.cover_months)
    delays, shares = payment_delays(line)
    for row in line.volumes.itertuples():
        combined = 1.0 if pd.isna(row.combined_ratio) else row.combined_ratio
        ratios = Ratios(combined, 0.0, 0.0, row.acquisition_ratio, False, delays, shares)
        if pd.notna(row.loss_ratio):
            ratios = replace(
                ratios,
                claims=row.loss_ratio,
                handling=line.assumptions.claims_handling,
                administration=row.expense_ratio,
                discounted=True,
            )
        cover = Cover(row.unearned_premium * monthly, row.future_premium * monthly)
        yield row.region, cover, ratios


def cover_flows(cover: Cover, ratios: Ratios) -> Flows:
    earned = cover.prepaid + cover.instalments
    times = (np.arange(len(earned)) + 0.5) / 12
    claims = ratios.claims * earned[:, None] * ratios.shares
    expenses = ratios.administration * earned + ratios.acquisition * cover.instalments
    paid_at = times[:, None] + ratios.delays
    return Flows.joined(
        [
            Flows.at(paid_at, claims, claims * ratios.handling, 0.0, ratios.discounted),
            Flows.at(times, 0.0, expenses, cover.instalments, ratios.discounted),
        ]
    ).material()


def premium_flows(line: Line) -> Flows:
    return Flows.joined(cover_flows(cover, ratios) for _, cover, ratios in regions_of(line))
