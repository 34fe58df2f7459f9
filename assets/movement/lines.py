"""The lines of the analysis of movement, and the causes into which each is split."""

LINES = {
    "model": "The opening position under today's code and regime, less the one reported.",
    "unwind": "Interest on the opening best estimate, and the expected decay of TVOG.",
    "expected_cash_flows": "The release of the flows that were expected in the period.",
    "experience": "The policies as they are, less as they were expected to be.",
    "assumptions": "The change to today's non-economic assumptions.",
    "economic": "The change to today's curve, fund returns and unit prices.",
    "new_business": "The business issued in the period, on today's basis.",
}

CAUSES = {
    "model": {
        "code": "The opening inputs under today's code and the old regime, less as reported.",
        "regime": "The opening inputs under today's regime, less under the old one.",
    },
    "unwind": {
        "interest": "Interest at the opening curve's forward rates, until each flow is paid.",
        "tvog": "TVOG of the expected policies on the expected curve, less the opening TVOG.",
        "rebasing": "The expected policies projected afresh from the closing date, less what the "
        "opening projection had left.",
    },
    "experience": {
        "deaths": "The deaths that the exits table gives, in place of those expected.",
        "lapses": "The surrenders that the exits table gives, in place of those expected.",
        "other": "Every other change to the policies, with accounts at the expected return.",
        "transfers": "Older policies of products that are new, or have changed kind or fund.",
        "nonlife": "The non-life provisions, on the payments really made.",
    },
    "assumptions": {
        "mortality": "Today's mortality tables, factors and age shifts.",
        "lapse": "Today's lapse tables, and rates of partial surrender, paid-up and reinstatement.",
        "morbidity": "Today's rates of disability and recovery.",
        "expenses": "Today's expenses, overhead, commissions and expense inflation.",
        "other_models": "Today's cash flows from other models, less those expected to be left.",
        "other": "Today's other product terms and projection settings.",
        "nonlife": "Today's non-life factors, ratios, inflation and expenses.",
        "manual": "Today's manual adjustments, less the opening ones.",
    },
    "economic": {
        "curve": "Today's curve, in place of the opening curve rolled forward.",
        "fund_returns": "Today's accounts, fund assets, return models and scenarios.",
    },
}
