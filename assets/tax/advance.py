"""Italy's advance tax on life reserves, and its recovery from the tax on policyholders' gains.

Arrays of flows hold years 1 to n, and arrays of balances hold the ends of years 0 to n.
"""

from typing import Literal

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.common.settings import Parameters


class AdvanceRules(Parameters):
    """The subject `reserve_tax`."""

    advance_rate: float
    credit_cap: float
    policyholder_rate: float
    government_bond_rate: float

    def withholding_rate(self, government_share: float) -> float:
        relief = self.policyholder_rate - self.government_bond_rate
        return self.policyholder_rate - government_share * relief


def premiums_leaving(paid: float, future_premiums: Floats, exit_shares: Floats) -> Floats:
    """The premiums that were paid on the policies that leave in each year."""
    leaving = np.zeros(len(exit_shares))
    for year, (premium, share) in enumerate(zip(future_premiums, exit_shares, strict=True)):
        leaving[year] = (paid + premium) * share
        paid += premium - leaving[year]
    return leaving


def policyholder_tax(benefits: Floats, premiums: Floats, rate: float) -> Floats:
    """Withheld on benefits less the premiums that bought them. A loss earns no refund."""
    return rate * np.maximum(benefits - premiums, 0.0)


def credit_schedule(
    reserves: Floats,
    withheld: Floats,
    opening_credit: float,
    rate: float,
    base: Literal["closing", "average"],
    cap: float | None,
) -> pd.DataFrame:
    """Years 0 to n + 1: the advance paid, what is recovered, and the credit that is left.

    The tax withheld in one year is set against the credit in the next. `cap` is the share of the
    reserves beyond which no advance adds to the credit.
    """
    reserves = np.append(reserves, 0.0)
    withheld = np.concatenate([[0.0], withheld, [0.0]])
    advance, recovered, credit = np.zeros((3, len(reserves)))
    credit[0] = opening_credit
    for year in range(1, len(reserves)):
        recovered[year] = min(withheld[year - 1], credit[year - 1])
        left = credit[year - 1] - recovered[year]
        if year < len(reserves) - 1:
            levied = reserves[year] if base == "closing" else reserves[year - 1 : year + 1].mean()
            room = np.inf if cap is None else cap * reserves[year] - left
            advance[year] = max(0.0, min(rate * levied, room))
        credit[year] = left + advance[year]
    return pd.DataFrame(
        {
            "year": np.arange(len(reserves)),
            "reserve": reserves,
            "policyholder_tax": withheld,
            "advance": advance,
            "recovered": recovered,
            "credit": credit,
        }
    )


def with_values(schedule: pd.DataFrame, discount: Floats, prudence: float) -> pd.DataFrame:
    """Adds, at each year end, what future recoveries are worth and how the credit splits.

    The part that next year recovers, taken prudently, is tier 1. Of the rest, `deductible` is what
    the advances paid so far will take off future outgo.
    """
    discounted = schedule["recovered"].to_numpy() * discount
    future = (discounted.sum() - np.cumsum(discounted)) / discount
    tier_1 = prudence * schedule["recovered"].shift(-1, fill_value=0.0)
    paid = schedule["credit"].iloc[0] + schedule["advance"].cumsum()
    paid_share = paid / paid.iloc[-1] if paid.iloc[-1] else paid
    return schedule.assign(
        future_recoveries=future,
        tier_1=tier_1,
        deductible=np.minimum(schedule["credit"] - tier_1, paid_share * future),
    )


def opening_credit_value(schedule: pd.DataFrame, discount: Floats) -> float:
    """Present value of today's credit, which is recovered before any later advance."""
    so_far = np.minimum(schedule["recovered"].cumsum().to_numpy(), schedule["credit"].iloc[0])
    return float(np.sum(np.diff(so_far, prepend=0.0) * discount))
