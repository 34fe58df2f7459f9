"""Tests of a pension fund's inputs."""

import datetime as dt
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from chiusura.assets.best_estimate.decrements import age_shift
from chiusura.assets.best_estimate.schemas import SEXES
from chiusura.assets.common.findings import Finding, Refusal, rows_where, unknown_names
from chiusura.assets.common.months import month_number, month_numbers
from chiusura.assets.holdings.ratings import credit_quality_step
from chiusura.assets.pension.blocks import TABLE_COLUMNS, Fund, completed
from chiusura.assets.pension.internal_model.calibration import is_set_up, market_model
from chiusura.assets.pension.schemas import WHOLE_FUND
from chiusura.assets.pension.settings import ModelSettings, Security
from chiusura.assets.pension.standard_formula import SUPPLIABLE

_YOUNGEST_ENTRY = 14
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


def check_members(fund: Fund) -> Iterator[Finding]:
    members, cohorts = fund.members, completed(fund.cohorts)
    yield from unknown_names(members["cohort"], set(cohorts.index), "members", "cohorts")
    if members.empty:
        remedy = "Give the table members at this date."
        yield Finding("gap", "The fund has no members, so it owes nothing.", remedy, "members")
    members = members[members["cohort"].isin(cohorts.index)]
    terms = cohorts.loc[members["cohort"]].set_axis(members.index)
    now, born = month_number(fund.date), month_numbers(members["birth_date"])
    active, retired = members["status"] == "active", members["status"] == "retired"
    age, retirement = now - born, 12 * terms["retirement_age"]
    entered = members["entry_date"].notna()
    entry = np.where(entered, month_numbers(members["entry_date"]) - born, age)
    step, entry_age = 12 // terms["frequency"], terms["funding"] == "entry_age"
    given = members["contribution_rate"].notna()

    def wrong(mask: pd.Series, column: str, message: str, remedy: str) -> Iterator[Finding]:
        return rows_where(mask, "members", column, message, remedy)

    for column in ("entry_date", "salary"):
        message = f"An active member has no {column}."
        yield from wrong(active & members[column].isna(), column, message, "Give it.")
    yield from wrong(
        ~active & members["pension"].isna(),
        "pension",
        "A deferred or retired member has no pension.",
        "Give its yearly amount.",
    )
    yield from wrong(
        active & (members["pension"] > 0),
        "pension",
        "An active member's pension comes from service and salary.",
        "Leave it blank. Put a pension earned earlier in a row of its own, as deferred.",
    )
    for column in ("birth_date", "entry_date"):
        late = members[column] > pd.Timestamp(fund.date)
        message = f"This is after the valuation date, {fund.date}."
        yield from wrong(late, column, message, "Correct it, or leave the member to a later date.")
    yield from wrong(
        active & entered & (entry < 12 * _YOUNGEST_ENTRY),
        "entry_date",
        f"Service starts before the age of {_YOUNGEST_ENTRY}.",
        "Correct the entry date or the birth date.",
    )
    yield from wrong(
        active & entry_age & ~given & (entry > retirement - step) & (age < retirement),
        "entry_date",
        "No contribution falls between entry and retirement, so there is no entry-age rate.",
        "Give the member's contribution_rate, or the cohort a higher frequency.",
    )
    yield from wrong(
        active & ~entry_age & given,
        "contribution_rate",
        "Projected unit credit values no future contribution.",
        "Leave it blank, or make the cohort's funding entry_age.",
    )
    yield from rows_where(
        ~retired & (age > retirement),
        "members",
        "status",
        "Past the cohort's retirement age and not retired, so valued as retiring now.",
        "Correct the status if the pension is in payment.",
        "warning",
    )
    ages = pd.DataFrame(
        {
            "entry": np.where(active, np.minimum(entry, age), age) // 12,
            "now": age // 12,
            "retirement": np.where(retired, age, np.maximum(age, retirement)) // 12,
        },
        members.index,
    )
    yield from _coverage(fund, members, terms, ages)


def _coverage(
    fund: Fund, members: pd.DataFrame, terms: pd.DataFrame, ages: pd.DataFrame
) -> Iterator[Finding]:
    """Each table must have every age at which a member is valued on it."""
    tables = dict(list(fund.mortality.groupby("table")))
    for column in TABLE_COLUMNS:
        in_payment = "payment" in column
        first = ages["retirement" if in_payment else "now" if "realistic" in column else "entry"]
        last = first if in_payment else ages["retirement"] - 1
        used = members[first <= last]
        for (name, sex), labels in used.groupby([terms[column], used["sex"]]).groups.items():
            if name not in tables:
                continue
            rows = tables[name][tables[name]["sex"].isna() | (tables[name]["sex"] == sex)]
            known = np.zeros(1000, bool)
            known[rows["age"]] = True
            certain = rows.loc[rows["qx"] == 1, "age"].to_numpy().min(initial=len(known))
            known[certain + in_payment :] = False
            years = members.loc[labels, "birth_date"].dt.year.to_numpy()
            shift = age_shift(fund.age_shifts, name, years, np.full(len(years), SEXES.index(sex)))
            start, end = (np.clip(age[labels] + shift, 0, len(known) - 2) for age in (first, last))
            if in_payment:
                end = np.maximum(end, np.flatnonzero(known).max(initial=0))
            absent = np.append(0, np.cumsum(~known))
            yield from rows_where(
                pd.Series(absent[end + 1] > absent[start], labels),
                "members",
                "birth_date",
                f"The table '{name}' lacks, for sex {sex}, an age at which this member is valued "
                f"{'after' if in_payment else 'before'} retirement.",
                "Give it every age from entry to retirement, or from retirement on.",
            )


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
