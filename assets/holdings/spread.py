"""Spread risk on bonds and loans (Art. 176 and 180)."""

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.holdings.rules import SovereignRules, SpreadRules
from chiusura.assets.holdings.treatments import with_treatments


def spread_stresses(values: pd.DataFrame, rules: SpreadRules, sovereigns: SovereignRules) -> Floats:
    """The share of its value that each holding loses."""
    treated = with_treatments(values.reset_index(drop=True), sovereigns)
    bonds = treated[(treated["category"] == "bond") & (treated["treatment"] != "exempt")]
    steps = bonds["credit_quality_step"].astype("string").fillna("unrated")
    stresses, edges = np.zeros(len(values)), np.array(rules.edges)
    for (treatment, step), rows in bonds.groupby(["treatment", steps]):
        column = getattr(rules, treatment).get(step, rules.corporate[step])
        durations = np.maximum(rows["duration"].to_numpy(), rules.lowest_duration)
        band = np.searchsorted(edges, durations) - 1  # a band includes its upper edge
        stress = np.take(column.base, band) + np.take(column.slope, band) * (
            durations - edges[band]
        )
        stresses[rows.index] = np.minimum(stress, 1)
    return stresses
