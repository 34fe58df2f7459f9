"""The risk margin as tables and figures."""

from math import fsum

import numpy as np
import pandas as pd

from chiusura.assets.common.law import DIRECTIVE, REGULATION
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.common.overrides import manual_figures, total_of
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.risk_margin.carriers import Carriers
from chiusura.assets.risk_margin.charges import Charges
from chiusura.assets.risk_margin.cost import Margin, margin_by_method, unit_costs, year_weights
from chiusura.assets.risk_margin.reference import ReferenceCapital, reference_capital
from chiusura.assets.risk_margin.settings import RiskMarginRules

_COST = "The cost-of-capital rate times the weighted SCR of each year, on the basic curve."
_FORMULAS = {
    "carriers": f"{_COST} Each risk runs off on its own carrier.",
    "proportional": f"{_COST} The SCR runs off with the net best estimate.",
    "duration": "The cost-of-capital rate times today's SCR times the modified duration of the "
    "net liabilities, discounted for one year.",
    "percent_of_best_estimate": "Each line's percentage of its net best estimate.",
}


def calculate_risk_margin(
    charges: Charges,
    carriers: Carriers,
    adjustments: pd.DataFrame,
    segments: pd.DataFrame,
    rules: RiskMarginRules,
) -> Outcome:
    business, curve = carriers.business, carriers.curve
    capital = reference_capital(charges, carriers)
    margin = margin_by_method(capital, business, curve, carriers.settings, rules)
    allocation = _allocation(margin, business.holders, adjustments, segments)
    manual = allocation["risk_margin"].where(allocation["risk"] == "manual", 0.0)
    by_line = allocation.assign(manual=manual).groupby("line")[["manual", "risk_margin"]].sum()
    tables = {
        "risk_margin_allocation": allocation,
        "risk_margin_by_risk": allocation.groupby("risk", as_index=False)["risk_margin"].sum(),
        "risk_margin_by_line": by_line.reset_index(),
    }
    if margin.capital is not None and margin.capital.total.any():
        tables["risk_margin_run_off"] = _run_off(margin.capital, curve, rules)
    return Outcome(tables, _figures(margin, capital, charges, adjustments), margin.findings)


def _allocation(
    margin: Margin, holders: pd.DataFrame, adjustments: pd.DataFrame, segments: pd.DataFrame
) -> pd.DataFrame:
    names = holders["line"].reset_index()
    computed = [names.assign(risk=risk, risk_margin=one) for risk, one in margin.allocated.items()]
    manual = (
        adjustments[adjustments["target"] == "risk_margin"]
        .groupby("product", as_index=False)
        .agg(risk_margin=("amount", "sum"))
        .merge(segments[["product", "line"]], on="product")
        .assign(risk="manual")
    )
    rows = pd.concat([*computed, manual], ignore_index=True)
    return rows[rows["risk_margin"] != 0]


def _run_off(capital: ReferenceCapital, curve: Curve, rules: RiskMarginRules) -> pd.DataFrame:
    years = len(capital.total)
    weight = year_weights(years, rules)
    return pd.DataFrame(
        {
            "year": np.arange(years),
            "basic": capital.basic,
            "adjustment": capital.adjustment,
            "operational": capital.operational,
            "capital": capital.total,
            "weight": weight,
            "cost": rules.cost_of_capital * weight * capital.total,
            "present_value": capital.total * unit_costs(years, curve, rules),
        }
    )


def _figures(
    margin: Margin, capital: ReferenceCapital, charges: Charges, adjustments: pd.DataFrame
) -> list[Figure]:
    reference = Figure(
        "risk_margin.reference_scr",
        capital.total[0],
        "Today's SCR for underwriting risk, reinsurers' default and operational risk, after the "
        "loss-absorbing capacity of technical provisions and before that of deferred tax.",
        f"{REGULATION}, Art. 38",
        charges.used(),
    )
    computed = Figure(
        "risk_margin.computed",
        fsum(amounts.sum() for amounts in margin.allocated.values()),
        _FORMULAS[margin.method],
        f"{REGULATION}, Art. 37, 39 and 58",
        ["bel.total" if margin.method == "percent_of_best_estimate" else reference.name],
    )
    parts = [computed, *manual_figures(adjustments, "risk_margin")]
    total = Figure(
        "risk_margin.total",
        total_of(parts),
        "The risk margin as calculated, plus any manual adjustments.",
        f"{DIRECTIVE}, Art. 77(3) and (5)",
        [part.name for part in parts],
    )
    return [total, reference, *parts]
