"""Finding the run that a command is about."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from chiusura.pipelines.commands.terminal import print_note, say
from chiusura.resources.problems import BookError, Problem

if TYPE_CHECKING:
    from chiusura.resources.ledger.database import Ledger
    from chiusura.resources.ledger.manifests import Chain, Manifest


def ledger_path(book: Path) -> Path:
    """A book's ledger. An exported file is a ledger too."""
    from chiusura.resources.book import Book

    return book if book.is_file() else Book(book).ledger_path


def choose_run(chain: "Chain", date: str | None, run: str | None) -> "Manifest":
    """The run named, or else the date's sealed run, or else its latest."""
    from chiusura.resources.book import parse_date

    day = parse_date(date) if date else None
    if run:
        named = chain.run(run)
        if day and named.date != day:
            message = f"Run {named.id} closes {named.date}, not {day}."
            raise BookError(Problem(message, "Give --date or --run, not both."))
        return named
    latest = chain.latest(day)
    sealed = chain.sealed(latest.date)
    if sealed and sealed != latest:
        note = f"This is the sealed run {sealed.id}. For the later run, add --run {latest.id}."
        print_note("warning", note)
    elif latest["chosen_regime"]:
        print_note("warning", f"Run {latest.id} was made with --regime {latest['regime']}.")
    return sealed or latest


@contextmanager
def open_run(
    book: Path, date: str | None, run: str | None
) -> Iterator[tuple["Ledger", "Manifest"]]:
    from chiusura.resources.ledger.database import open_ledger
    from chiusura.resources.ledger.manifests import Chain

    with open_ledger(ledger_path(book), say) as ledger:
        yield ledger, choose_run(Chain(ledger), date, run)
