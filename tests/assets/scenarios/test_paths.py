import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

from chiusura.assets.common.findings import Refusal
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.batches import batch_slices, error_multiple, standard_error
from chiusura.assets.scenarios.model import ScenarioModel
from chiusura.assets.scenarios.normals import market_normals, spare_normals
from chiusura.assets.scenarios.paths import central, simulate

MATURITIES = np.arange(1.0, 151)
CURVE = Curve(MATURITIES, 0.03 - 0.038 * np.exp(-MATURITIES / 12))  # negative for two years
YEARS = np.arange(81.0)
RATE_MODELS = ("hull_white", "cir", "lognormal")


@pytest.mark.parametrize("rate_model", RATE_MODELS)
def test_without_volatility_every_path_is_the_central_one(rate_model):
    model = ScenarioModel(
        count=8,
        rate_model=rate_model,
        rate_volatility=0,
        equity_volatility=0,
        property_volatility=0,
    )
    paths, middle = simulate(model, CURVE, YEARS), central(CURVE, YEARS)
    assert (paths.deflator == CURVE.discount(YEARS)[:, None]).all()
    assert (paths.equity == middle.equity).all()
    assert (paths.property == middle.property).all()
    assert (paths.bond_prices(7, [7, 9.3, 40]) == middle.bond_prices(7, [7, 9.3, 40])).all()
    assert paths.spot(7, 10) == pytest.approx(CURVE.forward(7, 17), abs=1e-14)


@pytest.mark.parametrize("rate_model", RATE_MODELS)
@settings(max_examples=8)
@given(shift=st.floats(-0.03, 0.05), position=st.integers(0, 80), term=st.floats(0, 60))
def test_every_batch_reprices_any_curve(rate_model, shift, position, term):
    curve = CURVE.shifted(shift)
    paths = simulate(ScenarioModel(count=41, rate_model=rate_model), curve, YEARS)
    deflator, bond = paths.deflator[position], paths.bond_prices(position, position + term)[0]
    for batch in batch_slices(41):
        assert deflator[batch].mean() == pytest.approx(curve.discount(position), rel=1e-12)
        assert (deflator * bond)[batch].mean() == pytest.approx(
            curve.discount(position + term), rel=1e-12
        )
        assert (deflator * paths.equity[position])[batch].mean() == pytest.approx(1, rel=1e-12)


def test_a_path_depends_on_neither_grid_nor_horizon_nor_curve():
    model = ScenarioModel(count=40)
    yearly = simulate(model, CURVE, YEARS)
    monthly = simulate(model, CURVE, np.arange(121) / 12)
    assert (monthly.equity[::12] == yearly.equity[:11]).all()
    shocked = CURVE.shifted(0.01)
    moved = simulate(model, shocked, YEARS).deflator / yearly.deflator
    expected = shocked.discount(YEARS) / CURVE.discount(YEARS)
    assert moved == pytest.approx(np.tile(expected[:, None], 40))


def test_a_short_curve_serves_up_to_its_end():
    short = Curve.flat(0.02, years=10)
    assert central(short, [0, 10]).spot(1, 10) == pytest.approx(0.02)
    assert np.isfinite(simulate(ScenarioModel(count=40), short, [0, 10]).spot(1, 10)).all()
    with pytest.raises(Refusal, match="ends at 10 years"):
        simulate(ScenarioModel(count=40), short, [0, 11])


def test_hull_white_has_its_closed_form_moments_across_eras():
    reversion, volatility, years = 0.05, 0.0075, np.array([1 / 12, 10, 70])
    paths = simulate(ScenarioModel(moment_matching=False), CURVE, years)
    loading = (1 - np.exp(-reversion * years)) / reversion
    factor = (1 - np.exp(-2 * reversion * years)) / (2 * reversion)
    integral = (volatility / reversion) ** 2 * (years - 2 * loading + factor)
    logs = np.log(paths.deflator / CURVE.discount(years)[:, None])
    assert logs.mean(axis=1) == pytest.approx(-integral / 2, rel=1e-5)
    assert logs.var(axis=1) / integral == pytest.approx(1, abs=0.1)
    assert logs[1].var() == pytest.approx(integral[1], rel=0.02)


def test_indices_have_the_given_volatilities_and_correlations():
    model = ScenarioModel(
        rate_equity_correlation=-0.4, rate_property_correlation=0.2, moment_matching=False
    )
    paths = simulate(model, CURVE, np.arange(121) / 12)
    rates = np.log1p([paths.spot(month, 1) for month in range(121)])
    series = [rates, np.log(paths.deflator * paths.equity), np.log(paths.deflator * paths.property)]
    moves = np.diff(series, axis=1).reshape(3, -1)
    assert moves[1:].std(axis=1) * np.sqrt(12) == pytest.approx([0.18, 0.10], rel=0.01)
    assert np.corrcoef(moves)[np.triu_indices(3, 1)] == pytest.approx([-0.4, 0.2, 0.5], abs=0.015)


def test_a_put_on_equity_agrees_with_black_scholes_under_hull_white_rates():
    paths = simulate(ScenarioModel(), CURVE, [0, 10])
    values = paths.deflator[1] * np.maximum(1.2 - paths.equity[1], 0)
    times = (np.arange(1000) + 0.5) / 100
    bond = 0.0075 * (1 - np.exp(-0.05 * times)) / 0.05
    spread = np.sqrt(np.sum(0.18**2 + 2 * 0.1 * 0.18 * bond + bond**2) / 100)
    strike = 1.2 * CURVE.discount(10)
    upper = np.log(strike) / spread + spread / 2
    exact = strike * ndtr(upper) - ndtr(upper - spread)
    assert abs(values.mean() - exact) < 3 * standard_error(values) < 0.03 * exact


def with_profit_value(seed):
    """A fund of ten-year bonds held at cost and a tenth in equity, with 1% locked in yearly."""
    curve = Curve.flat(0.027)
    paths = simulate(ScenarioModel(seed=seed), curve, np.arange(41.0))
    account, book_yield, gains, value = 1.0, 0.028, 0.0, 0.0
    for year in range(1, 41):
        book_yield = 0.87 * book_yield + 0.13 * paths.spot(year, 10)
        gains = 0.7 * gains + 0.3 * (paths.equity[year] / paths.equity[year - 1] - 1.027)
        account = account * (1 + np.maximum(0.01, book_yield + 0.1 * gains - 0.011))
        value = value + 0.08 * account * paths.deflator[year]
        account = 0.92 * account
    return value + account * paths.deflator[40]


def test_a_with_profit_value_barely_moves_across_seeds_and_its_error_is_honest():
    values = np.array([with_profit_value(seed) for seed in range(1, 13)])
    means = values.mean(axis=1)
    assert np.ptp(means[:5]) / means.mean() < 0.0005
    assert 0.4 < means.std(ddof=1) / standard_error(values).mean() < 1.2


def test_a_self_financing_fund_keeps_its_value():
    paths = simulate(ScenarioModel(), CURVE, np.arange(41.0))
    assets, paid = 1.0, 0.0
    for year in range(40):
        bond = paths.bond_prices(year + 1, year + 8)[0] / paths.bond_prices(year, year + 8)[0]
        assets = assets * (0.85 * bond + 0.15 * paths.equity[year + 1] / paths.equity[year])
        share = 0.08 if year < 39 else 1
        paid, assets = paid + share * assets * paths.deflator[year + 1], (1 - share) * assets
    assert abs(paid.mean() - 1) < 3 * standard_error(paid) < 0.003


@given(st.integers(4, 20_000))
def test_batches_cover_the_scenarios_and_keep_pairs_together(count):
    batches = batch_slices(count)
    assert [batch.start for batch in batches[1:]] == [batch.stop for batch in batches[:-1]]
    assert (batches[0].start, batches[-1].stop) == (0, count)
    assert len(batches) > 1
    assert all(batch.start % 2 == 0 and batch.stop - batch.start > 1 for batch in batches)


def test_the_error_is_that_of_the_batch_means():
    values = np.repeat(np.arange(10.0), 100)
    assert standard_error(values) == pytest.approx(np.arange(10).std(ddof=1) / np.sqrt(10))
    assert error_multiple(1000, 1.959964) == pytest.approx(2.262, abs=1e-3)  # Student's table


def test_arranged_draws_are_still_normal_and_spare_ones_ignore_the_horizon():
    draws = market_normals(200, 3, 0)[:, :60, ::2]
    assert np.mean(draws**2) == pytest.approx(1, abs=0.03)
    assert np.mean(draws**4) == pytest.approx(3, abs=0.2)
    assert (spare_normals(40, 1, 30, 3)[:10, :2] == spare_normals(40, 1, 10, 2)).all()
