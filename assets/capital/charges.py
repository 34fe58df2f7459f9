"""A charge gross and net of profit sharing, and its two figures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import pandas as pd

from chiusura.assets.capital.aggregation import Correlation, aggregate
from chiusura.assets.common.outcome import Figure
from chiusura.assets.common.overrides import or_supplied

NONE_SUPPLIED = pd.DataFrame({"figure": [], "amount": []})


@dataclass(frozen=True)
class Charge:
    gross: float
    net: float

    @classmethod
    def unshared(cls, amount: float) -> Self:
        """A charge of which future bonuses absorb nothing."""
        return cls(amount, amount)

    @classmethod
    def among(cls, figures: Mapping[str, float], name: str) -> Self:
        return cls(figures[f"scr.{name}"], figures[f"scr.net.{name}"])


def combine(charges: Mapping[str, Charge], correlation: Correlation) -> Charge:
    return Charge(
        aggregate({risk: charge.gross for risk, charge in charges.items()}, correlation),
        aggregate({risk: charge.net for risk, charge in charges.items()}, correlation),
    )


class ChargeSheet:
    """Collects the figures of a module, putting supplied charges in place of computed ones."""

    def __init__(self, supplied: pd.DataFrame = NONE_SUPPLIED) -> None:
        self.supplied = supplied
        self.figures: list[Figure] = []

    def enter(
        self, name: str, charge: Charge, formula: str, article: str, parts: Sequence[str] = ()
    ) -> Charge:
        """Record `scr.<name>` and `scr.net.<name>`, and return the charge that counts."""
        gross = self.note(Figure(f"scr.{name}", charge.gross, formula, article, parts))
        if self.is_supplied(f"scr.{name}"):
            # A computed net charge says nothing about a gross one from another model.
            return self.enter_unshared(name, gross)
        net_parts = [_net(part) for part in parts]
        said = f"{formula} Future bonuses may react."
        net = Figure(f"scr.net.{name}", charge.net, said, f"{article}; Art. 206(2)", net_parts)
        return Charge(gross, self.note(net))

    def enter_unshared(self, name: str, gross: float) -> Charge:
        """Record `scr.net.<name>` for a gross charge that is already a figure."""
        formula = "The gross charge: future bonuses absorb none of it."
        net = Figure(f"scr.net.{name}", gross, formula, "Art. 206(2)", [f"scr.{name}"])
        return Charge(gross, self.note(net))

    def enter_aggregate(
        self, name: str, charges: Mapping[str, Charge], correlation: Correlation, article: str
    ) -> Charge:
        formula = "Root of the sum of the parts' products, each weighted by their correlation."
        parts = [f"scr.{name}.{risk}" for risk in charges]
        return self.enter(name, combine(charges, correlation), formula, article, parts)

    def note(self, figure: Figure) -> float:
        figure = or_supplied(figure, self.supplied)
        self.figures.append(figure)
        return figure.value or 0.0

    def is_supplied(self, name: str) -> bool:
        return bool((self.supplied["figure"] == name).any())


def _net(part: str) -> str:
    return "scr.net." + part.removeprefix("scr.") if part.startswith("scr.") else part
