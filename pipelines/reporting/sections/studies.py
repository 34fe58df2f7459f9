"""The sensitivities and the comparison of regimes, where the ledger has them for the run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from chiusura.pipelines.reporting.blocks import (
    Block,
    Grid,
    Notes,
    Row,
    Section,
    bars,
    movement_bars,
)
from chiusura.pipelines.reporting.draft import Draft
from chiusura.resources import regulation

# The last that a book has is the one whose change is drawn.
_MEASURED = (
    *("bel.total", "own_funds.eligible_scr", "scr.total", "ratio.scr"),
    *("pension.local_reserve", "pension.best_estimate", "pension.scr", "pension.ratio"),
)
_COMPARED = (
    *("bel.total", "risk_margin.total", "own_funds.eligible_scr", "scr.market", "scr.life"),
    *("scr.nonlife", "scr.total", "mcr.total", "ratio.scr"),
)


def sensitivities(draft: Draft) -> list[Section]:
    study = draft.run.study("sensitivities")
    if study is None:
        return _absent(draft, "sensitivities")
    base, *cases = study["sensitivities"]
    names = [name for name in _MEASURED if name in base["figures"]]
    main = names[-1]

    def row(case: Mapping[str, Any]) -> Row:
        values = case["figures"]
        before, after = base["figures"][main], values.get(main)
        change = None if case is base or None in (before, after) else after - before
        cells = [
            *(draft.like(name, values.get(name)) for name in names),
            draft.change_in(main, change),
        ]
        # A book's own what-if is known by its folder's name, which is never translated.
        own = case["description"] == case["name"]
        label = case["name"] if own else draft.name("what_if", case["description"])
        return Row(label, cells, "total" if case is base else "")

    headings = [*(draft.name("figure", name) for name in names), *draft.headings("change")]
    rows = bars([row(case) for case in (base, *cases)], column=-1, gain=1)
    note = "fixed_overrides" if draft.run.origins(names) else ""
    grid = draft.grid("sensitivities", headings, rows, note)
    return draft.section("sensitivities", [grid], draft.say("lead.sensitivities"))


def reform(draft: Draft) -> list[Section]:
    study, regime = draft.run.study("reform"), draft.run.manifest["regime"]
    other = study["regime"] if study else list(regulation.regimes())[-1]
    if other == regime:
        return []
    if study is None:
        sections = _absent(draft, "reform")
    else:
        figures = study["figures"]
        labels = [draft.say("heading.regime", regime=one) for one in (regime, other)]
        rows = [
            Row(
                draft.name("figure", name),
                [
                    *(draft.like(name, figures[name][side]) for side in ("first", "second")),
                    draft.change_in(name, figures[name]["change"]),
                ],
                "total" if name == "ratio.scr" else "",
            )
            for name in _COMPARED
            if name in figures and (figures[name]["first"] or figures[name]["second"])
        ]
        blocks: list[Block] = [
            draft.grid("reform_figures", [*labels, *draft.headings("change")], rows),
            _effects(
                draft, figures["ratio.scr"], labels, [one["name"] for one in study["changes"]]
            ),
            *([Notes(draft.say("title.warnings"), study["warnings"])] if study["warnings"] else []),
        ]
        sections = draft.section("reform", blocks, draft.say("lead.reform", regime=other))
    title = draft.say("title.reform", regime=other)
    return [replace(section, title=title) for section in sections]


def _effects(draft: Draft, ratio: Mapping[str, Any], labels: list[str], order: list[str]) -> Grid:
    place = {name: number for number, name in enumerate(order)}
    effects = sorted(ratio["effects"].items(), key=lambda one: place.get(one[0], len(place)))
    start, end = (
        Row(label, [draft.percent(ratio[side], "ratio.scr")], "total")
        for label, side in zip(labels, ("first", "second"), strict=True)
    )
    steps = [
        Row(_cause(draft, cause), [draft.points(effect, "ratio.scr")])
        for cause, effect in effects
        if effect
    ]
    rows = [] if ratio["change"] is None else movement_bars([start, *steps, end])
    return Grid(draft.say("title.reform_effects"), [], rows, draft.say("note.reform_effects"))


def _cause(draft: Draft, cause: str) -> str:
    return " + ".join(draft.name("reform", one.rpartition(": ")[2]) for one in cause.split(" + "))


def _absent(draft: Draft, command: str) -> list[Section]:
    typed = f"chiusura {command} BOOK --date {draft.run.manifest.date}"
    return draft.section(command, [], draft.say("lead.absent", command=typed))
