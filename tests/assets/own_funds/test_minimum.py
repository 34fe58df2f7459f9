import datetime as dt

import pandas as pd
import pytest

from chiusura.assets.capital.settings import McrSettings
from chiusura.assets.own_funds.minimum import (
    Minimum,
    MinimumRules,
    legal_floors,
    linear_terms,
    notional_minima,
)
from chiusura.assets.reserving.lines import LINES
from tests.assets.capital.cases import rules
from tests.paths import PUBLIC, needs_public_data

RULES = rules("mcr", MinimumRules)
PUBLISHED_LINES = {
    "other_motor": "motor_other",
    "fire_property": "fire",
    "credit_suretyship": "credit",
}


@needs_public_data
def test_published_mcrs_follow_from_their_inputs():
    published = pd.read_csv(PUBLIC / "qrt" / "s28_mcr.csv")
    by_line = pd.read_csv(PUBLIC / "qrt" / "s28_non_life_inputs.csv")
    assert len(published) == 11
    for _, row in published.iterrows():
        life = {name: row.filter(regex=f"^{name}_R02").item() for name in RULES.life_factors}
        own = by_line[(by_line["insurer"] == row["insurer"]) & (by_line["year"] == row["year"])]
        nonlife = {
            PUBLISHED_LINES.get(one.line, one.line): (
                one.net_best_estimate,
                one.net_written_premium,
            )
            for one in own.itertuples()
        }
        linear = linear_terms(life, nonlife, RULES)["amount"].sum()
        minimum = Minimum(linear, row["scr_R0310"], row["absolute_floor_R0350"], RULES)
        printed = row[["linear_R0300", "cap_R0320", "floor_R0330", "combined_R0340", "mcr_R0400"]]
        computed = [linear, minimum.cap, minimum.floor, minimum.combined, minimum.total]
        assert computed == pytest.approx(printed.tolist(), abs=1), row["insurer"]


def test_a_negative_volume_counts_as_zero():
    terms = linear_terms({"other_life": -50, "capital_at_risk": 1e4}, {"fire": (-9, 100)}, RULES)
    assert terms["amount"].sum() == pytest.approx(7 + 7.5)


@pytest.mark.parametrize(("regime", "linear"), [("2019", 17.7 + 22.6), ("2027", 16 + 35.4)])
def test_the_factors_of_2027(regime, linear):
    in_force = rules("mcr", MinimumRules, regime)
    assert set(in_force.nonlife_factors) == set(LINES)
    assert linear_terms({}, {"credit": (100, 200)}, in_force)["amount"].sum() == pytest.approx(
        linear
    )


@pytest.mark.parametrize(
    ("kind", "lines", "settings", "year", "millions"),
    [
        ("life", [], {}, 2025, 4),
        ("life", [], {}, 2021, 3.7),
        ("non_life", ["fire"], {}, 2025, 2.7),
        ("non_life", ["fire", "motor_liability"], {}, 2025, 4),
        ("non_life", ["fire"], {"liability_classes": True}, 2025, 4),
        ("composite", ["medical_expense"], {}, 2025, 6.7),
        ("composite", ["credit"], {"undertaking": "reinsurer"}, 2025, 3.9),
    ],
)
def test_the_absolute_floor(kind, lines, settings, year, millions):
    in_force = rules("mcr", MinimumRules, date=dt.date(year, 12, 31))
    floors = legal_floors(kind, lines, McrSettings(**settings), in_force)
    assert sum(floors.values()) == pytest.approx(millions * 1e6)


def test_notional_mcrs_share_the_scr_as_the_linear_ones():
    notional = notional_minima(
        {"life": 90, "non_life": 10}, 200, {"life": 4, "non_life": 12}, RULES
    )
    assert (notional["life"].scr, notional["life"].total) == pytest.approx((180, 81))
    assert (notional["non_life"].combined, notional["non_life"].total) == pytest.approx((9, 12))
