"""What moved the best estimate, own funds and the SCR since the previous date."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from chiusura.assets.movement.lines import LINES
from chiusura.assets.provisions.schemas import ACTUAL_ITEMS
from chiusura.pipelines.reporting.blocks import Block, Grid, Row, Section, Value, movement_bars
from chiusura.pipelines.reporting.draft import Draft

_BALANCES = ("opening", "closing")
# Each measure's figure, and the sign of a change that is good for the company.
_MEASURES = {
    "own_funds": ("own_funds.eligible_scr", 1),
    "scr": ("scr.total", -1),
    "risk_margin": ("risk_margin.total", -1),
}
_COUNTS = (
    *("opening", "new", "other_entries", "deaths", "surrenders", "maturities"),
    *("other_exits", "no_reason", "closing"),
)
_ENTRIES = ("opening", "new", "other_entries", "closing")


def movements(draft: Draft) -> list[Section]:
    def grid(measure: str, rows: list[Row], gain: int, note: str = "") -> Grid:
        return draft.grid(f"{measure}_movement", [""], movement_bars(rows, gain=gain), note)

    lines = figure_lines(draft, "movement.bel", ("opening", *LINES, "closing"))
    blocks: list[Block] = [
        grid(
            "best_estimate", movement_rows(draft, "best_estimate", "bel.total", lines), -1, "bars"
        ),
        *(
            grid(measure, movement_rows(draft, measure, name, solvency_lines(draft, measure)), gain)
            for measure, (name, gain) in _MEASURES.items()
        ),
        *_cash_flows(draft),
        *_policies(draft),
    ]
    return draft.section("movements", blocks)


def movement_rows(draft: Draft, measure: str, figure: str, lines: Mapping[str, Value]) -> list[Row]:
    """How `figure` went from opening to closing, without the lines that round to nothing."""
    marks = {"opening": draft.previous(figure).origins, "closing": draft.run.origins([figure])}
    rows = []
    for item, line in lines.items():
        if item in _BALANCES:
            origins = sorted({*line.origins, *marks[item]})
            rows.append(Row(_balance_label(draft, item), [replace(line, origins=origins)], "total"))
        elif re.search("[1-9]", text := draft.change_in(figure, line.number).text):
            rows.append(Row(draft.name(f"{measure}_movement", item), [replace(line, text=text)]))
    return rows


def solvency_lines(draft: Draft, measure: str) -> dict[str, Value]:
    table = draft.run.table("solvency_movement")
    items = table["item"][table["measure"] == measure]
    return figure_lines(draft, f"movement.{measure}", items)


def figure_lines(draft: Draft, prefix: str, items: Iterable[str]) -> dict[str, Value]:
    names = {item: f"{prefix}.{item}" for item in items}
    return {item: draft.figure(name) for item, name in names.items() if name in draft.run.figures}


def _balance_label(draft: Draft, item: str) -> str:
    date = draft.opening_date if item == "opening" else draft.date
    return draft.say("row.at", date=date) if date else draft.say("row.opening")


def _cash_flows(draft: Draft) -> Iterator[Grid]:
    flows = draft.run.table("cash_flow_variances")
    if flows["given"].any():
        sums = flows.groupby("item")[["expected", "actual", "variance"]].sum()
        sums = sums.reindex(ACTUAL_ITEMS, fill_value=0.0)
        rows = [
            Row(
                draft.name("flow", item),
                [draft.amount(expected), draft.amount(actual), draft.amount(variance, signed=True)],
            )
            for item, expected, actual, variance in sums.itertuples()
            if expected or actual
        ]
        yield draft.grid("variances", draft.headings(*sums.columns), rows, "variances")


def _policies(draft: Draft) -> Iterator[Grid]:
    table = draft.run.table("policy_reconciliation")
    if len(table):
        rows = []
        for item, count in table[list(_COUNTS)].sum().items():
            cell = draft.count(count if item in _ENTRIES else -count)
            if item in _BALANCES:
                rows.append(Row(_balance_label(draft, item), [cell], "total"))
            elif count:
                rows.append(Row(draft.name("policy_count", item), [cell]))
        yield Grid(draft.say("title.policies"), ["", ""], movement_bars(rows))
