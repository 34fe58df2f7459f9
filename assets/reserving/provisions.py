"""The claims and premium provisions of every line, and their recoverables."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from chiusura.assets.common.law import REGULATION
from chiusura.assets.common.outcome import Figure, Outcome
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.reserving.business import Line
from chiusura.assets.reserving.claims import claims_flows
from chiusura.assets.reserving.flows import Flows
from chiusura.assets.reserving.lines import HEALTH_LINES
from chiusura.assets.reserving.premium import cover_flows, premium_flows, regions_of
from chiusura.assets.reserving.treaties import Treaty

Row = dict[str, Any]


@dataclass(frozen=True)
class Provisions:
    """The flows of one line's two provisions, and the treaties that share them."""

    line: Line
    claims: Flows
    premium: Flows
    treaties: Sequence[Treaty]

    def best_estimate(self, curve: Curve, year: float = 0.0) -> float:
        return self.claims.value(curve, year) + self.premium.value(curve, year)

    def recoverables(self, curve: Curve, year: float = 0.0) -> float:
        return self.ceded(self.claims, curve, year) + self.ceded(self.premium, curve, year)

    def ceded(self, flows: Flows, curve: Curve, year: float = 0.0) -> float:
        return sum((treaty.recoverable(flows, curve, year) for treaty in self.treaties), 0.0)


def value_provisions(
    lines: Mapping[str, Line], treaties: Sequence[Treaty], curves: pd.DataFrame
) -> Outcome:
    curve, basic = Curve.from_table(curves), Curve.from_table(curves, "basic")
    valued = [
        Provisions(
            line,
            _by_time(claims_flows(line, curve)),
            _by_time(premium_flows(line)),
            [treaty for treaty in treaties if treaty.line == name],
        )
        for name, line in lines.items()
    ]
    summaries = [_summary(each, curve) for each in valued]
    rows = {
        "nonlife_provisions": summaries,
        "nonlife_cash_flows": [row for each in valued for row in _cash_flows(each)],
        "nonlife_run_off": [row for each in valued for row in _run_off(each, basic)],
        "nonlife_recoverables": [row for each in valued for row in _recoverables(each, curve)],
        "nonlife_interest": [row for each in valued for row in _shocked(each, curves)],
    }
    tables = {name: pd.DataFrame(records) for name, records in rows.items() if records}
    return Outcome(tables, list(_figures(summaries, lines)))


def _by_time(flows: Flows) -> Flows:
    return Flows.from_table(flows.to_table())


def _summary(provisions: Provisions, curve: Curve) -> Row:
    line, volumes = provisions.line, provisions.line.volumes
    share = sum((treaty.share for treaty in provisions.treaties), 0.0)
    written = float(volumes["written_premium"].fillna(volumes["premium_last"]).sum())
    local = float(provisions.claims.outgo.sum()) + line.total("unearned_premium")
    local_ceded = share * (local - float(provisions.claims.expenses.sum()))
    if volumes["local_reserve"].notna().any():
        given = line.total("local_reserve")
        local, local_ceded = given, given * (local_ceded / local if local else share)
    future_profit, lost_on_lapse = _profits(line, curve)
    return {
        "line": line.name,
        "health": line.name in HEALTH_LINES,
        "claims": provisions.claims.value(curve),
        "premium": provisions.premium.value(curve),
        "claims_recoverables": provisions.ceded(provisions.claims, curve),
        "premium_recoverables": provisions.ceded(provisions.premium, curve),
        "recoverables": provisions.recoverables(curve),
        "net_best_estimate": provisions.best_estimate(curve) - provisions.recoverables(curve),
        "ceded_share": share,
        "local_reserve": local,
        "local_recoverables": local_ceded,
        "earned_premium": line.total("premium_last"),
        "written_premium": written,
        "net_written_premium": written * (1 - share),
        "expected_profit_in_future_premiums": future_profit,
        "profit_lost_on_lapse": lost_on_lapse,
    }


def _profits(line: Line, curve: Curve) -> tuple[float, float]:
    """The profit in future premiums, and what lapses would cost. No region offsets another."""
    in_instalments = on_lapse = 0.0
    for _, cover, ratios in regions_of(line):
        future = -cover_flows(replace(cover, prepaid=0 * cover.prepaid), ratios).value(curve)
        with_refund = cover.prepaid.sum() - cover_flows(cover, ratios).value(curve)
        in_instalments += max(future, 0.0)
        on_lapse += max(with_refund if line.assumptions.refundable else future, 0.0)
    return in_instalments, on_lapse


def _cash_flows(provisions: Provisions) -> Iterator[Row]:
    for name, flows in (("claims", provisions.claims), ("premium", provisions.premium)):
        rows = flows.to_table().assign(line=provisions.line.name, provision=name)
        yield from rows.to_dict("records")


def _run_off(provisions: Provisions, basic: Curve) -> Iterator[Row]:
    last = max([0.0, *provisions.claims.time, *provisions.premium.time])
    for year in range(max(math.ceil(last), 1)):
        gross, ceded = provisions.best_estimate(basic, year), provisions.recoverables(basic, year)
        yield {
            "line": provisions.line.name,
            "year": year,
            "best_estimate": gross,
            "net_best_estimate": gross - ceded,
            "recoverables": ceded,
        }


def _recoverables(provisions: Provisions, curve: Curve) -> Iterator[Row]:
    flows = Flows.joined([provisions.claims, provisions.premium])
    for treaty in provisions.treaties:
        yield {
            "treaty": treaty.name,
            "reinsurer": treaty.reinsurer,
            "credit_quality_step": treaty.credit_quality_step,
            "product": treaty.line,
            "share": treaty.share,
            "default_probability": treaty.default_probability,
            "default_adjustment": treaty.default_adjustment(flows, curve),
            "amount": treaty.recoverable(flows, curve),
        }


def _shocked(provisions: Provisions, curves: pd.DataFrame) -> Iterator[Row]:
    curve = Curve.from_table(curves)
    for direction in ("up", "down"):
        shocked = Curve.from_table(curves, direction)
        yield {
            "scenario": f"interest_{direction}",
            "line": provisions.line.name,
            "base": provisions.best_estimate(curve),
            "shocked": provisions.best_estimate(shocked),
            "recoverables_base": provisions.recoverables(curve),
            "recoverables_shocked": provisions.recoverables(shocked),
        }


def _figures(summaries: Sequence[Row], lines: Mapping[str, Line]) -> Iterator[Figure]:
    for row in summaries:
        yield _claims_figure(lines[row["line"]], row["claims"])
        yield Figure(
            f"bel.premium.{row['line']}",
            row["premium"],
            "Claims and expenses of the unexpired cover less the premiums still due: by "
            "discounted cash flows where there is a loss ratio, and else by the combined ratio.",
            f"{REGULATION}, Art. 36(2)",
        )
    for provision in ("claims", "premium"):
        yield Figure(
            f"bel.{provision}",
            sum((row[provision] for row in summaries), 0.0),
            f"Sum of the lines' {provision} provisions, gross of reinsurance.",
            f"{REGULATION}, Art. 36",
            [f"bel.{provision}.{name}" for name in lines],
        )
    yield Figure(
        "recoverables.nonlife",
        sum((row["recoverables"] for row in summaries), 0.0),
        "The reinsurers' share of claims less their share of premiums, discounted, less the "
        "expected loss from their default.",
        f"{REGULATION}, Art. 41 and 42",
        ["bel.claims", "bel.premium"],
    )


def _claims_figure(line: Line, value: float) -> Figure:
    name, article = f"bel.claims.{line.name}", f"{REGULATION}, Art. 36(3)"
    if line.given_provision is not None:
        formula = "Calculated elsewhere, and given as claims_provision in nonlife_volumes."
        return Figure(name, value, formula, article, origin="supplied")
    formula = "Future payments on past claims and their handling, discounted from mid-period."
    parts = [] if line.triangle is None else [f"reserving.{line.name}.reserve"]
    return Figure(name, value, formula, article, parts)
