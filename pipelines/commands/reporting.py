"""`report`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from chiusura.pipelines.commands import options
from chiusura.pipelines.commands.runs import open_run

commands = typer.Typer()


@commands.command()
def report(
    book: options.BookPath,
    date: options.Date = None,
    run: options.RunId = None,
    language: Annotated[Literal["en", "it"], typer.Option(help="English or Italian.")] = "en",
) -> None:
    """Write a run's HTML report, Excel workbook and templates under BOOK/reports/."""
    from chiusura.pipelines.reporting.language import Language
    from chiusura.pipelines.reporting.stored_run import StoredRun
    from chiusura.pipelines.reporting.writing import write_reports

    folder: Path = (book.parent if book.is_file() else book) / "reports"
    with open_run(book, date, run) as (ledger, manifest):
        paths = write_reports(StoredRun(ledger, manifest), Language(language), folder)
    for label, path in zip(("Report", "Workbook", "Templates"), paths, strict=False):
        print(f"{label}: {path}")
