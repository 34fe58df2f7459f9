"""From the book's treaties, holdings and other items to exposures to default (Art. 189 to 199)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.capital import mitigation
from chiusura.assets.capital.aggregation import Correlations
from chiusura.assets.capital.default import DefaultRules, default_probability
from chiusura.assets.common.findings import Finding, rows_where
from chiusura.assets.common.funds import linked_funds
from chiusura.assets.holdings.ratings import credit_quality_steps

NAMED_KINDS = ("cash", "deposit_with_cedant")
OVERDUE = "overdue_intermediary_receivable"
DEBTOR_KINDS = (
    "policy_loan",
    "insurance_receivable",
    OVERDUE,
    "reinsurance_receivable",
    "trade_receivable",
    "other",
)
_NETTED_BY = ["kind", "counterparty", "group", "step", "fund"]
_BLANK = {"group": None, "step": None, "fund": "", "exposure": 0.0, "risk_mitigation": 0.0}


@dataclass(frozen=True)
class Claims:
    """Everything that others owe the company, and what is known of them."""

    holdings: pd.DataFrame
    funds: pd.DataFrame
    products: pd.DataFrame
    life_recoverables: pd.DataFrame
    nonlife_recoverables: pd.DataFrame
    nonlife_mitigation: pd.DataFrame
    items: pd.DataFrame
    counterparties: pd.DataFrame

    def own_holdings(self, category: str) -> pd.DataFrame:
        """Policyholders bear the defaults inside unit-linked funds."""
        linked = linked_funds(self.funds)
        own = ~self.holdings["fund"].isin(linked)
        return self.holdings[own & (self.holdings["category"] == category)]


@dataclass(frozen=True)
class Stresses:
    """The revaluations from which the risk-mitigating effects are worked out."""

    life: pd.DataFrame
    market: pd.DataFrame
    by_holding: pd.DataFrame
    concentration: float


def default_exposures(
    claims: Claims, stresses: Stresses, correlations: Correlations, rules: DefaultRules
) -> pd.DataFrame:
    items = claims.items[claims.items["side"] == "asset"].fillna({"fund": ""})
    items = items.assign(exposure=items["value"])
    from_reinsurer = (items["kind"] == "reinsurance_receivable") & items["counterparty"].notna()
    named = [
        *_reinsurance(claims, stresses, correlations),
        items[from_reinsurer].assign(kind="reinsurance"),
        items[items["kind"].isin(NAMED_KINDS)],
        *_investments(claims, stresses, correlations),
    ]
    debtors = items[items["kind"].isin(DEBTOR_KINDS) & ~from_reinsurer]
    both = [_type_1(named, claims.counterparties, rules), _type_2(debtors, rules)]
    return pd.concat([one for one in both if len(one)] or both[1:], ignore_index=True)


def exposure_findings(claims: Claims, exposures: pd.DataFrame) -> Iterator[Finding]:
    for category in ("cash", "derivative"):
        held = claims.own_holdings(category)
        if len(unnamed := held[held["issuer"].isna()]):
            yield Finding(
                "gap",
                f"{len(unnamed)} {category} holding(s) worth {unnamed['market_value'].sum():,.2f} "
                f"have no issuer, and are left out of counterparty risk. The first is "
                f"'{unnamed['holding_id'].iloc[0]}'.",
                "Name the bank or counterparty as the issuer.",
                "holdings",
                "issuer",
            )
    yield from rows_where(
        ~claims.counterparties["counterparty"].isin(
            exposures.loc[exposures["type"] == 1, "counterparty"]
        ),
        "counterparties",
        "counterparty",
        "No treaty, cash or derivative names this counterparty, so the row has no effect.",
        "Spell it as in holdings, reinsurance or balance_sheet.",
        "warning",
    )


def _reinsurance(
    claims: Claims, stresses: Stresses, correlations: Correlations
) -> Iterator[pd.DataFrame]:
    names = {"reinsurer": "counterparty", "credit_quality_step": "step"}
    life = mitigation.life_reinsurance(claims.life_recoverables, stresses.life, correlations)
    if len(life):
        life["fund"] = life["product"].map(claims.products.set_index("product")["fund"])
    for rows, amount in (
        (life, "exposure"),
        (claims.nonlife_recoverables, "exposure"),
        (claims.nonlife_mitigation, "risk_mitigation"),
    ):
        yield rows.rename(columns=names | {"amount": amount}).assign(kind="reinsurance")


def _investments(
    claims: Claims, stresses: Stresses, correlations: Correlations
) -> Iterator[pd.DataFrame]:
    names = {"issuer": "counterparty", "credit_quality_step": "step", "market_value": "exposure"}
    contracts = mitigation.derivatives(
        claims.own_holdings("derivative").dropna(subset="issuer"),
        stresses.by_holding,
        stresses.market,
        stresses.concentration,
        correlations,
    )
    yield contracts.rename(columns=names).assign(kind="derivative")
    cash = claims.own_holdings("cash").dropna(subset="issuer")
    # An overdraft is no claim on the bank, and is not set off against one.
    yield cash[cash["market_value"] > 0].rename(columns=names).assign(kind="cash")


def _type_1(
    named: Sequence[pd.DataFrame], counterparties: pd.DataFrame, rules: DefaultRules
) -> pd.DataFrame:
    columns = [*_NETTED_BY, "exposure", "risk_mitigation"]
    filled = [
        rows.assign(**{name: _BLANK[name] for name in _BLANK if name not in rows})[columns]
        for rows in named
        if len(rows)
    ]
    if not filled:
        return pd.DataFrame()
    rows = pd.concat([one.astype({"step": "Int64", "group": "str"}) for one in filled])
    rows = _identified(rows.reset_index(drop=True), counterparties)
    rows = rows.groupby(_NETTED_BY, dropna=False, as_index=False).sum()
    known = counterparties.set_index("counterparty").reindex(rows["counterparty"])
    known = known.reset_index(drop=True)
    kinds = known["kind"].fillna(rows["kind"].map({"cash": "bank", "derivative": "bank"}))
    probabilities = [
        default_probability(
            None if pd.isna(step) else int(step), kind, None if pd.isna(ratio) else ratio, rules
        )
        for step, kind, ratio in zip(rows["step"], kinds, known["solvency_ratio"], strict=True)
    ]
    losses = _losses(rows, known, rules)
    rows = rows.rename(columns={"group": "single_name"}).drop(columns="step")
    return rows.assign(type=1, probability=probabilities, **losses)


def _identified(rows: pd.DataFrame, counterparties: pd.DataFrame) -> pd.DataFrame:
    """One group for each counterparty, and for an unrated claim the rating known elsewhere."""
    known = counterparties.assign(step=credit_quality_steps(counterparties["rating"]))
    known = known.set_index("counterparty").reindex(rows["counterparty"]).reset_index(drop=True)
    parent = rows["group"].where(rows["group"] != rows["counterparty"])
    parent = parent.groupby(rows["counterparty"]).transform("first")
    step = rows["step"].fillna(known["step"])
    return rows.assign(
        group=known["group"].fillna(parent).fillna(rows["counterparty"]),
        step=step.fillna(step.groupby(rows["counterparty"]).transform("max")),
    )


def _losses(rows: pd.DataFrame, known: pd.DataFrame, rules: DefaultRules) -> dict[str, pd.Series]:
    """Loss given default (Art. 192). Collateral secures reinsurance and derivatives."""
    kinds = [rows["kind"] == "reinsurance", rows["kind"] == "derivative"]
    pledged = known["heavily_pledged"].isin([True])
    reinsurance_loss = np.where(pledged, rules.pledged_reinsurance_loss, rules.reinsurance_loss)
    lost = np.select(kinds, [reinsurance_loss, rules.derivative_loss], 1.0)
    weight = np.select(kinds, [rules.reinsurance_mitigation, rules.derivative_mitigation], 0.0)
    unsecured = (lost * (rows["exposure"] + weight * rows["risk_mitigation"])).clip(lower=0.0)
    secured = kinds[0] | kinds[1]
    share = mitigation.shares(unsecured * secured, rows["counterparty"]) * secured
    collateral = known["collateral"].fillna(0.0) * share
    # Collateral that shrinks the claim on the estate saves only what that claim would have lost.
    effect = np.select(
        [known["collateral_outside_estate"].isin([True]), kinds[0]],
        [1.0, rules.reinsurance_collateral],
        rules.derivative_collateral,
    )
    return {
        "collateral": collateral,
        "loss_given_default": (unsecured - effect * collateral).clip(lower=0.0),
    }


def _type_2(debtors: pd.DataFrame, rules: DefaultRules) -> pd.DataFrame:
    names = debtors["counterparty"].fillna(debtors["item"])
    return debtors[["kind", "fund", "exposure"]].assign(
        type=2,
        counterparty=names,
        single_name=names,
        risk_mitigation=0.0,
        collateral=0.0,
        loss_given_default=debtors["exposure"].clip(lower=0.0),
        probability=np.where(debtors["kind"] == OVERDUE, rules.overdue_shock, rules.type_2_shock),
    )
