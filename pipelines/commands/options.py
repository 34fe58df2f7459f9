"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

BookPath = Annotated[Path, Argument(metavar="BOOK", help="The company's folder.")]
Date = Annotated[str | None, Option("--date", help="A month end. Default: the latest.")]
RunId = Annotated[str | None, Option("--run", help="A run's id, from `chiusura runs`.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON value, and nothing else.")]
Regime = Annotated[str | None, Option("--regime", help="Default: the one in force at the date.")]
Workers = Annotated[int | None, Option("--workers", min=1, help="Threads. Default: one a core.")]
Scheduler = Annotated[
    str | None, Option("--scheduler", help="The address of a Dask scheduler for the projections.")
]
Extensions = Annotated[
    list[Path] | None, Option("--extension", help="A Python file that adds a product.")
]
