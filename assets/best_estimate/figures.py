"""The figures of the life best estimate, with what `explain` says about each."""

from collections.abc import Sequence
from math import fsum

import pandas as pd

from chiusura.assets.common.law import DIRECTIVE, REGULATION
from chiusura.assets.common.outcome import Figure

_BEST_ESTIMATE = f"{DIRECTIVE}, Art. 77(2)"


def life_figures(products: pd.DataFrame, recoverables: pd.DataFrame) -> list[Figure]:
    def total(
        name: str, column: str, formula: str, article: str, parts: Sequence[str] = ()
    ) -> Figure:
        return Figure(name, fsum(products[column]), formula, article, parts)

    by_product = [
        Figure(
            f"bel.product.{row.product}",
            row.total,
            "The present value of outgo less income, "
            + (
                "from another model's cash flows."
                if row.kind == "external"
                else "policy by policy, with overhead and the time value of guarantees."
            ),
            _BEST_ESTIMATE,
        )
        for row in products.itertuples()
    ]
    return [
        total(
            "bel.life",
            "total",
            "The sum of the life products' best estimates, gross of reinsurance.",
            _BEST_ESTIMATE,
            [figure.name for figure in by_product],
        ),
        *by_product,
        total(
            "bel.deterministic",
            "deterministic",
            "The present value of life outgo less income on the central scenario.",
            _BEST_ESTIMATE,
        ),
        total(
            "bel.tvog",
            "tvog",
            "The mean value over the scenarios, less that of the central one on the same grid.",
            f"{DIRECTIVE}, Art. 79",
        ),
        total(
            "bel.guaranteed",
            "guaranteed",
            "The life best estimate with only the guarantees credited.",
            f"{REGULATION}, Art. 25",
        ),
        total(
            "bel.fdb",
            "fdb",
            "The life best estimate less the one with only the guarantees credited.",
            f"{REGULATION}, Art. 24 and 25",
            ["bel.life", "bel.guaranteed"],
        ),
        total(
            "bel.expected_profit_in_future_premiums",
            "expected_profit_in_future_premiums",
            "The rise in each life product's best estimate if no more premiums were paid, and at "
            "least zero.",
            f"{REGULATION}, Art. 260(2) to (4)",
        ),
        Figure(
            "recoverables.life",
            fsum(recoverables["amount"]),
            "The present value of the ceded life cash flows, each times recovery + (1 - recovery) "
            "x (1 - default probability) ^ years.",
            f"{REGULATION}, Art. 41 and 42",
        ),
    ]
