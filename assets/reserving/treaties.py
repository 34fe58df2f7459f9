"""Quota share treaties on non-life lines, and what is recoverable under them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.holdings.ratings import DefaultProbabilities, credit_quality_step
from chiusura.assets.reserving.flows import Flows
from chiusura.assets.reserving.lines import LINES


@dataclass(frozen=True)
class Treaty:
    name: str
    line: str
    reinsurer: str
    credit_quality_step: int | None
    share: float
    commission: float
    default_probability: float
    recovery: float

    def ceded(self, flows: Flows) -> Floats:
        """The company keeps its own expenses."""
        return self.share * (flows.claims - flows.premiums * (1 - self.commission))

    def default_adjustment(self, flows: Flows, curve: Curve, year: float = 0.0) -> float:
        """The expected loss on what is due after the reinsurer has failed (Art. 42)."""
        failed = 1 - (1 - self.default_probability) ** np.maximum(flows.time - year, 0)
        lost = (1 - self.recovery) * failed * np.maximum(self.ceded(flows), 0)
        return float(np.sum(lost * flows.discount(curve, year)))

    def recoverable(self, flows: Flows, curve: Curve, year: float = 0.0) -> float:
        due = float(np.sum(self.ceded(flows) * flows.discount(curve, year)))
        return due - self.default_adjustment(flows, curve, year)


def nonlife_treaties(reinsurance: pd.DataFrame, rules: DefaultProbabilities) -> list[Treaty]:
    treaties = []
    for row in reinsurance[reinsurance["product"].isin(LINES)].itertuples():
        step = credit_quality_step(row.rating) if isinstance(row.rating, str) else None
        probability = row.default_probability
        if pd.isna(probability):
            probability = rules.probability(step)
        terms = row.share, row.commission, probability, row.recovery
        treaties.append(Treaty(row.treaty, row.product, row.reinsurer, step, *terms))
    return treaties
