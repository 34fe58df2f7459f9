"""Life and non-life provisions in one table, with the manual adjustments beside them."""

from collections.abc import Mapping
from math import fsum

import pandas as pd

from chiusura.assets.common.law import DIRECTIVE
from chiusura.assets.common.outcome import Figure
from chiusura.assets.common.overrides import manual_figures

_COLUMNS = ["business", "product", "line", "fund", "computed", "recoverables"]


def provisions_by_product(
    life: pd.DataFrame, nonlife: pd.DataFrame, adjustments: pd.DataFrame, segments: pd.DataFrame
) -> pd.DataFrame:
    """One row for each product or line that has a provision or a manual adjustment.

    `segments` gives the business, line and fund of every name that an adjustment may use, since
    a product with no policies left can still carry one.
    """
    valued = pd.concat(
        [
            life.assign(business="life", computed=life["total"])[_COLUMNS],
            nonlife.assign(
                business="nonlife",
                product=nonlife["line"],
                fund="",
                computed=nonlife["claims"] + nonlife["premium"],
            )[_COLUMNS],
        ]
    )
    manual = (
        adjustments[adjustments["target"] == "best_estimate"].groupby("product")["amount"].sum()
    )
    unvalued = segments["product"].isin(manual.index) & ~segments["product"].isin(valued["product"])
    rows = pd.concat([valued, segments[unvalued].assign(computed=0.0, recoverables=0.0)])
    rows = rows.astype({"computed": float, "recoverables": float}).reset_index(drop=True)
    rows["manual"] = manual.reindex(rows["product"], fill_value=0.0).to_numpy()
    rows["best_estimate"] = rows["computed"] + rows["manual"]
    return rows


def total_figures(figures: Mapping[str, float], adjustments: pd.DataFrame) -> list[Figure]:
    """`bel.total` and `recoverables.total`, from those of their parts that the book has."""
    manual = manual_figures(adjustments, "best_estimate")
    known = {**figures, **{figure.name: figure.value or 0.0 for figure in manual}}

    def total(name: str, formula: str, article: str, *candidates: str) -> Figure:
        parts = [part for part in candidates if part in known]
        return Figure(name, fsum(known[part] for part in parts), formula, article, parts)

    return [
        total(
            "bel.total",
            "The life best estimate, the non-life claims and premium provisions, and manual "
            "adjustments, gross of reinsurance.",
            f"{DIRECTIVE}, Art. 77(2)",
            *("bel.life", "bel.claims", "bel.premium"),
            *(figure.name for figure in manual),
        ),
        total(
            "recoverables.total",
            "Life and non-life amounts due from reinsurers, after the adjustment for default.",
            f"{DIRECTIVE}, Art. 81",
            *("recoverables.life", "recoverables.nonlife"),
        ),
        *manual,
    ]
