"""`ui`."""

from typing import Annotated

import typer

from chiusura.pipelines.commands import options

commands = typer.Typer()


@commands.command()
def ui(
    book: options.BookPath,
    port: Annotated[int, typer.Option(min=1, max=65535)] = 3000,
    automate: Annotated[
        bool, typer.Option("--automate", help="Switch on the sensor and the quarterly schedule.")
    ] = False,
    extension: options.Extensions = None,
) -> None:
    """Open the Dagster UI on loopback, with the runs made from the command line."""
    from chiusura.pipelines.orchestration.server import serve
    from chiusura.resources.book import Book

    raise typer.Exit(serve(Book(book), port, extension or [], automate))
