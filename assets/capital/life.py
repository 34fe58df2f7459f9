"""Life underwriting risk (Art. 136 to 143), and health similar to life (Art. 151 to 159)."""

from collections.abc import Mapping

import pandas as pd

from chiusura.assets.capital.aggregation import Correlation, Correlations
from chiusura.assets.capital.charges import ChargeSheet
from chiusura.assets.capital.market import Module, shocked_parts
from chiusura.assets.capital.revaluations import select, worst
from chiusura.assets.shocks.schemas import LAPSE_STRESSES

_ARTICLES = {
    "life": {
        "": "Art. 136",
        "mortality": "Art. 137",
        "longevity": "Art. 138",
        "disability": "Art. 139",
        "expense": "Art. 140",
        "revision": "Art. 141",
        "lapse": "Art. 142",
        "catastrophe": "Art. 143",
    },
    "health.life": {
        "": "Art. 151",
        "mortality": "Art. 152",
        "longevity": "Art. 153",
        "disability": "Art. 154 to 156",
        "expense": "Art. 157",
        "revision": "Art. 158",
        "lapse": "Art. 159",
    },
}


def life_modules(
    revaluations: pd.DataFrame,
    correlations: Correlations,
    sheet: ChargeSheet,
    imposed: Mapping[str, str] | None = None,
) -> tuple[Module, Module]:
    """Life, and health similar to life. A gain in one never offsets a loss in the other."""
    health = revaluations["line"] == "health"
    imposed = imposed or {}
    return (
        _module("life", revaluations[~health], correlations.life, sheet, imposed),
        _module("health.life", revaluations[health], correlations.health_life, sheet, imposed),
    )


def _module(
    name: str,
    revaluations: pd.DataFrame,
    correlation: Correlation,
    sheet: ChargeSheet,
    imposed: Mapping[str, str],
) -> Module:
    module = Module()
    charges = {}
    for risk in correlation.risks:
        stresses = LAPSE_STRESSES if risk == "lapse" else (risk,)
        scenarios = [select(revaluations, stress) for stress in stresses]
        binding = worst(scenarios, imposed, f"{name}.{risk}")
        module.choices[f"{name}.{risk}"] = binding.name
        module.rows += [one.row(name.replace(".", "_"), risk, one is binding) for one in scenarios]
        why = ", the shock with the largest net charge" if risk == "lapse" else ""
        charges[risk] = sheet.enter(
            f"{name}.{risk}",
            binding.charge,
            f"The rise in best estimate net of reinsurance, at least zero, under {binding.name}"
            f"{why}.",
            _ARTICLES[name][risk],
            shocked_parts(revaluations, *stresses),
        )
    module.charge = sheet.enter_aggregate(name, charges, correlation, _ARTICLES[name][""])
    return module
