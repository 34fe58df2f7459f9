"""The inputs and results of tax."""

from chiusura.assets.common.tables import amount, integer, rate, table, text

SOURCES = ("holdings", "recoverables", "best_estimate", "risk_margin", "balance_sheet")

POLICYHOLDER_TAX = table(
    "policyholder_tax",
    "One product that bears the advance tax on reserves, and whose gains are taxed when paid.",
    {
        "product": text("A product with an account.", aliases=("prodotto",)),
        "premiums_paid": amount("Paid so far on the policies in force.", minimum=0),
        "government_share": rate(
            "Share of its assets in government bonds.", default=0.0, minimum=0, maximum=1
        ),
        "rate": rate("Tax on gains. Blank is the legal one.", default=None, minimum=0, maximum=1),
    },
    key=("product",),
)

VALUATION_DIFFERENCES = table(
    "valuation_differences",
    "One asset or liability in both balance sheets, and the deferred tax on the difference.",
    {
        "source": text("Where the item comes from.", choices=SOURCES),
        "item": text("The holding, product, line or item."),
        "side": text("Where it stands.", choices=("asset", "liability")),
        "kind": text("Its asset class, line of business or kind."),
        "fund": text("Its fund, or blank."),
        "value": amount("Solvency II value."),
        "local_value": amount("Value in the local accounts."),
        "difference": amount("What Solvency II adds to equity."),
        "taxable_share": rate("The share of the difference that is temporary."),
        "rate": rate("Mean tax rate of the years in which it reverses."),
        "deferred_tax": amount("A liability if positive, an asset if negative."),
        "loss": amount("Its part of the loss that the SCR stands for."),
        "deferred_tax_after_loss": amount("Its deferred tax once restated for that loss."),
    },
    key=("source", "item", "side", "kind"),
)

RESERVE_TAX = table(
    "reserve_tax",
    "The advance tax on reserves in one future year. Balances are at its end.",
    {
        "year": integer("Years from the valuation date; 0 holds the opening balances."),
        "reserve": amount("Accounts in force of the taxed products."),
        "policyholder_tax": amount("Withheld on surrenders and maturities."),
        "advance": amount("Paid on the reserves."),
        "recovered": amount("Of last year's policyholder tax, kept to repay the advances."),
        "credit": amount("Advances not yet recovered."),
        "future_recoveries": amount("Present value of all later recoveries."),
        "tier_1": amount("The credit that next year recovers, taken prudently."),
        "deductible": amount("Of the rest, what later recoveries take off future outgo."),
    },
    key=("year",),
)
