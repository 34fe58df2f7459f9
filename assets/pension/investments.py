"""The holdings behind each cohort, and the bonds' present values by time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.common.arrays import quotient
from chiusura.assets.holdings.markets import Market


@dataclass(frozen=True)
class Investments:
    """A holding belongs to the cohort named as its fund. The others are shared by local reserve."""

    values: pd.DataFrame
    flows: pd.DataFrame
    market: Market
    provisions: pd.DataFrame

    @property
    def cohorts(self) -> pd.Index:
        return pd.Index(self.provisions["cohort"], name="cohort")

    def shares(self) -> pd.Series:
        reserves = np.maximum(self.provisions["local_reserve"].to_numpy(float), 0.0)
        weights = reserves if reserves.any() else np.ones(len(reserves))
        return pd.Series(weights / weights.sum(), self.cohorts)

    def by_cohort(self, amounts: pd.Series, funds: pd.Series) -> pd.Series:
        totals = amounts.astype(float).groupby(funds).sum()
        return totals.reindex(self.cohorts, fill_value=0.0) + totals.get("", 0.0) * self.shares()

    def held(self, *categories: str) -> pd.Series:
        """Market value by cohort, of some categories or else of all."""
        values = self.values
        rows = values[values["category"].isin(categories)] if categories else values
        return self.by_cohort(rows["market_value"], rows["fund"])

    def bond_values(self) -> pd.DataFrame:
        """Fund, time and present value of fixed payments that move with rates as the bonds do.

        A floating coupon is its nominal at the fixing less its nominal at the payment.
        """
        flows = self.flows
        owner = pd.Index(self.values["holding_id"]).get_indexer(flows["holding_id"])
        bonds = self.values.iloc[owner]
        times, nominal = flows["time"].to_numpy(float), flows["floating_nominal"].to_numpy(float)
        fixings = np.where(nominal != 0, flows["fixing_time"], times)
        paid, fixed = (self.market.discount(bonds["currency"], at) for at in (times, fixings))
        growth = paid ** (-1 / np.maximum(times, 1e-9))
        risky = (1 + bonds["spread"].fillna(0.0).to_numpy() / growth) ** -times
        present = flows["amount"].to_numpy() * paid * risky
        # Spreads are exact only at the curve's nodes, so each bond is scaled to its market value.
        modelled = np.bincount(owner, present, len(self.values))[owner]
        scale = quotient(bonds["market_value"].to_numpy(float), modelled)
        early = nominal * fixed * risky
        return pd.DataFrame(
            {
                "fund": np.tile(bonds["fund"].to_numpy(), 2),
                "time": np.append(times, fixings),
                "value": np.append((present - early) * scale, early * scale),
            }
        )
