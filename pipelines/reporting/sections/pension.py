"""A pension fund: its position, holistic balance sheet, provisions, capital and movement."""

from collections.abc import Iterator

import numpy as np

from chiusura.assets.pension.schemas import WHOLE_FUND
from chiusura.pipelines.reporting.blocks import (
    Block,
    Grid,
    Row,
    Section,
    Tiles,
    Tree,
    Value,
    movement_bars,
    waterfall,
)
from chiusura.pipelines.reporting.charts import Series, line_chart
from chiusura.pipelines.reporting.draft import Draft
from chiusura.pipelines.reporting.sections.movements import figure_lines, movement_rows

_TILES = ("pension.ratio", "pension.own_funds", "pension.scr", "pension.holistic.surplus")
_KEY_FIGURES = (
    *("pension.assets", "pension.best_estimate", "pension.risk_margin", "pension.own_funds"),
    *("pension.scr", "pension.ratio", "pension.internal_model_var", "pension.sponsor_support"),
    *("pension.holistic.surplus", "pension.local_reserve", "pension.local_own_funds"),
    "pension.iorp_margin",
)
_BRIDGE = (
    *("local_reserve", "mortality", "discounting", "conditional", "discretionary"),
    *("best_estimate", "risk_margin", "technical_provisions"),
)
_BRIDGE_TOTALS = ("local_reserve", "best_estimate", "technical_provisions")
_MARKET = ("interest", "equity", "property", "spread", "concentration", "currency")
_COHORTS_SHOWN = 25
# The lines of the holistic balance sheet whose figure is pension.holistic.<line>.
_HOLISTIC = ("conditional", "discretionary", "excess_of_assets")


def position(draft: Draft) -> list[Section]:
    ratio = draft.figure("pension.ratio")
    lead = draft.say("lead.pension", ratio=ratio.text) if ratio.number is not None else ""
    blocks: list[Block] = [
        Tiles([draft.tile(name) for name in _TILES]),
        draft.comparison("key_figures", _KEY_FIGURES, totals=["pension.ratio"]),
        _holistic(draft),
    ]
    return draft.section("summary", blocks, lead)


def provisions(draft: Draft) -> list[Section]:
    flows = draft.run.table("pension_cash_flows")
    stacks = {name: flows[name] for name in ("unconditional", "conditional", "discretionary")}
    stacks["contributions"] = -flows["contributions"]
    blocks: list[Block] = [
        _cohorts(draft),
        _bridge(draft),
        *draft.yearly_chart("flows", np.floor(flows["time"] + 1e-9) + 1, stacks),
    ]
    return draft.section("pension_provisions", blocks)


def requirements(draft: Draft) -> list[Section]:
    def charged(*risks: str) -> list[str]:
        return [name for risk in risks if draft.says_something(name := f"pension.scr.{risk}")]

    market = draft.node("pension.scr.market", [*map(draft.node, charged(*_MARKET))])
    modules = [market, *map(draft.node, charged("default", "longevity"))]
    basic, others = draft.node("pension.scr.basic", modules), charged("operational")
    apart = sum(module.value.number or 0.0 for module in modules)
    gain = draft.amount((basic.value.number or 0.0) - apart, basic.value.figure)
    rows = [
        *(draft.row(module.value.figure) for module in modules),
        Row(draft.say("row.diversification"), [gain]),
        *map(draft.row, others),
        draft.row("pension.scr", total=True),
    ]
    root = draft.node("pension.scr", [basic, *map(draft.node, others)])
    blocks: list[Block] = [
        Tree(draft.say("title.scr_tree", unit=draft.unit), root, basic),
        draft.grid("scr_waterfall", [""], waterfall(rows, gain=-1)),
        *_internal_model(draft),
    ]
    return draft.section("capital", blocks, draft.say("lead.pension_capital"))


def movement(draft: Draft) -> list[Section]:
    table = draft.run.table("pension_movement")
    items = table.sort_values("position")["line"].unique()
    lines = figure_lines(draft, "pension.movement", items)
    rows = movement_rows(draft, "pension", "pension.best_estimate", lines)
    grid = draft.grid("best_estimate_movement", [""], movement_bars(rows, gain=-1), "bars")
    return draft.section("movements", [grid])


def _holistic(draft: Draft) -> Grid:
    rows = []
    for line in draft.run.table("pension_balance_sheet").itertuples():
        name = f"pension.holistic.{line.item}" if line.item in _HOLISTIC else f"pension.{line.item}"
        sign = -1 if line.side == "liability" else 1
        if line.value or line.after_loss or line.side == "excess":
            loss = ["pension.scr"] if line.after_loss != line.value else []
            cells = [
                draft.amount(sign * line.value, name),
                draft.amount(sign * line.after_loss, name, *loss),
                draft.amount(line.absorbed, *loss),
            ]
            label = draft.name("holistic", line.item)
            rows.append(Row(label, cells, "total" if line.side == "excess" else ""))
    return draft.grid(
        "holistic", draft.headings("today", "after_loss", "absorbed"), rows, "holistic"
    )


def _cohorts(draft: Draft) -> Grid:
    table = draft.run.table("pension_provisions")
    amounts = ["local_reserve", "best_estimate"]
    groups = list(table[:_COHORTS_SHOWN].groupby("cohort", sort=False))
    if len(others := table[_COHORTS_SHOWN:]):
        groups.append((draft.say("row.other_cohorts", count=len(others)), others))
    rows = [
        Row(label, [draft.count(these["members"].sum()), *map(draft.amount, these[amounts].sum())])
        for label, these in groups
    ]
    totals = [draft.count(table["members"].sum()), *(draft.figure(f"pension.{n}") for n in amounts)]
    rows.append(Row(draft.say("row.total"), totals, "total"))
    return draft.grid("cohorts", draft.headings("members", *amounts), rows)


def _bridge(draft: Draft) -> Grid:
    table = draft.run.table("pension_bridge")
    fund = table[table["cohort"] == WHOLE_FUND][list(_BRIDGE)].sum()
    rows = [
        Row(
            draft.name("pension_bridge", step),
            [draft.amount(amount, f"pension.{step}", signed=step not in _BRIDGE_TOTALS)],
            "total" if step in _BRIDGE_TOTALS else "",
        )
        for step, amount in fund.items()
        if amount or step in _BRIDGE_TOTALS
    ]
    return draft.grid("pension_bridge", [""], waterfall(rows, gain=-1))


def _internal_model(draft: Draft) -> Iterator[Block]:
    table = draft.run.table("pension_internal_model")
    if table.empty:
        return
    rows = []
    for risk in table[table["cohort"] == WHOLE_FUND].itertuples():
        whole = risk.risk == "total"
        name = "pension.scr" if whole else f"pension.scr.{risk.risk}"
        interval = f"[{draft.amount(risk.var_low).text}; {draft.amount(risk.var_high).text}]"
        cells = [
            draft.figure(name),
            draft.amount(risk.var),
            Value(interval),
            draft.amount(risk.tail_var),
        ]
        label = draft.say("row.all_risks") if whole else draft.name("figure", name)
        rows.append(Row(label, cells, "total" if whole else ""))
    headings = draft.headings("standard_formula", "var", "interval", "tail_var")
    yield draft.grid("internal_model", headings, rows, "internal_model")
    quantiles = draft.run.table("pension_distribution")
    percent = 100 * quantiles["probability"]
    today = np.full(2, draft.run.figures["pension.own_funds"])
    series = [
        Series(
            draft.say("series.in_a_year"), "main", percent, quantiles["own_funds"] / draft.scale
        ),
        Series(draft.say("series.own_funds_today"), "earlier", [0, 100], today / draft.scale),
    ]
    title, note = draft.say("title.distribution"), draft.say("note.distribution", unit=draft.unit)
    yield line_chart(title, note, series, draft.language, wide=True)
