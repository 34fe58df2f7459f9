"""The non-life provisions, the reserves with their errors, and the capital of each line."""

from collections.abc import Iterator

import numpy as np

from chiusura.pipelines.reporting.blocks import Block, Grid, Row, Section
from chiusura.pipelines.reporting.draft import Draft
from chiusura.pipelines.reporting.stored_run import layouts

_TEMPLATE = "S.17.01"
_ROWS = {
    "claims_provision": "R0160",
    "premium_provision": "R0060",
    "risk_margin": "R0280",
    "technical_provisions": "R0320",
    "recoverables": "R0330",
}
_RESERVING = ("reserve", "mack_error", "one_year_error", "run_off_result")


def provisions(draft: Draft) -> list[Section]:
    lines = draft.run.table("nonlife_provisions")
    if lines.empty:
        return []
    flows = draft.run.table("nonlife_cash_flows")
    past = flows["provision"] == "claims"
    stacks = {
        "past_claims": flows["claims"] * past,
        "future_claims": flows["claims"] * ~past,
        "expenses": flows["expenses"],
        "premiums": -flows["premiums"],
    }
    blocks: list[Block] = [
        draft.grid("lines", draft.headings(*_ROWS), list(_by_line(draft))),
        _reserves(draft, lines["line"].tolist()),
        *draft.yearly_chart("flows", np.ceil(flows["time"]).clip(lower=1), stacks),
        _internal_model(draft),
    ]
    return draft.section("nonlife", blocks)


def _by_line(draft: Draft) -> Iterator[Row]:
    run = draft.run
    for code, line in layouts()[_TEMPLATE].columns.lines.items():
        places = [(_TEMPLATE, row, code) for row in _ROWS.values()]
        cells = [draft.amount(run.cells.get(at), *run.cell_figures.get(at, ())) for at in places]
        if any(cell.number for cell in cells):
            yield Row(line.labels[draft.language.code], cells, "" if line.adds_to else "total")


def _label(draft: Draft, line: str) -> str:
    columns = layouts()[_TEMPLATE].columns
    return columns.lines[columns.codes[line]].labels[draft.language.code]


def _reserves(draft: Draft, lines: list[str]) -> Grid:
    names = {line: {part: f"reserving.{line}.{part}" for part in _RESERVING} for line in lines}
    parts = [part for part in _RESERVING if draft.held(one[part] for one in names.values())]
    rows = [
        Row(
            _label(draft, line),
            [draft.figure(one[part]) if draft.held([one[part]]) else "" for part in parts],
        )
        for line, one in names.items()
        if draft.held(one.values())
    ]
    return draft.grid("reserves", draft.headings(*parts), rows, "reserves")


def _internal_model(draft: Draft) -> Grid:
    rows = [
        Row(
            _label(draft, row.line), [draft.amount(row.standard_capital), draft.amount(row.capital)]
        )
        for row in draft.run.table("nonlife_internal_model").itertuples()
    ]
    headings = draft.headings("standard_formula", "internal_model")
    return draft.grid("nonlife_capital", headings, rows, "nonlife_capital")
