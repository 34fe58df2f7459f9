import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.assets.curve.quotes import bootstrap, par_swaps
from chiusura.assets.curve.smith_wilson import SmithWilson
from tests.assets.curve.cases import SWAPS, curve_of, flat
from tests.books import said

YEARS = np.arange(1.0, 151)
METHOD = SmithWilson(20, 0.033, 60, None, 0.05, 1e-4)


def intensity(fit, time):
    """By central difference, so that the search's own derivative is not relied on."""
    curve = fit.curve(np.array([time - 1e-3, time + 1e-3]))
    return float(np.log1p(curve.forward(*curve.maturities)))


def test_swaps_with_gaps_reprice_to_par_after_the_credit_risk_adjustment(tmp_path):
    evaluation, curves = curve_of(tmp_path, market_rates=SWAPS)
    factors = (1 + curves["basic"]) ** -curves.index.to_numpy()
    for tenor, quote in SWAPS[SWAPS["maturity"] <= 20].itertuples(index=False):
        par = (1 - factors[tenor]) / factors.loc[:tenor].sum()
        assert par == pytest.approx(quote - 0.001, abs=1e-11)
    assert [control["passed"] for control in evaluation.result("curve").controls] == [True]


def test_eiopa_s_alphas_of_december_2025(tmp_path):
    evaluation, curves = curve_of(tmp_path, market_rates=SWAPS)
    assert evaluation.figures("curve")["curve.alpha"] == pytest.approx(0.073632, abs=1e-6)
    assert curves.loc[[1, 10, 20], "basic"].round(5).tolist() == [0.02076, 0.02863, 0.03209]


@given(level=st.floats(-0.005, 0.06), slope=st.floats(-0.0005, 0.001))
def test_alpha_is_the_lowest_that_converges_within_a_basis_point(level, slope):
    tenors = np.array([1.0, 2, 3, 5, 7, 10, 15, 20])
    swaps = par_swaps(tenors, level + slope * tenors, 1)
    fit = METHOD.fit(swaps)
    assert swaps.pricing_error(fit.curve(YEARS)) < 1e-10
    assert abs(intensity(fit, 60) - np.log(1.033)) <= 1e-4 + 1e-9
    if fit.alpha > 0.05:
        slower = SmithWilson(20, 0.033, 60, fit.alpha - 1e-4, 0.05, 1e-4).fit(swaps)
        assert abs(intensity(slower, 60) - np.log(1.033)) > 1e-4


def test_quotes_at_the_ufr_give_a_flat_curve():
    fit = METHOD.fit(par_swaps(np.array([1.0, 5, 20]), np.full(3, 0.033), 1))
    assert fit.alpha == 0.05
    assert fit.curve(YEARS).rates == pytest.approx(0.033, abs=1e-12)


def test_half_yearly_swaps_and_a_short_first_period():
    curve = bootstrap(par_swaps(np.array([0.25, 1, 2]), np.full(3, 0.04), 2))
    assert curve.discount([0.25, 1, 2]) == pytest.approx([1 / 1.01, 1.02**-2, 1.02**-4], abs=1e-4)
    assert curve.discount(0.25) == pytest.approx(1 / 1.01, abs=1e-14)


@pytest.mark.parametrize(
    ("date", "ufr"),
    [("2017-12-31", 0.042), ("2018-03-31", 0.0405), ("2023-12-31", 0.0345), ("2026-12-31", 0.033)],
)
def test_the_ufr_follows_the_date_under_any_regime(tmp_path, date, ufr):
    _, curves = curve_of(tmp_path, regime="2016", date=date, market_rates=SWAPS)
    growth = (1 + curves["basic"]) ** curves.index.to_numpy()
    assert growth[150] / growth[149] - 1 == pytest.approx(ufr, abs=1e-6)


def test_settings_replace_the_regime_s_parameters(tmp_path):
    settings = 'instrument = "zero"\nufr = 0.05\nlast_liquid_point = 10\nconvergence_period = 10'
    _, curves = curve_of(
        tmp_path, f"{settings}\ncredit_risk_adjustment = 0", market_rates=flat(0.02)
    )
    growth = (1 + curves["basic"]) ** curves.index.to_numpy()
    assert curves.loc[:10, "basic"].to_numpy() == pytest.approx(0.02, abs=1e-12)
    assert growth[21] / growth[20] - 1 == pytest.approx(0.05, abs=1.1e-4)


def test_quotes_that_end_early_are_extrapolated_with_a_warning(tmp_path):
    evaluation, curves = curve_of(tmp_path, market_rates=SWAPS.head(10))
    assert "end at 10 years" in said(evaluation, "curve")
    assert curves.index[-1] == 150
