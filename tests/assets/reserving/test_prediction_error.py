import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.assets.reserving.chain_ladder import fit_chain_ladder
from chiusura.assets.reserving.prediction_error import prediction_errors
from chiusura.assets.reserving.triangle import Triangle


@st.composite
def triangles(draw):
    origins = draw(st.integers(1, 7))
    periods = draw(st.integers(1, origins))
    payment = st.one_of(st.just(0), st.integers(1, 1000))
    paid = np.full((origins, periods), np.nan)
    for origin in range(origins):
        seen = min(origins - origin, periods)
        paid[origin, :seen] = np.cumsum(draw(st.lists(payment, min_size=seen, max_size=seen)))
    return Triangle(12 * origins, 12 * np.arange(origins), 12, 12, 12, paid)


def errors(triangle, scale=1.0, horizon=np.inf):
    ladder = fit_chain_ladder(triangle, scale * triangle.paid, {})
    developed = [ladder.pattern.share(age) for age in triangle.ages]
    ultimates = scale * triangle.latest(triangle.paid) / developed
    return prediction_errors(ladder, ultimates, triangle.ages.astype(float), horizon)


@given(triangles())
def test_errors_are_finite_and_grow_with_the_horizon(triangle):
    by_origin, total = errors(triangle)
    assert np.isfinite(by_origin).all()
    assert errors(triangle, horizon=12)[1] <= errors(triangle, horizon=24)[1] + 1e-6
    assert errors(triangle, horizon=24)[1] <= total + 1e-6
    assert np.sqrt(np.sum(by_origin**2)) - 1e-6 <= total <= by_origin.sum() + 1e-6


@given(triangles())
def test_errors_scale_with_the_unit_of_money(triangle):
    assert errors(triangle, 1024)[1] == pytest.approx(1024 * errors(triangle)[1])
