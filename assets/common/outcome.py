"""What a step hands back: tables, figures with their explanations, findings and controls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from chiusura.assets.common.findings import Finding


@dataclass(frozen=True)
class Figure:
    """A named number, with what `explain` says about it.

    `parts` names the figures that it is made from, in this step or an earlier one. A figure that
    was not calculated has another `origin`, and every total that it reaches is marked with it.
    """

    name: str
    value: float | None  # None only for a ratio to zero
    formula: str
    article: str = ""
    parts: Sequence[str] = ()
    origin: Literal["computed", "supplied", "manual"] = "computed"


@dataclass(frozen=True)
class Control:
    """A test of a step's own result. A failure gives exit status 1, unless it only flags."""

    name: str
    passed: bool
    detail: str
    flags_only: bool = False


@dataclass(frozen=True)
class Outcome:
    """`tables` is keyed by table name. A declared table that is left out is empty."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    figures: Sequence[Figure] = ()
    findings: Sequence[Finding] = ()
    controls: Sequence[Control] = ()


def ratio(numerator: float, denominator: float) -> float | None:
    return numerator / denominator if denominator else None
