"""Line, fan and column charts, as the shapes of an SVG picture."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chiusura.pipelines.reporting.blocks import Chart, Shape
from chiusura.pipelines.reporting.language import Language

_HALF_WIDTH, _FULL_WIDTH, _HEIGHT = 440, 900, 230
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 10, 24
_TICKS = 6


@dataclass(frozen=True)
class Series:
    """A line, or with `upper` the band between the two."""

    label: str
    style: str
    x: ArrayLike
    y: ArrayLike
    upper: ArrayLike | None = None


def ticks(least: float, most: float, smallest_step: float = 0.0) -> list[float]:
    """Round numbers at even steps, from at or below `least` to at or above `most`."""
    if most - least <= 1e-9 * max(abs(least), abs(most)):
        least, most = min(least, 0.0), max(most, 0.0) if least else 1.0
    rough = max((most - least) / _TICKS, smallest_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
    return [step * count for count in range(math.floor(least / step), math.ceil(most / step) + 1)]


class _Plot:
    def __init__(self, left: float, right: float, values: Sequence[ArrayLike], wide: bool) -> None:
        self.width = _FULL_WIDTH if wide else _HALF_WIDTH
        every = np.concatenate([np.ravel(one) for one in values])
        self.levels = ticks(float(every.min()), float(every.max()))
        self.left, self.right = left, max(right, left + 1)

    def x(self, value: float) -> float:
        share = (value - self.left) / (self.right - self.left)
        return round(_LEFT + share * (self.width - _LEFT - _RIGHT), 1)

    def y(self, value: float) -> float:
        share = (self.levels[-1] - value) / (self.levels[-1] - self.levels[0])
        return round(_TOP + share * (_HEIGHT - _TOP - _BOTTOM), 1)

    def points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        return [f"{self.x(a)},{self.y(b)}" for a, b in zip(np.ravel(x), np.ravel(y), strict=True)]

    def axes(self, language: Language, suffix: str) -> Iterator[Shape]:
        decimals = max(0, -math.floor(math.log10(self.levels[1] - self.levels[0]) + 1e-9))
        for level in self.levels:
            y = self.y(level)
            ends = {"x1": _LEFT, "x2": self.width - _RIGHT, "y1": y, "y2": y}
            yield Shape("line", "rule" if level else "zero", dict(ends))
            text = language.number(level, decimals) + suffix
            yield Shape("text", "up", {"x": _LEFT - 6, "y": round(y + 4, 1)}, text)
        for year in ticks(self.left, self.right, smallest_step=1.0):
            if self.left <= year <= self.right:
                place = {"x": self.x(year), "y": _HEIGHT - 6}
                yield Shape("text", "along", dict(place), language.number(year, 0))


def line_chart(
    title: str,
    note: str,
    series: Sequence[Series],
    language: Language,
    suffix: str = "",
    wide: bool = False,
) -> Chart:
    values = [ends for one in series for ends in (one.y, one.upper) if ends is not None]
    plot = _Plot(0.0, max(float(np.max(one.x)) for one in series), values, wide)
    shapes = list(plot.axes(language, suffix))
    for one in series:
        points = plot.points(one.x, one.y)
        if one.upper is None:
            shapes.append(Shape("polyline", one.style, {"points": " ".join(points)}))
        else:
            points += reversed(plot.points(one.x, one.upper))
            shapes.append(Shape("polygon", one.style, {"points": " ".join(points)}))
    legend = [(one.style, one.label) for one in series]
    return Chart(title, note, (plot.width, _HEIGHT), shapes, legend, wide)


def column_chart(
    title: str, note: str, years: ArrayLike, stacks: Mapping[str, ArrayLike], language: Language
) -> Chart:
    """One column a year, with negative amounts below the axis. A stack's name is its style."""
    places = np.asarray(years, float)
    shown = {name: np.asarray(one, float) for name, one in stacks.items() if np.any(one)}
    above, below = np.zeros(len(places)), np.zeros(len(places))
    pieces = []
    for name, amounts in shown.items():
        starts = np.where(amounts > 0, above, below)
        pieces += [(name, *piece) for piece in zip(places, starts, amounts, strict=True)]
        above, below = above + amounts.clip(min=0), below + amounts.clip(max=0)
    plot = _Plot(places.min() - 0.5, places.max() + 0.5, [above, below], wide=True)
    shapes = list(plot.axes(language, ""))
    for name, year, start, amount in pieces:
        top, bottom = sorted((plot.y(start), plot.y(start + amount)))
        left, right = plot.x(year - 0.4), plot.x(year + 0.4)
        if bottom > top:
            size = {"width": round(right - left, 1), "height": round(bottom - top, 1)}
            shapes.append(Shape("rect", name, {"x": left, "y": top, **size}))
    legend = [(name, language.say(f"series.{name}")) for name in shown] if len(stacks) > 1 else []
    return Chart(title, note, (plot.width, _HEIGHT), shapes, legend, wide=True)
