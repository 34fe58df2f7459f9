"""The lines on which a group's liability moves, and where each is shown.

Every statement, both roll-forwards and the journal are views of one table of movements. An amount
is positive where it raises the liability, for reinsurance held too.
"""

from typing import NamedTuple

COVERAGES = ("remaining_coverage", "loss_component", "incurred_claims")
COMPONENTS = ("present_value", "risk_adjustment", "csm", "premium_allocation")
MODELS = ("general", "vfa", "premium_allocation")


class Line(NamedTuple):
    account: str  # the other side of the journal entry, and the heading under paragraph 100
    service: str  # the heading under paragraph 101
    description: str


LINES = {
    "premiums": Line("cash", "cash_flows", "Premiums"),
    "acquisition_paid": Line("cash", "cash_flows", "Acquisition cash flows"),
    "claims_paid": Line("cash", "cash_flows", "Claims, expenses and investment components paid"),
    "expected_claims": Line("revenue", "current_service", "Expected claims"),
    "expected_expenses": Line("revenue", "current_service", "Expected expenses"),
    "risk_released": Line("revenue", "current_service", "Risk adjustment for risk expired"),
    "csm_released": Line("revenue", "current_service", "CSM for services provided"),
    "manual": Line("revenue", "current_service", "Manual adjustments to the CSM"),
    "loss_excluded": Line("revenue", "current_service", "Allocated to the loss component"),
    "acquisition_recovered": Line("revenue", "current_service", "Acquisition costs recovered"),
    "premiums_earned": Line("revenue", "current_service", "Premiums allocated to the period"),
    "claims_incurred": Line("service_expenses", "current_service", "Claims incurred"),
    "expenses_incurred": Line("service_expenses", "current_service", "Expenses incurred"),
    "acquisition_amortised": Line("service_expenses", "current_service", "Acquisition costs"),
    "loss_allocated": Line("service_expenses", "current_service", "Loss component used"),
    "past_service": Line("service_expenses", "past_service", "Changes to earlier claims"),
    "new_contracts": Line("service_expenses", "future_service", "Contracts first recognised"),
    "csm_estimates": Line("service_expenses", "future_service", "Changes that adjust the CSM"),
    "loss_estimates": Line("service_expenses", "future_service", "Losses and their reversal"),
    "non_performance": Line("service_expenses", "non_performance", "Reinsurers' risk of default"),
    "investment_components": Line("transfer", "transfer", "Investment components"),
    "interest": Line("finance", "finance", "Interest accreted"),
    "financial_changes": Line("finance", "finance", "Changes in rates and financial risk"),
    "underlying_items": Line("finance", "finance", "Change in the underlying items"),
    "finance_in_oci": Line("oci", "finance", "Finance expenses in other comprehensive income"),
}
BALANCES = ("opening", "closing")
