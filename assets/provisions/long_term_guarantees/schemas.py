"""The table of matching adjustments."""

from chiusura.assets.common.tables import amount, rate, table, text

MATCHING_ADJUSTMENTS = table(
    "matching_adjustments",
    "One matching portfolio, and what it adds to every basic spot rate.",
    {
        "fund": text("The fund that holds the assigned assets."),
        "assets": amount("Their market value.", sources=("holding_values.market_value",)),
        "risk_free_value": amount("The obligations' value on the basic curve."),
        "asset_yield": rate("The single rate at which the obligations are worth the assets."),
        "risk_free_yield": rate("The single rate at which they have their risk-free value."),
        "fundamental_spread": rate("The assets', weighted by value times duration."),
        "adjustment": rate("The first yield less the second and the fundamental spread."),
        "spread_stressed": rate("The adjustment after the spread stress."),
    },
    key=("fund",),
)
