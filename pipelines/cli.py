"""The `chiusura` command. Exit status: 0 done, 1 a control or comparison failed, 2 bad input."""

import gc
import os
import sys

import typer

from chiusura.pipelines.commands import (
    audit,
    books,
    closing,
    comparing,
    explaining,
    reporting,
    serving,
)
from chiusura.pipelines.commands.terminal import accept_any_text, print_problems
from chiusura.resources.problems import BookError, Problem

app = typer.Typer(
    help="An insurer's quarterly close: Solvency II and IFRS 17, traceable and replayable.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for group in (books, closing, reporting, explaining, comparing, audit, serving):
    app.add_typer(group.commands)


def main() -> None:
    gc.set_threshold(50_000)  # the libraries' many objects would be searched again and again
    accept_any_text()
    try:
        app()
    except BookError as error:
        print_problems(error.problems)
        sys.exit(2)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        remedy = "Check the path, your right to use it, and the space on the disk."
        print_problems([Problem(f"{error.strerror or error}.", remedy, str(error.filename or ""))])
        sys.exit(2)
