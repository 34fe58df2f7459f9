"""Excel workbooks, in their three formats, to grids."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import zip_longest
from typing import Any
from xml.etree.ElementTree import Element

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from chiusura.resources.problems import BookError, Problem
from chiusura.resources.reading.archives import damaged, open_archive, parse_xml
from chiusura.resources.reading.cells import MOST_WORKBOOK_CELLS, Cells, Grid, check_size

UNCALCULATED = "#UNCALCULATED"
Sheets = dict[str, Callable[[], Grid]]  # a sheet is read only when it is asked for

_CELL = rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"'
_ERROR = re.compile(_CELL + rb'[^>]* t="e"[^>]*(?<!/)>(?:<f[^>]*>(?:[^<]*</f>)?)?(?:<v>([^<]*))?')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^>]* t="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_BEYOND_Z = re.compile(rb'c r="([A-Z]{2,3})\d+"[^>/]*>')


def open_xlsx(path: str, content: bytes, hidden: bool = False) -> Sheets:
    archive = open_archive(path, content)
    with _refusing(path):
        parts = _sheet_parts(path, archive)
        padding = _padded_styles(path, archive)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(name: str) -> Grid:
        with _refusing(path):
            markup = archive.read(parts[name])
            check_size(path, *_extent(markup), MOST_WORKBOOK_CELLS)
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            _restore_zeros(rows, markup, padding)
        return _grid(path, name, _with_faults(rows, markup))

    return _lazily(read, workbook, hidden)


def open_xls(path: str, content: bytes, hidden: bool = False) -> Sheets:
    with _refusing(path):
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    warning = Problem(
        "In the Excel 97-2003 format, a cell with an error such as #N/A is read as blank.",
        "Save the workbook as .xlsx.",
        file=path,
        severity="warning",
    )

    def read(name: str) -> Grid:
        with _refusing(path):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return replace(_grid(path, name, rows), problems=[warning])

    return _lazily(read, workbook, hidden)


def open_xml_workbook(path: str, root: Element) -> Sheets:
    """Excel 2003's XML, which ISTAT's data warehouse saves under the name .xls."""
    with _refusing(path):
        grids = [
            _grid(path, sheet.get("Name", ""), _xml_rows(path, sheet))
            for sheet in root.iter("Worksheet")
        ]
    return {grid.sheet: ready(grid) for grid in grids}


def ready(grid: Grid) -> Callable[[], Grid]:
    return lambda: grid


@contextmanager
def _refusing(path: str) -> Iterator[None]:
    try:
        yield
    except (BookError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic of the Rust library is not an Exception
        raise damaged(path) from None


def _lazily(read: Callable[[str], Grid], workbook: CalamineWorkbook, hidden: bool) -> Sheets:
    def later(name: str) -> Callable[[], Grid]:
        return lambda: read(name)

    return {
        sheet.name: later(sheet.name)
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
        and (hidden or sheet.visible == SheetVisibleEnum.Visible)
    }


def _grid(path: str, sheet: str, rows: list[list[Any]]) -> Grid:
    return Grid(path, [Cells.of(column) for column in zip_longest(*rows)], sheet=sheet)


def _sheet_parts(path: str, archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/workbook.xml" not in archive.namelist():
        message = "This is an archive, or a spreadsheet in a format that is not read."
        raise BookError(Problem(message, "Save the table as .xlsx or .csv.", file=path))
    links = parse_xml(path, archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    return {
        sheet.attrib["name"]: "xl/" + targets[sheet.attrib["id"]].lstrip("/").removeprefix("xl/")
        for sheet in parse_xml(path, archive.read("xl/workbook.xml")).iter("sheet")
        if sheet.get("id") in targets
    }


def _padded_styles(path: str, archive: zipfile.ZipFile) -> dict[int, int]:
    """The cell styles with a format such as 00000, and how many digits each shows."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = parse_xml(path, archive.read("xl/styles.xml"))
    codes = {form.get("numFmtId"): form.get("formatCode", "") for form in styles.iter("numFmt")}
    used = [codes.get(style.get("numFmtId"), "") for style in styles.findall("cellXfs/xf")]
    return {style: len(code) for style, code in enumerate(used) if re.fullmatch("00+", code)}


def _restore_zeros(rows: list[list[Any]], markup: bytes, padding: dict[int, int]) -> None:
    """An id that Excel shows as 00123 is stored as the number 123."""
    for style, digits in padding.items():
        for letters, number in re.findall(_CELL + rb'[^>]* s="%d"[^>/]*>' % style, markup):
            row, column = int(number) - 1, _column_number(letters) - 1
            value = rows[row][column] if row < len(rows) and column < len(rows[row]) else None
            if isinstance(value, float) and value.is_integer() and 0 <= value < 1e15:
                rows[row][column] = f"{int(value):0{digits}}"


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _extent(markup: bytes) -> tuple[int, int]:
    """At most how many rows and columns are in use. The library fills that whole rectangle."""
    last_value = max(markup.rfind(b"v>"), markup.rfind(b"is>"), 0)
    last_row = re.match(
        rb'row r="(\d+)"', markup[max(markup.rfind(b'row r="', 0, last_value), 0) :][:30]
    )
    columns = max(map(_column_number, set(_BEYOND_Z.findall(markup))), default=26)
    return int(last_row[1]) if last_row else 0, columns


def _with_faults(rows: list[list[Any]], markup: bytes) -> list[list[Any]]:
    """Put back errors and formulas with no result, which the library gives as blanks."""
    faults = _ERROR.findall(markup) if b't="e"' in markup else []
    if b"<f" in markup:
        faults += [(*place, UNCALCULATED.encode()) for place in _UNCALCULATED.findall(markup)]
    for letters, number, error in faults:
        row, column = int(number) - 1, _column_number(letters) - 1
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([None] * (column + 1 - len(rows[row])))
        rows[row][column] = error.decode() or "#N/A"
    return rows


def _xml_rows(path: str, sheet: Element) -> list[list[Any]]:
    cells: dict[tuple[int, int], Any] = {}
    row = 0
    for line in sheet.iter("Row"):
        row, column = int(line.get("Index", row + 1)), 0
        for cell in line.findall("Cell"):
            column = int(cell.get("Index", column + 1))
            if (value := cell.find("Data")) is not None:
                text = "".join(value.itertext())
                is_number = value.get("Type") == "Number" and text
                cells[row - 1, column - 1] = float(text) if is_number else text
            column += int(cell.get("MergeAcross", 0))
        row += int(line.get("Span", 0))
    height, width = (max((place[axis] + 1 for place in cells), default=0) for axis in (0, 1))
    check_size(path, height, width, MOST_WORKBOOK_CELLS)
    return [[cells.get((row, column)) for column in range(width)] for row in range(height)]
