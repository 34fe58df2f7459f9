"""Life tables: one row for each age, ISTAT's downloads, several tables side by side, or XTbML."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pyarrow.compute as pc

from chiusura.resources.reading.cells import Cells
from chiusura.resources.reading.formats import is_markup
from chiusura.resources.reading.glossary import CHOICES, TABLES, fold, spellings, words
from chiusura.resources.reading.headings import (
    Vocabulary,
    assign_columns,
    report_missing,
    split_unit,
)
from chiusura.resources.reading.layouts import xtbml
from chiusura.resources.reading.layouts.survivors import SURVIVORS, to_probabilities
from chiusura.resources.reading.numbers import parse_numbers
from chiusura.resources.reading.parts import Declarations, Part, Request, Source
from chiusura.resources.reading.settings import LifeTableSettings
from chiusura.resources.reading.sheets import Sheet, find_sheet
from chiusura.resources.reading.values import read_values

_ISTAT = {
    "age": ("x", "eta_x", "eta_e_classi_di_eta", "age_x"),
    "qx": ("probabilita_di_morte_qx", "probability_of_death", "probability_of_death_qx"),
    "lx": ("sopravviventi", "sopravviventi_lx", "survivors", "survivors_lx"),
}
_OTHER_FUNCTIONS = r"(decessi|deaths|annivissuti|probabilitaprospettiv|speranzavita).*|note|[dpe]x"
_SEXES = {word: sex for sex in "MF" for word in CHOICES[sex].split()}
_SEX_IN_NAME = (
    r"(?i)(?P<table>.*?)[ _-]+(?P<sex>[mf]|maschi|femmine|males?|females?)",
    r"(?P<table>.*\d[A-Z]?)(?P<sex>[MF])",  # RG48M
    r"(?P<table>SI)(?P<sex>[MF])(?P<year>\d+)",  # SIM92
    r"(?i)(?P<table>)(?P<sex>[mf]|maschi|femmine|males?|females?)",
)
_LEAST_RADIX = 1000


def read(path: str, content: bytes, request: Request) -> Part:
    file_name = PurePosixPath(path).name.lower()
    named = {file.lower(): own for file, own in request.settings.life_tables.items()}
    own = named.get(file_name, LifeTableSettings())
    if is_markup(content) and b"XTbML" in content[:4000].replace(b"\x00", b""):
        part, description = xtbml.read(path, content, own.select_ages)
        _name(part, own, description, request)
        return part
    wider = _with_published_headings(request)
    vocabulary = Vocabulary(wider)
    sheet = _without_other_functions(find_sheet(path, content, request, vocabulary.recognise))
    found = set(map(vocabulary.recognise, sheet.headings))
    if "age" in found and not found & {"qx", "lx", "table"} and len(sheet.headings) > 1:
        return _side_by_side(sheet, vocabulary, own, request)
    part = assign_columns(sheet, vocabulary)
    _name(part, own, " ".join(cell for row in sheet.titles for cell in row), request)
    _strip_years(part)
    if "lx" in part.sources and "age" in part.sources and not _has(part, "qx"):
        part = to_probabilities(part, request)
    elif "lx" not in part.sources or "age" not in part.sources:
        report_missing(part, request, sheet.headings)
    return part


def _has(part: Part, name: str) -> bool:
    return name in part.sources and bool(part.sources[name].cells.filled().any())


def _with_published_headings(request: Request) -> Request:
    columns: Declarations = request.columns | {"lx": SURVIVORS}
    for name, aliases in _ISTAT.items():
        columns[name] = columns[name] | {"aliases": (*columns[name].get("aliases", ()), *aliases)}
    return replace(request, columns=columns)


def _without_other_functions(sheet: Sheet) -> Sheet:
    """Deaths, years lived and the like follow from qx. Years lived, Lx, are not survivors, lx."""
    kept = [
        position
        for position, heading in enumerate(sheet.headings)
        if not re.fullmatch(_OTHER_FUNCTIONS, fold(heading))
        and not (heading == "Lx" and "lx" in sheet.headings)
    ]
    headings, columns = [sheet.headings[p] for p in kept], [sheet.columns[p] for p in kept]
    return replace(sheet, headings=headings, columns=columns)


def _strip_years(part: Part) -> None:
    if age := part.sources.get("age"):
        text = pc.replace_substring_regex(age.cells.text, r"(?i)^(\d+) (ann[io]|years?)$", r"\1")
        part.sources["age"] = replace(age, cells=replace(age.cells, text=text))


def _name(part: Part, own: LifeTableSettings, description: str, request: Request) -> None:
    """A table named after its file serves any policy whose product names it.

    Under another name, which may join two files, it serves the sex that its title gives.
    """
    for setting in ("table", "sex"):
        if getattr(own, setting) and setting in part.sources:
            message = "The file has this column, and company.toml gives it a value."
            part.report(message, "Remove it from [reading.life_tables].", column=setting)
    if "table" in part.sources:
        if own.sex in ("M", "F"):
            part.fill("sex", own.sex)
        return
    part.fill("table", own.table or part.stem)
    if "sex" in part.sources or own.sex == "both":
        return
    sexes = sorted({_SEXES[word] for word in words(description) if word in _SEXES})
    says_nothing = own.table or fold(part.stem) in spellings([request.table], TABLES)
    part.fill("sex", own.sex or (sexes[0] if says_nothing and len(sexes) == 1 else None))


def _side_by_side(
    sheet: Sheet, vocabulary: Vocabulary, own: LifeTableSettings, request: Request
) -> Part:
    """Ages down, and a table in each column. A pair such as RG48M and RG48F also gives RG48."""
    known = [p for p, heading in enumerate(sheet.headings) if vocabulary.recognise(heading)]
    headings, columns = [sheet.headings[p] for p in known], [sheet.columns[p] for p in known]
    base = assign_columns(replace(sheet, headings=headings, columns=columns), vocabulary)
    _strip_years(base)
    others = [
        (heading, cells)
        for position, (heading, cells) in enumerate(zip(sheet.headings, sheet.columns, strict=True))
        if heading and position not in known and fold(heading) not in vocabulary.set_aside
    ]
    # Where some columns say what they are, the others are workings, as in ANIA's A62.
    labelled = [column for column in others if re.match("(?i)[ql]_?x", column[0])]
    pieces = {}
    for heading, cells in labelled or others:
        name = re.sub(r"(?i)^[ql]_?x[ _-]*", "", split_unit(heading)[0])
        if name in pieces:
            base.report("Two columns have this heading.", "Rename one.", column=heading)
        pieces[name] = _one_column(base, name, heading, cells, request)
    if not pieces:
        report_missing(base, request, sheet.headings)
    if base.failed:
        return base.take(np.zeros(0, int))
    return _stacked(base, [*pieces.values(), *_by_sex(pieces, own.table or base.stem)])


def _one_column(base: Part, name: str, heading: str, cells: Cells, request: Request) -> Part:
    given = ~np.isin(cells.text.fill_null("NA").to_pylist(), ("NA", "-"))
    function = _function(heading, cells)
    source = Source(heading, cells, split_unit(heading)[1])
    piece = replace(base, sources=base.sources | {function: source})
    filled = np.flatnonzero(given)
    # Tables end at different ages, but a blank in between is reported.
    piece = piece.take(np.arange(filled[0], filled[-1] + 1) if len(filled) else filled)
    piece.fill("table", name)
    if function == "lx":
        return to_probabilities(piece, request)
    rates = read_values(piece, {"qx": request.columns["qx"]}, request)["qx"]
    piece.sources["qx"] = Source(heading, Cells.of(rates.to_pylist()))
    return piece


def _function(heading: str, cells: Cells) -> str:
    """Survivors start from a round number of births, and probabilities from next to nothing."""
    if labelled := re.match("(?i)([ql])_?x", heading):
        return f"{labelled[1].lower()}x"
    first = next(iter(cells.text.drop_null()[:1].to_pylist()), "")
    readings = parse_numbers(cells.text.drop_null()[:1])
    per_thousand = re.fullmatch(r"\d[.,](?!000)\d{3}", first)  # 3,251 is no count of births
    many = np.any(np.fmax(readings.point, readings.comma) >= _LEAST_RADIX)
    return "lx" if many and not per_thousand else "qx"


def _by_sex(pieces: dict[str, Part], unnamed: str) -> list[Part]:
    pairs: dict[str, dict[str, Part]] = {}
    for name, piece in pieces.items():
        if match := next(filter(None, (re.fullmatch(form, name) for form in _SEX_IN_NAME)), None):
            table = match["table"] + match.groupdict().get("year", "")
            pairs.setdefault(table or unnamed, {})[match["sex"][0].upper()] = piece
    joined = []
    for table, by_sex in pairs.items():
        if len(by_sex) == 2 and table not in pieces:
            for sex, piece in by_sex.items():
                joined.append(replace(piece, sources=dict(piece.sources)))
                joined[-1].fill("table", table)
                joined[-1].fill("sex", sex)
    return joined


def _stacked(base: Part, pieces: list[Part]) -> Part:
    for piece in pieces:
        if "sex" not in piece.sources:
            piece.fill("sex", None)
    sources = {
        name: Source(name, Cells.joined([piece.sources[name].cells for piece in pieces]))
        for name in pieces[0].sources
    }
    return replace(base, rows=np.concatenate([piece.rows for piece in pieces]), sources=sources)
