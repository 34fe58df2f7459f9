from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from chiusura.assets.common.findings import Refusal
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.diagnostics import martingale_tests
from chiusura.assets.scenarios.hull_white import GaussianFactor
from chiusura.assets.scenarios.model import ScenarioModel
from chiusura.assets.scenarios.own_set import own_scenarios
from chiusura.assets.scenarios.paths import simulate
from chiusura.assets.scenarios.schemas import SPOT_COLUMNS
from tests.books import evaluate, problems, write_book

CURVE = Curve.flat(0.02, 60)


def book(folder, settings="count = 200", kind="unit_linked", **tables):
    files = {
        "company.toml": f"[scenarios]\n{settings}\n",
        "funds.csv": "fund,kind\nF,unit_linked\n",
        "products.csv": f"product,kind,fund\nP,{kind},{'F' if kind == 'unit_linked' else ''}\n",
        "2025-12-31/curve.csv": pd.DataFrame({"maturity": CURVE.maturities, "rate": CURVE.rates}),
    }
    return write_book(folder, files | {f"2025-12-31/{k}.csv": v for k, v in tables.items()})


def own_set(rate=0.02, equity_drift=0.0, count=200):
    """Ho-Lee rates in yearly steps and independent equity, written apart from the generator."""
    generator, years, volatility = np.random.default_rng(7), np.arange(21), 0.005

    def walk():
        return np.pad(generator.standard_normal((count, 20)).cumsum(axis=1), ((0, 0), (1, 0)))

    level = volatility * walk()
    squares = np.cumsum(np.append(0, np.arange(80) ** 2)) * volatility**2 / 2
    deflator = (1 + rate) ** -years * np.exp(level - level.cumsum(axis=1) - squares[years])
    index = 100 * np.exp(0.15 * walk() + (equity_drift - 0.15**2 / 2) * years) / deflator
    columns = {"deflator": deflator, "equity": index, "property": 1 / deflator}
    for term in (1, 10):
        convexity = (squares[years + term] - squares[years] - squares[term]) / term
        columns[f"spot_{term}"] = (1 + rate) * np.exp(level + convexity) - 1
    rows = {"scenario": np.repeat(np.arange(count), 21), "time": np.tile(years, count)}
    return pd.DataFrame(rows | {name: values.ravel() for name, values in columns.items()})


def failed_assets(folder):
    tests = evaluate(folder).table("martingale_tests")
    assert len(tests)
    return set(tests.loc[~tests["passed"], "asset"])


def test_the_step_records_its_calibration_tests_and_fans(tmp_path):
    quotes = "expiry,tenor,volatility\n5,10,0.7%\n"
    close = evaluate(
        book(tmp_path, "count = 200\nequity_volatility = 0.2", swaption_volatilities=quotes)
    )
    origins = close.table("scenario_parameters").set_index("parameter")["origin"]
    assert origins[["rate_volatility", "equity_volatility", "mean_reversion"]].tolist() == [
        "calibrated",
        "setting",
        "default",
    ]
    assert close.table("swaption_fit")["model"][0] == pytest.approx(0.007, abs=1e-7)
    assert close.table("martingale_tests")["passed"].all()
    fan = close.table("scenario_percentiles").query("variable == 'spot_10' and time > 0")
    assert ((fan["p05"] < 0.02) & (fan["p95"] > 0.02)).all()
    assert fan["central"].to_numpy() == pytest.approx(0.02)


@pytest.mark.parametrize(("settings", "kind"), [("count = 0", "unit_linked"), ("", "term")])
def test_a_book_with_nothing_stochastic_has_no_scenarios(tmp_path, settings, kind):
    assert evaluate(book(tmp_path, settings, kind)).table("martingale_tests").empty


@pytest.mark.parametrize("rate_model", ["hull_white", "cir", "lognormal"])
@pytest.mark.parametrize(("count", "seed"), [(4, 1), (7, 2), (30, 3), (100, 4), (400, 5)])
def test_a_sound_set_passes(rate_model, count, seed):
    model = ScenarioModel(count, seed, rate_model, rate_volatility=0.01, equity_volatility=0.25)
    assert martingale_tests(model, CURVE)["passed"].all()


def test_a_wrong_drift_fails_although_moment_matching_hides_it(monkeypatch):
    def without_convexity(self, terms, states):
        return -self._loading(terms)[:, None] * states

    monkeypatch.setattr(GaussianFactor, "log_bonds", without_convexity)
    tests = martingale_tests(ScenarioModel(), CURVE).query("asset == 'deflator'")
    assert not tests["passed"].all()
    assert tests["used"].to_numpy() == pytest.approx(1)


def test_own_scenarios_are_tested_against_the_curve(tmp_path):
    assert failed_assets(book(tmp_path, scenario_set=own_set())) == set()
    assert "deflator" in failed_assets(book(tmp_path, scenario_set=own_set(rate=0.021)))
    assert failed_assets(book(tmp_path, scenario_set=own_set(equity_drift=0.04))) == {"equity"}


def test_own_scenarios_are_used_as_given_and_refitted_under_a_stress():
    rows = own_set().reindex(columns=[*own_set().columns[:5], *SPOT_COLUMNS])
    model = ScenarioModel(200, own=own_scenarios(rows, CURVE), moment_matching=False)
    given, paths = rows[rows["time"] == 5], simulate(model, CURVE, [0, 5])
    assert paths.deflator[1] == pytest.approx(given["deflator"].to_numpy())
    assert paths.equity[1] == pytest.approx(given["equity"].to_numpy() / 100)
    assert paths.spot(1, 10) == pytest.approx(given["spot_10"].to_numpy())
    shocked = simulate(model, CURVE.shifted(0.01), [0, 5])
    assert 1 + shocked.spot(1, 10) == pytest.approx((1 + paths.spot(1, 10)) * 1.03 / 1.02)
    assert shocked.deflator[1] == pytest.approx(paths.deflator[1] * (1.02 / 1.03) ** 5)
    matched = simulate(replace(model, moment_matching=True), CURVE, [0, 5.5])
    assert matched.deflator[1].mean() == pytest.approx(1.02**-5.5)
    with pytest.raises(Refusal, match="end at 20 years"):
        simulate(model, CURVE, [0, 21])


@pytest.mark.parametrize(
    ("settings", "tables", "message"),
    [
        ("count = 1", {}, "no measurable error"),
        ("rate_level = 0.03", {}, "no level"),
        ("rate_equity_correlation = 0.9\nrate_property_correlation = -0.9", {}, "cannot hold"),
        ("", {"swaption_volatilities": "expiry,tenor,volatility\n1,5,75\n"}, "500 basis points"),
        ("", {"scenario_set": own_set(count=6)}, "has 6 scenarios"),
        ("count = 6", {"scenario_set": own_set(count=6).drop(index=3)}, "no row at this time"),
        ("count = 6", {"scenario_set": own_set(count=6).iloc[:, :5]}, "no spot rates"),
        ("count = 6\nrate_model = 'cir'", {"scenario_set": own_set(count=6)}, "no effect"),
    ],
)
def test_bad_input_is_named(tmp_path, settings, tables, message):
    assert message in str(problems(book(tmp_path, settings, **tables)))
