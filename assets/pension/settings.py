"""A pension fund's sections of company.toml, and the parameters of its standard formula."""

from typing import Literal

from pydantic import Field

from chiusura.assets.capital.aggregation import Correlation
from chiusura.assets.common.settings import Parameters, Section
from chiusura.assets.curve.rules import ByMaturity

Copula = Literal["independent", "gaussian", "clayton"]
Joining = Literal["common", "independent", "gaussian", "clayton"]

ASSESSMENT = "EIOPA, Quantitative Assessment of IORPs (2015), technical specifications"


class PensionSettings(Section):
    section = "pension"

    risk_margin: Literal["percent", "cost_of_capital", "duration"] = "percent"
    unavoidable_shock: Literal["absolute", "relative"] = "absolute"
    longevity: Literal["scenario", "simplified"] = "scenario"


class Security(Section):
    """What stands behind the benefits, beyond the investments."""

    section = "pension_security"

    indexation_threshold: float = Field(1.0, ge=1, le=3)
    sponsor_maximum: float = Field(0.0, ge=0)
    sponsor_rating: str = Field("", coerce_numbers_to_str=True)
    sponsor_default_probability: float | None = Field(None, ge=0, le=1)
    sponsor_recovery: float = Field(0.5, ge=0, le=1)
    recovery_years: int = Field(10, ge=1, le=50)
    protection_coverage: float = Field(0.0, ge=0, le=1)
    benefit_reduction: float = Field(0.0, ge=0, le=1)


class ModelSettings(Section):
    """A market parameter that is left out is calibrated to market_history."""

    section = "pension_model"

    simulations: int = Field(50_000, ge=0, le=1_000_000)
    seed: int = Field(1, ge=0)
    shift: float = Field(0.005, ge=0, le=0.2)
    reversion: float | None = Field(None, ge=0.001, le=20)
    level: float | None = Field(None, ge=0.0001, le=0.5)
    rate_volatility: float | None = Field(None, ge=0.0001, le=1)
    equity_drift: float | None = Field(None, ge=-0.5, le=0.5)
    equity_volatility: float | None = Field(None, ge=0, le=1)
    rate_equity_correlation: float | None = Field(None, ge=-1, le=1)
    cohort_copula: Joining = "common"
    cohort_correlation: float | None = Field(None, ge=0, le=1)
    risk_copula: Copula = "independent"
    risk_correlation: float | None = Field(None, ge=0, le=1)


class PensionWhatIf(Section):
    """Changes to every cohort's bases. Zero changes nothing."""

    section = "pension_what_if"

    technical_rate: float = Field(0.0, ge=-0.1, le=0.1)
    mortality: float = Field(0.0, gt=-1, le=2)
    indexation: float = Field(0.0, ge=-0.2, le=0.1)
    salary_growth: float = Field(0.0, ge=-0.1, le=0.1)


class PensionRules(Parameters):
    """The subject `pension`."""

    interest_up: ByMaturity
    interest_down: ByMaturity
    lowest_rise: float
    equity_type_1: float
    equity_type_2: float
    symmetric_adjustment: float
    longevity: float
    longevity_growth: float
    equity_correlation: Correlation
    market_correlation_up: Correlation
    market_correlation_down: Correlation
    basic_correlation: Correlation
    risk_margin_share: float
    cost_of_capital: float
    confidence: float
    margin_on_provisions: float
    margin_on_capital_at_risk: float
