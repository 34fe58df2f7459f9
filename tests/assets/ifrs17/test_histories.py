"""What holds of any book and any history. The books are drawn at random, and use the engine."""

from dataclasses import replace
from random import Random

import pytest

from tests.assets.ifrs17.closes import figures, lines
from tests.assets.ifrs17.world import PRODUCTS, Period, Policy, World

RISKS = [("cost_of_capital", 0.06), ("var", 0.8), ("cte", 0.7), ("percent_of_claims", 0.1)]


def policies(draw, issue, term):
    def of(product, **amounts):
        common = {"issue": draw.randint(*issue), "term": draw.randint(*term)}
        return Policy(product, frequency=draw.choice([1, 4, 12]), **common, **amounts)

    def account():
        return {"account_value": draw.uniform(500, 2e4), "annual_premium": draw.choice([0, 1200])}

    return [
        of("term", sum_assured=draw.uniform(5e4, 2e5), annual_premium=draw.uniform(300, 4000)),
        of("pension", annual_annuity=600, single_premium=draw.uniform(500, 2000)),
        of("unit", **account()),
        of("savings", **account()),
    ]


def risk(seed):
    return dict(zip(("risk_adjustment", "risk_adjustment_rate"), RISKS[seed % 4], strict=True))


def accounting_policies(draw):
    choices = {
        "coverage_unit_discount": ["none", "risk_free", 0.05],
        "current_fee_variance": ["csm", "profit"],
        "risk_adjustment_interest": [True, False],
        "finance_expenses": ["profit", "oci"],
        "attributable_expenses": [1.0, 0.7],
    }
    return {key: draw.choice(values) for key, values in choices.items()}


def period(draw, months):
    return Period(
        months,
        deaths=draw.uniform(0, 3),
        lapses=draw.uniform(0, 5),
        expenses=draw.uniform(0.5, 2),
        excess_return=draw.uniform(-0.4, 0.3),
        rate=draw.uniform(-0.005, 0.06),
        mortality=draw.uniform(0.002, 0.03),
    )


@pytest.mark.parametrize("seed", range(3))
def test_any_history_reconciles_and_earns_its_net_cash(seed, tmp_path):
    draw = Random(seed)
    held = policies(draw, (-15, 0), (16, 24)) + policies(draw, (1, 6), (13, 18))
    choices = accounting_policies(draw) | risk(seed)
    choices["interim_estimates"] = draw.choice(["year_to_date", "frozen"])
    choices["mutualised_funds"] = draw.choice([[], ["GS"]])
    products = PRODUCTS.assign(ifrs17_model=[None, None, None, draw.choice(["vfa", "general"])])
    if products["ifrs17_model"][3] == "general":
        del choices["mutualised_funds"]
    world = World(held, choices, products=products, ceded=0.3)
    closes = world.book(tmp_path, *(period(draw, months) for months in (3, 6, 18)))
    found = [figures(close) for close in closes]
    for close, now, before in zip(closes[1:], found[1:], found, strict=False):
        assert now["csm.opening"] == pytest.approx(before["csm.closing"])
        moved = sum(now[f"csm.{line}"] for line in ("new_business", "interest", "future_service"))
        closing = now["csm.opening"] + moved - now["csm.release"]
        assert closing == pytest.approx(now["csm.closing"], abs=1e-6)
        journal, groups = close.table("ifrs17_journal"), close.table("ifrs17_balances")
        assert journal["debit"].sum() == pytest.approx(journal["credit"].sum())
        assert not ((groups["csm"] > 0) & (groups["loss_component"] > 0)).any()
    last = closes[-1].table("ifrs17_balances")
    for balance in ("present_value", "csm", "loss_component", "unamortised_acquisition", "oci"):
        assert last[balance].abs().max() < 1e-6
    brought = found[0]["liability"] - found[0]["reinsurance.asset"]
    assert sum(f["profit"] for f in found[1:]) == pytest.approx(world.cash + brought)


@pytest.mark.parametrize("seed", [2, 4])
def test_four_quarters_as_expected_end_where_one_year_does(seed, tmp_path):
    draw = Random(seed)
    held = policies(draw, (-5, 0), (12, 60))
    world = World(held, accounting_policies(draw) | risk(seed), ceded=0.3)
    quarters = world.book(tmp_path / "quarters", *[Period(3)] * 4)[1:]
    year = figures(world.book(tmp_path / "year", Period(12))[-1])
    found = [figures(quarter) for quarter in quarters]
    for name in ("csm.closing", "loss_component", "fulfilment_cash_flows"):
        assert found[-1][name] == pytest.approx(year[name], abs=1e-6), name
    for name in ("csm.interest", "csm.release", "revenue", "service_result", "profit"):
        assert sum(f[name] for f in found) == pytest.approx(year[name], abs=1e-6), name


@pytest.mark.parametrize("seed", [0])
def test_one_changed_input_moves_only_its_own_lines(seed, tmp_path_factory):
    draw = Random(seed)
    months, premium = draw.choice([3, 12]), draw.uniform(1500, 4000)
    held = [Policy("term", -14, 90, sum_assured=6e4, annual_premium=premium)]

    def movements(period, *joining):
        world = World([*held, *joining], risk(seed))
        return lines(world.book(tmp_path_factory.mktemp("book"), period)[-1])

    base = movements(Period(months))
    future = ("csm_estimates", "loss_estimates", "financial_changes", "new_contracts")
    assert [v for (line, _), v in base.items() if line in future and abs(v) > 1e-6] == []

    def moved(*change):
        changed = movements(*change)
        keys = {*base, *changed}
        return {key[0] for key in keys if abs(changed[key] - base[key]) > 1e-6} - {"closing"}

    # The release and the amortisation are shares of what remains, so they follow any change in it.
    shares = {"csm_released", "acquisition_recovered", "acquisition_amortised"}
    assert moved(Period(months, expenses=1.5)) == {"expenses_incurred", "claims_paid"}
    assert moved(Period(months, rate=0.05)) == {"financial_changes"}
    assert moved(Period(months, mortality=0.012)) - shares == {"csm_estimates"}
    assert moved(Period(months), replace(held[0], issue=months)) == {"new_contracts"}
