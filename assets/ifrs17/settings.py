"""The company's accounting policies under IFRS 17."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from chiusura.assets.common.settings import Parameters, Section

RiskMethod = Literal["cost_of_capital", "var", "cte", "percent_of_claims"]
UnitDiscount = Literal["none", "risk_free"] | Annotated[float, Field(gt=-0.1, le=0.5)]


class Ifrs17Settings(Section):
    section = "ifrs17"
    # Grouping
    cohort_exemption: tuple[str, ...] = ()
    significant_insurance_risk: float = Field(0.0, ge=0, le=1)
    resilient_margin: float | None = Field(None, gt=0)
    # Measurement
    illiquidity_premium: float | None = Field(None, ge=0, le=0.05)
    attributable_expenses: float = Field(1.0, ge=0, le=1)
    risk_adjustment: RiskMethod = "cost_of_capital"
    risk_adjustment_rate: float = Field(0.06, ge=0, le=1)
    fair_value_cost_of_capital: float | None = Field(None, ge=0, le=1)
    # Accounts
    coverage_unit_discount: UnitDiscount = "none"
    current_fee_variance: Literal["csm", "profit"] = "csm"
    risk_adjustment_interest: bool = True
    finance_expenses: Literal["profit", "oci"] = "profit"
    interim_estimates: Literal["year_to_date", "frozen"] = "year_to_date"
    year_end_month: int = Field(12, ge=1, le=12)
    mutualised_funds: tuple[str, ...] = ()
    real_world_spread: float = Field(0.0, ge=-0.2, le=0.2)

    @model_validator(mode="after")
    def _has_a_confidence_level(self) -> Self:
        if self.risk_adjustment in ("var", "cte") and not 0.5 <= self.risk_adjustment_rate < 1:
            raise ValueError(
                f"under {self.risk_adjustment}, risk_adjustment_rate is a confidence level: "
                "give one from 0.5 to below 1, such as 0.75"
            )
        return self


class Calibration(Parameters):
    confidence_level: float
