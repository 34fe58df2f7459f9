"""The inputs that explain a period, and the tables of the analysis of movement."""

from chiusura.assets.common.tables import amount, flag, integer, number, table, text
from chiusura.assets.movement.lines import LINES

EXIT_REASONS = ("death", "surrender", "maturity", "other")
ITEMS = ("opening", *LINES, "closing")

EXITS = table(
    "exits",
    "The policies of one row of the policy file that ended for one reason since the previous date.",
    {
        "policy_id": text("The policy's number.", aliases=("polizza", "numero_polizza")),
        "reason": text("A lapse is a surrender.", choices=EXIT_REASONS, aliases=("causale",)),
        "count": number("How many ended. Blank for the whole row.", default=None, minimum=0),
        "product": text("Needed for a policy that is in neither date's file.", default=None),
    },
    key=("policy_id", "reason"),
)

COMPANY_ITEMS = (
    "investment_income",
    "investment_gains",
    "other_income",
    "other_expenses",
    "tax_paid",
    "dividends",
    "capital_raised",
)

COMPANY_ACTUALS = table(
    "company_actuals",
    "One kind of income or outgo since the previous date that belongs to no product.",
    {
        "item": text(
            "Investment income and gains are on all holdings, underlying items included.",
            choices=COMPANY_ITEMS,
        ),
        "amount": amount("Positive in the item's usual direction.", aliases=("importo",)),
    },
    key=("item",),
)

_PRODUCT = text("The product, or the non-life line.")
_ITEM = text("The line of the analysis.", choices=ITEMS)
_CAUSE = text("The part of that line, or empty.")
_CHANGE = amount("Signed so that the opening plus the lines is the closing.")
_TABLE = text("Today's table, for an assumption that has one.", default="")

LIFE_MOVEMENT = table(
    "life_movement",
    "What one revaluation did to one life product's best estimate.",
    {"product": _PRODUCT, "item": _ITEM, "cause": _CAUSE, "table": _TABLE, "amount": _CHANGE},
    key=("product", "item", "cause"),
)

PERIOD_FLOWS = table(
    "period_flows",
    "What one life product expected of the period at its start, and what it credited.",
    {
        "product": _PRODUCT,
        "premiums": amount("Premiums."),
        "commissions": amount("Commissions."),
        "expenses": amount("Expenses and overhead."),
        "claims": amount("The insurance part of benefits, annuities included."),
        "investment_components": amount("Surrenders, maturities and accounts paid on death."),
        "investment_return": amount("Return on the underlying items."),
        "reinsurance_premiums": amount("Premiums ceded, less reinsurers' commission."),
        "reinsurance_recoveries": amount("Benefits ceded."),
        "opening_accounts": amount("Accounts at the start."),
        "opening_deterministic": amount("The best estimate at the start, without TVOG."),
        "credited_above_expected": amount("Survivors' accounts, less at the expected return."),
    },
    key=("product",),
)

POLICY_RECONCILIATION = table(
    "policy_reconciliation",
    "One product's number of policies, from the previous date's file to today's.",
    {
        "product": _PRODUCT,
        "opening": number("In the previous file."),
        "new": number("Issued in the period, whether or not they are still in force."),
        "other_entries": number("Older policies that appear, move here, or rise in number."),
        "deaths": number("Given in exits."),
        "surrenders": number("Given in exits."),
        "maturities": number("Given in exits, or gone once their maturity date had come."),
        "other_exits": number("Given in exits, or moved to another product."),
        "no_reason": number("Gone with no reason."),
        "closing": number("In today's file."),
        "changed": number("Of those, the ones whose terms have changed."),
    },
    key=("product",),
)

POLICY_CHANGES = table(
    "policy_changes",
    "One thing that happened to one row of the policy file.",
    {
        "policy_id": text("The policy."),
        "product": _PRODUCT,
        "change": text("A column of policy_reconciliation."),
        "count": number("The policies concerned."),
        "columns": text("The terms that changed, or empty.", default=""),
    },
    key=("policy_id", "product", "change"),
)

MOVEMENT = table(
    "movement",
    "One line of the movement of one product's or non-life line's best estimate.",
    {
        "product": _PRODUCT,
        "fund": text("Its fund, or empty."),
        "line": text("Its line of business."),
        "item": _ITEM,
        "cause": _CAUSE,
        "table": _TABLE,
        "amount": _CHANGE,
    },
    key=("product", "item", "cause"),
)

MOVEMENT_BY_FUND = table(
    "movement_by_fund",
    "The movement of the best estimate of one fund's products.",
    {
        "fund": text("The fund, or empty for business outside the funds."),
        "opening": amount("As reported."),
        **{line: amount(meaning) for line, meaning in LINES.items()},
        "closing": amount("Today's best estimate."),
    },
    key=("fund",),
)

CASH_FLOW_VARIANCES = table(
    "cash_flow_variances",
    "One kind of cash flow of one product or non-life line in the period.",
    {
        "product": _PRODUCT,
        "item": text("As in actuals."),
        "expected": amount("Of the business in force at the start."),
        "actual": amount("New business included.", sources=("book/actuals.amount",)),
        "variance": amount("Actual less expected."),
        "given": flag("False where the book shows no actual, and the expected stands for it."),
    },
    key=("product", "item"),
)

CAPITAL_MOVEMENT = table(
    "capital_movement",
    "One capital charge, from the previous date to today.",
    {
        "figure": text("The charge."),
        "opening": amount("As reported."),
        "code": amount("The effect of today's code on the opening."),
        "regime": amount("The effect of today's regime on the opening."),
        "period": amount("Today's charge, less the opening under today's code and regime."),
        "closing": amount("Today's."),
    },
    key=("figure",),
)

SOLVENCY_MOVEMENT = table(
    "solvency_movement",
    "One line of the movement of the risk margin, the SCR, own funds or the ratio.",
    {
        "measure": text("What moves.", choices=("risk_margin", "scr", "own_funds", "ratio")),
        "position": integer("The order of the lines."),
        "item": text("The line, or the opening or closing amount."),
        "amount": _CHANGE,
    },
    key=("measure", "position"),
)
