"""Deferred tax and its adjustment to the SCR, as figures and a table."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from chiusura.assets.common.findings import Finding
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.tax.items import Valuations, valued_items
from chiusura.assets.tax.position import (
    Position,
    absorbed,
    absorbing_liability,
    net_liability,
    tier_3,
)
from chiusura.assets.tax.restatement import Loss, losses_by_item
from chiusura.assets.tax.reversal import RateSchedule
from chiusura.assets.tax.settings import TaxSettings


def deferred_tax_outcome(
    valuations: Valuations,
    loss: Loss,
    earlier: Mapping[str, float],
    settings: TaxSettings,
    date: dt.date,
) -> Outcome:
    rates = RateSchedule(settings, date)
    if settings.credit_valuation == "discounted":
        value = earlier["tax.advance.credit_value"]
        valuations = replace(valuations, items=_with_credit_at(valuations.items, value))
    items = valued_items(valuations, rates)
    items["loss"] = losses_by_item(items, loss)
    relieved = items["loss"] * items["taxable_share"] * items["rate"]
    items["deferred_tax_after_loss"] = items["deferred_tax"] - relieved
    unplaced = loss.total - float(items["loss"].sum())
    relief = {
        "formula": settings.rate * loss.total,
        "restatement": float(relieved.sum()) + rates.in_year(rates.first_year) * unplaced,
    }
    position = Position(
        on_differences=float(items["deferred_tax"].sum()),
        local_liability=_given(items, "deferred_tax", "liability"),
        local_asset=_given(items, "deferred_tax", "asset"),
        credits=_given(items, "tax_credit", "asset"),
        recoverable=settings.rate * settings.future_taxable_profit,
    )
    figures = [
        *_position_figures(position, earlier, settings),
        *_adjustment_figures(position, relief, loss, settings),
    ]
    findings = []
    if settings.tiering == "by_kind" and position.credits and "tax.advance.tier_1" not in earlier:
        message = "Nothing shows when the tax credit is recovered, so all of it is in tier 3."
        findings.append(Finding("gap", message, "Add policyholder_tax.", "policyholder_tax"))
    return Outcome({"valuation_differences": items}, figures, findings)


def _given(items: pd.DataFrame, kind: str, side: str) -> float:
    return float(items["value"][(items["kind"] == kind) & (items["side"] == side)].sum())


def _with_credit_at(items: pd.DataFrame, value: float) -> pd.DataFrame:
    local = items["local_value"].fillna(items["value"])
    credits = local * (items["kind"] == "tax_credit")
    shared = value * credits / credits.sum() if credits.sum() else credits
    return items.assign(
        local_value=local, value=items["value"].where(items["kind"] != "tax_credit", shared)
    )


def _position_figures(
    position: Position, earlier: Mapping[str, float], settings: TaxSettings
) -> list[Figure]:
    recognised = net_liability(position, settings)
    valued = ("assets.holdings", "recoverables.total", "bel.total", "risk_margin.total")
    return [
        Figure(
            "tax.on_differences",
            position.on_differences,
            "Each item's temporary difference between its Solvency II and local values, times "
            "the tax rate of the years in which it reverses.",
            "Art. 15(2)",
            [name for name in valued if name in earlier],
        ),
        Figure(
            "tax.local",
            position.local_liability - position.local_asset,
            "Deferred tax liabilities less assets that are already in the local accounts.",
            "Art. 15(1)",
        ),
        Figure(
            "tax.recoverable",
            position.recoverable,
            "The tax rate times the future taxable profit that the book declares.",
            "Art. 15(3)",
        ),
        Figure(
            "tax.net_liability",
            recognised,
            "Deferred tax on the differences and in the local accounts. A net asset counts only "
            "as far as it is recoverable.",
            "Art. 15",
            ["tax.on_differences", "tax.local", "tax.recoverable"],
        ),
        Figure(
            "tax.unrecognised_asset",
            recognised - position.untested,
            "The net deferred tax asset that future profits do not recover.",
            "Art. 15(3)",
            ["tax.on_differences", "tax.local", "tax.net_liability"],
        ),
        Figure(
            "tax.tier_3",
            tier_3(position, earlier.get("tax.advance.tier_1", 0.0), settings),
            "The net deferred tax asset."
            if settings.tiering == "net_asset"
            else "The asset on differences, and the tax credit not recovered within a year.",
            "Art. 76(a)(iii)",
            ["tax.net_liability"],
        ),
    ]


def _adjustment_figures(
    position: Position, relief: Mapping[str, float], loss: Loss, settings: TaxSettings
) -> list[Figure]:
    formulas = {
        "formula": "The tax rate times the loss",
        "restatement": "The fall in deferred tax when each item is restated for its part of the "
        "loss",
    }
    amounts = {method: absorbed(position, relief[method], settings) for method in formulas}
    chosen = amounts[settings.adjustment]
    from_liabilities = min(chosen, max(0.0, absorbing_liability(position, settings)))
    name = "scr.adjustment.deferred_tax"
    return [
        *(
            Figure(
                f"tax.absorbed.{method}",
                amounts[method],
                f"{formula}, at most the net liability and the recoverable future tax.",
                "Art. 207",
                [*loss.parts, "tax.net_liability", "tax.recoverable"],
            )
            for method, formula in formulas.items()
        ),
        Figure(
            "tax.absorbed.maximum",
            relief[settings.adjustment],
            "The tax on the loss, before any test of whether it can be recovered.",
            "Art. 207(1)",
            loss.parts,
        ),
        Figure(
            "tax.absorbed.by_liabilities",
            from_liabilities,
            "The part of the adjustment that comes from releasing deferred tax liabilities.",
            "Art. 207(1)",
            [name, "tax.net_liability"],
        ),
        Figure(
            "tax.absorbed.by_future_profit",
            chosen - from_liabilities,
            "The part of the adjustment that rests on future taxable profit.",
            "Art. 207(2)",
            [name, "tax.absorbed.by_liabilities"],
        ),
        Figure(
            name,
            -chosen,
            f"Minus the tax that absorbs the loss, by {settings.adjustment}.",
            "Art. 207",
            [f"tax.absorbed.{settings.adjustment}"],
        ),
    ]
