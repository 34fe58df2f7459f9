"""The lines of non-life business, in the order of the regulation's segments."""

NONLIFE_LINES = (
    "motor_liability",
    "motor_other",
    "marine_aviation_transport",
    "fire",
    "general_liability",
    "credit",
    "legal_expenses",
    "assistance",
    "miscellaneous",
    "np_casualty",
    "np_marine_aviation_transport",
    "np_property",
)
HEALTH_LINES = ("medical_expense", "income_protection", "workers_compensation", "np_health")
LINES = NONLIFE_LINES + HEALTH_LINES
