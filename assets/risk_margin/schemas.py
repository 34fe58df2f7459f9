"""The tables of the risk margin."""

from chiusura.assets.common.tables import amount, integer, number, table, text

UNALLOCATED = "unallocated"

_LINE = text(f"Line of business, or {UNALLOCATED} for a supplied charge that no business bears.")
_MARGIN = amount("Its part of the risk margin.", sources=("risk_margin_run_off.present_value",))

RISK_MARGIN_RUN_OFF = table(
    "risk_margin_run_off",
    "The reference undertaking's SCR at the start of one year, and the cost of holding it.",
    {
        "year": integer("0 starts at the valuation date."),
        "basic": amount("Basic SCR.", sources=("run_off.best_estimate",)),
        "adjustment": amount("Loss-absorbing capacity of the technical provisions."),
        "operational": amount("Operational risk."),
        "capital": amount("The three together."),
        "weight": number("The share of the year's SCR that counts."),
        "cost": amount("Paid at the end of the year."),
        "present_value": amount("On the basic curve.", sources=("discount_curves.basic",)),
    },
    key=("year",),
)

RISK_MARGIN_ALLOCATION = table(
    "risk_margin_allocation",
    "The risk margin that one product or non-life line holds for one risk.",
    {
        "risk": text("The sub-module; or default, operational, or manual for an adjustment."),
        "product": text("The product, or the non-life line."),
        "line": _LINE,
        "risk_margin": _MARGIN,
    },
    key=("risk", "product"),
)

RISK_MARGIN_BY_RISK = table(
    "risk_margin_by_risk",
    "The risk margin held for one risk.",
    {"risk": text("As in risk_margin_allocation."), "risk_margin": _MARGIN},
    key=("risk",),
)

RISK_MARGIN_BY_LINE = table(
    "risk_margin_by_line",
    "The risk margin of one line of business.",
    {
        "line": _LINE,
        "manual": amount("Manual adjustments, which are included."),
        "risk_margin": _MARGIN,
    },
    key=("line",),
)
