"""The [premium_allocation] section of company.toml, and the standard's own parameter."""

from typing import Literal, Self

from pydantic import Field, model_validator

from chiusura.assets.common.settings import Parameters, Section
from chiusura.assets.ifrs17.settings import RiskMethod


class PremiumAllocationRules(Parameters):
    short_cover_months: int


class PremiumAllocationSettings(Section):
    section = "premium_allocation"
    acquisition_costs: Literal["deferred", "expensed"] = "deferred"
    undiscounted_lines: tuple[str, ...] = ()
    # Blank, these two are those of [ifrs17].
    risk_adjustment: RiskMethod | None = None
    risk_adjustment_rate: float | None = Field(default=None, ge=0, le=1)

    @model_validator(mode="after")
    def _method_has_its_rate(self) -> Self:
        rate = self.risk_adjustment_rate
        if (self.risk_adjustment is None) != (rate is None):
            raise ValueError("give both risk_adjustment and risk_adjustment_rate, or neither")
        if self.risk_adjustment in ("var", "cte") and not 0.5 <= (rate or 0) < 1:
            raise ValueError("risk_adjustment_rate is a confidence level, from 0.5 to below 1")
        return self
