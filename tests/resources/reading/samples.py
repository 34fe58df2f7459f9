"""Reading one file into one of the product's own tables."""

import datetime
import io

import openpyxl

from chiusura.resources.frames import validate
from chiusura.resources.reading.settings import ReadingSettings
from chiusura.resources.reading.tables import read_table

DATE = datetime.date(2025, 12, 31)


def read(schema, content, name=None, date=DATE, **settings):
    """`content` is text, bytes, or several of them by path."""
    files = content if isinstance(content, dict) else {name or f"{schema.name}.csv": content}
    files = {path: text.encode() if isinstance(text, str) else text for path, text in files.items()}
    return read_table(schema, files, date, ReadingSettings(**settings))


def frame(schema, content, name=None, date=DATE, **settings):
    reading = read(schema, content, name, date, **settings)
    assert not errors(reading), errors(reading)
    validate(reading.frame, schema)
    return reading.frame


def errors(reading):
    return [problem for problem in reading.problems if problem.severity == "error"]


def refusal(schema, content, name=None, date=DATE, **settings):
    """The one error that the file gives."""
    found = errors(read(schema, content, name, date, **settings))
    assert len(found) == 1, found
    return found[0]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
