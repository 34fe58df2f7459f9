"""Each policy state and option, against a small case worked separately."""

import pytest

from tests.assets.best_estimate.cases import (
    ANNUITY,
    EVERYTHING,
    TERM,
    UNITS,
    WITH_PROFIT,
    V,
    after,
    by_product,
    life_annuity,
    policy,
    valued,
)

# A unit-linked account earns the rate at which it is discounted, so only its fee is left.
KEPT = 0.99
ACCOUNT = policy(account_value=1000)
CREDITED = 1 + 0.8 * 0.03


def regular_premiums(*paying):
    years = len(paying)
    return sum(p * 100 * V**t * (0.95 * KEPT ** (years - t) - 1) for t, p in enumerate(paying))


def disability_income():
    disabled_1 = 0.99 * 0.04
    active_1 = 0.99 - disabled_1
    disabled_2 = active_1 * 0.99 * 0.04 + disabled_1 * 0.97 * 0.75
    active_2 = active_1 * 0.99 * 0.96 + disabled_1 * 0.97 * 0.25
    return 1000 * (disabled_1 * V + disabled_2 * V**2) - 50 * (1 + active_1 * V + active_2 * V**2)


def hybrid():
    account, units = 1000 * CREDITED, 500 * 1.02 * 0.98
    moved = 0.2 * account - 0.1 * units
    return ((account - moved) * CREDITED + (units + moved) * 1.02 * 0.98) * V**2


# An endowment of 1,000 over three years with no deaths, issued a year ago at 5%.
W = 1 / 1.05
NET_PREMIUM = 1000 * W**3 / (1 + W + W**2)
ENDOWMENT = {"kind": "endowment", "technical_rate": 0.05}
ENDOWED = policy(issue_date="2024-12-31", sum_assured=1000, annual_premium=320)
RESERVE_NEXT_YEAR = 1000 * W - NET_PREMIUM

CASES = {
    "paid_up": (
        UNITS | {"premium_load": 0.05, "paid_up_rate": 0.2, "reinstatement_rate": 0.5},
        policy(3, annual_premium=100),
        regular_premiums(1, 0.8, 0.8 * 0.8 + 0.2 * 0.5),
    ),
    "reinstated": (
        UNITS | {"premium_load": 0.05, "reinstatement_rate": 0.5},
        policy(3, annual_premium=100, status="paid_up"),
        regular_premiums(0, 0.5, 0.75),
    ),
    "partial_surrender": (
        UNITS | {"partial_surrender_rate": 0.1},
        ACCOUNT,
        1000 * (0.1 * KEPT + 0.9 * KEPT**2),
    ),
    "deferral": (
        UNITS | {"deferral_rate": 0.3, "deferral_years": 2},
        ACCOUNT,
        1000 * (0.7 * KEPT**2 + 0.3 * KEPT**4),
    ),
    "already_deferred": (
        UNITS | {"deferral_rate": 0.3, "deferral_years": 2},
        policy(account_value=1000, maturity_date=after(-1)),
        1000 * KEPT,
    ),
    "annuity_take_up": (
        UNITS | {"annuity_take_up": 0.4, "conversion_rate": 0.06, "annuity_table": "tenth"},
        ACCOUNT,
        1000 * KEPT**2 * (0.6 + 0.4 * 0.06 * life_annuity(2) / (0.9 * V) ** 2),
    ),
    "index_linked": (
        UNITS | {"kind": "index_linked", "guarantee_type": "maturity"},
        policy(account_value=1000, guaranteed_value=1100),
        1100 * V**2,
    ),
    "hybrid": (
        WITH_PROFIT
        | {"kind": "hybrid", "unit_fund": "UL", "unit_management_fee": 0.02}
        | {"switch_to_units": 0.2, "switch_to_fund": 0.1},
        policy(account_value=1000, unit_value=500),
        hybrid(),
    ),
    "disability": (
        TERM | {"kind": "disability", "morbidity_table": "frail", "disabled_mortality_factor": 3},
        policy(3, annual_annuity=1000, annual_premium=50),
        disability_income(),
    ),
    "disabled": (
        {"kind": "disability", "morbidity_table": "frail"},
        policy(annual_annuity=1000, annual_premium=50, status="disabled"),
        1000 * (1 + 0.75 * V) - 50 * 0.25 * V,
    ),
    "deferred_annuity": (
        ANNUITY,
        policy(None, annual_annuity=100, annual_premium=70, annuity_start_date=after(2)),
        100 * life_annuity(2) - 70 * (1 + 0.9 * V),
    ),
    "reversionary_annuity": (
        ANNUITY,
        policy(None, annual_annuity=100, reversion=0.6, second_birth_date="1965-12-31"),
        100 * (life_annuity() + 0.6 * (life_annuity() - life_annuity(survival=0.81))),
    ),
    "revalued_annuity": (
        ANNUITY | {"fund": "GS", "revalued_annuity": True, "technical_rate": 0.01},
        policy(None, annual_annuity=100),
        100 * life_annuity(survival=0.9 * 1.03 / 1.01),
    ),
    "surrendered_endowment": (
        ENDOWMENT | {"lapse_table": "fifth"},
        ENDOWED,
        -320 + (0.2 * 0.95 * RESERVE_NEXT_YEAR - 0.8 * 320) * V + 0.8 * (190 + 800) * V**2,
    ),
    "paid_up_endowment": (
        ENDOWMENT | {"paid_up_rate": 0.25},
        ENDOWED,
        -320 * (1 + 0.75 * V) + (750 + 0.25 * RESERVE_NEXT_YEAR / W) * V**2,
    ),
    "renewable": (
        TERM | {"contract_boundary": "renewal", "renewal_years": 3},
        policy(10, sum_assured=1000, annual_premium=15),
        10 * V - 15,
    ),
    "no_future_premiums": (
        UNITS | {"premium_load": 0.05, "contract_boundary": "no_future_premiums"},
        policy(account_value=1000, annual_premium=100),
        1000 * KEPT**2,
    ),
    "matures_next_month": (
        UNITS,
        policy(account_value=1000, maturity_date="2026-01-15"),
        1000,
    ),
    "cut_short": (
        UNITS,
        policy(account_value=1000, maturity_date="2027-03-31"),
        1000 * KEPT**1.25,
    ),
}


@pytest.fixture(scope="module")
def evaluation(tmp_path_factory):
    return valued(tmp_path_factory.mktemp("options"), {n: case[:2] for n, case in CASES.items()})


@pytest.mark.parametrize("name", CASES)
def test_value_is_the_worked_one(evaluation, name):
    assert by_product(evaluation)[name] == pytest.approx(CASES[name][2], rel=1e-11)


def test_profit_in_future_premiums_is_what_stopping_them_would_cost(evaluation):
    profit = by_product(evaluation, "expected_profit_in_future_premiums")
    assert profit["paid_up"] == pytest.approx(-CASES["paid_up"][2])
    assert profit["reinstated"] == pytest.approx(-CASES["reinstated"][2])
    assert profit["renewable"] == pytest.approx(15 - 10 * V)
    assert profit["no_future_premiums"] == profit["deferral"] == 0


def test_first_order_reserve_stands_in_for_a_missing_one(evaluation):
    reserves = by_product(evaluation, "local_reserve")
    assert reserves["paid_up_endowment"] == pytest.approx(NET_PREMIUM * 1.05)
    assert reserves["revalued_annuity"] == pytest.approx(
        100 * life_annuity(survival=0.9 * 1.02 / 1.01)
    )
    assert reserves["hybrid"] == 1500
    gaps = [finding["message"] for finding in evaluation.result("best_estimate").findings]
    assert any("'renewable' has no local reserve" in gap for gap in gaps)
    assert not any("endowment" in gap for gap in gaps)


def test_options_that_nobody_takes_change_nothing(tmp_path):
    terms, rows = EVERYTHING["anniversary"]
    unused = {
        **dict.fromkeys(("paid_up_rate", "reinstatement_rate", "partial_surrender_rate"), 0),
        "deferral_rate": 0,
        "deferral_years": 5,
        "annuity_take_up": 0,
        "conversion_rate": 0.1,
        "annuity_table": "tenth",
    }
    no_units = {"kind": "hybrid", "unit_fund": "UL", "unit_management_fee": 0.02}
    cases = {"plain": terms, "unused": terms | unused, "no_units": terms | no_units}
    evaluation = valued(tmp_path, {name: (own, rows) for name, own in cases.items()}, step="month")
    assert len(set(by_product(evaluation).values())) == 1
    for stress in ("lapse_up", "lapse_down"):
        shocked = by_product(evaluation, "net", f"shocked_best_estimate_{stress}")
        assert len(set(shocked.values())) == 1


def test_a_renewal_inside_a_step_earns_no_first_year_commission(tmp_path):
    terms = {"kind": "term", "commission": 0.05, "first_year_commission": 0.6}
    young = {"issue_date": "2025-03-31", "annual_premium": 120}
    cases = {str(f): (terms, policy(1, frequency=f, **young)) for f in (1, 4, 12)}
    first_year = {"1": 0, "4": 30, "12": 30}
    expected = {name: -0.4 * part - 0.95 * (120 - part) for name, part in first_year.items()}
    assert by_product(valued(tmp_path, cases)) == pytest.approx(expected)
