"""EIOPA's published curves, read from its workbooks and built again from their liquid part."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from chiusura.resources.problems import BookError
from tests.assets.curve.cases import curve_of
from tests.books import evaluate, said, write_book
from tests.paths import PUBLIC, needs_public_data

pytestmark = needs_public_data

ADJUSTMENTS = {
    "2016-12-31": 0.0013,
    "2020-12-31": 0.0007,
    "2022-12-31": 0.0019,
    "2024-12-31": 0.0023,
    "2025-09-30": None,
    "2025-12-31": 0.0014,
    "2026-03-31": None,
    "2026-06-30": 0.0014,
}


def published(date):
    curves = pd.read_csv(PUBLIC / "eiopa" / "eur_curves.csv")
    return curves[curves["date"] == date].reset_index(drop=True)


def workbook_book(folder, date, settings, **others):
    name = f"EIOPA_RFR_{date.replace('-', '')}_Term_Structures.xlsx"
    files = {f"{date}/{table}.csv": text for table, text in others.items()}
    files[f"{date}/{name}"] = (PUBLIC / "eiopa" / name).read_bytes()
    return write_book(folder, {"company.toml": f"[curve]\n{settings}\n", **files})


@pytest.mark.parametrize("date", ADJUSTMENTS)
def test_a_workbook_gives_the_published_curves(tmp_path, date):
    adjusted = evaluate(workbook_book(tmp_path, date, "volatility_adjustment = true"))
    plain, expected = (
        replace(adjusted, overrides={"curve.volatility_adjustment": False}),
        published(date),
    )
    for evaluation, column in ((plain, "no_va"), (adjusted, "with_va")):
        curve = evaluation.table("curve")
        assert curve["rate"].to_numpy() == pytest.approx(expected[column].to_numpy(), abs=1e-12)
        for direction in ("up", "down"):
            if (shocked := expected[f"{column}_{direction}"]).notna().all():
                assert curve[direction].to_numpy() == pytest.approx(shocked.to_numpy(), abs=5.1e-6)
    if ADJUSTMENTS[date]:
        assert adjusted.figures("curve")["curve.volatility_adjustment"] == ADJUSTMENTS[date]


@pytest.mark.parametrize("date", ADJUSTMENTS)
def test_twenty_rates_give_all_150_within_a_basis_point(tmp_path, date):
    expected = published(date)
    adjustment = round(expected["with_va"][0] - expected["no_va"][0], 4)
    quotes = expected.head(20).assign(rate=expected["no_va"])[["maturity", "rate"]]
    settings = (
        f"instrument = 'zero'\ncredit_risk_adjustment = 0\nvolatility_adjustment = {adjustment}"
    )
    _, curves = curve_of(tmp_path, settings, date=date, market_rates=quotes)
    assert np.abs(curves["basic"].to_numpy() - expected["no_va"]).max() < 1e-4
    assert np.abs(curves["rate"].to_numpy() - expected["with_va"]).max() < 1e-4


def test_one_workbook_serves_other_countries_currencies_and_regimes(tmp_path):
    holdings = "holding_id,asset_class,market_value,currency\nA,cash,1,USD\nB,cash,1,CZK"
    settings = "volatility_adjustment = true\nsensitivity_ratio = 0.6\ncountry = 'italy'"
    evaluation = evaluate(workbook_book(tmp_path, "2025-12-31", settings, holdings=holdings))
    assert evaluation.table("currency_curves").groupby("currency").size().to_dict() == {
        "CZK": 150,
        "USD": 150,
    }
    reformed = replace(evaluation, chosen_regime="2027")
    assert reformed.figures("curve")["curve.volatility_adjustment"] == 0.0011  # 14 x 85/65 x 0.6
    assert "USD curve is rebuilt beyond 30 years" in said(reformed, "currency_curves")


def test_an_unknown_column_of_the_workbook_is_refused(tmp_path):
    with pytest.raises(BookError, match="nearest known name is 'Italy'"):
        evaluate(workbook_book(tmp_path, "2025-12-31", "country = 'Italia'"))
