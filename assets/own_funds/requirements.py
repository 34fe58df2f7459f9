"""The SCR and the MCR, as figures."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from chiusura.assets.capital.settings import McrSettings
from chiusura.assets.common.findings import Finding
from chiusura.assets.common.law import DIRECTIVE
from chiusura.assets.common.outcome import Figure
from chiusura.assets.own_funds.minimum import (
    Minimum,
    MinimumRules,
    legal_floors,
    linear_terms,
    notional_minima,
)

_SCR_PARTS = (
    "scr.basic",
    "scr.operational",
    "scr.adjustment.technical_provisions",
    "scr.ring_fencing",
    "scr.adjustment.deferred_tax",
)


def scr_figures(earlier: Mapping[str, float], add_on: float) -> list[Figure]:
    parts = [name for name in _SCR_PARTS if name in earlier]
    return [
        Figure("scr.add_on", add_on, "Set by the supervisor.", f"{DIRECTIVE}, Art. 37"),
        Figure(
            "scr.total",
            sum(earlier[name] for name in parts) + add_on,
            "The basic SCR, operational risk, the adjustments and any capital add-on.",
            f"{DIRECTIVE}, Art. 103",
            [*parts, "scr.add_on"],
        ),
    ]


@dataclass(frozen=True)
class Business:
    """What the MCR is measured on."""

    provisions: pd.DataFrame  # with its unit-linked part
    life: pd.DataFrame
    nonlife: pd.DataFrame
    kind: str
    currency: str
    settings: McrSettings
    rules: MinimumRules

    def terms(self) -> pd.DataFrame:
        rows = self.provisions
        net = rows["best_estimate"] - rows["recoverables"]
        linked = net.where(rows["line"] == "unit_linked", rows["unit_linked"])
        with_profit = self.life["line"] == "with_profit"
        discretionary = self.life["fdb"][with_profit].sum()
        life = {
            "guaranteed": (net - linked)[rows["line"] == "with_profit"].sum() - discretionary,
            "discretionary": discretionary,
            "unit_linked": linked.sum(),
            "other_life": (net - linked)[rows["line"].isin(["other_life", "health"])].sum(),
            "capital_at_risk": (
                self.life["capital_at_risk"] - self.life["ceded_capital_at_risk"]
            ).sum(),
        }
        premiums = self.nonlife.set_index("line")["net_written_premium"]
        nonlife = {
            line: (net[row], premiums.get(line, 0.0))
            for row, line in rows["line"][rows["business"] == "nonlife"].items()
        }
        return linear_terms(life, nonlife, self.rules)

    def floors(self) -> dict[str, float]:
        """A floor that the book sets is shared between life and non-life as the legal ones are."""
        legal = legal_floors(self.kind, self.nonlife["line"].tolist(), self.settings, self.rules)
        if (given := self.settings.absolute_floor) is None:
            return legal
        return {name: given * (floor / sum(legal.values())) for name, floor in legal.items()}

    def gaps(self) -> Iterator[Finding]:
        if self.settings.absolute_floor is None and self.currency != "EUR":
            yield Finding(
                "gap",
                f"The MCR's absolute floor is in euros, and was not converted to {self.currency}.",
                "Set absolute_floor in the section [mcr].",
                "company",
                "mcr.absolute_floor",
            )


def mcr_figures(business: Business, terms: pd.DataFrame, scr: float) -> list[Figure]:
    linear = {
        name: float(terms["amount"][terms["business"] == name].sum())
        for name in ("life", "non_life")
    }
    floors = business.floors()
    volumes = ["bel.total", "recoverables.total"]
    parts = [
        Figure(
            "mcr.linear.life",
            linear["life"],
            "Shares of the life best estimates and of the capital at risk, net of reinsurance.",
            "Art. 251",
            volumes,
        ),
        Figure(
            "mcr.linear.nonlife",
            linear["non_life"],
            "Shares of each line's best estimate and written premium, net of reinsurance.",
            "Art. 250",
            volumes,
        ),
    ]
    whole = Minimum(sum(linear.values()), scr, sum(floors.values()), business.rules)
    names = [part.name for part in parts]
    figures = [
        *parts,
        Figure("mcr.linear", whole.linear, "Life and non-life together.", "Art. 249", names),
        *_corridor("mcr", whole, "mcr.linear", "scr.total", "Art. 248"),
    ]
    if len(floors) > 1:
        for name, notional in notional_minima(linear, scr, floors, business.rules).items():
            label = name.replace("_", "")
            prefix = f"mcr.notional.{label}"
            formula = "The SCR, shared between life and non-life as the linear MCR is."
            figures += [
                Figure(f"{prefix}.scr", notional.scr, formula, "Art. 252", ["scr.total", *names]),
                *_corridor(prefix, notional, f"mcr.linear.{label}", f"{prefix}.scr", "Art. 252"),
            ]
    return figures


def _corridor(prefix: str, minimum: Minimum, linear: str, scr: str, article: str) -> list[Figure]:
    floor, cap, combined, absolute = (
        f"{prefix}.{name}" for name in ("floor", "cap", "combined", "absolute_floor")
    )
    return [
        Figure(floor, minimum.floor, f"{minimum.rules.floor:.0%} of the SCR.", article, [scr]),
        Figure(cap, minimum.cap, f"{minimum.rules.cap:.0%} of the SCR.", article, [scr]),
        Figure(
            combined,
            minimum.combined,
            "The linear MCR, held between the floor and the cap.",
            article,
            [linear, floor, cap],
        ),
        Figure(
            absolute,
            minimum.absolute_floor,
            "The legal amount for the business carried on, unless the book sets another.",
            f"{DIRECTIVE}, Art. 129(1)(d)",
        ),
        Figure(
            f"{prefix}.total",
            minimum.total,
            "The combined MCR, at least the absolute floor.",
            article,
            [combined, absolute],
        ),
    ]
