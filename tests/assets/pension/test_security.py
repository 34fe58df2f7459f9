from dataclasses import astuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chiusura.assets.pension.security import Obligations, mechanisms, sponsor_share
from chiusura.assets.pension.settings import Security
from tests.assets.pension.cases import annuity, book
from tests.books import evaluate

OWED = Obligations(unconditional=100, conditional=10, discretionary=5, risk_margin=8)
BACKED = Security(sponsor_maximum=20, protection_coverage=0.9, benefit_reduction=0.1)


@pytest.mark.parametrize(
    ("assets", "expected"),
    [
        (130, (10, 5, 0, 0, 0)),
        (120, (10, 2, 0, 0, 0)),
        (112, (4, 0, 0, 0, 0)),
        (98, (0, 0, 10, 0, 0)),
        (85, (0, 0, 20, 0, 3)),
        (60, (0, 0, 20, 10, 10)),
    ],
)
def test_each_mechanism_steps_in_after_the_one_before(assets, expected):
    assert astuple(mechanisms(assets, OWED, 0.0, BACKED)) == pytest.approx(expected)


def test_indexation_waits_for_its_threshold():
    assert mechanisms(
        120, OWED, 0.0, Security(indexation_threshold=1.1)
    ).conditional == pytest.approx(1.2)


def test_the_sponsor_s_default_over_two_years():
    # 40 is due in halves. Default in year 1 (10%) leaves 20, in year 2 (9%) 30, and else all.
    security = Security(sponsor_maximum=50, recovery_years=2, protection_coverage=1)
    found = mechanisms(68, OWED, 0.1, security)
    assert found.sponsor_support == pytest.approx(0.1 * 20 + 0.09 * 30 + 0.81 * 40)
    assert found.protection_scheme == pytest.approx(0.1 * 12 + 0.09 * 2)
    assert sponsor_share(1.0, security) == 0.5


@settings(max_examples=60, deadline=None, derandomize=True)
@given(assets=st.floats(0, 150), loss=st.floats(0, 60), default=st.floats(0, 1))
def test_mechanisms_absorb_no_more_than_the_loss(assets, loss, default):
    def excess(held):
        conditional, discretionary, *support = astuple(mechanisms(held, OWED, default, BACKED))
        return held + sum(support) - 108 - conditional - discretionary

    assert -1e-9 <= excess(assets) - excess(assets - loss) <= loss + 1e-9


def test_the_holistic_balance_sheet_of_a_fund_in_deficit(tmp_path):
    security = (
        '[pension_security]\nsponsor_maximum = 4000\nsponsor_rating = "BB"\nrecovery_years = 1'
    )
    cash = "holding_id,asset_class,market_value\nbank,cash,15000"
    closed = evaluate(book(tmp_path, settings=security, holdings=cash))
    figures, lines = closed.figures(), closed.table("pension_balance_sheet")
    deficit, kept = 1080 * annuity(70, 0.02) - 15000, 1 - 0.012 / 2
    assert 0 < deficit < 4000 < deficit + figures["pension.scr"]
    expected = {
        "own_funds": -deficit,
        "sponsor_support": kept * deficit,
        "sponsor_support.maximum": kept * 4000,
        "adjustment.sponsor_support": -kept * (4000 - deficit),
        "holistic.excess_of_assets": (kept - 1) * deficit,
        "holistic.scr": figures["pension.scr"] - kept * (4000 - deficit),
        "holistic.surplus": kept * 4000 - deficit - figures["pension.scr"],
    }
    assert {name: figures[f"pension.{name}"] for name in expected} == pytest.approx(expected)
    assert lines["absorbed"].sum() == pytest.approx(figures["pension.scr"])
    assert any("pension.scr.default" in str(finding) for finding in closed.findings())
