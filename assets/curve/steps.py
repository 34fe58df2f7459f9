"""The step that builds the risk-free curves in the company's currency."""

from chiusura.assets.common.settings import Company
from chiusura.assets.common.steps import KIND
from chiusura.assets.curve.assembly import REPRICING, home_curves
from chiusura.assets.curve.checks import curve_findings
from chiusura.assets.curve.rules import ExtrapolationRules, InterestShockRules, VolatilityRules
from chiusura.assets.curve.schemas import (
    CURVE,
    DISCOUNT_CURVES,
    EIOPA_CURVES,
    FINISHED_CURVE,
    MARKET_RATES,
)
from chiusura.assets.curve.settings import CurveSettings, MarketWhatIf
from chiusura.assets.curve.sources import Sources
from chiusura.resources.steps import (
    Bundle,
    Context,
    Dated,
    Figures,
    Input,
    Rules,
    Setting,
    Settings,
    check,
    step,
)

SOURCES = Bundle(
    Sources,
    curve=Input(FINISHED_CURVE),
    market_rates=Input(MARKET_RATES),
    eiopa_curves=Input(EIOPA_CURVES),
    dated=Bundle(
        dict,
        curve=Dated(FINISHED_CURVE),
        market_rates=Dated(MARKET_RATES),
        eiopa_curves=Dated(EIOPA_CURVES),
    ),
    home=Setting(Company, "currency"),
    settings=Settings(CurveSettings),
    rules=Rules("extrapolation", ExtrapolationRules),
    date=Context.DATE,
)
INTEREST_SHOCKS = Rules("interest_shocks", InterestShockRules)
VOLATILITY = Rules("volatility_adjustment", VolatilityRules)
RATE_SHIFT = Setting(MarketWhatIf, "rates")

curve_inputs = check(sources=SOURCES, volatility=VOLATILITY, kind=KIND)(curve_findings)

curve = step(
    name="curve",
    description="The risk-free curve: basic, with the volatility adjustment, and shocked.",
    tables=[CURVE, DISCOUNT_CURVES],
    controls=[REPRICING],
    sources=SOURCES,
    shocks=INTEREST_SHOCKS,
    volatility=VOLATILITY,
    shift=RATE_SHIFT,
    measured=Figures("spread_sensitivity"),
)(home_curves)
