from dataclasses import astuple

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.assets.own_funds.tiers import (
    OwnFundsRules,
    Tiers,
    deduction_by_tier,
    eligible_for_mcr,
    eligible_for_scr,
    participation_deductions,
)
from tests.assets.capital.cases import rules

RULES = rules("own_funds", OwnFundsRules)
AMOUNTS = st.floats(0, 1000)


@pytest.mark.parametrize(
    ("available", "for_scr", "for_mcr"),
    [
        (Tiers(80, 30, 20, 25), (80, 20, 30, 15), (80, 20, 8, 0)),
        (Tiers(80, 0, 45, 25), (80, 0, 45, 5), (80, 0, 8, 0)),
        (Tiers(80, 0, 70, 25), (80, 0, 50, 0), (80, 0, 8, 0)),
        (Tiers(-10, 5, 0, 0), (-10, 0, 5, 0), (-10, 0, 5, 0)),
    ],
)
def test_limits_for_an_scr_of_100_and_an_mcr_of_40(available, for_scr, for_mcr):
    assert astuple(eligible_for_scr(available, 100, RULES)) == pytest.approx(for_scr)
    assert astuple(eligible_for_mcr(available, 40, RULES)) == pytest.approx(for_mcr)


@given(st.builds(Tiers, AMOUNTS, AMOUNTS, AMOUNTS, AMOUNTS), AMOUNTS)
def test_eligible_own_funds_respect_every_limit(available, scr):
    eligible, slack = eligible_for_scr(available, scr, RULES), 1e-9
    assert min(astuple(eligible)) >= -slack
    assert eligible.total <= available.total + slack
    assert eligible.restricted <= 0.2 * (eligible.unrestricted + eligible.restricted) + slack
    assert eligible.tier_2 + eligible.tier_3 <= 0.5 * scr + slack
    assert eligible.tier_3 <= 0.15 * scr + slack


@pytest.mark.parametrize(
    ("values", "deducted"),
    [([101], [101]), ([100], [0]), ([90, 30], [15, 5]), ([200, 90, 30], [200, 15, 5]), ([], [])],
)
def test_participations_against_core_capital_of_1000(values, deducted):
    result = participation_deductions(pd.Series(values, dtype=float), 1000, RULES)
    assert result.tolist() == pytest.approx(deducted)


def test_a_deduction_that_a_tier_cannot_bear_moves_up():
    assert deduction_by_tier(Tiers(5, 0, 30), Tiers(100, 8, 10)) == Tiers(17, 8, 10)
