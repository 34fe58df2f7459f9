"""The advance tax on reserves, projected on the book's central cash flows."""

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.tax import advance
from chiusura.assets.tax.advance import AdvanceRules
from chiusura.assets.tax.settings import TaxSettings

_LAW = "Decree-Law 209/2002, Art. 1"


def reserve_tax_outcome(
    taxed: pd.DataFrame,
    cash_flows: pd.DataFrame,
    run_off: pd.DataFrame,
    items: pd.DataFrame,
    curves: pd.DataFrame,
    settings: TaxSettings,
    rules: AdvanceRules,
) -> Outcome:
    flows = cash_flows[cash_flows["product"].isin(taxed["product"])]
    flows = flows.assign(year=np.ceil(flows["end"].to_numpy(float) - 1e-9).astype(int))
    years = int(flows["year"].max()) if len(flows) else 0
    today = run_off[(run_off["year"] == 0) & run_off["product"].isin(taxed["product"])]
    reserves, withheld = np.zeros(years + 1), np.zeros(years)
    reserves[0] = today["account_value"].sum()
    for terms in taxed.itertuples():
        rate = rules.withholding_rate(terms.government_share) if pd.isna(terms.rate) else terms.rate
        own = flows[flows["product"] == terms.product]
        accounts, tax = _product(own, years, terms.premiums_paid, rate)
        reserves[1:] += accounts
        withheld += tax
    credits = items[items["kind"] == "tax_credit"]
    schedule = advance.credit_schedule(
        reserves,
        withheld,
        float(credits["local_value"].fillna(credits["value"]).sum()),
        rules.advance_rate if settings.advance_rate is None else settings.advance_rate,
        settings.advance_base,
        rules.credit_cap if settings.advance_cap else None,
    )
    curve = Curve.from_table(curves, "basic")
    # The last recovery comes a year after the last policy, where a finished curve may have ended.
    times = schedule["year"].to_numpy(float)
    discount = (1 + curve.spot(np.clip(times, min(1.0, curve.horizon), curve.horizon))) ** -times
    schedule = advance.with_values(schedule, discount, settings.credit_prudence)
    return Outcome({"reserve_tax": schedule}, _figures(schedule, discount))


def _product(flows: pd.DataFrame, years: int, paid: float, rate: float) -> tuple[Floats, Floats]:
    """Closing accounts and policyholders' tax by year. Premiums leave as the accounts do."""
    grouped = flows.sort_values("end").groupby("year")
    yearly = grouped[["premiums", "surrenders", "maturities", "death_accounts"]].sum()
    yearly = yearly.assign(account=grouped["account"].last())
    yearly = yearly.reindex(range(1, years + 1), fill_value=0.0)
    taxable = yearly["surrenders"] + yearly["maturities"]
    leaving = taxable + yearly["death_accounts"]
    exit_shares = (leaving / (leaving + yearly["account"])).fillna(0.0).to_numpy(float)
    premiums = advance.premiums_leaving(paid, yearly["premiums"].to_numpy(float), exit_shares)
    premiums *= (taxable / leaving).fillna(0.0).to_numpy(float)
    tax = advance.policyholder_tax(taxable.to_numpy(float), premiums, rate)
    return yearly["account"].to_numpy(float), tax


def _figures(schedule: pd.DataFrame, discount: Floats) -> list[Figure]:
    value = advance.opening_credit_value(schedule, discount)
    advanced = float(np.sum(schedule["advance"] * discount))
    later_recoveries = schedule["future_recoveries"].iloc[0] - value
    amounts = {
        "total": (schedule["advance"].sum(), "All future advances on the reserves, undiscounted."),
        "unrecovered": (
            schedule["credit"].iloc[-1],
            "The credit that policyholders' tax has not repaid when the last policy has ended.",
        ),
        "credit_value": (value, "Present value of the recoveries of today's credit."),
        "cost": (
            advanced - later_recoveries,
            "Present value of the future advances, less that of their recoveries.",
        ),
        "tier_1": (schedule["tier_1"].iloc[0], "The credit that next year recovers, prudently."),
        "deductible": (
            schedule["deductible"].iloc[0],
            "Of the rest of today's credit, what later recoveries take off future outgo.",
        ),
    }
    return [
        Figure(f"tax.advance.{name}", float(amount), formula, _LAW)
        for name, (amount, formula) in amounts.items()
    ]
