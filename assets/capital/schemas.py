"""The inputs and results of the standard formula."""

from chiusura.assets.common.tables import amount, flag, integer, rate, table, text

ASSET_KINDS = (
    "goodwill",
    "deferred_acquisition_costs",
    "intangible",
    "deferred_tax",
    "tax_credit",
    "equipment",
    "policy_loan",
    "deposit_with_cedant",
    "insurance_receivable",
    "overdue_intermediary_receivable",
    "reinsurance_receivable",
    "trade_receivable",
    "own_shares",
    "cash",
    "other",
)
LIABILITY_KINDS = (
    "other_provision",
    "pension_obligation",
    "deposit_from_reinsurer",
    "deferred_tax",
    "debt",
    "insurance_payable",
    "reinsurance_payable",
    "trade_payable",
    "subordinated",
    "other",
)

BALANCE_SHEET = table(
    "balance_sheet",
    "One asset or liability that is neither a holding nor a technical provision.",
    {
        "item": text("Its name.", aliases=("voce",)),
        "side": text("Where it stands.", choices=("asset", "liability"), aliases=("lato",)),
        "value": amount("Solvency II value.", aliases=("valore",)),
        "local_value": amount(
            "Value in the local accounts; by default the value.",
            default=None,
            aliases=("valore_civilistico", "valore_locale"),
        ),
        "permanent": flag("No deferred tax arises on the difference.", default=False),
        "kind": text(
            "What it is, which decides its risk and its row in the templates.",
            default=None,
            choices=tuple(dict.fromkeys(ASSET_KINDS + LIABILITY_KINDS)),
        ),
        "counterparty": text("Who owes it.", default=None, aliases=("controparte",)),
        "fund": text("The ring-fenced fund that it belongs to.", default=None),
        "tier": integer(
            "Tier of a subordinated liability that counts as own funds.",
            default=None,
            choices=(1, 2, 3),
        ),
        "reversal_year": integer(
            "Calendar year in which the difference reverses.", default=None, minimum=1900
        ),
    },
    key=("item", "side"),
)

PAST_PREMIUMS = table(
    "past_premiums",
    "Gross earned premiums and expenses of one kind of business, for operational risk.",
    {
        "business": text(
            "Life includes health similar to life, and leaves out unit-linked.",
            choices=("life", "unit_linked", "non_life"),
        ),
        "last_12_months": amount("Premiums earned in the last twelve months.", minimum=0),
        "previous_12_months": amount("Premiums earned in the twelve before those.", minimum=0),
        "expenses": amount(
            "Expenses of the last twelve months; unit-linked only.", default=None, minimum=0
        ),
    },
    key=("business",),
)

COUNTERPARTIES = table(
    "counterparties",
    "What is known of one bank, reinsurer or cedant, for counterparty default risk.",
    {
        "counterparty": text("As named in holdings, reinsurance or balance_sheet."),
        "group": text("Counterparties of one group are a single name.", default=None),
        "rating": text("Letters or a credit quality step.", default=None),
        "kind": text(
            "Decides the probability of default where there is no rating.",
            default=None,
            choices=("bank", "insurer", "other"),
        ),
        "solvency_ratio": rate("Of an unrated insurer.", default=None, minimum=0, maximum=20),
        "collateral": amount("Risk-adjusted value of collateral held.", default=0.0, minimum=0),
        "collateral_outside_estate": flag(
            "On insolvency, the collateral does not reduce the company's share of the estate.",
            default=False,
        ),
        "heavily_pledged": flag(
            "The reinsurer has pledged 60% or more of its assets.", default=False
        ),
    },
    key=("counterparty",),
)

RING_FENCED_FUNDS = table(
    "ring_fenced_funds",
    "One fund whose surplus cannot cover losses elsewhere in the company.",
    {
        "fund": text("As named in funds."),
        "shareholder_transfers": amount(
            "Value of future transfers to shareholders, which is not restricted.",
            default=0.0,
            minimum=0,
        ),
    },
    key=("fund",),
)

_CHARGE_COLUMNS = {
    "module": text("market, life or health_life."),
    "risk": text("The sub-module."),
    "scenario": text("The shock."),
    "binding": flag("Whether the sub-module's charge is taken from this scenario."),
    "assets_before": amount("Holdings and recoverables that the stress revalues."),
    "liabilities_before": amount("Best estimates that the stress revalues."),
    "assets_after": amount("Those assets after the shock, when future bonuses react."),
    "assets_after_gross": amount("Those assets after the shock, on the gross basis."),
    "liabilities_after_net": amount("Those liabilities when future bonuses react."),
    "liabilities_after_gross": amount("Those liabilities on the gross basis."),
    "net": amount("The charge, net of profit sharing.", minimum=0),
    "gross": amount("The charge, gross.", minimum=0),
}
_CHARGE_KEY = ("module", "risk", "scenario")

MARKET_CHARGES = table(
    "market_charges", "One scenario of market risk.", _CHARGE_COLUMNS, key=_CHARGE_KEY
)
LIFE_CHARGES = table(
    "life_charges",
    "One scenario of life risk, or of health risk similar to life.",
    _CHARGE_COLUMNS,
    key=_CHARGE_KEY,
)

DEFAULT_EXPOSURES = table(
    "default_exposures",
    "One exposure to a counterparty's default.",
    {
        "type": integer("1 for banks, reinsurers and derivatives; 2 for debtors.", choices=(1, 2)),
        "kind": text("What gives rise to it."),
        "counterparty": text("Who may default."),
        "single_name": text("Its group, or itself."),
        "fund": text("The fund that bears it, or blank.", default=""),
        "exposure": amount("Its value in the balance sheet."),
        "risk_mitigation": amount("What the contract takes off the SCR.", default=0.0),
        "collateral": amount("Collateral set against it.", default=0.0),
        "loss_given_default": amount("Loss if the counterparty defaults.", minimum=0),
        "probability": rate("Probability of default (type 1), or the shock (type 2)."),
    },
)

CAPITAL_MODULES = table(
    "capital_modules",
    "One line of the basic SCR.",
    {
        "module": text("A module, the diversification between them, or their total."),
        "net": amount("Net of profit sharing."),
        "gross": amount("Gross."),
    },
    key=("module",),
)

NOTIONAL_CAPITAL = table(
    "notional_capital",
    "The notional SCR of one ring-fenced fund, or of the remaining part, before deferred tax.",
    {
        "fund": text("The fund, or blank for the remaining part."),
        **{
            module: amount("The module's gross charge.")
            for module in ("market", "default", "life", "health", "nonlife", "intangible")
        },
        "basic": amount("Notional basic SCR."),
        "net_basic": amount("Notional basic SCR, net of profit sharing."),
        "adjustment": amount("Loss-absorbing capacity of its technical provisions."),
        "operational": amount("Its share of operational risk."),
        "notional": amount("Basic SCR, adjustment and operational risk."),
    },
    key=("fund",),
)
