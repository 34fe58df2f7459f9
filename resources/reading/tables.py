"""Finding the files behind a table, and reading them into its schema."""

import datetime
import io
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd
from pandera.pandas import DataFrameSchema

from chiusura.resources.frames import conform, declared, empty, key_of
from chiusura.resources.problems import Problem
from chiusura.resources.reading.settings import ReadingSettings


@dataclass(frozen=True)
class Reading:
    frame: pd.DataFrame
    problems: list[Problem]
    file: str = ""
    rows: Sequence[int] = ()

    def locate(self, positions: Iterable[int]) -> list[tuple[str, list[int]]]:
        """The file and Excel row numbers of rows of the frame."""
        return [(self.file, sorted(self.rows[position] for position in positions))]


def files_for(
    schema: DataFrameSchema, paths: Collection[str], date: datetime.date, settings: ReadingSettings
) -> tuple[str, ...]:
    """The files behind a table at a date."""
    for folder in (f"{date}/", ""):
        if found := [path for path in paths if path.lower() == f"{folder}{schema.name}.csv"]:
            return tuple(found)
    return ()


def stray_files(
    schemas: Iterable[DataFrameSchema],
    paths: Collection[str],
    date: datetime.date,
    settings: ReadingSettings,
) -> list[Problem]:
    """Warnings for files that are no table."""
    names = {f"{schema.name}.csv" for schema in schemas} | {"company.toml"}
    return [
        Problem("This file is no table, and is not read.", file=path, severity="warning")
        for path in sorted(paths)
        if path.removeprefix(f"{date}/").lower() not in names
        and "/" not in path.removeprefix(f"{date}/")
    ]


def read_table(
    schema: DataFrameSchema,
    files: Mapping[str, bytes],
    date: datetime.date,
    settings: ReadingSettings,
) -> Reading:
    """A table from its files, with everything that is wrong with them."""
    if not files:
        return Reading(empty(schema), [])
    [(path, content)] = files.items()
    cells = pd.read_csv(io.BytesIO(content), dtype="str", keep_default_na=False, na_values=[""])
    problems = []
    for name, column in declared(schema).items():
        if name not in cells:
            if "default" not in column:
                problems.append(Problem("The column is missing.", file=path, column=name))
            continue
        if column["kind"] == "flag":
            cells[name] = cells[name].str.lower().map({"true": True, "false": False})
        elif column["kind"] not in ("text", "date"):
            cells[name] = cells[name].astype(object).astype("float64")
        if column.get("default") is not None:
            cells[name] = cells[name].fillna(column["default"])
    if problems:
        return Reading(empty(schema), problems)
    if not (schema.metadata or {})["extra_columns"]:
        cells = cells[[name for name in cells if name in schema.columns]]
    frame = conform(cells, schema)
    frame = frame.sort_values(key_of(schema) or list(frame), kind="stable")
    return Reading(frame.reset_index(drop=True), [], path, list(frame.index + 2))
