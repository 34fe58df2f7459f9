"""`explain`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from chiusura.pipelines.commands import options
from chiusura.pipelines.commands.frames import print_frame, records_of
from chiusura.pipelines.commands.runs import open_run
from chiusura.pipelines.commands.terminal import console, figure_text, print_json
from chiusura.resources.problems import BookError, Problem

commands = typer.Typer()
_WIDTH = 100


@commands.command()
def explain(
    book: options.BookPath,
    figure: Annotated[str | None, typer.Argument(help="Such as ratio.scr.")] = None,
    policy: Annotated[str | None, typer.Option(help="A policy_id, to project it.")] = None,
    date: options.Date = None,
    run: options.RunId = None,
    depth: Annotated[int, typer.Option(min=0, help="How many levels of parts to open.")] = 3,
    extension: options.Extensions = None,
    as_json: options.AsJson = False,
) -> None:
    """A figure's formula, article, parts and source files, or one policy's projection."""
    from chiusura.pipelines.audit.explanation import explain as explanation_of

    if policy is not None and figure is None:
        _explain_policy(book, policy, date, run, extension or [], as_json)
        return
    if figure is None or policy is not None:
        raise BookError(Problem("Explain one thing at a time.", "Give a figure, or --policy."))
    with open_run(book, date, run) as (ledger, manifest):
        explanation = explanation_of(ledger, manifest, figure, depth)
    if as_json:
        print_json(explanation)
    else:
        console().print("\n".join(_lines(explanation)))


def _explain_policy(
    book: Path, policy: str, date: str | None, run: str | None, paths: list[Path], as_json: bool
) -> None:
    from chiusura.pipelines.audit.policy import project_policy

    with open_run(book, date, run) as (ledger, manifest):
        values, steps = project_policy(ledger, manifest, policy, paths)
    if as_json:
        print_json({"run": manifest.id, "recorded": values, "steps": records_of(steps)})
        return
    print(f"Run {manifest.id} of {manifest.date}, on the central scenario\n")
    print_frame(steps)
    print(f"\nThe present values add up to {steps['present_value'].sum():,.2f}.")
    print("The run recorded, with the policy's share of overhead:")
    for name in ("deterministic", "tvog", "total"):
        print(f"  {name} = {values[name]:,.2f}")


def _lines(explanation: dict[str, Any]) -> Iterator[str]:
    yield f"Run {explanation['run']} of {explanation['date']}, regime {explanation['regime']}\n"
    yield from _figure_lines(explanation["figure"], "")
    yield "\nSteps behind it"
    yield _wrapped(", ".join(explanation["steps"]), "  ")
    if explanation["settings"]:
        yield "\nSettings that its step reads"
        yield from (f"  {key} = {value}" for key, value in explanation["settings"].items())
    if explanation["law"]:
        yield "\nLegal parameters that its step reads, as this release holds them"
        for entry in explanation["law"]:
            value = "a table" if isinstance(entry["value"], list | dict) else entry["value"]
            doubt = "" if entry.get("confirmed", True) else ", unconfirmed"
            yield _wrapped(f"{entry['parameter']} = {value} ({entry['article']}{doubt})", "  ")
    yield "\nSource files, with their SHA-256"
    yield from (f"  {digest}  {path}" for path, digest in explanation["files"].items())
    if explanation["opening_run"]:
        yield f"  and the opening position, run {explanation['opening_run']}"


def _figure_lines(figure: dict[str, Any], indent: str) -> Iterator[str]:
    marks = [] if figure["origin"] == "computed" else [figure["origin"]]
    marks += [f"includes {', '.join(figure['includes'])}"] if figure["includes"] else []
    value = figure_text(
        figure["name"], figure["value"], 2 if abs(figure["value"] or 0) > 100 else 4
    )
    yield f"{indent}{figure['name']} = {value}" + (f"  [{'; '.join(marks)}]" if marks else "")
    article = f" ({figure['article']})" if figure["article"] else ""
    yield _wrapped(figure["formula"] + article, f"{indent}  | ")
    if figure["parts_not_shown"]:
        yield _wrapped(f"From {', '.join(figure['parts_not_shown'])}.", f"{indent}  | ")
    for part in figure["parts"]:
        yield from _figure_lines(part, indent + "    ")


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
