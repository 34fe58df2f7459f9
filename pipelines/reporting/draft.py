"""A run's numbers as the report writes them: in one unit and one language, with their marks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from chiusura.pipelines.reporting.blocks import Block, Chart, Grid, Node, Row, Section, Tile, Value
from chiusura.pipelines.reporting.charts import column_chart
from chiusura.pipelines.reporting.language import Language
from chiusura.pipelines.reporting.stored_run import StoredRun

# The least size of a book that is shown in a unit, then the unit, its name and its decimals.
_UNITS = (
    (1e9, 1e6, "millions", 1),
    (1e8, 1e6, "millions", 2),
    (1e7, 1e3, "thousands", 0),
    (1e4, 1.0, "units", 0),
    (0.0, 1.0, "units", 2),
)
_SIZES = ("assets.total", "assets.holdings", "bel.total", "pension.best_estimate")
_YEARS_SHOWN = 100
_NEGLIGIBLE = 0.01


def is_ratio(name: str) -> bool:
    return "ratio" in name.split(".") or name.endswith(("_ratio", ".ratio_change"))


class Draft:
    def __init__(self, run: StoredRun, language: Language) -> None:
        self.run = run
        self.language = language
        self.say = language.say
        self.name = language.name
        size = max(abs(run.figures.get(name) or 0.0) for name in _SIZES)
        self.scale, unit, self._decimals = next(one[1:] for one in _UNITS if size >= one[0])
        self.unit = self.say(f"report.{unit}", currency=run.manifest["company"]["currency"])
        self.date = language.short_date(run.manifest.date)
        self.opening_date = language.short_date(run.opening.manifest.date) if run.opening else ""

    def amount(self, number: float | None, *rests_on: str, signed: bool = False) -> Value:
        if number is None or pd.isna(number):
            return Value("")
        text = self.language.number(number / self.scale, self._decimals, signed=signed)
        return Value(text if number else "–", number, origins=self.run.origins(rests_on))

    def percent(self, number: float | None, *rests_on: str, decimals: int = 1) -> Value:
        if number is None or pd.isna(number):
            return Value(self.say("report.undefined"))
        text = self.language.percent(number, decimals)
        return Value(text, number, origins=self.run.origins(rests_on))

    def points(self, number: float, *rests_on: str) -> Value:
        text = self.say("report.points", number=self.language.number(100 * number, 1, signed=True))
        return Value(text, number, origins=self.run.origins(rests_on))

    def count(self, number: float) -> Value:
        decimals = 0 if number == round(number) or abs(number) >= 100 else 1
        return Value(self.language.number(number, decimals) if number else "–", number)

    def like(self, name: str, number: float | None) -> Value:
        """Another value of a figure, in the figure's format and with its marks."""
        return self.percent(number, name) if is_ratio(name) else self.amount(number, name)

    def change_in(self, name: str, number: float | None) -> Value:
        if number is None:
            return Value("")
        if is_ratio(name):
            return self.points(number, name)
        return self.amount(number, name, signed=True)

    def figure(self, name: str) -> Value:
        return replace(self.like(name, self.run.figures[name]), figure=name)

    def previous(self, name: str) -> Value:
        opening = self.run.opening
        if opening is None or name not in opening.figures:
            return Value("")
        return replace(self.like(name, opening.figures[name]), origins=opening.origins([name]))

    def change(self, name: str) -> Value:
        now, before = self.figure(name), self.previous(name)
        if now.number is None or before.number is None:
            return Value("")
        origins = sorted({*now.origins, *before.origins})
        return replace(self.change_in(name, now.number - before.number), origins=origins)

    def held(self, names: Iterable[str]) -> list[str]:
        """Those of the figures that the run has."""
        return [name for name in names if name in self.run.figures]

    def says_something(self, name: str) -> bool:
        """Whether a figure is not nil at both dates, or is nil because it was supplied so."""
        value = self.figure(name)
        return bool(value.number != 0 or name in self.run.supplied or self.previous(name).number)

    def row(self, name: str, *, total: bool = False) -> Row:
        return Row(self.name("figure", name), [self.figure(name)], "total" if total else "")

    def node(self, name: str, children: Sequence[Node] = ()) -> Node:
        return Node(self.name("figure", name), self.figure(name), children)

    def tile(self, name: str) -> Tile:
        since = self.say("report.since", date=self.opening_date)
        change = self.change(name)
        unit = "" if is_ratio(name) else self.unit
        return Tile(self.name("figure", name), self.figure(name), unit, change, since)

    def comparison(
        self, title: str, names: Iterable[str], totals: Sequence[str] = (), note: str = ""
    ) -> Grid:
        """Figures beside those of the previous date. A leading space makes one a detail."""
        rows = []
        for spaced in names:
            name = spaced.strip()
            if name in self.run.figures and (name in totals or self.says_something(name)):
                row = self.row(name, total=name in totals)
                earlier = [self.previous(name), self.change(name)] if self.run.opening else []
                row = replace(row, cells=[*row.cells, *earlier])
                rows.append(row if spaced == name else replace(row, style="detail", level=1))
        compared = [self.opening_date, self.say("heading.change")] if self.run.opening else []
        return self.grid(title, [self.date, *compared], rows, note)

    def grid(
        self, title: str, headings: Sequence[str], rows: Sequence[Row], note: str = ""
    ) -> Grid:
        """`title` and `note` are keys of the words."""
        said = self.say(f"note.{note}") if note else ""
        return Grid(self.say(f"title.{title}"), [self.unit, *headings], rows, said)

    def headings(self, *names: str) -> list[str]:
        return [self.say(f"heading.{name}") for name in names]

    def yearly_chart(
        self, title: str, years: pd.Series, stacks: Mapping[str, pd.Series]
    ) -> list[Chart]:
        """Amounts by year, without a tail too thin to see. Nothing if all are nil."""
        table = pd.DataFrame(dict(stacks)).groupby(years.to_numpy()).sum() / self.scale
        size = table.abs().sum(axis=1)
        if not size.any():
            return []
        last = min(size.index[size >= _NEGLIGIBLE * size.max()].max(), _YEARS_SHOWN)
        shown = table[table.index <= max(last, table.index[0])]
        note = self.say("note.by_year", unit=self.unit)
        if size[len(shown) :].any():
            note += " " + self.say("note.cut_off", year=int(shown.index[-1]))
        columns = {name: shown[name] for name in shown}
        return [column_chart(self.say(f"title.{title}"), note, shown.index, columns, self.language)]

    def section(self, name: str, blocks: Iterable[Block], lead: str = "") -> list[Section]:
        """Nothing, if there is nothing to show or to say."""
        kept = [block for block in blocks if not isinstance(block, Grid) or block.rows]
        return [Section(name, self.say(f"section.{name}"), lead, kept)] if kept or lead else []
