"""The step that values the life policies, and what later steps need to value them again."""

from chiusura.assets.best_estimate import in_force, results, schemas, statement
from chiusura.assets.best_estimate.economy import FLOW_COLUMNS, HOLDING_COLUMNS
from chiusura.assets.best_estimate.portfolio import Portfolio
from chiusura.assets.best_estimate.reinsurance import DefaultProbabilities
from chiusura.assets.best_estimate.settings import (
    DynamicLapseSettings,
    LifeWhatIf,
    OutputSettings,
    ProjectionSettings,
)
from chiusura.assets.common.settings import Company
from chiusura.assets.scenarios.schemas import PAST_RETURNS
from chiusura.assets.scenarios.steps import SCENARIO_MODEL
from chiusura.resources.steps import (
    Bundle,
    Context,
    Input,
    Rules,
    Setting,
    Settings,
    Table,
    step,
)

WRITES_LIFE = Bundle(lambda kind: kind in ("life", "composite"), kind=Setting(Company, "kind"))
MATCHING = Table("matching_adjustments", ["fund", "adjustment", "spread_stressed"])
_BASIC = Table("discount_curves", ["maturity", "basic"])

BASIS = Bundle(
    in_force.basis_of,
    date=Context.DATE,
    curves=Table("discount_curves", ["maturity", "rate"]),
    settings=Settings(ProjectionSettings),
    tables=Bundle(
        dict,
        products=Input(schemas.PRODUCTS, schemas.PROJECTED_TERMS),
        funds=Input(schemas.FUNDS),
        mortality=Input(schemas.MORTALITY),
        age_shifts=Input(schemas.AGE_SHIFTS),
        lapse=Input(schemas.LAPSE),
        morbidity=Input(schemas.MORBIDITY),
        external=Input(schemas.EXTERNAL_CASH_FLOWS),
    ),
    dynamic_lapse=Settings(DynamicLapseSettings),
    reinsurance=Input(schemas.REINSURANCE),
    defaults=Rules("default", DefaultProbabilities),
    economy=Bundle(
        in_force.economy_of,
        scenarios=SCENARIO_MODEL,
        holdings=Table("holding_values", HOLDING_COLUMNS),
        flows=Table("holding_flows", FLOW_COLUMNS),
        planned_returns=Input(schemas.PLANNED_RETURNS),
        past_returns=Input(PAST_RETURNS),
        curves=_BASIC,
        matching=MATCHING,
    ),
    extensions=Context.EXTENSIONS,
    what_if=Settings(LifeWhatIf),
)
POLICIES_IN_FORCE = Bundle(
    in_force.policies_in_force,
    policies=Input(schemas.POLICIES),
    basis=BASIS,
    funds=Table("fund_holdings", ["fund", "observed_value", "market_value"]),
    runner=Context.RUNNER,
)
PORTFOLIO = Bundle(Portfolio.of, policies=POLICIES_IN_FORCE, basis=BASIS, runner=Context.RUNNER)

best_estimate = step(
    name="best_estimate",
    description="The life policies projected one by one: values, cash flows and their run-off.",
    tables=[
        *(results.BEST_ESTIMATE, results.CASH_FLOWS, results.RUN_OFF, results.POLICY_VALUES),
        *(results.RECOVERABLES, results.GROUPED_VALUES),
        *(results.FUND_VALUES, results.PROJECTED_RETURNS),
    ],
    controls=[statement.ALL_VALUED, statement.FLOWS_AGREE],
    when=WRITES_LIFE,
    policies=POLICIES_IN_FORCE,
    portfolio=PORTFOLIO,
    curves=_BASIC,
    group_by=Setting(OutputSettings, "group_by"),
)(statement.life_best_estimate)
