"""What a page of the report is made of. `data/reports/report.html` gives each its markup."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import ClassVar, Literal


@dataclass(frozen=True)
class Value:
    text: str
    number: float | None = None
    figure: str = ""  # its name in `close --json`, if it is a figure of this run
    origins: Sequence[str] = ()


@dataclass(frozen=True)
class Bar:
    """Its ends and the zero line are in percent of its column's width."""

    left: float
    width: float
    zero: float
    tone: str


@dataclass(frozen=True)
class Row:
    label: str
    cells: Sequence[Value | str] = ()
    style: Literal["", "total", "detail", "failed", "flagged"] = ""
    level: int = 0
    bar: Bar | None = None


@dataclass(frozen=True)
class Grid:
    macro: ClassVar[str] = "grid"
    title: str
    headings: Sequence[str]
    rows: Sequence[Row]
    note: str = ""
    prose: bool = False  # its cells are sentences, and not numbers
    folded: bool = False  # closed on screen, and left out of print


@dataclass(frozen=True)
class Notes:
    macro: ClassVar[str] = "notes"
    title: str
    items: Sequence[str]


@dataclass(frozen=True)
class Node:
    label: str
    value: Value
    children: Sequence["Node"] = ()


@dataclass(frozen=True)
class Tree:
    """`trunk` is the child of `root` from which the branches hang."""

    macro: ClassVar[str] = "tree"
    title: str
    root: Node
    trunk: Node


@dataclass(frozen=True)
class Tile:
    label: str
    value: Value
    unit: str
    change: Value
    since: str


@dataclass(frozen=True)
class Tiles:
    macro: ClassVar[str] = "tiles"
    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Shape:
    tag: Literal["line", "polyline", "polygon", "rect", "text"]
    style: str
    attributes: dict[str, object]
    text: str = ""


@dataclass(frozen=True)
class Chart:
    macro: ClassVar[str] = "chart"
    title: str
    note: str
    size: tuple[int, int]
    shapes: Sequence[Shape]
    legend: Sequence[tuple[str, str]]  # a style and its label
    wide: bool  # or else two stand side by side


Block = Grid | Notes | Tree | Tiles | Chart


@dataclass(frozen=True)
class Section:
    name: str
    title: str
    lead: str
    blocks: Sequence[Block]


def waterfall(rows: Sequence[Row], *, gain: int = 1) -> list[Row]:
    """Totals stand on zero, and each other row starts where the last one ended.

    `gain` is the sign of a step that is good for the company.
    """
    amounts = [_number(row) for row in rows]
    ends = list(
        accumulate(
            zip(rows, amounts, strict=True),
            lambda end, step: step[1] + (0.0 if step[0].style == "total" else end),
            initial=0.0,
        )
    )
    spans = [
        (0.0 if row.style == "total" else start, end)
        for row, start, end in zip(rows, ends, ends[1:], strict=False)
    ]
    return _with_bars(rows, spans, gain)


def movement_bars(rows: Sequence[Row], *, gain: int = 1) -> list[Row]:
    """A waterfall from the opening balance, which would otherwise dwarf the period's lines."""
    steps = waterfall([row for row in rows if row.style != "total"], gain=gain)
    return [row if row.style == "total" else steps.pop(0) for row in rows]


def bars(rows: Sequence[Row], *, column: int = 0, gain: int = 0) -> list[Row]:
    """A bar from zero for each row that is not a total."""
    plain = [row for row in rows if row.style != "total"]
    drawn = _with_bars(plain, [(0.0, _number(row, column)) for row in plain], gain)
    return [row if row.style == "total" else drawn.pop(0) for row in rows]


def _with_bars(rows: Sequence[Row], spans: Sequence[tuple[float, float]], gain: int) -> list[Row]:
    ends = [0.0, *(end for span in spans for end in span)]
    least, scale = min(ends), 100 / (max(ends) - min(ends) or 1.0)

    def bar(row: Row, start: float, end: float) -> Bar:
        neutral = row.style == "total" or not gain
        tone = "level" if neutral else "gain" if gain * (end - start) > 0 else "loss"
        left, width = (min(start, end) - least) * scale, abs(end - start) * scale
        return Bar(round(left, 2), round(width, 2), round(-least * scale, 2), tone)

    return [replace(row, bar=bar(row, *span)) for row, span in zip(rows, spans, strict=True)]


def _number(row: Row, column: int = 0) -> float:
    cell = row.cells[column]
    return (cell.number or 0.0) if isinstance(cell, Value) else 0.0
