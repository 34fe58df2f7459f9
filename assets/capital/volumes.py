"""The book's volumes for operational risk, and the figures that they give."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from chiusura.assets.capital.charges import ChargeSheet
from chiusura.assets.capital.operational import (
    OperationalRules,
    operational_charge,
    premium_charge,
    provision_charge,
)
from chiusura.assets.common.findings import Finding
from chiusura.assets.common.outcome import Figure


def with_unit_linked(provisions: pd.DataFrame, products: pd.DataFrame) -> pd.DataFrame:
    """Adds the part of each best estimate that is unit-linked: all of it, or a hybrid's units."""
    units = products.set_index("product")["unit_linked"]
    hybrid = units.reindex(provisions["product"], fill_value=0.0).to_numpy(float)
    hybrid = hybrid * (provisions["business"] == "life").to_numpy()
    whole = provisions["line"] == "unit_linked"
    return provisions.assign(unit_linked=provisions["best_estimate"].where(whole, hybrid))


@dataclass(frozen=True)
class Volumes:
    provisions: pd.DataFrame  # with its unit-linked part
    past_premiums: pd.DataFrame
    nonlife: pd.DataFrame  # its earned premiums serve where past_premiums has no such row

    @property
    def life_provisions(self) -> float:
        life = self.provisions[self.provisions["business"] == "life"]
        return float((life["best_estimate"] - life["unit_linked"]).sum())

    @property
    def nonlife_provisions(self) -> float:
        return float(self.provisions["best_estimate"][self.provisions["business"] != "life"].sum())

    @property
    def unit_linked_expenses(self) -> float:
        return float(self.past_premiums["expenses"].sum())

    def premiums(self, business: str) -> tuple[float, float]:
        """Earned in the last twelve months, and in the twelve before."""
        rows = self.past_premiums[self.past_premiums["business"] == business]
        if rows.empty and business == "non_life":
            earned = float(self.nonlife["earned_premium"].sum())
            return earned, earned
        return float(rows["last_12_months"].sum()), float(rows["previous_12_months"].sum())

    def gaps(self) -> Iterator[Finding]:
        given = set(self.past_premiums["business"])
        life = self.provisions[self.provisions["business"] == "life"]
        if "life" not in given and (life["line"] != "unit_linked").any():
            yield _gap("has no past life premiums, and takes them as 0", "a row for life")
        if "non_life" not in given and len(life) < len(self.provisions):
            yield _gap(
                "has no past non-life premiums: it takes those of nonlife_volumes, without growth",
                "a row for non_life",
            )
        if life["unit_linked"].any() and self.past_premiums["expenses"].isna().all():
            yield _gap(
                "has no unit-linked expenses, and takes them as 0",
                "a row for unit_linked, with its expenses,",
            )


def _gap(lacks: str, addition: str) -> Finding:
    remedy = f"Add {addition} to past_premiums."
    return Finding("gap", f"Operational risk {lacks}.", remedy, "past_premiums")


def enter_operational(
    basic: float, volumes: Volumes, rules: OperationalRules, sheet: ChargeSheet
) -> None:
    on_premiums = premium_charge(*volumes.premiums("life"), *volumes.premiums("non_life"), rules)
    on_provisions = provision_charge(volumes.life_provisions, volumes.nonlife_provisions, rules)
    expenses = volumes.unit_linked_expenses
    parts = [
        Figure(
            "scr.operational.premiums",
            on_premiums,
            "Shares of last year's earned premiums without unit-linked, and of their fast growth.",
            "Art. 204(3)",
        ),
        Figure(
            "scr.operational.provisions",
            on_provisions,
            "Shares of the life best estimate without unit-linked, and of the non-life one.",
            "Art. 204(4)",
            ["bel.total"],
        ),
        Figure(
            "scr.operational.unit_linked",
            rules.unit_linked_expenses * expenses,
            f"{rules.unit_linked_expenses:.0%} of last year's unit-linked expenses.",
            "Art. 204(1)",
        ),
    ]
    sheet.figures += parts
    sheet.note(
        Figure(
            "scr.operational",
            operational_charge(basic, on_premiums, on_provisions, expenses, rules),
            f"The larger of the charges on premiums and on provisions, at most {rules.cap:.0%} of "
            "the basic SCR, plus the charge on unit-linked expenses.",
            "Art. 204",
            [*(part.name for part in parts), "scr.basic"],
        )
    )
