"""From a book's settings and files to its scenario model, and the evidence for that model."""

from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from chiusura.assets.common.findings import Finding
from chiusura.assets.common.outcome import Control, Outcome
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.calibration import calibrate
from chiusura.assets.scenarios.diagnostics import martingale_controls, martingale_tests, percentiles
from chiusura.assets.scenarios.model import ScenarioModel
from chiusura.assets.scenarios.own_set import own_scenarios
from chiusura.assets.scenarios.settings import ScenarioSettings

_FIT_TOLERANCE = 0.15


def scenario_model(
    applies: bool,
    settings: ScenarioSettings,
    parameters: pd.DataFrame,
    own_rows: pd.DataFrame,
    curves: pd.DataFrame,
) -> ScenarioModel | None:
    """The model as the scenario step calibrated it, or None where the book needs no scenarios."""
    if not applies:
        return None
    used: dict[str, Any] = dict(
        zip(parameters["parameter"], parameters["value"].tolist(), strict=True)
    )
    return replace(_uncalibrated(settings, own_rows, curves), **used)


def calibrated_and_tested(
    settings: ScenarioSettings, quotes: pd.DataFrame, own_rows: pd.DataFrame, curves: pd.DataFrame
) -> Outcome:
    model, given = _uncalibrated(settings, own_rows, curves), settings.given_parameters()
    tables, controls = {}, []
    fitted: dict[str, Any] = {}
    if not quotes.empty:
        found, fit = calibrate(model, list(given), quotes, Curve.from_table(curves, "basic"))
        fitted.update(found)
        model, tables["swaption_fit"] = replace(model, **fitted), fit
        controls.append(_fit_control(fit, quotes["weight"]))
    findings: list[Finding] = []
    if model.own is None:
        origins = dict.fromkeys(given, "setting") | dict.fromkeys(fitted, "calibrated")
        tables["scenario_parameters"] = _parameters(model, origins)
        findings.extend(_default_volatilities(model, origins))
    curve = Curve.from_table(curves)
    tables["martingale_tests"] = martingale_tests(model, curve)
    tables["scenario_percentiles"] = percentiles(model, curve)
    controls.extend(martingale_controls(tables["martingale_tests"]))
    return Outcome(tables, findings=findings, controls=controls)


def _uncalibrated(
    settings: ScenarioSettings, own_rows: pd.DataFrame, curves: pd.DataFrame
) -> ScenarioModel:
    model = ScenarioModel(**settings.model_dump(exclude_none=True))
    if own_rows.empty:
        return model
    own = own_scenarios(own_rows, Curve.from_table(curves))
    return replace(model, own=own, moment_matching=bool(settings.moment_matching))


def _parameters(model: ScenarioModel, origins: dict[str, str]) -> pd.DataFrame:
    names = [field.name for field in fields(model) if field.type is float]
    if model.rate_model in ("hull_white", "vasicek"):
        names.remove("rate_level")
    rows = [(name, getattr(model, name), origins.get(name, "default")) for name in names]
    return pd.DataFrame(rows, columns=["parameter", "value", "origin"])


def _default_volatilities(model: ScenarioModel, origins: dict[str, str]) -> Iterator[Finding]:
    names = ("rate_volatility", "equity_volatility", "property_volatility")
    if defaults := [name for name in names if name not in origins]:
        values = ", ".join(f"{name} = {getattr(model, name):g}" for name in defaults)
        yield Finding(
            "warning",
            f"The scenarios use default volatilities, not today's market prices: {values}.",
            "Set them under [scenarios]. For rates, swaption_volatilities can be given instead.",
            "company",
            f"scenarios.{defaults[0]}",
        )


def _fit_control(fit: pd.DataFrame, weights: pd.Series) -> Control:
    error = np.sqrt(np.average((fit["model"] - fit["market"]) ** 2, weights=weights))
    share = error / np.average(fit["market"], weights=weights)
    detail = (
        f"The model misses the swaption volatilities by {1e4 * error:.1f} basis points (root mean "
        f"square), {share:.1%} of their mean. More than {_FIT_TOLERANCE:.0%} is flagged."
    )
    return Control("swaption_fit", bool(share <= _FIT_TOLERANCE), detail, flags_only=True)
