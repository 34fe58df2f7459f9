import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from chiusura.resources.problems import BookError
from tests.assets.curve.cases import flat
from tests.assets.holdings.cases import changes, holding, valued, values_of

ONE_YEAR, TWO_YEARS = "2026-12-31", "2027-12-31"


def put(spot, strike, rate, volatility, years):
    """By integrating the payoff, not by the closed form."""
    deviation = volatility * math.sqrt(years)

    def payoff(normal):
        price = spot * (1 + rate) ** years * math.exp(deviation * normal - deviation**2 / 2)
        return (strike - price) * norm.pdf(normal)

    edge = (math.log(strike / spot / (1 + rate) ** years) + deviation**2 / 2) / deviation
    return quad(payoff, -10, edge)[0] / (1 + rate) ** years


def test_a_payer_swap_offsets_the_bond_that_it_mirrors(tmp_path):
    terms = {"coupon": 0.03, "maturity_date": "2035-12-31"}
    rows = [
        holding("bond", "government_bond", nominal=100, **terms),
        holding("swap", "interest_rate_swap", 0, nominal=-100, **terms),
    ]
    evaluation = valued(tmp_path, rows)
    for stress in ("interest_up", "interest_down"):
        moved = changes(evaluation, stress)
        assert moved["swap"] == pytest.approx(-moved["bond"])


def test_a_currency_forward_has_a_leg_on_each_curve(tmp_path):
    rows = [
        holding("F", "currency_forward", 2, nominal=-105, currency="USD", maturity_date=ONE_YEAR)
    ]
    evaluation = valued(tmp_path, rows, curve=pd.concat([flat(0.03), flat(0.05, currency="USD")]))
    assert changes(evaluation, "currency", "USD_down")["F"] == pytest.approx(25)
    expected = 102 * 1.03 / 1.051 - 105 / 1.085 - 2
    assert changes(evaluation, "interest_up")["F"] == pytest.approx(expected)


def test_a_short_hedge_counts_for_its_term_unless_it_is_rolled(tmp_path):
    terms = {"maturity_date": "2026-03-31", "underlying": "other_equity"}
    rows = [
        holding("sold", "equity_forward", 0, nominal=-100, rolled=False, **terms),
        holding("rolled", "equity_forward", 0, nominal=-100, rolled=True, **terms),
        holding("bought", "equity_forward", 0, nominal=100, rolled=False, **terms),
    ]
    evaluation = valued(tmp_path, rows)
    expected = {"sold": 49 / 4, "rolled": 49, "bought": -49}
    assert changes(evaluation, "equity", "type_2") == pytest.approx(expected)
    assert not changes(evaluation, "equity", "type_1")


def test_equity_options_are_repriced_at_their_implied_volatility(tmp_path):
    price, terms = put(100, 90, 0.03, 0.2, 2), {"strike": 0.9, "maturity_date": TWO_YEARS}
    call = price + 100 - 90 / 1.03**2
    rows = [
        holding("put", "equity_put", price, nominal=100, **terms),
        holding("written call", "equity_call", -call, nominal=-100, **terms),
    ]
    evaluation = valued(tmp_path, rows)
    assert values_of(evaluation)["volatility"].to_numpy() == pytest.approx(0.2)
    gain = put(61, 90, 0.03, 0.2, 2) - price
    assert changes(evaluation, "equity") == pytest.approx({"put": gain, "written call": 39 - gain})
    assert changes(evaluation, "interest_up")["put"] == pytest.approx(
        put(100, 90, 0.051, 0.2, 2) - price
    )


def test_a_payer_less_a_receiver_swaption_is_a_forward_swap(tmp_path):
    annuity = 1.03**-2 + 1.03**-3
    price = 100 * annuity * 0.008 / math.sqrt(2 * math.pi)
    terms = {"nominal": 100, "coupon": 0.03, "maturity_date": ONE_YEAR, "swap_years": 2}
    rows = [holding(side, f"{side}_swaption", price, **terms) for side in ("payer", "receiver")]
    evaluation = valued(tmp_path, rows)
    assert values_of(evaluation)["volatility"].to_numpy() == pytest.approx(0.008)
    first, second, third = np.array([1.051, 1.051, 1.0492]) ** -np.arange(1, 4)
    moved = changes(evaluation, "interest_up")
    assert moved["payer"] - moved["receiver"] == pytest.approx(
        100 * first - 3 * second - 103 * third
    )


def test_an_option_below_its_intrinsic_value_is_refused(tmp_path):
    rows = [holding("put", "equity_put", 1, nominal=100, strike=1.5, maturity_date=ONE_YEAR)]
    with pytest.raises(BookError, match=r"row 2.*No volatility"):
        values_of(valued(tmp_path, rows))
