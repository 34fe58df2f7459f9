"""Every asset and liability at both values, with the share and rate at which it is taxed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.capital.mitigation import shares
from chiusura.assets.common.funds import linked_funds
from chiusura.assets.tax.reversal import RateSchedule

_COLUMNS = {
    "source": "str",
    "item": "str",
    "side": "str",
    "kind": "str",
    "fund": "str",
    "value": "float64",
    "local_value": "float64",
    "taxable_share": "float64",
    "rate": "float64",
}
# Deferred tax is not itself taxed, and neither is a change in the value of tax paid in advance.
_TAX_KINDS = ("deferred_tax", "tax_credit")


@dataclass(frozen=True)
class Valuations:
    """The tables that hold the two balance sheets."""

    holdings: pd.DataFrame
    funds: pd.DataFrame
    provisions: pd.DataFrame  # with its unit-linked part
    life: pd.DataFrame
    nonlife: pd.DataFrame
    life_run_off: pd.DataFrame
    nonlife_run_off: pd.DataFrame
    risk_margins: pd.DataFrame
    items: pd.DataFrame


def valued_items(valuations: Valuations, rates: RateSchedule) -> pd.DataFrame:
    provisions = _with_local_values(valuations, rates)
    parts = [
        _holdings(valuations.holdings, valuations.funds, rates),
        _recoverables(provisions),
        *_best_estimates(provisions),
        _risk_margins(valuations.risk_margins, provisions, rates),
        _other_items(valuations.items, rates),
    ]
    rows = pd.concat([part[list(_COLUMNS)].astype(_COLUMNS) for part in parts], ignore_index=True)
    sign = np.where(rows["side"] == "asset", 1.0, -1.0)
    rows["difference"] = sign * (rows["value"] - rows["local_value"]) + 0.0
    rows["deferred_tax"] = rows["difference"] * rows["taxable_share"] * rows["rate"] + 0.0
    return rows


def _holdings(holdings: pd.DataFrame, funds: pd.DataFrame, rates: RateSchedule) -> pd.DataFrame:
    """A bond's difference reverses evenly until it matures. Other holdings take `rate`."""
    exempt = holdings["asset_class"].map(rates.settings.exempt_share).astype(float).fillna(0.0)
    # In a what-if the local reserves of linked contracts follow the units. So must their assets.
    linked = holdings["fund"].isin(linked_funds(funds))
    moved = (holdings["market_value"] - holdings["observed_value"]).where(linked, 0.0)
    return holdings.assign(
        source="holdings",
        item=holdings["holding_id"],
        side="asset",
        kind=holdings["asset_class"].where(holdings["held_through"].isna(), "investment_fund"),
        value=holdings["market_value"],
        local_value=holdings["book_value"] + moved,
        taxable_share=1.0 - exempt,
        rate=rates.between(0.0, holdings["term"].astype(float).fillna(0.0)),
    )


def _with_local_values(valuations: Valuations, rates: RateSchedule) -> pd.DataFrame:
    life = valuations.life.rename(columns={"ceded_local_reserve": "local_recoverables"})
    names = {"line": "product"}
    key = ["business", "product"]
    local = pd.concat(
        [
            life.assign(business="life"),
            valuations.nonlife.rename(columns=names).assign(business="nonlife"),
        ]
    ).astype(dict.fromkeys(key, "str"))
    run_offs = {
        "life": valuations.life_run_off,
        "nonlife": valuations.nonlife_run_off.rename(columns=names),
    }
    mean_rates = {
        (business, product): rates.along(years.sort_values("year")["best_estimate"].to_numpy(float))
        for business, run_off in run_offs.items()
        for product, years in run_off.groupby("product")
    }
    rows = valuations.provisions.merge(local, on=key, how="left", validate="one_to_one")
    # A product with a manual adjustment and no policies has no local reserve.
    amounts = rows[["local_reserve", "local_recoverables"]].astype(float).fillna(0.0)
    keys = zip(rows["business"], rows["product"], strict=True)
    return rows.assign(
        **amounts,
        item=rows["product"],
        kind=rows["line"],
        taxable_share=1.0,
        rate=[mean_rates.get(one, rates.settings.rate) for one in keys],
    )


def _recoverables(provisions: pd.DataFrame) -> pd.DataFrame:
    ceded = provisions[(provisions["recoverables"] != 0) | (provisions["local_recoverables"] != 0)]
    return ceded.assign(
        source="recoverables",
        side="asset",
        value=ceded["recoverables"],
        local_value=ceded["local_recoverables"],
    )


def _best_estimates(provisions: pd.DataFrame) -> list[pd.DataFrame]:
    """A hybrid has a second row for its units, which take their share of the local reserve."""
    rows = provisions.assign(source="best_estimate", side="liability")
    units = rows["unit_linked"].where(rows["line"] != "unit_linked", 0.0)
    rest = rows["best_estimate"] - units
    local_units = (rows["local_reserve"] * units.abs() / (units.abs() + rest.abs())).fillna(0.0)
    return [
        rows.assign(value=rest, local_value=rows["local_reserve"] - local_units),
        rows.assign(kind="unit_linked", value=units, local_value=local_units)[units != 0],
    ]


def _risk_margins(
    margins: pd.DataFrame, provisions: pd.DataFrame, rates: RateSchedule
) -> pd.DataFrame:
    """Each line's margin, shared among its products by best estimate, and reversing with them."""
    margins = margins[margins["risk_margin"] != 0].astype({"line": "str"})
    rows = margins.merge(provisions, on="line", how="left")
    return rows.assign(
        source="risk_margin",
        item=rows["product"].fillna(rows["line"]),
        side="liability",
        kind=rows["line"],
        fund=rows["fund"].fillna(""),
        value=rows["risk_margin"] * shares(rows["best_estimate"].fillna(0.0), rows["line"]),
        local_value=0.0,
        taxable_share=1.0,
        rate=rows["rate"].fillna(rates.settings.rate),
    )


def _other_items(items: pd.DataFrame, rates: RateSchedule) -> pd.DataFrame:
    untaxed = items["permanent"] | items["kind"].isin(_TAX_KINDS)
    return items.fillna({"kind": "other", "fund": ""}).assign(
        source="balance_sheet",
        local_value=items["local_value"].fillna(items["value"]),
        taxable_share=np.where(untaxed, 0.0, 1.0),
        rate=[
            rates.settings.rate if pd.isna(year) else rates.in_year(int(year))
            for year in items["reversal_year"]
        ],
    )
