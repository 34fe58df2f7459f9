import numpy as np
import pandas as pd
import pytest
from scipy.stats import ncx2, norm

from chiusura.assets.common.findings import Refusal
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.batches import standard_error
from chiusura.assets.scenarios.calibration import calibrate, swaption
from chiusura.assets.scenarios.cir import Cir
from chiusura.assets.scenarios.model import ScenarioModel
from chiusura.assets.scenarios.paths import simulate

CURVE = Curve.flat(0.025)


def quotes(rows, quote="normal", shift=0.0):
    frame = pd.DataFrame(rows, columns=["expiry", "tenor", "volatility"])
    return frame.assign(quote=quote, shift=shift, weight=1.0)


def test_cir_bonds_on_the_grid_agree_with_the_textbook_formula():
    reversion, level, sigma, terms = 0.1, 0.04, 0.05, np.array([1.0, 10, 40])
    root = np.sqrt(reversion**2 + 2 * sigma**2)
    divisor = (reversion + root) * np.expm1(root * terms) + 2 * root
    constant = np.log(2 * root * np.exp((reversion + root) * terms / 2) / divisor)
    constant *= 2 * reversion * level / sigma**2
    loading = 2 * np.expm1(root * terms) / divisor
    assert Cir(reversion, level, sigma).bond_coefficients(terms)[0] == pytest.approx(constant)
    assert Cir(reversion, level, sigma).bond_coefficients(terms)[1] == pytest.approx(loading)
    states = np.array([0.005, 0.04, 0.1])
    factor = ScenarioModel(rate_model="cir", mean_reversion=0.1, rate_volatility=0.01).rate_factor()
    exact = constant[:, None] - loading[:, None] * states
    assert factor.log_bonds(terms, states) == pytest.approx(exact, abs=2e-4)


def test_cir_moments_are_those_of_its_chi_square():
    process = Cir(0.3, 0.04, 0.1)
    freedom, centrality, scale = process.transition(0.01, 2.0)
    mean, variance = ncx2.stats(freedom, centrality, scale=scale)
    assert (process.mean(0.01, 2.0), process.variance(0.01, 2.0)) == pytest.approx((mean, variance))


@pytest.mark.parametrize("rate_model", ["hull_white", "cir", "lognormal"])
def test_the_scenarios_reprice_the_swaption_that_the_calibration_sees(rate_model):
    model, option = ScenarioModel(rate_model=rate_model), swaption(CURVE, 5.0, 10)
    paths = simulate(model, CURVE, [0, 5])
    bonds = paths.bond_prices(1, np.arange(6, 16))
    values = paths.deflator[1] * np.maximum(0.025 * bonds.sum(axis=0) + bonds[-1] - 1, 0)
    annuity = CURVE.discount(np.arange(6, 16)).sum()
    price = option.normal_volatility(model) * np.sqrt(5) * norm.pdf(0) * annuity
    assert abs(values.mean() - price) < 2 * standard_error(values) < 0.05 * price


def frozen_volatility(reversion, volatility, expiry, tenor):
    """The usual first-order approximation, with the swap rate's sensitivity frozen at today's."""
    terms = np.arange(1, tenor + 1)
    prices, loadings = 1.025**-terms, (1 - np.exp(-reversion * terms)) / reversion
    slope = (0.025 * np.sum(prices * loadings) + prices[-1] * loadings[-1]) / prices.sum()
    variance = (1 - np.exp(-2 * reversion * expiry)) / (2 * reversion)
    return slope * volatility * np.sqrt(variance / expiry)


def test_calibration_recovers_the_parameters_behind_the_quotes():
    grid = [(expiry, tenor) for expiry in (1.0, 5.0, 10.0) for tenor in (2, 10)]
    market = quotes([(*point, frozen_volatility(0.12, 0.011, *point)) for point in grid])
    fitted, fit = calibrate(ScenarioModel(), [], market, CURVE)
    assert fitted == pytest.approx({"mean_reversion": 0.12, "rate_volatility": 0.011}, rel=0.005)
    assert (fit["model"] - fit["market"]).abs().max() < 0.00001
    held, _ = calibrate(ScenarioModel(mean_reversion=0.12), ["mean_reversion"], market, CURVE)
    assert held == pytest.approx({"rate_volatility": 0.011}, rel=0.005)


@pytest.mark.parametrize("rate_model", ["vasicek", "cir", "lognormal"])
def test_one_shifted_lognormal_quote_fits_the_volatility_alone(rate_model):
    market = quotes([(4.0, 5, 0.15)], "lognormal", 0.02)
    fitted, fit = calibrate(ScenarioModel(rate_model=rate_model), [], market, CURVE)
    black = 0.045 * (norm.cdf(0.15) - norm.cdf(-0.15))
    assert list(fitted) == ["rate_volatility"]
    assert fit["model"][0] * 2 * norm.pdf(0) == pytest.approx(black, rel=1e-4)


def test_a_lognormal_quote_on_a_negative_rate_is_refused():
    with pytest.raises(Refusal, match="shift"):
        calibrate(ScenarioModel(), [], quotes([(1.0, 2, 0.5)], "lognormal"), Curve.flat(-0.003))
