"""Swaps, forwards and plain options in another market.

Each is its market value plus the change in a model's value, so the model needs only to get the
change right. `nominal` is positive for a bought contract and for a swap that receives fixed.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from math import exp, log, pi, sqrt
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtr

from chiusura.assets.common.findings import Refusal
from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.holdings.classes import EQUITY_OPTIONS, SWAPTIONS
from chiusura.assets.holdings.markets import Market
from chiusura.assets.holdings.positions import about
from chiusura.assets.holdings.schedule import coupon_schedule

Contract = Any  # a row of holding_values
_VOLATILITIES = (1e-6, 5.0)


@dataclass(frozen=True)
class State:
    """`level` is the price of an equity derivative's underlying, over today's."""

    market: Market
    date: dt.date
    level: float = 1.0


def revalued_derivatives(
    values: pd.DataFrame, old: Market, new: Market, date: dt.date, levels: Floats | float = 1.0
) -> Floats:
    """Market values in another market. Rows that are no derivative keep theirs."""
    after = values["market_value"].to_numpy(copy=True)
    level = np.broadcast_to(levels, len(values))
    rows = np.flatnonzero(values["category"] == "derivative")
    for row, contract in zip(rows, values.iloc[rows].itertuples(), strict=True):
        before, moved = State(old, date), State(new, date, float(level[row]))
        after[row] += _CHANGES[contract.asset_class](contract, before, moved)
    return after


def implied_volatilities(values: pd.DataFrame, market: Market, date: dt.date) -> pd.Series:
    """The column `volatility`, with the blanks of options filled in from their market values."""
    volatilities, state = values["volatility"].copy(), State(market, date)
    options = values[values["asset_class"].isin(EQUITY_OPTIONS + SWAPTIONS) & volatilities.isna()]

    def excess(volatility: float, option: Contract) -> float:
        return _option_value(option, state, volatility) - option.market_value

    for option in options.itertuples():
        if excess(_VOLATILITIES[0], option) * excess(_VOLATILITIES[1], option) < 0:
            volatilities[option.Index] = brentq(excess, *_VOLATILITIES, (option,), xtol=1e-14)
    if len(unsolved := options[volatilities[options.index].isna()]):
        message = "No volatility gives this option its market value."
        remedy = "Check its nominal and strike, or give its volatility."
        raise Refusal(*about(unsolved, "market_value", message, remedy))
    return volatilities


def foreign_leg(contract: Contract, market: Market) -> float:
    """What the foreign currency that a forward buys is worth today."""
    return float(contract.nominal * market.curve(contract.currency).discount(contract.term))


def _swap_change(swap: Contract, old: State, new: State) -> float:
    """The floating leg counts as worth par, as it is on a reset date."""
    frequency = np.array([swap.coupon_frequency])
    schedule = coupon_schedule(pd.Series([swap.maturity_date]), frequency, old.date)
    payments = (swap.coupon / swap.coupon_frequency + schedule["last"]).to_numpy()
    before, after = (
        state.market.curve(swap.currency).discount(schedule["time"]) for state in (old, new)
    )
    return float(swap.nominal * (payments * (after - before)).sum())


def _currency_forward_change(forward: Contract, old: State, new: State) -> float:
    bought = foreign_leg(forward, old.market)
    owed = _repriced(bought - forward.market_value, forward.term, old.market.home, new.market.home)
    return foreign_leg(forward, new.market) - owed - forward.market_value


def _equity_forward_change(forward: Contract, old: State, new: State) -> float:
    curves = (state.market.curve(forward.currency) for state in (old, new))
    owed = forward.nominal - forward.market_value
    return forward.nominal * (new.level - 1) - (_repriced(owed, forward.term, *curves) - owed)


def _option_change(option: Contract, old: State, new: State) -> float:
    before, after = (_option_value(option, state, option.volatility) for state in (old, new))
    # A given volatility need not match the market value, and an option's value keeps its sign.
    bound = max if option.nominal > 0 else min
    return float(bound(after - before, -option.market_value))


def _repriced(value: float, term: float, old: Curve, new: Curve) -> float:
    return value * float(new.discount(term) / old.discount(term))


def _option_value(option: Contract, state: State, volatility: float) -> float:
    curve, deviation = state.market.curve(option.currency), volatility * sqrt(option.term)
    if option.asset_class in SWAPTIONS:
        return float(option.nominal * _bachelier(option, curve, deviation))
    sign = 1 if option.asset_class == "equity_call" else -1
    strike = option.strike * float(curve.discount(option.term))
    upper = log(state.level / strike) / deviation + deviation / 2
    value = state.level * ndtr(sign * upper) - strike * ndtr(sign * (upper - deviation))
    return float(option.nominal * sign * value)


def _bachelier(swaption: Contract, curve: Curve, deviation: float) -> float:
    """With a normal volatility, since rates may be negative."""
    frequency = swaption.coupon_frequency
    factors = curve.discount(
        swaption.term + np.arange(swaption.swap_years * frequency + 1) / frequency
    )
    annuity = factors[1:].sum() / frequency
    sign = 1 if swaption.asset_class == "payer_swaption" else -1
    gain = sign * ((factors[0] - factors[-1]) / annuity - swaption.coupon)
    density = exp(-((gain / deviation) ** 2) / 2) / sqrt(2 * pi)
    return float(annuity * (gain * ndtr(gain / deviation) + deviation * density))


_CHANGES: dict[str, Callable[[Contract, State, State], float]] = {
    "interest_rate_swap": _swap_change,
    "currency_forward": _currency_forward_change,
    "equity_forward": _equity_forward_change,
    **dict.fromkeys(EQUITY_OPTIONS + SWAPTIONS, _option_change),
}
