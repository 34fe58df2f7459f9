"""`runs`, `seal`, `replay`, `verify`, `export`, `files` and `prune`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chiusura.pipelines.commands import options
from chiusura.pipelines.commands.runs import ledger_path, open_run
from chiusura.pipelines.commands.terminal import print_json, print_note, print_table, say
from chiusura.resources.problems import BookError, Problem

if TYPE_CHECKING:
    from chiusura.pipelines.audit.replay import Replay

commands = typer.Typer()
_SHORTEST_DIGEST = 12


@commands.command()
def runs(book: options.BookPath, as_json: options.AsJson = False) -> None:
    """List past runs, oldest first."""
    from chiusura.resources.ledger.database import open_ledger, query

    listed: list[dict[str, Any]] = []
    if (path := ledger_path(book)).exists():
        with open_ledger(path, say) as ledger:
            listed = ledger.records(query("run_list"))
    if as_json:
        print_json(listed)
        return
    columns = ["run", "date", "regime", "status", "gaps", "by", "at", "version"]
    print_table(columns, [[str(run[column]) for column in columns] for run in listed])


@commands.command()
def seal(
    book: options.BookPath,
    date: Annotated[str, typer.Option(help="The month end to seal.")],
    by: Annotated[str | None, typer.Option(help="Who seals it. Default: your login.")] = None,
    reason: Annotated[
        str | None, typer.Option(help="Needed for gaps, or to replace a seal.")
    ] = None,
) -> None:
    """Make the latest run of a date the official one, and print a digest to file elsewhere."""
    from chiusura.pipelines.audit import sealing
    from chiusura.resources.book import Book, parse_date
    from chiusura.resources.ledger.database import open_ledger
    from chiusura.resources.ledger.manifests import Chain

    day = parse_date(date)
    with open_ledger(Book(book).ledger_path, say, write=True, create=False) as ledger:
        sealed = sealing.seal(ledger, day, by, reason)
        for later in sealing.opened_otherwise(Chain(ledger), day):
            print_note(
                "warning", f"The sealed run of {later.date} opens from another run of {day}."
            )
    say(f"Run {sealed['run']} is the official one for {day}. File this digest outside the book:")
    print(sealed.digest)


@commands.command()
def replay(
    book: options.BookPath,
    date: options.Date = None,
    run: options.RunId = None,
    workers: options.Workers = None,
    extension: options.Extensions = None,
    as_json: options.AsJson = False,
) -> None:
    """Recompute a run from the ledger alone, and compare it with what was recorded."""
    from chiusura.pipelines.audit.replay import replay as recompute
    from chiusura.resources.ledger.database import DamagedLedger

    try:
        with open_run(book, date, run) as (ledger, manifest):
            say(f"Replaying run {manifest.id} of {manifest.date}")
            outcome = recompute(ledger, manifest, extension or [], workers)
    except DamagedLedger as damage:
        print_note("error", str(damage))
        raise typer.Exit(1) from damage
    if as_json:
        print_json({"agrees": outcome.agrees, **asdict(outcome)})
    else:
        _print_replay(outcome)
    raise typer.Exit(0 if outcome.agrees else 1)


def _print_replay(outcome: "Replay") -> None:
    from chiusura.pipelines.audit.replay import LARGEST_SHARE, OWN_SHARE

    if not outcome.same_versions:
        print(f"The run was made by chiusura {outcome.made_by['chiusura']}. What differs here:")
        for name, then in outcome.made_by.items():
            if outcome.replayed_by.get(name) != then:
                print(f"  {name}: {then} then, {outcome.replayed_by.get(name)} now")
        print(f"Tolerance: {OWN_SHARE:g} of each amount, plus {LARGEST_SHARE:g} of the largest.")
    for item in outcome.differences:
        verdict = "within the tolerance" if item["tolerated"] else "DIFFERS"
        if "table" in item:
            print(f"table {item['table']}: {verdict}")
        else:
            print(f"{item['figure']}: {item['recorded']} then, {item['replayed']} now: {verdict}")
    scope = f"Run {outcome.run}: {outcome.steps} steps and {outcome.figures} figures"
    if not outcome.agrees:
        print(f"{scope} replayed, and they differ from the record.")
    else:
        print(f"{scope} agree {'within the tolerance' if outcome.differences else 'bit for bit'}.")


@commands.command()
def verify(
    book: options.BookPath,
    digest: Annotated[str | None, typer.Option(help="A digest that `seal` printed.")] = None,
) -> None:
    """Check the ledger's contents against its hashes, and against a digest filed elsewhere."""
    from chiusura.pipelines.audit.verification import verify as find_damage
    from chiusura.resources.ledger.database import LedgerFailure, open_ledger

    filed = None if digest is None else digest.strip().lower()
    if filed is not None and len(filed) < _SHORTEST_DIGEST:
        raise BookError(Problem("The digest is too short.", "Give it as `seal` printed it."))
    try:
        with open_ledger(ledger_path(book), say) as ledger:
            damage = find_damage(ledger, filed)
    except LedgerFailure as failure:
        damage = [str(failure)]
    print("\n".join(damage) or f"The ledger verifies{', and holds the digest' if filed else ''}.")
    raise typer.Exit(1 if damage else 0)


@commands.command()
def export(
    book: options.BookPath,
    to: Annotated[Path, typer.Option(help="The file to write.")],
    date: options.Date = None,
    run: options.RunId = None,
) -> None:
    """Write one self-contained file for an auditor. It holds personal data."""
    from chiusura.pipelines.audit import extracts

    with open_run(book, date, run) as (ledger, manifest):
        extracts.export(ledger, manifest, to, say)
    print(f"Wrote run {manifest.id} of {manifest.date} to {to}.")
    print_note("warning", "The file holds the input tables, and so personal data, unencrypted.")


@commands.command()
def files(
    book: options.BookPath,
    to: Annotated[Path, typer.Option(help="A new folder.")],
    date: options.Date = None,
    run: options.RunId = None,
) -> None:
    """Write a run's input files out of the ledger, byte for byte."""
    from chiusura.pipelines.audit.extracts import write_files

    with open_run(book, date, run) as (ledger, manifest):
        print(f"Wrote {write_files(ledger, manifest, to)} files of run {manifest.id} to {to}.")


@commands.command()
def prune(
    book: options.BookPath,
    everything: Annotated[
        bool, typer.Option("--all", help="Also each date's latest run, if it is unsealed.")
    ] = False,
) -> None:
    """Free the space of unsealed runs. Their manifests stay as a record."""
    from chiusura.pipelines.audit import extracts
    from chiusura.resources.blocks import BlockFolder
    from chiusura.resources.book import Book

    path = Book(book).ledger_path
    before = path.stat().st_size if path.exists() else 0
    pruned = extracts.prune(path, everything, say)
    BlockFolder(Book(book).blocks_path).clear()
    sizes = f"{before / 1e6:,.1f} MB to {path.stat().st_size / 1e6:,.1f} MB"
    print(f"Runs pruned: {len(pruned)}. The ledger went from {sizes}.")
