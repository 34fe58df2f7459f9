"""The risk margin's step."""

from collections.abc import Iterator

import pandas as pd

from chiusura.assets.best_estimate.results import RUN_OFF
from chiusura.assets.capital.aggregation import Correlations
from chiusura.assets.capital.nonlife.rules import NonlifeRules
from chiusura.assets.capital.operational import OperationalRules
from chiusura.assets.common.findings import Finding
from chiusura.assets.common.outcome import Outcome
from chiusura.assets.common.overrides import ADJUSTMENTS, SUPPLIED
from chiusura.assets.common.steps import IS_INSURER
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.provisions.steps import SEGMENTS
from chiusura.assets.risk_margin import schemas
from chiusura.assets.risk_margin.business import Business
from chiusura.assets.risk_margin.carriers import Carriers
from chiusura.assets.risk_margin.charges import Charges
from chiusura.assets.risk_margin.checks import percentage_findings
from chiusura.assets.risk_margin.nonlife import Segments
from chiusura.assets.risk_margin.results import calculate_risk_margin
from chiusura.assets.risk_margin.settings import RiskMarginRules, RiskMarginSettings
from chiusura.assets.shocks.schemas import LIFE_STRESSES
from chiusura.assets.shocks.settings import LifeStressRules
from chiusura.resources.steps import Bundle, Figures, Input, Rules, Settings, Table, check, step

_FLOWS = [
    *("product", "start", "time", "net"),
    *("premiums", "commissions", "annuities", "claims", "expenses", "overhead"),
]
_SHOCKED = [
    *("product", "base", "gross", "net"),
    *("recoverables_base", "recoverables_gross", "recoverables_net"),
]
BASIC_CURVE = Bundle(
    lambda curves: Curve.from_table(curves, "basic"),
    curves=Table("discount_curves", columns=["maturity", "basic"]),
)
_CHARGES = Bundle(
    Charges,
    figures=Figures(
        "best_estimate", "life_capital", "nonlife_capital", "default_capital", "basic_capital"
    ),
    supplied=Input(SUPPLIED),
    correlations=Rules("correlations", Correlations),
)
_CARRIERS = Bundle(
    Carriers,
    business=Bundle(
        Business,
        provisions=Table("provisions", ["business", "product", "line", "computed", "recoverables"]),
        life_run_off=Table("run_off", list(RUN_OFF.columns)),
        nonlife_run_off=Table("nonlife_run_off"),
        life_flows=Table("cash_flows", _FLOWS),
        nonlife_flows=Table("nonlife_cash_flows"),
        premium_provisions=Table("nonlife_provisions", ["line", "premium", "premium_recoverables"]),
    ),
    shocked=Bundle(
        dict, **{one: Table(f"shocked_best_estimate_{one}", _SHOCKED) for one in LIFE_STRESSES}
    ),
    segments=Bundle(
        Segments, table=Table("nonlife_segments"), rules=Rules("nonlife", NonlifeRules)
    ),
    curve=BASIC_CURVE,
    settings=Settings(RiskMarginSettings),
    stresses=Rules("life_stresses", LifeStressRules),
    operational=Rules("operational", OperationalRules),
)


@step(
    tables=[
        schemas.RISK_MARGIN_RUN_OFF,
        schemas.RISK_MARGIN_ALLOCATION,
        schemas.RISK_MARGIN_BY_RISK,
        schemas.RISK_MARGIN_BY_LINE,
    ],
    when=IS_INSURER,
    charges=_CHARGES,
    carriers=_CARRIERS,
    adjustments=Input(ADJUSTMENTS),
    segments=SEGMENTS,
    rules=Rules("risk_margin", RiskMarginRules),
)
def risk_margin(
    charges: Charges,
    carriers: Carriers,
    adjustments: pd.DataFrame,
    segments: pd.DataFrame,
    rules: RiskMarginRules,
) -> Outcome:
    """The cost of holding the reference undertaking's SCR, by year, risk and line of business."""
    return calculate_risk_margin(charges, carriers, adjustments, segments, rules)


@check(when=IS_INSURER, settings=Settings(RiskMarginSettings))
def percentages_name_a_line(settings: RiskMarginSettings) -> Iterator[Finding]:
    return percentage_findings(settings)
