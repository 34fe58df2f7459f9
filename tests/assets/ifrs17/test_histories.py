"""What holds of any book and any history."""

from dataclasses import replace

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.assets.ifrs17.closes import figures, lines
from tests.assets.ifrs17.world import Period, Policy, World


def steps(low, high, count=20):
    return st.integers(0, count).map(lambda step: low + (high - low) * step / count)


def policies(issue, term):
    def of(product, **amounts):
        common = {"issue": issue, "term": term, "frequency": st.sampled_from([1, 4, 12])}
        return st.builds(Policy, st.just(product), **common, **amounts)

    account = {"account_value": steps(500, 20_000), "annual_premium": st.sampled_from([0, 1200])}
    return st.tuples(
        of("term", sum_assured=steps(5e4, 2e5), annual_premium=steps(300, 4000)),
        of("pension", annual_annuity=steps(500, 700), single_premium=steps(500, 2000)),
        of("unit", **account),
        of("savings", **account),
    ).map(list)


POLICIES_OF_ACCOUNTS = st.fixed_dictionaries(
    {
        "coverage_unit_discount": st.sampled_from(["none", "risk_free", 0.05]),
        "current_fee_variance": st.sampled_from(["csm", "profit"]),
        "risk_adjustment_interest": st.booleans(),
        "finance_expenses": st.sampled_from(["profit", "oci"]),
        "attributable_expenses": st.sampled_from([1.0, 0.7]),
    }
)
RISK = st.sampled_from(
    [("cost_of_capital", 0.06), ("var", 0.8), ("cte", 0.7), ("percent_of_claims", 0.1)]
).map(lambda pair: dict(zip(("risk_adjustment", "risk_adjustment_rate"), pair, strict=True)))
PERIODS = st.builds(
    Period,
    months=st.sampled_from([3, 6]),
    deaths=steps(0, 3),
    lapses=steps(0, 5),
    expenses=steps(0.5, 2),
    excess_return=steps(-0.4, 0.3),
    rate=steps(-0.005, 0.06),
    mortality=steps(0.002, 0.03),
)


@settings(max_examples=4, phases=[Phase.generate])
@given(
    policies(st.integers(-15, 0), st.integers(16, 24)),
    policies(st.integers(1, 6), st.integers(13, 18)),
    st.lists(PERIODS, min_size=3, max_size=3),
    POLICIES_OF_ACCOUNTS,
    RISK,
    st.sampled_from(["year_to_date", "frozen"]),
    st.sampled_from([[], ["GS"]]),
)
def test_any_history_reconciles_and_earns_its_net_cash(
    tmp_path_factory, old, new, periods, choices, risk, interim, mutualised
):
    choices |= risk | {"interim_estimates": interim, "mutualised_funds": mutualised}
    world = World(old + new, choices, ceded=0.3)
    closes = world.book(tmp_path_factory.mktemp("book"), *periods, replace(periods[0], months=18))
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


@settings(max_examples=3, phases=[Phase.generate])
@given(policies(st.integers(-5, 0), st.integers(12, 60)), POLICIES_OF_ACCOUNTS, RISK)
def test_four_quarters_as_expected_end_where_one_year_does(tmp_path_factory, held, choices, risk):
    world = World(held, choices | risk, ceded=0.3)
    quarters = world.book(tmp_path_factory.mktemp("quarters"), *[Period(3)] * 4)[1:]
    year = figures(world.book(tmp_path_factory.mktemp("year"), Period(12))[-1])
    found = [figures(quarter) for quarter in quarters]
    for name in ("csm.closing", "loss_component", "fulfilment_cash_flows"):
        assert found[-1][name] == pytest.approx(year[name], abs=1e-6), name
    for name in ("csm.interest", "csm.release", "revenue", "service_result", "profit"):
        assert sum(f[name] for f in found) == pytest.approx(year[name], abs=1e-6), name


@settings(max_examples=3, phases=[Phase.generate])
@given(steps(1500, 4000), st.sampled_from([3, 12]), RISK)
def test_one_changed_input_moves_only_its_own_lines(tmp_path_factory, premium, months, risk):
    held = [Policy("term", -14, 90, sum_assured=6e4, annual_premium=premium)]

    def movements(period, *joining):
        world = World([*held, *joining], risk)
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
