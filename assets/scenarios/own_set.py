"""A company's own scenario file, turned into departures from the close's curve."""

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.model import OwnScenarios
from chiusura.assets.scenarios.paths import continued_discount
from chiusura.assets.scenarios.schemas import SPOT_COLUMNS


def own_scenarios(rows: pd.DataFrame, curve: Curve) -> OwnScenarios:
    """`rows` are sorted by scenario and time, and every scenario has the same times."""
    times = np.unique(rows["time"].to_numpy(float))

    def column(name: str) -> Floats:
        return rows[name].to_numpy(float).reshape(-1, len(times)).T.copy()

    def deflated(name: str) -> Floats:
        index = column(name)
        return column("deflator") * index / index[0]

    today = continued_discount(curve, times)
    terms = {name: term for name, term in SPOT_COLUMNS.items() if rows[name].notna().all()}
    log_bonds = [
        -term * np.log1p(column(name))
        - np.log(continued_discount(curve, times + term) / today)[:, None]
        for name, term in terms.items()
    ]
    return OwnScenarios(
        times,
        np.array(list(terms.values()), dtype=float),
        column("deflator") / today[:, None],
        deflated("equity"),
        deflated("property"),
        np.stack(log_bonds, axis=1),
    )
