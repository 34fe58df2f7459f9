"""Checks of the section [risk_margin]."""

from collections.abc import Iterator

from chiusura.assets.best_estimate.results import LINES as LIFE_LINES
from chiusura.assets.common.findings import Finding, suggestion
from chiusura.assets.reserving.lines import LINES as NONLIFE_LINES
from chiusura.assets.risk_margin.settings import RiskMarginSettings


def percentage_findings(settings: RiskMarginSettings) -> Iterator[Finding]:
    lines, key = (*LIFE_LINES, *NONLIFE_LINES), "risk_margin.percentages"
    for line in settings.percentages:
        if line not in lines:
            remedy = f"{suggestion(line, lines)}Correct the name."
            yield Finding("error", f"'{line}' is not a line of business.", remedy, "company", key)
    given = settings.percentages or settings.percentage_of != "best_estimate"
    if given and settings.method != "percent_of_best_estimate":
        yield Finding(
            "warning",
            f"The method {settings.method} uses no percentages.",
            'Remove them, or set the method to "percent_of_best_estimate".',
            "company",
            key,
        )
