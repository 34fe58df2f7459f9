"""Principal components of the funds' past deviations from a reference rate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.common.months import Floats


@dataclass(frozen=True, eq=False)
class Components:
    means: Floats  # [fund]
    variances: Floats  # [component], the largest first
    vectors: Floats  # [fund, component]


def principal_components(history: Floats) -> Components:
    """From deviations [year, fund], on their population covariance."""
    means = history.mean(axis=0)
    centred = history - means
    variances, vectors = np.linalg.eigh(np.einsum("yf,yg->fg", centred, centred) / len(history))
    variances, vectors = np.maximum(variances[::-1], 0.0), vectors[:, ::-1]
    # An eigenvector's sign is arbitrary, and would otherwise be the library's choice.
    largest = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(means))]
    return Components(means, variances, vectors * np.sign(largest))


def fund_components(past_returns: pd.DataFrame) -> tuple[list[str], Components]:
    """The funds of the table `past_returns`, in order of name, and their components."""
    deviation = past_returns["fund_return"] - past_returns["reference_rate"]
    history = past_returns.assign(deviation=deviation).pivot(
        index="year", columns="fund", values="deviation"
    )
    return history.columns.tolist(), principal_components(history.to_numpy(float))


def deviations(components: Components, normals: Floats) -> Floats:
    """Deviations [year, fund, scenario] from normals [year, kept component, scenario]."""
    kept = min(normals.shape[1], len(components.variances))
    loadings = components.vectors[:, :kept] * np.sqrt(components.variances[:kept])
    return components.means[:, None] + np.einsum("fk,yks->yfs", loadings, normals[:, :kept])
