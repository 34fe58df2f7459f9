"""The risk margin by risk, and the run-off of the capital that it pays for."""

from chiusura.pipelines.reporting.blocks import Block, Row, Section, bars
from chiusura.pipelines.reporting.draft import Draft


def risk_margin(draft: Draft) -> list[Section]:
    risks = draft.run.table("risk_margin_by_risk").sort_values("risk_margin", ascending=False)
    if risks.empty:
        return []
    manual = [name for name in draft.run.figures if name.startswith("manual.risk_margin.")]
    rows = []
    for risk, margin in risks.itertuples(index=False):
        behind = manual if risk == "manual" else ["risk_margin.computed"]
        rows.append(Row(draft.name("risk", risk), [draft.amount(margin, *behind)]))
    rows.append(draft.row("risk_margin.total", total=True))
    run_off = draft.run.table("risk_margin_run_off")
    blocks: list[Block] = [
        draft.grid("risk_margin", [""], bars(rows)),
        *draft.yearly_chart("run_off", run_off["year"], {"capital": run_off["capital"]}),
    ]
    return draft.section("risk_margin", blocks)
