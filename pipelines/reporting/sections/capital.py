"""The SCR as a tree and as a waterfall, its modules, and the MCR."""

from collections.abc import Iterator
from dataclasses import replace

from chiusura.pipelines.reporting.blocks import (
    Block,
    Grid,
    Node,
    Row,
    Section,
    Tree,
    Value,
    waterfall,
)
from chiusura.pipelines.reporting.draft import Draft

_MODULES = {
    "market": ("interest", "equity", "property", "spread", "concentration", "currency"),
    "default": ("type_1", "type_2"),
    "life": ("mortality", "longevity", "disability", "lapse", "expense", "revision", "catastrophe"),
    "health": ("life", "nonlife", "catastrophe"),
    "nonlife": ("premium_reserve", "lapse", "catastrophe"),
    "intangible": (),
}
_AFTER_BASIC = (
    "scr.operational",
    "scr.adjustment.technical_provisions",
    "scr.ring_fencing",
    "scr.adjustment.deferred_tax",
    "scr.add_on",
)
_MCR = (
    *("mcr.linear", "mcr.floor", "mcr.cap", "mcr.absolute_floor", "mcr.total"),
    *("mcr.notional.life.total", "mcr.notional.nonlife.total"),
    *("solvency_one.life.margin", "solvency_one.nonlife.margin"),
)


def requirements(draft: Draft) -> list[Section]:
    modules = [node for node in _modules(draft) if draft.says_something(node.value.figure)]
    others = [name for name in draft.held(_AFTER_BASIC) if draft.says_something(name)]
    basic = draft.node("scr.basic", modules)
    root = draft.node("scr.total", [basic, *map(draft.node, others)])
    blocks: list[Block] = [
        Tree(draft.say("title.scr_tree", unit=draft.unit), root, basic),
        _waterfall(draft, modules, others),
        _gross_and_net(draft, modules),
        draft.comparison("mcr", _MCR, totals=["mcr.total"]),
    ]
    return draft.section("capital", blocks, draft.say("lead.capital"))


def _modules(draft: Draft) -> Iterator[Node]:
    """A supplied module has no parts: those that were computed do not lead to it."""
    for module, risks in _MODULES.items():
        name = f"scr.{module}"
        parts = [] if name in draft.run.supplied else draft.held(f"{name}.{risk}" for risk in risks)
        yield draft.node(name, [draft.node(part) for part in parts if draft.says_something(part)])


def _waterfall(draft: Draft, modules: list[Node], others: list[str]) -> Grid:
    lines = draft.run.table("capital_modules").set_index("module")["gross"]
    rows = [
        *(draft.row(module.value.figure) for module in modules),
        Row(
            draft.say("row.diversification"), [draft.amount(lines["diversification"], "scr.basic")]
        ),
        draft.row("scr.basic", total=True),
        *map(draft.row, others),
        draft.row("scr.total", total=True),
    ]
    return draft.grid("scr_waterfall", [""], waterfall(rows, gain=-1))


def _gross_and_net(draft: Draft, modules: list[Node]) -> Grid:
    shares_profit = draft.run.figures["scr.net.basic"] != draft.run.figures["scr.basic"]

    def row(node: Node) -> Row:
        name = node.value.figure
        net = [draft.figure(one) for one in draft.held([name.replace("scr.", "scr.net.", 1)])]
        earlier = [draft.previous(name), draft.change(name)] if draft.run.opening else []
        return Row(
            node.label, [node.value, *((net or [Value("")]) if shares_profit else []), *earlier]
        )

    rows = []
    for module in modules:
        rows += [
            row(module),
            *(replace(row(one), style="detail", level=1) for one in module.children),
        ]
    rows.append(replace(row(draft.node("scr.basic")), style="total"))
    headings = draft.headings("gross", "net") if shares_profit else [draft.date]
    headings += [draft.opening_date, *draft.headings("change")] if draft.run.opening else []
    # With one column, the table would only repeat the tree.
    rows = rows if len(headings) > 1 else []
    return draft.grid("modules", headings, rows, "gross_and_net" if shares_profit else "")
