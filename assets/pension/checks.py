"""Tests of a pension fund's cohorts and settings, and of what does not belong in its book."""

import datetime as dt
from collections.abc import Iterator, Mapping

import pandas as pd

from chiusura.assets.common.findings import Finding, Refusal, rows_where, unknown_names
from chiusura.assets.holdings.ratings import credit_quality_step
from chiusura.assets.pension.blocks import TABLE_COLUMNS
from chiusura.assets.pension.internal_model.calibration import is_set_up, market_model
from chiusura.assets.pension.schemas import WHOLE_FUND
from chiusura.assets.pension.settings import ModelSettings, Security
from chiusura.assets.pension.standard_formula import SUPPLIABLE

_FEWEST_SIMULATIONS = 2000


def check_cohorts(
    cohorts: pd.DataFrame, tables: pd.DataFrame, held: pd.DataFrame
) -> Iterator[Finding]:
    if cohorts.empty:
        remedy = "Give the tables cohorts and members. `init --example pension-fund` shows how."
        yield Finding("error", "This pension fund has no cohorts.", remedy, "cohorts")
    yield from rows_where(
        cohorts["cohort"] == WHOLE_FUND,
        "cohorts",
        "cohort",
        f"In the results, '{WHOLE_FUND}' stands for the whole fund.",
        "Choose another name.",
    )
    for column in TABLE_COLUMNS:
        yield from unknown_names(cohorts[column], set(tables["table"]), "cohorts", "mortality")
    yield from unknown_names(held["fund"], set(cohorts["cohort"]), "holdings", "cohorts")


def check_security(security: Security) -> Iterator[Finding]:
    def wrong(key: str, message: str, remedy: str) -> Finding:
        return Finding("error", message, remedy, "company", f"pension_security.{key}")

    try:
        credit_quality_step(security.sponsor_rating)
    except ValueError:
        remedy = "Give letters such as AA- or Baa2, a credit quality step from 0 to 6, or NR."
        yield wrong("sponsor_rating", f"'{security.sponsor_rating}' is not a rating.", remedy)
    rated = security.sponsor_rating or security.sponsor_default_probability is not None
    if rated and not security.sponsor_maximum:
        message = "The sponsor has a default risk but no maximum, so it would give no support."
        yield wrong("sponsor_maximum", message, "Give the most that it can be made to pay.")


def check_model(settings: ModelSettings, history: pd.DataFrame, date: dt.date) -> Iterator[Finding]:
    def wrong(key: str, message: str, remedy: str) -> Finding:
        return Finding("error", message, remedy, "company", f"pension_model.{key}")

    if not is_set_up(settings, history):
        if settings.simulations:
            remedy = "Give market_history or the model's parameters, or set simulations = 0."
            message = "The internal model has no parameters, so it is not run."
            yield Finding("warning", message, remedy, "company", "pension_model.simulations")
        return
    if settings.simulations < _FEWEST_SIMULATIONS:
        remedy = f"Use at least {_FEWEST_SIMULATIONS}, or 0 for no internal model."
        yield wrong("simulations", "Too few simulations would fall in the tail.", remedy)
    for joined in ("cohort", "risk"):
        copula, key = getattr(settings, f"{joined}_copula"), f"{joined}_correlation"
        dependent, given = copula in ("gaussian", "clayton"), getattr(settings, key) is not None
        if dependent and not given:
            yield wrong(key, f"The {copula} copula needs a correlation.", "Give one, from 0 to 1.")
        elif given and not dependent:
            remedy = f'Remove it, or set {joined}_copula to "gaussian" or "clayton".'
            yield wrong(key, f'With {joined}_copula = "{copula}" it has no effect.', remedy)
    try:
        market_model(settings, history, date)
    except Refusal as refusal:
        yield from refusal.findings


def check_insurer_inputs(
    tables: Mapping[str, pd.DataFrame], supplied: pd.DataFrame, curve: pd.DataFrame, method: str
) -> Iterator[Finding]:
    """What only an insurer's close would read."""
    for name, rows in tables.items():
        if len(rows):
            message = f"A pension fund's close does not value the table {name}."
            yield Finding("error", message, "Remove it, or change the book's kind.", name)
    yield from rows_where(
        ~supplied["figure"].isin(SUPPLIABLE),
        "supplied",
        "figure",
        "This is no charge of a pension fund.",
        f"Use one of {', '.join(SUPPLIABLE)}.",
    )
    if curve.notna().any(axis=None):
        message = "A pension fund's shocked curves come from its own formula, not from up and down."
        yield Finding("warning", message, "Remove these columns.", "curve", "up")
    if method != "carriers":
        message, remedy = "This is an insurer's setting.", "Use risk_margin under [pension]."
        yield Finding("error", message, remedy, "company", "risk_margin.method")


def check_no_members(members: pd.DataFrame) -> Iterator[Finding]:
    if len(members):
        remedy = 'Set kind = "pension_fund" in company.toml, or remove the table.'
        yield Finding("error", "An insurer's close does not value members.", remedy, "members")
