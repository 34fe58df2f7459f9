"""The credit spread sensitivity ratio of the volatility adjustment from 2027 (Art. 51a)."""

import math
from collections.abc import Mapping

import pandas as pd

from chiusura.assets.common.funds import linked_funds
from chiusura.assets.common.law import REGULATION
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.curve.assembly import SENSITIVITY_RATIO
from chiusura.assets.holdings.markets import Market
from chiusura.assets.holdings.pricing import revalued_bonds

_ARTICLE = f"{REGULATION}, Art. 51a"


def spread_sensitivity(
    values: pd.DataFrame,
    flows: pd.DataFrame,
    market: Market,
    funds: pd.DataFrame,
    matched: list[str],
    home: str,
    without: Mapping[str, float],
    notional: Mapping[str, float],
) -> Outcome:
    """`without` and `notional` are the close's figures at a ratio of 0 and of 1."""
    adjustment = notional["curve.volatility_adjustment"]
    apart = [*linked_funds(funds), *matched]
    counted = (values["currency"] == home) & ~values["fund"].isin(apart)
    losses = values["market_value"] - revalued_bonds(values, flows, market, market, adjustment)
    assets = math.fsum(losses[counted])
    obligations = without["bel.total"] - notional["bel.total"]
    ratio = min(max(assets / obligations, 0.0), 1.0) if obligations * adjustment > 0 else 1.0
    under = f"under a notional adjustment of {adjustment:.2%}"
    parts = [
        Figure(
            "curve.sensitivity.assets",
            assets,
            f"The fall in the bonds and loans in {home}, outside unit-linked funds and matching "
            f"portfolios, {under} to their spreads.",
            _ARTICLE,
        ),
        Figure(
            "curve.sensitivity.best_estimate",
            obligations,
            f"The fall in the best estimate {under}.",
            _ARTICLE,
        ),
    ]
    formula = "The first fall over the second, within 0 and 1; 1 if the second is no fall."
    names = [part.name for part in parts]
    return Outcome(figures=[*parts, Figure(SENSITIVITY_RATIO, ratio, formula, _ARTICLE, names)])
