from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.assets.risk_margin.allocation import allocate, diversified

CHARGES = np.array([[110.0], [125.0], [175.0]])
CORRELATION = np.array([[1, 0.6, 0.2], [0.6, 1, 0.8], [0.2, 0.8, 1]])
WITH_A_HEDGE = np.array(
    [[1, -0.25, 0.25, 0], [-0.25, 1, 0.25, 0.25], [0.25, 0.25, 1, 0.5], [0, 0.25, 0.5, 1]]
)


def together(charges):
    return float(np.sqrt(charges @ CORRELATION @ charges))


def test_pairwise_shares_the_benefit_as_the_paper_does():
    assert diversified(CHARGES, CORRELATION) == pytest.approx([342.86], abs=0.005)
    benefit = CHARGES - allocate(CHARGES, CORRELATION, "pairwise")
    assert benefit[:, 0] == pytest.approx([27.54, 13.49, 26.12], abs=0.005)


def test_shapley_is_the_mean_addition_over_every_order():
    expected = np.zeros(3)
    for order in permutations(range(3)):
        held = np.zeros(3)
        for risk in order:
            before = together(held)
            held[risk] = CHARGES[risk, 0]
            expected[risk] += (together(held) - before) / 6
    assert allocate(CHARGES, CORRELATION, "shapley")[:, 0] == pytest.approx(expected)


def test_euler_is_the_effect_of_scaling_one_risk():
    charges = CHARGES[:, 0]
    expected = [
        (together(charges * (1 + 1e-7 * one)) - together(charges)) / 1e-7 for one in np.eye(3)
    ]
    assert allocate(CHARGES, CORRELATION, "euler")[:, 0] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("rule", ["shapley", "euler", "pairwise"])
@given(st.lists(st.just(0.0) | st.floats(0.01, 1e6), min_size=8, max_size=8))
def test_each_year_adds_up_and_an_absent_risk_gets_nothing(rule, amounts):
    charges = np.reshape(amounts, (4, 2))
    allocated = allocate(charges, WITH_A_HEDGE, rule)
    expected = [np.sqrt(year @ WITH_A_HEDGE @ year) for year in charges.T]
    assert allocated.sum(axis=0) == pytest.approx(expected)
    assert allocated[charges == 0] == pytest.approx(0, abs=1e-6)
