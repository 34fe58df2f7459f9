"""Checking what a step hands back, before any of it is stored."""

import math
from dataclasses import asdict
from typing import Any

import pandas as pd
from pandera.errors import SchemaErrors
from pandera.pandas import DataFrameSchema

from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.resources.frames import conform, empty, validate
from chiusura.resources.ledger.results import StepResult
from chiusura.resources.ledger.store import Store
from chiusura.resources.problems import BookError, Problem
from chiusura.resources.steps import Step


def checked_result(step: Step, key: str, outcome: Outcome, store: Store) -> StepResult:
    undeclared = (set(outcome.tables) - {schema.name for schema in step.tables}) | (
        {control.name for control in outcome.controls} - set(step.controls)
    )
    if undeclared:
        raise ValueError(f"Step {step.name} does not declare {sorted(undeclared)}.")
    frames = [_checked_table(step, schema, outcome) for schema in step.tables]
    return StepResult(
        key,
        step.name,
        figures=[_checked_figure(step, figure) for figure in outcome.figures],
        tables=[
            {"name": schema.name, "content": store.hold("results", schema, frame).digest}
            for schema, frame in zip(step.tables, frames, strict=True)
        ],
        findings=[
            asdict(finding) | {"rows": [int(row) for row in finding.rows]}
            for finding in outcome.findings
        ],
        controls=[asdict(item) | {"passed": bool(item.passed)} for item in outcome.controls],
    )


def _checked_table(step: Step, schema: DataFrameSchema, outcome: Outcome) -> pd.DataFrame:
    given = outcome.tables.get(str(schema.name))
    frame = empty(schema) if given is None else conform(given, schema)
    try:
        validate(frame, schema)
    except SchemaErrors as error:
        cases = error.failure_cases.drop_duplicates(["column", "check"]).head()
        failures = "; ".join(
            f"{case.column} fails {case.check} with {case.failure_case}"
            for case in cases.itertuples()
        )
        raise _unsound(step, f"table {schema.name} ({failures})") from error
    return frame


def _checked_figure(step: Step, figure: Figure) -> dict[str, Any]:
    # Adding zero turns a negative zero into a plain one.
    value = None if figure.value is None else float(figure.value) + 0.0
    if value is not None and not math.isfinite(value):
        raise _unsound(step, f"figure {figure.name} ({value})")
    return asdict(figure) | {"value": value, "parts": list(figure.parts)}


def _unsound(step: Step, what: str) -> BookError:
    remedy = "Look for an extreme amount or rate among its inputs. If there is none, report it."
    return BookError(Problem(f"Step {step.name} gave an unsound {what}.", remedy))
