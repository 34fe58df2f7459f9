"""XTbML, in which the Society of Actuaries publishes the world's life tables."""

from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

from chiusura.resources.problems import BookError, Problem
from chiusura.resources.reading.archives import parse_xml
from chiusura.resources.reading.parts import Part

_NOT_DEATHS = ("projection scale", "termination", "claim", "recovery", "selection factors")
_Row = tuple[int, int | None, int | None, str]  # age, policy year, calendar year, rate


def read(path: str, content: bytes, select_ages: str | None) -> tuple[Part, str]:
    """The rates by attained age, and the table's description.

    The format gives select rates by age at entry; `select_ages` is for a file that does not.
    """
    root = parse_xml(path, content)
    kind = root.findtext(".//ContentType", "")
    if any(word in kind.lower() for word in _NOT_DEATHS):
        raise _refusal(path, f"The table is of type {kind!r}, not of deaths.")
    try:
        tables = [
            list(_rows(path, table, select_ages == "attained")) for table in root.findall("Table")
        ]
    except (KeyError, ValueError):
        raise _refusal(path, "An age, duration or year is missing or not a whole number.") from None
    rows = [row for table in tables for row in table]
    if not rows:
        raise _refusal(path, "The file holds no rates.")
    select_years = max(row[1] or 0 for row in rows)
    ultimate = select_years + 1 if select_years else None
    columns: dict[str, Iterable[object]] = {
        "age": [row[0] for row in rows],
        "policy_year": [row[1] or ultimate for row in rows],
        "year": [row[2] for row in rows],
        "qx": [row[3] for row in rows],
    }
    description = f"{root.findtext('.//TableName', '')} {root.findtext('.//TableDescription', '')}"
    part = Part.of(path, [0] * len(rows), columns)
    if select_ages is None and _seems_attained(rows):
        part.report(
            "The select rates are read by age at entry, as the format lays down, yet they rise "
            "with duration only if their ages are attained ones.",
            f'Compare them with the printed table, and set select_ages = "at_entry" or "attained" '
            f'under [reading.life_tables."{PurePosixPath(path).name}"].',
            severity="warning",
        )
    return part, description


def _seems_attained(rows: list[_Row]) -> bool:
    """Of two lives of one age, the one selected more lately is the less likely to die."""
    try:
        rates = {(age, year): float(rate) for age, year, _, rate in rows if year}
    except ValueError:
        return False

    def rises(lag: int) -> bool:
        return all(rates.get((age + lag, year + 1), 1) >= q for (age, year), q in rates.items())

    return not rises(0) and rises(1)


def _rows(path: str, table: Element, attained_ages: bool) -> Iterator[_Row]:
    if float(table.findtext("MetaData/ScalingFactor") or 0):
        raise _refusal(path, "A table with a scaling factor is not read.")
    definitions = table.findall("MetaData/AxisDef")
    axes = [
        (axis.findtext("AxisName") or axis.get("id", "")).strip().lower() for axis in definitions
    ]
    if axes not in (["age"], ["age", "duration"], ["age", "year"]):
        raise _refusal(path, f"A table by {' and '.join(axes) or 'no axis'} is not read.")
    first_duration = min(int(definitions[-1].findtext("MinScaleValue") or 1), 1)
    for outer in table.findall("Values/Axis"):
        for cell in outer.iter("Y"):
            rate, inner = (cell.text or "").strip(), int(cell.attrib["t"])
            if not rate:
                continue
            if "t" not in outer.attrib:
                yield inner, None, None, rate
            elif axes[-1] == "year":
                yield int(outer.attrib["t"]), None, inner, rate
            else:
                elapsed = inner - first_duration
                age = int(outer.attrib["t"]) + (0 if attained_ages else elapsed)
                yield age, elapsed + 1, None, rate


def _refusal(path: str, message: str) -> BookError:
    return BookError(Problem(message, "Give the table as CSV, with age and qx.", file=path))
