"""A pension fund's risk margin by three methods, and the bridge from the local reserve."""

import math

import numpy as np
import pandas as pd

from chiusura.assets.common.arrays import quotient
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.pension.investments import Investments
from chiusura.assets.pension.provisions import cohort_sums, rate_sensitivity
from chiusura.assets.pension.schemas import WHOLE_FUND
from chiusura.assets.pension.settings import ASSESSMENT, PensionRules, PensionSettings
from chiusura.assets.pension.stresses import shocked_curve
from chiusura.assets.risk_margin.cost import discount_costs


def risk_margin(
    investments: Investments,
    run_off: pd.DataFrame,
    capital: pd.DataFrame,
    settings: PensionSettings,
    rules: PensionRules,
) -> Outcome:
    provisions, basic = investments.provisions.set_index("cohort"), investments.market.home
    longevity = _longevity_charges(capital, investments)
    assets = _asset_duration(investments)
    unavoidable = unavoidable_market_risk(
        provisions, assets, basic, settings.unavoidable_shock == "relative", rules
    )
    first_year = rules.cost_of_capital * float(basic.discount(min(1.0, basic.horizon)))
    margins = pd.DataFrame(
        {
            "percent": rules.risk_margin_share * provisions["best_estimate"].abs(),
            "cost_of_capital": _cost_of_capital(run_off, provisions, longevity, basic, rules),
            "duration": first_year * provisions["duration"] * longevity + unavoidable,
            "unavoidable_market": unavoidable,
            "asset_duration": assets,
        }
    )
    margins["risk_margin"] = margins[settings.risk_margin]
    bridge = _bridge(provisions, margins["risk_margin"])
    margin = _figure(math.fsum(margins["risk_margin"]), settings.risk_margin, rules)
    total = Figure(
        "pension.technical_provisions",
        math.fsum(provisions["best_estimate"]) + math.fsum(margins["risk_margin"]),
        "The best estimate plus the risk margin.",
        ASSESSMENT,
        ["pension.best_estimate", margin.name],
    )
    tables = {"pension_risk_margin": margins.reset_index(), "pension_bridge": bridge.reset_index()}
    return Outcome(tables, [margin, total])


def unavoidable_market_risk(
    provisions: pd.DataFrame, assets: pd.Series, basic: Curve, relative: bool, rules: PensionRules
) -> pd.Series:
    """The cost of the fall in rates over the years by which the benefits outlast the bonds."""
    gap = np.maximum(provisions["duration"] - assets, 0.0)
    maturity = np.clip(assets.to_numpy(), 1.0, basic.horizon)
    if relative:
        fall = np.interp(maturity, rules.interest_down.years, rules.interest_down.values)
    else:
        fall = basic.spot(maturity) - shocked_curve(basic, "down", rules).spot(maturity)
    exposed = np.maximum(provisions["best_estimate"], 0.0)
    return rules.cost_of_capital * exposed * gap * (gap + 1) / 2 * fall


def _longevity_charges(capital: pd.DataFrame, investments: Investments) -> pd.Series:
    """Each cohort's, in proportion to the fund's where that is supplied."""
    charges = capital[capital["risk"] == "longevity"].set_index("cohort")["charge"]
    own = charges.reindex(investments.cohorts)
    return charges[WHOLE_FUND] * (own / own.sum() if own.sum() else investments.shares())


def _cost_of_capital(
    run_off: pd.DataFrame,
    provisions: pd.DataFrame,
    longevity: pd.Series,
    basic: Curve,
    rules: PensionRules,
) -> pd.Series:
    """The run-off starts at the charge in use, be it simplified or supplied."""
    costs = run_off["longevity"] * discount_costs(run_off["year"].to_numpy(float) + 1, basic)
    scale = quotient(longevity.to_numpy(), provisions["longevity"].to_numpy())
    return rules.cost_of_capital * scale * cohort_sums(costs, run_off, provisions.index)


def _asset_duration(investments: Investments) -> pd.Series:
    bonds, basic = investments.bond_values(), investments.market.home
    times = np.minimum(bonds["time"].to_numpy(float), basic.horizon)
    weighted, value = (
        investments.by_cohort(bonds["value"] * weight, bonds["fund"]).to_numpy()
        for weight in (rate_sensitivity(times, basic), 1.0)
    )
    return pd.Series(quotient(weighted, value), investments.cohorts)


def _bridge(provisions: pd.DataFrame, margins: pd.Series) -> pd.DataFrame:
    bridge = provisions[["local_reserve", "conditional", "discretionary", "best_estimate"]].assign(
        mortality=provisions["realistic_reserve"] - provisions["local_reserve"],
        discounting=provisions["unconditional"] - provisions["realistic_reserve"],
        risk_margin=margins,
        technical_provisions=provisions["best_estimate"] + margins,
    )
    bridge.loc[WHOLE_FUND] = bridge.sum()
    return bridge


def _figure(value: float, method: str, rules: PensionRules) -> Figure:
    cost = f"{rules.cost_of_capital:.0%}"
    formulas = {
        "percent": f"{rules.risk_margin_share:.0%} of each cohort's absolute best estimate.",
        "cost_of_capital": f"{cost} of each future year's longevity charge, discounted on the "
        "basic curve from the end of that year.",
        "duration": f"For each cohort, {cost} of its longevity charge times the duration of its "
        "benefits, discounted for a year, plus the cost of its unavoidable market risk.",
    }
    part = "pension.best_estimate" if method == "percent" else "pension.scr.longevity"
    return Figure("pension.risk_margin", value, formulas[method], ASSESSMENT, [part])
