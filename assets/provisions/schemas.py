"""What happened in the period, and the provisions at its end."""

from chiusura.assets.common.tables import amount, integer, table, text

ACTUAL_ITEMS = (
    "premiums",
    "commissions",
    "expenses",
    "claims",
    "investment_components",
    "investment_return",
    "investment_return_in_oci",
    "reinsurance_premiums",
    "reinsurance_recoveries",
)

ACTUALS = table(
    "actuals",
    "One kind of cash flow of one product since the previous date.",
    {
        "product": text("A product, or a non-life line.", aliases=("line",)),
        "item": text(
            "claims is the insurance part of benefits. investment_components are surrenders, "
            "maturities and the account part of death benefits. investment_return is earned on "
            "the underlying items, and investment_return_in_oci is the part of it shown in OCI.",
            choices=ACTUAL_ITEMS,
        ),
        "amount": amount("Positive in the item's usual direction: received, paid or earned."),
        "cohort": integer("Issue year of the contracts, for IFRS 17.", default=None, minimum=1900),
    },
    key=("product", "item", "cohort"),
)

PROVISIONS = table(
    "provisions",
    "The best estimate of one product or non-life line.",
    {
        "business": text("Where it is valued.", choices=("life", "nonlife")),
        "product": text("The product, or the non-life line."),
        "line": text("Its line of business."),
        "fund": text("Its fund, or blank.", default=""),
        "computed": amount("The best estimate as calculated."),
        "manual": amount("Manual adjustments."),
        "best_estimate": amount("The two together, gross of reinsurance."),
        "recoverables": amount("Due from reinsurers, after the adjustment for default."),
    },
    key=("business", "product"),
)
