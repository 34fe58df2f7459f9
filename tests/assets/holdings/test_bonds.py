import datetime as dt

import numpy as np
import pandas as pd
import pytest

from chiusura.assets.holdings.schedule import coupon_schedule
from chiusura.resources.problems import BookError
from tests.assets.curve.cases import flat
from tests.assets.holdings.cases import changes, holding, holdings_book, valued, values_of
from tests.books import evaluate, said

FIVE_YEARS = {"nominal": 100, "maturity_date": "2030-12-31"}
UP = 0.03 * (1 + np.array([0.70, 0.70, 0.64, 0.59, 0.55]))
YEARS = np.arange(1, 6)


@pytest.mark.parametrize(
    ("maturity", "frequency", "months"),
    [
        ("2027-02-28", 2, [2, 8, 14]),
        ("2026-08-30", 2, [2, 7 + 30 / 31]),
        ("2027-01-15", 1, [15 / 31, 12 + 15 / 31]),
        ("2026-12-31", 4, [3, 6, 9, 12]),
    ],
)
def test_coupon_dates_count_back_from_maturity(maturity, frequency, months):
    maturities = pd.Series([pd.Timestamp(maturity)])
    schedule = coupon_schedule(maturities, np.array([frequency]), dt.date(2025, 12, 31))
    assert (schedule["time"] * 12).tolist() == pytest.approx(months)


def test_a_par_bond_s_spread_duration_and_interest_shock(tmp_path):
    evaluation = valued(tmp_path, [holding("A", "corporate_bond", coupon=0.05, **FIVE_YEARS)])
    bond = values_of(evaluation).loc["A"]
    assert bond["spread"] == pytest.approx(0.02, abs=1e-13)
    assert bond["duration"] == pytest.approx((1 - 1.05**-5) / 0.05)
    shocked = (np.array([5, 5, 5, 5, 105]) * (1.02 + UP) ** -YEARS).sum()
    assert changes(evaluation, "interest_up")["A"] == pytest.approx(shocked - 100)
    assert evaluation.result("holding_values").controls[0]["passed"]


def test_listed_cash_flows_replace_the_coupons_and_past_ones_are_gone(tmp_path):
    flows = "holding_id,date,amount\nA,2025-12-31,50\nA,2027-12-31,60\nA,2027-12-31,61"
    rows = [holding("A", "loan", coupon=0.05, **FIVE_YEARS)]
    evaluation = valued(tmp_path, rows, holding_cashflows=flows)
    assert evaluation.table("holding_flows")[["time", "amount"]].to_numpy().tolist() == [[2, 121]]
    assert values_of(evaluation).loc["A", "spread"] == pytest.approx(0.07)


def test_a_floater_has_the_interest_risk_of_its_next_coupon_and_a_long_spread_duration(tmp_path):
    rows = [holding("A", "corporate_bond", coupon=0.03, coupon_type="floating", **FIVE_YEARS)]
    evaluation = valued(tmp_path, rows)
    assert changes(evaluation, "interest_up")["A"] == pytest.approx(103 / 1.051 - 100)
    assert values_of(evaluation).loc["A", "duration"] == pytest.approx((1 - 1.03**-5) / 0.03)


def test_a_floater_with_no_running_coupon_pays_the_forward_rate_and_its_margin(tmp_path):
    rows = [holding("A", "loan", margin=0.01, coupon_type="floating", **FIVE_YEARS)]
    amounts = valued(tmp_path, rows).table("holding_flows")["amount"]
    assert amounts.tolist() == pytest.approx([4, 4, 4, 4, 104])


def test_an_index_linked_bond_grows_with_inflation(tmp_path):
    terms = {"coupon": 0.01, "coupon_type": "index_linked", "index_ratio": 1.2, **FIVE_YEARS}
    evaluation = valued(
        tmp_path, [holding("A", "government_bond", 118, **terms)], "[market]\ninflation = 0.02"
    )
    expected = np.array([1, 1, 1, 1, 101]) * 1.2 * 1.02**YEARS
    assert evaluation.table("holding_flows")["amount"].to_numpy() == pytest.approx(expected)


def test_what_is_assumed_about_an_incomplete_bond_is_said(tmp_path):
    rows = [
        holding("duration", "corporate_bond", duration=5 / 1.03),
        holding("no nominal", "corporate_bond", coupon=0.03, maturity_date="2030-12-31"),
        holding("per hundred", "corporate_bond", 1e6, **FIVE_YEARS),
        holding("worthless", "corporate_bond", 0, **FIVE_YEARS),
    ]
    evaluation = valued(tmp_path, rows)
    up, fall = changes(evaluation, "interest_up"), (1.03 / (1 + UP[4])) ** 5 - 1
    assert [up["duration"], up["per hundred"]] == pytest.approx([100 * fall, 1e6 * fall])
    assert values_of(evaluation).loc["no nominal", "nominal"] == pytest.approx(100)
    for words in ("only a duration", "no nominal", "No spread takes"):
        assert words in said(evaluation, "holding_values")


def test_a_curve_that_ends_too_soon_points_to_market_rates(tmp_path):
    with pytest.raises(BookError, match=r"row 2.*ends at 4 years.*market_rates"):
        evaluate(holdings_book(tmp_path, [holding("A", "loan", **FIVE_YEARS)], curve=flat(0.03, 4)))


def test_a_foreign_bond_is_shocked_on_its_own_curve_or_else_is_a_gap(tmp_path):
    curves = pd.concat([flat(0.03), flat(0.05, currency="USD")])
    rows = [
        holding(code, "loan", 100 / 1.05**5, currency=code, **FIVE_YEARS) for code in ("USD", "GBP")
    ]
    evaluation = valued(tmp_path, rows, curve=curves)
    assert values_of(evaluation)["spread"].tolist() == pytest.approx([0.02, 0], abs=1e-12)
    expected = 100 / (1 + 0.05 * 0.54) ** 5 - 100 / 1.05**5
    assert changes(evaluation, "interest_down")["USD"] == pytest.approx(expected)
    [gap] = evaluation.result("holding_values").findings
    assert (gap["severity"], "no GBP curve" in gap["message"]) == ("gap", True)
