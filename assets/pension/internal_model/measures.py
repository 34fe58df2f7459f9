"""VaR and tail VaR of a simulated change in own funds, with confidence intervals."""

import math

import numpy as np
from scipy.special import ndtri

from chiusura.assets.common.months import Floats

_TWO_SIDED_95 = float(ndtri(0.975))


def measures(changes: Floats, confidence: float) -> dict[str, float]:
    """The VaR's interval lies between order statistics, and the tail VaR's is asymptotic."""
    losses, count = -np.sort(changes), len(changes)
    beyond = math.ceil(round(count * (1 - confidence), 6))
    reach = math.ceil(_TWO_SIDED_95 * math.sqrt(count * confidence * (1 - confidence)))
    var, tail = losses[beyond - 1], losses[:beyond]
    error = math.sqrt((tail.var() + confidence * (tail.mean() - var) ** 2) / beyond)
    varies = losses[0] > losses[-1]
    centred = changes - changes.mean()
    deviation = float(centred.std()) if varies else 0.0
    return {
        "var": float(var),
        "var_low": float(losses[beyond - 1 + reach]),
        "var_high": float(losses[max(beyond - 1 - reach, 0)]),
        "tail_var": float(tail.mean()),
        "tail_var_low": float(tail.mean() - _TWO_SIDED_95 * error),
        "tail_var_high": float(tail.mean() + _TWO_SIDED_95 * error),
        "mean": float(changes.mean()),
        "deviation": deviation,
        "skewness": float((centred * centred * centred).mean() / deviation**3)
        if deviation
        else 0.0,
    }
