"""The parameters of the market model, from the settings or from a history of rates and prices."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.common.findings import Finding, Refusal, rows_where
from chiusura.assets.common.months import Floats
from chiusura.assets.common.outcome import Figure
from chiusura.assets.pension.settings import ModelSettings
from chiusura.assets.scenarios.cir import Cir

PARAMETERS = {
    "reversion": "Speed at which the shifted short rate returns to its level",
    "level": "Long-run level of the shifted short rate",
    "rate_volatility": "Volatility of the shifted short rate, over its square root",
    "equity_drift": "Continuous expected return on equity",
    "equity_volatility": "Volatility of equity",
    "rate_equity_correlation": "Correlation of the shocks to the short rate and to equity",
}
_FEWEST_DAYS = 24
_DAYS_A_YEAR = 365.25
_LONG_WEEKEND = 5


@dataclass(frozen=True)
class MarketModel:
    rates: Cir
    shift: float
    equity_drift: float
    equity_volatility: float
    correlation: float


def is_set_up(settings: ModelSettings, history: pd.DataFrame) -> bool:
    """Whether the book asks for the model: it has a history, or says anything about it."""
    changed = settings.model_dump(exclude_defaults=True)
    return settings.simulations > 0 and bool(len(history) or changed)


def market_model(
    settings: ModelSettings, history: pd.DataFrame, date: dt.date
) -> tuple[MarketModel, list[Figure]]:
    values = {name: getattr(settings, name) for name in PARAMETERS}
    missing = [name for name, value in values.items() if value is None]
    if missing:
        past = history[history["date"] <= pd.Timestamp(date)]
        if errors := list(_history_findings(past, settings.shift, missing)):
            raise Refusal(*errors)
        estimates = _estimates(past, settings)
        values |= {name: estimates[name] for name in missing}
    figures = [
        Figure(
            f"pension.model.{name}",
            values[name],
            f"{meaning}, {'calibrated to market_history' if name in missing else 'as set'}.",
        )
        for name, meaning in PARAMETERS.items()
    ]
    reversion, level, volatility, drift, equity_volatility, correlation = values.values()
    rates = Cir(reversion, level, volatility)
    return MarketModel(rates, settings.shift, drift, equity_volatility, correlation), figures


def fit_cir(
    rates: Floats,
    step: float,
    reversion: float | None = None,
    level: float | None = None,
) -> Cir:
    """Weighted least squares on the exact transition, whose variance grows with the rate."""
    before, after = rates[:-1], rates[1:]
    weights = 1 / before
    start, end = (
        np.average(series, weights=weights) if level is None else level
        for series in (before, after)
    )
    if reversion is None:
        spread = (weights * (before - start) ** 2).sum()
        kept = (
            (weights * (before - start) * (after - end)).sum() / spread if np.ptp(before) else 1.0
        )
    else:
        kept = np.exp(-reversion * step)
    if not 0 < kept < 1 or end - kept * start <= 0:
        message = "These short rates do not return to a positive level, so no CIR model fits them."
        remedy = "Give a longer history, or set pension_model.reversion and pension_model.level."
        raise Refusal(Finding("error", message, remedy, "market_history", "short_rate"))
    unit = Cir(float(-np.log(kept) / step), float((end - kept * start) / (1 - kept)), 1.0)
    variance = np.mean((after - unit.mean(before, step)) ** 2 / unit.variance(before, step))
    return Cir(unit.reversion, unit.level, float(np.sqrt(variance)))


def _estimates(history: pd.DataFrame, settings: ModelSettings) -> dict[str, float]:
    step = history["date"].diff().mean() / pd.Timedelta(days=_DAYS_A_YEAR)
    rates = history["short_rate"].to_numpy() + settings.shift
    cir = fit_cir(rates, step, settings.reversion, settings.level)
    shocks = (rates[1:] - cir.mean(rates[:-1], step)) / np.sqrt(rates[:-1])
    returns = np.diff(np.log(history["equity_index"].to_numpy()))
    volatility = float(returns.std(ddof=1) / np.sqrt(step))
    joint = np.mean((shocks - shocks.mean()) * (returns - returns.mean()))
    return {
        "reversion": cir.reversion,
        "level": cir.level,
        "rate_volatility": cir.volatility,
        "equity_drift": float(returns.mean() / step + volatility**2 / 2),
        "equity_volatility": volatility,
        "rate_equity_correlation": float(np.clip(joint / (shocks.std() * returns.std()), -1, 1)),
    }


def _history_findings(history: pd.DataFrame, shift: float, missing: list[str]) -> Iterator[Finding]:
    if len(history) < _FEWEST_DAYS:
        yield Finding(
            "error",
            f"The internal model lacks {', '.join(missing)}, and market_history has "
            f"{len(history)} rows up to this date.",
            f"Set them under [pension_model], give at least {_FEWEST_DAYS} rows, or set "
            "simulations = 0.",
            "company",
            f"pension_model.{missing[0]}",
        )
        return
    days = history["date"].diff().dt.days
    usual = days.median()
    yield from rows_where(
        (days > max(1.5 * usual, _LONG_WEEKEND)) | (days < usual / 2),
        "market_history",
        "date",
        f"The rows are usually {usual:g} days apart, and this one is not.",
        "Give evenly spaced dates, with none missing.",
    )
    yield from rows_where(
        history["short_rate"] + shift <= 0,
        "market_history",
        "short_rate",
        f"With the shift of {shift:.2%}, this rate is not positive.",
        "Raise pension_model.shift.",
    )
    for column in ("short_rate", "equity_index"):
        if history[column].nunique() == 1:
            message, remedy = "This column never changes.", "Give the observed values."
            yield Finding("error", message, remedy, "market_history", column)
