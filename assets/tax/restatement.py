"""Where the loss that the SCR stands for falls in the balance sheet."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from chiusura.assets.common.funds import linked_funds

_ON_HOLDINGS = ("equity", "property", "spread", "currency")
_UNDERWRITING = ("life", "health", "nonlife")
_PARTS = ("scr.basic", "scr.operational", "scr.adjustment.technical_provisions", "scr.ring_fencing")


@dataclass(frozen=True)
class Loss:
    """The instant loss of Art. 207(1), and what is needed to place it."""

    capital: Mapping[str, float]
    scenarios: pd.DataFrame  # of market risk
    moves: pd.DataFrame  # each holding's revaluations
    funds: pd.DataFrame

    @property
    def parts(self) -> list[str]:
        return [name for name in _PARTS if name in self.capital]

    @property
    def total(self) -> float:
        return sum(self.capital[name] for name in self.parts)


def losses_by_risk(capital: Mapping[str, float]) -> dict[str, float]:
    """The basic SCR and its ring-fencing, shared among risks in proportion to their charges."""
    modules = ("market", "default", *_UNDERWRITING, "intangible")
    whole = capital["scr.basic"] + capital.get("scr.ring_fencing", 0.0)
    losses = _shared(whole, {name: capital[f"scr.{name}"] for name in modules})
    market = ("interest", "concentration", *_ON_HOLDINGS)
    charges = {name: capital[f"scr.market.{name}"] for name in market}
    return _shared(losses.pop("market"), charges) | losses


def losses_by_item(items: pd.DataFrame, loss: Loss) -> pd.Series:
    """Each item's loss. What has no item, such as operational risk, is left out.

    Market risks fall on the holdings that their shocks move, outside unit-linked funds.
    Underwriting risks fall on the best estimates, which also gain what lower bonuses absorb.
    """
    capital, moves, funds = loss.capital, loss.moves, loss.funds
    linked = linked_funds(funds)
    held = (items["source"] == "holdings") & ~items["fund"].isin(linked)
    best_estimates = items["value"].abs() * (items["source"] == "best_estimate")
    falls = (moves["assets_before"] - moves["assets_after"]).clip(lower=0.0)

    def falling(stress: str) -> pd.Series:
        worst = falls[moves["stress"] == stress].groupby(moves["holding_id"]).max()
        return items["item"].map(worst).astype(float).fillna(0.0) * held

    losses = losses_by_risk(capital)
    rates_fell = (loss.scenarios["binding"] & (loss.scenarios["scenario"] == "interest_down")).any()
    placed = [
        (losses["interest"], best_estimates if rates_fell else falling("interest_up")),
        *((losses[risk], falling(risk)) for risk in _ON_HOLDINGS),
        *((losses[risk], best_estimates) for risk in _UNDERWRITING),
        (losses["intangible"], items["value"] * (items["kind"] == "intangible")),
        (capital["scr.adjustment.technical_provisions"], best_estimates),
    ]
    by_item = pd.Series(0.0, items.index)
    for amount, weights in placed:
        if weights.sum() > 0:
            by_item += amount * weights / weights.sum()
    return by_item


def _shared(amount: float, weights: Mapping[str, float]) -> dict[str, float]:
    total = sum(weights.values())
    return {name: amount * weight / total if total else 0.0 for name, weight in weights.items()}
