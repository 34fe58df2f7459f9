"""The tables of the non-life analysis of movement."""

from chiusura.assets.common.tables import amount, table, text

ITEMS = (
    "opening",
    "unwind",
    "expected_cash_flows",
    "experience",
    "assumptions",
    "economic",
    "new_business",
    "closing",
)

NONLIFE_MOVEMENT = table(
    "nonlife_movement",
    "One balance or movement of one provision of one line, gross of reinsurance.",
    {
        "line": text("Line of business."),
        "provision": text("Which provision.", choices=("claims", "premium")),
        "item": text("The opening is under today's code and regime.", choices=ITEMS),
        "amount": amount("Opening plus the movements is closing."),
    },
    key=("line", "provision", "item"),
)

NONLIFE_EXPECTED_FLOWS = table(
    "nonlife_expected_flows",
    "One kind of flow that the opening provisions of one line expected in the period.",
    {
        "line": text("Line of business."),
        "item": text("The kind of flow.", choices=("premiums", "claims", "expenses")),
        "amount": amount("Positive in its usual direction."),
    },
    key=("line", "item"),
)

RUN_OFF_RESULT = table(
    "run_off_result",
    "How the undiscounted reserve of one origin that had ended at the opening date has run off.",
    {
        "line": text("Line of business."),
        "origin": text("Year or quarter in which the claims occurred."),
        "opening_reserve": amount("Without handling expenses."),
        "paid": amount("Paid in the period.", sources=("book/triangles.paid",)),
        "closing_reserve": amount("Without handling expenses."),
        "result": amount("Opening reserve less the other two. Positive is a release."),
    },
    key=("line", "origin"),
)
