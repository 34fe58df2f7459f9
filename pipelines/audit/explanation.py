"""From a figure down to its formula, article, parts, settings, law and files."""

from collections.abc import Iterator
from typing import Any

from chiusura.assets.common.findings import suggestion
from chiusura.resources import regulation
from chiusura.resources.ledger.database import Ledger
from chiusura.resources.ledger.manifests import Manifest
from chiusura.resources.ledger.results import overrides_reaching, results_of
from chiusura.resources.problems import BookError, Problem


def explain(ledger: Ledger, run: Manifest, name: str, depth: int) -> dict[str, Any]:
    results = results_of(ledger, run)
    figures = {
        item["name"]: {**item, "step": step.step} for step in results for item in step.figures
    }
    if name not in figures:
        remedy = f"{suggestion(name, figures)}`chiusura show BOOK figures` lists them."
        raise BookError(Problem(f"Run {run.id} has no figure '{name}'.", remedy))
    overrides, opened = overrides_reaching(results), set()

    def node(title: str, levels: int) -> dict[str, Any]:
        figure = figures[title]
        parts = [part for part in figure["parts"] if part in figures]
        expand = levels > 0 and title not in opened
        if expand:
            opened.add(title)
        return {
            **figure,
            "includes": [other for other in overrides[title] if other != title],
            "parts": [node(part, levels - 1) for part in parts] if expand else [],
            "parts_not_shown": [] if expand else parts,
        }

    steps = {step["step"]: step for step in run["steps"]}
    own = steps[figures[name]["step"]]
    reached = [steps[title] for title in dict.fromkeys(_upstream(own["step"], steps, set()))]
    tables = {table for step in reached for table in step["inputs"]} & set(run["inputs"])
    paths = {path for table in tables for path in run["inputs"][table]["files"]}
    paths |= {path for path in run["files"] if path.lower().endswith("company.toml")}
    return {
        "run": run.id,
        "date": run.date,
        "regime": run["regime"],
        "figure": node(name, depth),
        "steps": [step["step"] for step in reached],
        "settings": {key: run["settings"].get(key) for key in own["settings"]},
        "law": [
            {"parameter": f"{subject}.{parameter}", **entry}
            for subject in own["rules"]
            for parameter, entry in regulation.parameters(subject, run.date, run["regime"]).items()
        ],
        "files": {path: run["files"][path] for path in sorted(paths)},
        "opening_run": run["opening_run"] if any(step["previous"] for step in reached) else None,
    }


def _upstream(name: str, steps: dict[str, Any], seen: set[str]) -> Iterator[str]:
    if name in steps and name not in seen:
        seen.add(name)
        yield name
        for earlier in steps[name]["steps"]:
            yield from _upstream(earlier, steps, seen)
