"""Claims triangles: long, with a row for each cell, or wide, with developments across."""

import re
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from chiusura.resources.reading.cells import Cells, matches
from chiusura.resources.reading.glossary import TABLES, fold, spellings
from chiusura.resources.reading.headings import Vocabulary, assign_columns, report_missing
from chiusura.resources.reading.parts import Part, Request, Source
from chiusura.resources.reading.sheets import SHORT_ROWS, Sheet, find_sheet

_PERIOD = re.compile(
    r"(?i)(?:dev(?:elopment)?|sviluppo|year|anno|d)?[ _]?(\d{1,4})(?: ?(?:m|months|mesi))?"
)
_MEASURE = re.compile(r"(?i)[ _-](?:paid|pagato|incurred)$")
_FIRST_CALENDAR_YEAR = 1900


def read(path: str, content: bytes, request: Request) -> Part:
    vocabulary = Vocabulary(request)
    sheet = find_sheet(path, content, request, vocabulary.recognise)
    line = _MEASURE.sub("", sheet.part.stem)
    incurred = sheet.part.stem[len(line) + 1 :].lower() == "incurred"
    measure = "incurred" if incurred else "paid"
    periods = {p: int(m[1]) for p, h in enumerate(sheet.headings) if (m := _PERIOD.fullmatch(h))}
    if len(periods) > 1:
        part = _unfolded(sheet, periods, measure, vocabulary)
    else:
        part = assign_columns(sheet, vocabulary)
        if incurred and "incurred" not in part.sources and "paid" in part.sources:
            part.sources["incurred"] = part.sources.pop("paid")
    if "line" not in part.sources and fold(line) not in spellings([request.table], TABLES):
        part.fill("line", line)
    optional = {"paid": request.columns["paid"] | {"default": None}} if incurred else {}
    report_missing(part, replace(request, columns=request.columns | optional), sheet.headings)
    if not part.failed:
        _count_from_origin(part)
    return part


def join_incurred(parts: list[Part], request: Request) -> list[Part]:
    """Lay each file of incurred claims alone beside the payments of the same cells."""
    alone = [part for part in parts if "paid" not in part.sources and not part.failed]
    paid = [part for part in parts if not any(part is other for other in alone)]
    for part in alone:
        positions = {cell: position for position, cell in enumerate(_cells(part))}
        matched = np.zeros(len(part.rows), bool)
        for other in paid:
            if other.failed or "incurred" in other.sources:
                continue
            found = np.array([positions.get(cell, -1) for cell in _cells(other)], int)
            if (found >= 0).any():
                matched[found[found >= 0]] = True
                source = part.sources["incurred"]
                padded = Cells.joined([source.cells, Cells.repeat(None, 1)])
                other.sources["incurred"] = replace(source, cells=padded.take(found % len(padded)))
        if not matched.all():
            message = "These incurred claims are repeated, or have no paid claims beside them."
            part.report(message, "Give both triangles the same cells.", ~matched)
    return paid + [part.take(np.zeros(0, int)) for part in alone]


def _cells(part: Part) -> list[tuple[str, ...]]:
    columns = [part.sources[name].cells.text for name in ("line", "origin", "development")]
    return list(zip(*(pc.utf8_lower(column).to_pylist() for column in columns), strict=True))


def _unfolded(sheet: Sheet, periods: dict[int, int], measure: str, vocabulary: Vocabulary) -> Part:
    """One row for each cell that is filled. A zero is a value, and a blank is the future."""
    labels = [position for position in range(len(sheet.headings)) if position not in periods]
    headings = [sheet.headings[position] for position in labels]
    if 0 in labels and "origin" not in map(vocabulary.recognise, headings):
        corner = max(position for position in labels if position < min(periods))
        if vocabulary.recognise(headings[corner]) in (None, "development"):
            headings[corner] = "origin"
    columns = [sheet.columns[position] for position in labels]
    part = assign_columns(replace(sheet, headings=headings, columns=columns), vocabulary)
    part.problems = [problem for problem in part.problems if problem.message != SHORT_ROWS]
    count = len(part.rows)
    amounts = Cells.joined([sheet.columns[position] for position in periods])
    filled = np.flatnonzero(amounts.filled() & ~matches(amounts.text, "NA|NaN"))
    part = part.take(filled % max(count, 1))
    part.sources[measure] = Source(measure, amounts.take(filled))
    part.put("development", np.repeat(_numbered(list(periods.values())), count)[filled].tolist())
    return part


def _numbered(periods: list[int]) -> list[int]:
    """Headings from 0, or in months such as 12, 24, 36, as 1, 2, 3."""
    first = min(periods)
    steps = list(range(1, len(periods) + 1))
    if first == 0:
        return [period + 1 for period in periods]
    in_months = first in (3, 12) and periods == [first * step for step in steps]
    return steps if in_months else periods


def _count_from_origin(part: Part) -> None:
    """A development given as a calendar year counts from the year of origin."""
    origins, developments = (part.sources[name].cells.text for name in ("origin", "development"))
    if len(part.rows) and (matches(origins, r"\d{4}") & matches(developments, r"\d{4}")).all():
        origin, year = (text.cast("int64").to_numpy() for text in (origins, developments))
        if year.min() >= _FIRST_CALENDAR_YEAR:
            part.put("development", (year - origin + 1).tolist())
