from dataclasses import replace

import pytest

from tests.books import evaluate
from tests.pipelines.support import FIRST, small_book


def test_a_fall_in_unit_prices_moves_both_sides_of_the_local_accounts(tmp_path):
    base = evaluate(small_book(tmp_path), FIRST)
    before = base.figures("own_funds")
    after = replace(base, overrides={"market_what_if.equity": -0.25}).figures("own_funds")
    assert after["assets.total"] == pytest.approx(before["assets.total"] - 50_000)
    assert after["own_funds.local_equity"] == pytest.approx(before["own_funds.local_equity"])
    assert after["own_funds.eligible_scr"] < before["own_funds.eligible_scr"]
