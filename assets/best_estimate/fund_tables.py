"""The best estimate and the central returns, fund by fund."""

import numpy as np
import pandas as pd

from chiusura.assets.best_estimate.crediting import year_ends
from chiusura.assets.best_estimate.valuation import VALUES, Valuation


def fund_values(products: pd.DataFrame) -> pd.DataFrame:
    in_funds = products[products["fund"] != ""]
    sums = in_funds.groupby("fund", as_index=False)[[*VALUES, "guaranteed", "fdb"]].sum()
    return sums.assign(tvog_error=0.0)


def projected_returns(valuation: Valuation) -> pd.DataFrame:
    """Each segregated fund's observation years, until the last cash flow."""
    portfolio, frames = valuation.portfolio, []
    last = 12 * valuation.cash_flows["end"].to_numpy().max(initial=0.0)
    for fund, path in portfolio.paths.items():
        ends = year_ends(path.first_months, len(path.returns))
        used = np.flatnonzero(ends[:-1] < last)
        years = (portfolio.basis.month + ends[1:][used] - 1) // 12
        frames.append(pd.DataFrame({"fund": fund, "year": years, "rate": path.returns[used]}))
    return pd.concat(frames) if frames else pd.DataFrame(columns=["fund", "year", "rate"])
