"""What each step gave, under the key of what it was given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from chiusura.resources.digests import json_digest
from chiusura.resources.ledger.database import Ledger, damaged
from chiusura.resources.ledger.manifests import Manifest

Rows = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class StepResult:
    key: str
    step: str
    tables: Rows  # name, content
    figures: Rows
    findings: Rows
    controls: Rows

    @cached_property
    def digest(self) -> str:
        """The step's data version: the same for the same results, whatever their key."""
        return json_digest(self.step, self.tables, self.figures, self.findings, self.controls)

    @property
    def contents(self) -> dict[str, str]:
        return {table["name"]: table["content"] for table in self.tables}

    @property
    def values(self) -> dict[str, float | None]:
        return {figure["name"]: figure["value"] for figure in self.figures}


_PARTS = ("tables", "figures", "findings", "controls")


def store_result(ledger: Ledger, result: StepResult) -> None:
    """The caller holds the transaction, in which it also stores the tables."""
    import pyarrow as pa  # not at the top: an unchanged close only reads

    ledger.execute("INSERT INTO steps VALUES (?, ?, ?)", result.key, result.step, result.digest)
    for part in _PARTS:
        rows = [
            {"key": result.key, "position": position, **row}
            for position, row in enumerate(getattr(result, part))
        ]
        ledger.append(f"step_{part}", pa.Table.from_pylist(rows))


def find_results(ledger: Ledger, keys: Sequence[str]) -> dict[str, tuple[StepResult, str]]:
    """The stored results under these keys, each with the digest that was recorded for it."""
    wanted = "key IN (SELECT unnest(?::VARCHAR[]))"
    steps = ledger.rows(f"SELECT key, step, digest FROM steps WHERE {wanted}", list(keys))
    if not steps:
        return {}
    parts: dict[str, dict[str, Any]] = {key: {part: [] for part in _PARTS} for key, _, _ in steps}
    for part in _PARTS:
        sql = f"SELECT * EXCLUDE (position) FROM step_{part} WHERE {wanted} ORDER BY position"
        for row in ledger.records(sql, list(parts)):
            parts[row.pop("key")][part].append(row)
    return {key: (StepResult(key, step, **parts[key]), digest) for key, step, digest in steps}


def sound_results(ledger: Ledger, keys: Sequence[str]) -> dict[str, StepResult]:
    found = find_results(ledger, keys)
    for result, digest in found.values():
        if result.digest != digest:
            raise damaged(f"step {result.step}")
    return {key: result for key, (result, _) in found.items()}


def results_of(ledger: Ledger, run: Manifest) -> list[StepResult]:
    """What each step of a run gave, provided that it is still what the manifest says."""
    found = sound_results(ledger, [step["key"] for step in run["steps"]])
    for step in run["steps"]:
        if step["key"] not in found or found[step["key"]].digest != step["digest"]:
            raise damaged(f"step {step['step']} of run {run.id}")
    return [found[step["key"]] for step in run["steps"]]


def overrides_reaching(results: Sequence[StepResult]) -> dict[str, dict[str, str]]:
    """For each figure, the origin of each manual or supplied amount in it, itself included."""
    figures = {figure["name"]: figure for result in results for figure in result.figures}
    reaching: dict[str, dict[str, str]] = {}

    def walk(name: str) -> dict[str, str]:
        if name not in reaching:
            origin = figures[name]["origin"]
            reaching[name] = {} if origin == "computed" else {name: origin}
            for part in figures[name]["parts"]:
                reaching[name] |= walk(part) if part in figures else {}
        return reaching[name]

    return {name: walk(name) for name in figures}
