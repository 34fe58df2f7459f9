"""The tables that a pension fund's close gives."""

from chiusura.assets.common.tables import amount, integer, number, rate, table, text

_COHORT = text("The cohort.")
_COHORT_OR_FUND = text('The cohort, or "all" for the whole fund.')
_MEMBERS = (
    "book/members.salary",
    "book/members.pension",
    "book/members.count",
    "book/mortality.qx",
)
_LOCAL = (*_MEMBERS, "book/cohorts.technical_rate")
_FAIR = (*_MEMBERS, "discount_curves.rate")
_FLOWS = ("pension_cash_flows.unconditional", "pension_cash_flows.contributions")
_CHARGE = ("pension_capital.charge",)

_VALUES = {
    "local_reserve": amount("On the local basis and funding method.", sources=_LOCAL),
    "accrued_liability": amount("By projected unit credit, on the local basis.", sources=_LOCAL),
    "realistic_reserve": amount("The local reserve with realistic mortality.", sources=_LOCAL),
    "best_estimate": amount("With all planned indexation.", sources=_FAIR),
    "longevity": amount("Rise of the best estimate under the longevity shock.", sources=_FAIR),
    "capital_at_risk": amount("Death benefit above the local reserve.", sources=_LOCAL),
}

MEMBER_VALUES = table(
    "pension_members",
    "One row of the members, as valued. Amounts are for the whole row.",
    {
        "member_id": text("The member."),
        "cohort": _COHORT,
        "count": number("Members in the row."),
        "contribution_rate": rate("Share of the salary; 0 out of service.", sources=_LOCAL),
        "pension": amount("Yearly: in payment, or as valued at retirement.", sources=_MEMBERS),
        **_VALUES,
        "death_probability": rate("Within a year, on the realistic basis."),
        "death_strain": amount("What the fund gains in a year if they all die.", sources=_FAIR),
    },
    key=("member_id",),
)

PROVISIONS = table(
    "pension_provisions",
    "The provisions of one cohort.",
    {
        "cohort": _COHORT,
        "members": number("How many."),
        "contribution_rate": rate("Weighted by salary.", default=None, sources=_LOCAL),
        **_VALUES,
        "unconditional": amount("Guaranteed benefits less contributions.", sources=_FAIR),
        "conditional": amount("Value of the planned conditional indexation.", sources=_FAIR),
        "discretionary": amount("Value of the planned discretionary indexation.", sources=_FAIR),
        "benefits": amount("Present value of all benefits, before contributions.", sources=_FAIR),
        "duration": number("Modified duration of those benefits.", sources=_FAIR),
        "death_probability": rate("Within a year, weighted by pension."),
    },
    key=("cohort",),
)

CASH_FLOWS = table(
    "pension_cash_flows",
    "What one cohort is expected to pay and to be paid at the start of one month.",
    {
        "cohort": _COHORT,
        "time": number("Years from the valuation date."),
        "contributions": amount("Received.", sources=_MEMBERS),
        "unconditional": amount("Guaranteed benefits, with expenses.", sources=_MEMBERS),
        "conditional": amount("Added by conditional indexation.", sources=_MEMBERS),
        "discretionary": amount("Added by discretionary indexation.", sources=_MEMBERS),
    },
    key=("cohort", "time"),
)

RUN_OFF = table(
    "pension_run_off",
    "The longevity charge of one cohort at the start of one future year.",
    {
        "cohort": _COHORT,
        "year": integer("0 is the valuation date."),
        "longevity": amount("For those expected to be alive, shocked from then on.", sources=_FAIR),
    },
    key=("cohort", "year"),
)

CAPITAL = table(
    "pension_capital",
    "The standard formula's charge for one risk of one cohort alone, or of the fund.",
    {
        "cohort": _COHORT_OR_FUND,
        "risk": text("A risk, or a total of risks."),
        "charge": amount(
            "Before any loss is absorbed.", sources=(*_FLOWS, "holding_values.market_value")
        ),
    },
    key=("cohort", "risk"),
)

RISK_MARGIN = table(
    "pension_risk_margin",
    "The risk margin of one cohort by each method.",
    {
        "cohort": _COHORT,
        "percent": amount(
            "A share of the absolute best estimate.", sources=("pension_provisions.best_estimate",)
        ),
        "cost_of_capital": amount("On the run-off.", sources=("pension_run_off.longevity",)),
        "duration": amount("By duration, with unavoidable market risk.", sources=_CHARGE),
        "unavoidable_market": amount("That part of it.", sources=("holding_flows.amount",)),
        "asset_duration": number("Modified duration of the cohort's bonds."),
        "risk_margin": amount("By the fund's method.", sources=_CHARGE),
    },
    key=("cohort",),
)

_PROVISIONS = ("pension_provisions.local_reserve", "pension_provisions.best_estimate")

BRIDGE = table(
    "pension_bridge",
    "The way from one cohort's local reserve to its technical provisions.",
    {
        "cohort": _COHORT_OR_FUND,
        "local_reserve": amount("The start.", sources=_PROVISIONS),
        "mortality": amount("To realistic mortality.", sources=_PROVISIONS),
        "discounting": amount("To the risk-free curve.", sources=_PROVISIONS),
        "conditional": amount("Conditional benefits.", sources=_PROVISIONS),
        "discretionary": amount("Discretionary benefits.", sources=_PROVISIONS),
        "best_estimate": amount("The sum so far.", sources=_PROVISIONS),
        "risk_margin": amount("Added to it.", sources=("pension_risk_margin.risk_margin",)),
        "technical_provisions": amount("The end.", sources=_PROVISIONS),
    },
    key=("cohort",),
)

BALANCE = table(
    "pension_balance_sheet",
    "One line of the holistic balance sheet, today and after a loss as large as the SCR.",
    {
        "position": integer("Order of the lines."),
        "item": text("Its name."),
        "side": text("Where it stands.", choices=("asset", "liability", "excess")),
        "value": amount("Today.", sources=(*_PROVISIONS, "holding_values.market_value")),
        "after_loss": amount("After the loss, taken from the investments.", sources=_CHARGE),
        "absorbed": amount("The part of the loss that this line bears.", sources=_CHARGE),
    },
    key=("position",),
)

MOVEMENT = table(
    "pension_movement",
    "One line of the movement of one cohort's best estimate since the previous date.",
    {
        "position": integer("Order of the lines."),
        "line": text("Its name."),
        "cohort": _COHORT_OR_FUND,
        "amount": amount("Opening plus the lines is closing.", sources=_FAIR),
    },
    key=("cohort", "position"),
)

_SIMULATED = (*_FLOWS, "pension_members.death_strain", "holding_values.market_value")
_MEASURES = {
    "var": amount("Own funds today less their quantile in a year.", sources=_SIMULATED),
    "var_low": amount("Lower end of its 95% confidence interval."),
    "var_high": amount("Upper end."),
    "tail_var": amount("Mean loss from that quantile on.", sources=_SIMULATED),
    "tail_var_low": amount("Lower end of its 95% confidence interval."),
    "tail_var_high": amount("Upper end."),
    "mean": amount("Mean change of own funds over the year.", sources=_SIMULATED),
    "deviation": amount("Its standard deviation.", sources=_SIMULATED),
    "skewness": number("Its skewness."),
}

INTERNAL_MODEL = table(
    "pension_internal_model",
    "One risk alone, the others at their means, or all together, for one cohort or the fund.",
    {
        "cohort": _COHORT_OR_FUND,
        "risk": text(
            "What varies.", choices=("interest", "equity", "market", "longevity", "total")
        ),
        **_MEASURES,
        "standard_formula": amount("The standard formula's charge.", sources=_CHARGE),
    },
    key=("cohort", "risk"),
)

DEPENDENCE = table(
    "pension_dependence",
    "The fund's VaR for all risks, with the cohorts joined in one way.",
    {
        "copula": text("How they are joined."),
        "correlation": number("Gaussian; Clayton has the same Kendall's tau.", default=None),
        **_MEASURES,
    },
    key=("copula", "correlation"),
)

DISTRIBUTION = table(
    "pension_distribution",
    "One quantile of the fund's own funds in a year.",
    {
        "probability": rate("Of ending at or below it."),
        "own_funds": amount("With today's risk margin.", sources=_SIMULATED),
    },
    key=("probability",),
)
