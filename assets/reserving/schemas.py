"""The result tables of non-life reserving."""

from chiusura.assets.common.tables import amount, flag, integer, number, rate, table, text

_LINE = text("Line of business.")

DEVELOPMENT_FACTORS = table(
    "development_factors",
    "The step of one line from one development period to the next.",
    {
        "line": _LINE,
        "development": integer("The period that the factor starts from."),
        "estimated": number(
            "Volume-weighted factor; blank where the triangle gives none.",
            default=None,
            sources=("book/triangles.paid",),
        ),
        "factor": number("The factor used.", sources=("book/selected_factors.factor",)),
        "sigma": number("Mack's standard deviation parameter."),
        "developed": rate("Share of the ultimate reached at the start of the step."),
    },
    key=("line", "development"),
)

CLAIMS_RESERVES = table(
    "claims_reserves",
    "The undiscounted claims of one origin period, without handling expenses.",
    {
        "line": _LINE,
        "origin": text("Year or quarter in which the claims occurred."),
        "method": text("How it was reserved.", choices=("chain_ladder", "bornhuetter_ferguson")),
        "paid": amount("Paid to date.", sources=("book/triangles.paid",)),
        "reserve": amount("Still to pay."),
        "case_reserves": amount(
            "Incurred less paid. Blank without an incurred triangle.",
            default=None,
            sources=("book/triangles.incurred",),
        ),
        "ibnr": amount("The rest of the reserve: not reported, or not enough.", default=None),
        "ultimate": amount("Paid plus reserve."),
        "mack_error": amount("Standard error of the reserve, to run-off."),
        "one_year_error": amount("Standard error of the next year's run-off result."),
    },
    key=("line", "origin"),
)

NONLIFE_CASH_FLOWS = table(
    "nonlife_cash_flows",
    "What one provision of one line expects to pay and receive at one time.",
    {
        "line": _LINE,
        "provision": text("Which provision.", choices=("claims", "premium")),
        "time": number("Years from the valuation date."),
        "discounted": flag("False under the combined-ratio simplification."),
        "claims": amount("Claims paid."),
        "expenses": amount("Handling, administration and acquisition expenses."),
        "premiums": amount("Premiums received."),
    },
    key=("line", "provision", "time", "discounted"),
)

NONLIFE_PROVISIONS = table(
    "nonlife_provisions",
    "The best estimate of one line, with the volumes that capital and tax need.",
    {
        "line": _LINE,
        "health": flag("Whether the line is health not similar to life."),
        "claims": amount("Claims provision, gross.", sources=("nonlife_cash_flows.claims",)),
        "premium": amount("Premium provision, gross.", sources=("nonlife_cash_flows.claims",)),
        "claims_recoverables": amount("Reinsurers' part of the claims provision, after default."),
        "premium_recoverables": amount("Their part of the premium provision, after default."),
        "recoverables": amount("Both together."),
        "net_best_estimate": amount("Both provisions less the recoverables."),
        "ceded_share": rate("Quota share ceded.", sources=("book/reinsurance.share",)),
        "local_reserve": amount("Both provisions in the local accounts, gross."),
        "local_recoverables": amount("Reinsurers' part of them."),
        "earned_premium": amount("Earned in the last 12 months, gross."),
        "written_premium": amount("Written in the last 12 months, gross."),
        "net_written_premium": amount("The same, net of the quota share."),
        "expected_profit_in_future_premiums": amount("Profit in instalments not yet due, gross."),
        "profit_lost_on_lapse": amount("Rise in the gross provision if profitable cover lapsed."),
    },
    key=("line",),
)

NONLIFE_RUN_OFF = table(
    "nonlife_run_off",
    "The best estimate of one line at the start of one future year, on the basic curve.",
    {
        "line": _LINE,
        "year": integer("0 starts at the valuation date."),
        "best_estimate": amount("Gross."),
        "net_best_estimate": amount("Net of recoverables."),
        "recoverables": amount("After the adjustment for default."),
    },
    key=("line", "year"),
)

NONLIFE_RECOVERABLES = table(
    "nonlife_recoverables",
    "What one treaty is expected to pay on one line.",
    {
        "treaty": text("The treaty."),
        "reinsurer": text("Who owes it."),
        "credit_quality_step": integer("Blank if unrated.", default=None),
        "product": text("The line of business."),
        "share": rate("Quota share ceded."),
        "default_probability": rate("Yearly probability of the reinsurer's default."),
        "default_adjustment": amount("Expected loss from default, already deducted."),
        "amount": amount("Recoverable on both provisions."),
    },
    key=("treaty", "product", "reinsurer"),
)

NONLIFE_INTEREST = table(
    "nonlife_interest",
    "The best estimate of one line under one interest rate shock.",
    {
        "scenario": text("The shock.", choices=("interest_up", "interest_down")),
        "line": _LINE,
        "base": amount("Both provisions before the shock, gross of reinsurance."),
        "shocked": amount("After the shock.", sources=("discount_curves.up",)),
        "recoverables_base": amount("Recoverables before the shock."),
        "recoverables_shocked": amount("After the shock."),
    },
    key=("scenario", "line"),
)
