"""What can be wrong with, or missing from, the inputs of non-life capital."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from chiusura.assets.capital.nonlife.catastrophe import DEFAULT_GROUPS, lines_without_groups
from chiusura.assets.capital.nonlife.charges import CATASTROPHE, MAN_MADE, PERILS, SUPPLIABLE
from chiusura.assets.capital.nonlife.rules import NonlifeRules
from chiusura.assets.capital.nonlife.schemas import EVENT_LINES, EXPOSURE_LINES
from chiusura.assets.common.findings import Finding, rows_where, unknown_names
from chiusura.assets.holdings.ratings import unreadable_ratings
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.checks import rows_without_business
from chiusura.assets.reserving.lines import HEALTH_LINES

# For each line: the scenario that premiums alone do not give, and the exposures that do.
_NEEDED = {
    "motor_liability": ("motor", ("vehicles_high_limit", "vehicles_low_limit")),
    "marine_aviation_transport": (
        "marine",
        ("vessel", "platform", "aircraft", "transport_premium"),
    ),
    "fire": ("fire", ("fire_concentration",)),
    "credit": ("credit", ("two_largest_credits",)),
}
_EXPOSED_TO_NATURE = ("fire", "motor_other", "marine_aviation_transport")


def parameter_findings(
    parameters: pd.DataFrame, history: pd.DataFrame, lines: Mapping[str, Line], least_years: int
) -> Iterator[Finding]:
    name, too_few = "nonlife_parameters", f"An own estimate needs {least_years} years of data."
    tables = {name: parameters, "loss_history": history}
    yield from rows_without_business(lines, tables, "triangles or nonlife_volumes")
    own = parameters["premium_sigma"].notna() | parameters["reserve_sigma"].notna()
    short = own & (parameters["years"].fillna(0) < least_years)
    yield from rows_where(short, name, "years", too_few, "Give years, or remove the estimate.")
    origin_years = {
        line.name: len(np.unique(line.triangle.starts // 12))
        for line in lines.values()
        if line.triangle
    }
    years = parameters["line"].map(origin_years).astype(float).fillna(0)
    short = parameters["reserve_from_triangle"] & (years < least_years)
    yield from rows_where(short, name, "reserve_from_triangle", too_few, "Set it to false.")
    short = history.groupby(["line", "risk"])["year"].transform("size") < least_years
    yield from rows_where(short, "loss_history", "year", too_few, "Add years, or remove the rows.")
    for column in ("volume", "loss"):
        message, remedy = "The lognormal method needs positive amounts.", "Correct the year."
        yield from rows_where(history[column] == 0, "loss_history", column, message, remedy)
    for risk in ("premium", "reserve"):
        sources = parameters[f"{risk}_sigma"].notna().astype(int)
        sources += parameters["line"].isin(history.loc[history["risk"] == risk, "line"])
        sources += parameters["reserve_from_triangle"] & (risk == "reserve")
        message = f"The line has more than one own estimate of its {risk} risk."
        remedy = "Keep one of the sigma, the triangle and loss_history."
        yield from rows_where(sources > 1, name, f"{risk}_sigma", message, remedy)


def region_findings(volumes: pd.DataFrame, rules: NonlifeRules) -> Iterator[Finding]:
    several = volumes.groupby("line")["region"].transform("size") > 1
    legal = volumes["region"].isin([str(number + 1) for number in range(rules.regions)])
    yield from rows_where(
        several & (volumes["region"] == ""),
        "nonlife_volumes",
        "region",
        "A row of a line with several regions has none.",
        "Give its region.",
    )
    yield from rows_where(
        several & ~legal & (volumes["region"] != "") & ~volumes["line"].isin(rules.undiversified),
        "nonlife_volumes",
        "region",
        f"Each name here diversifies as one of the {rules.regions} regions of Annex III, in which "
        "a European country, and its neighbours, are a single region.",
        f"Check that the regions are those, and number them 1 to {rules.regions}.",
        "warning",
    )


def catastrophe_findings(
    exposures: pd.DataFrame, covers: pd.DataFrame, lines: Mapping[str, Line]
) -> Iterator[Finding]:
    for name, rows, column, of_line in (
        ("catastrophe_exposures", exposures[exposures["amount"] > 0], "exposure", EXPOSURE_LINES),
        ("catastrophe_covers", covers, "scenario", EVENT_LINES),
    ):
        message = "The book has no business in the line that this belongs to."
        remedy = "Add the line to nonlife_volumes, or remove the row."
        yield from rows_where(
            ~rows[column].map(of_line).isin(list(lines)), name, column, message, remedy
        )
    yield from unreadable_ratings(covers["rating"], "catastrophe_covers")
    tops = covers["retention"] + covers["limit"].fillna(np.inf)
    placed = [
        covers["share"][
            (covers["scenario"] == scenario) & (covers["retention"] <= start) & (tops > start)
        ].sum()
        for scenario, start in zip(covers["scenario"], covers["retention"], strict=True)
    ]
    yield from rows_where(
        pd.Series(placed, covers.index, float) > 1 + 1e-9,
        "catastrophe_covers",
        "retention",
        "These layers overlap, so part of a loss would be recovered twice.",
        "Start each layer where the one below ends, or give each reinsurer's share.",
    )


def supplied_findings(supplied: pd.DataFrame) -> Iterator[Finding]:
    ours = supplied["figure"].str.startswith(
        ("scr.nonlife", "scr.health.nonlife", "scr.health.catastrophe")
    )
    yield from unknown_names(supplied["figure"][ours], SUPPLIABLE, "supplied", "the charges")


def missing_exposures(
    exposures: pd.DataFrame, supplied: pd.DataFrame, lines: Mapping[str, Line]
) -> Iterator[Finding]:
    """A catastrophe charge that is nil, or a default, for want of data."""
    names = set(supplied["figure"])
    exposed = [
        line.name
        for line in lines.values()
        if line.total("premium_next") + line.total("unearned_premium") > 0
    ]

    def is_supplied(*scenarios: str) -> bool:
        above = ["man_made"] if scenarios[0] in MAN_MADE else []
        figures = [f"{CATASTROPHE}.{scenario}" for scenario in (*scenarios, *above)]
        return not names.isdisjoint(["scr.nonlife", CATASTROPHE, *figures])

    for line, (scenario, needed) in _NEEDED.items():
        if (
            line in exposed
            and not is_supplied(scenario)
            and not exposures["exposure"].isin(needed).any()
        ):
            message = f"{line} has no exposure for its man-made catastrophe, which is left out."
            remedy = f"Give {' or '.join(needed)} in catastrophe_exposures."
            yield Finding("gap", message, remedy, "catastrophe_exposures")
    for line, scenario in (("general_liability", "liability"), ("np_casualty", "other")):
        if (
            line in exposed
            and line in lines_without_groups(exposures)
            and not is_supplied(scenario)
        ):
            message = (
                f"All the premium of {line} counts as {DEFAULT_GROUPS[line]} in a catastrophe."
            )
            remedy = "Split it by group in catastrophe_exposures."
            yield Finding("gap", message, remedy, "catastrophe_exposures")
    if not is_supplied("natural", *PERILS) and any(line in exposed for line in _EXPOSED_TO_NATURE):
        message = "Natural catastrophe risk is not calculated, and none is supplied."
        remedy = f"Give {CATASTROPHE}.natural, net of reinsurance, in supplied."
        yield Finding("gap", message, remedy, "supplied")
    health = ("scr.health", "scr.health.catastrophe")
    if names.isdisjoint(health) and any(line in exposed for line in HEALTH_LINES):
        message = "Health catastrophe risk is not calculated, and none is supplied."
        yield Finding("gap", message, "Give scr.health.catastrophe in supplied.", "supplied")


def missing_volumes(lines: Mapping[str, Line]) -> Iterator[Finding]:
    for line in lines.values():
        if line.volumes.empty:
            yield Finding(
                "gap",
                f"{line.name} has a triangle and no premiums, so it bears no premium risk.",
                "Add it to nonlife_volumes, with zeros if it is in run-off.",
                "nonlife_volumes",
            )
