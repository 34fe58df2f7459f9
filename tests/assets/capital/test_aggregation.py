import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chiusura.assets.capital import basic
from chiusura.assets.capital.aggregation import Correlations, aggregate, aggregate_each
from chiusura.assets.capital.charges import Charge
from chiusura.assets.capital.operational import (
    OperationalRules,
    operational_charge,
    premium_charge,
    provision_charge,
)
from tests.assets.capital.cases import CORRELATIONS, rules
from tests.paths import PUBLIC, needs_public_data

MATRICES = [
    matrix
    for regime in ("2019", "2027")
    for _, matrix in rules("correlations", Correlations, regime)
]
OPERATIONAL = rules("operational", OperationalRules)


def test_every_matrix_is_a_correlation_matrix():
    assert min(np.linalg.eigvalsh(matrix.matrix()).min() for matrix in MATRICES) > -1e-12


@given(st.sampled_from(MATRICES), st.lists(st.floats(0, 1e9), min_size=7, max_size=7))
def test_diversification_never_adds_capital_and_scales_with_the_book(matrix, amounts):
    charges = dict(zip(matrix.risks, amounts, strict=False))
    total = aggregate(charges, matrix)
    assert 0 <= total <= sum(charges.values()) * (1 + 1e-12) + 1e-100
    doubled = aggregate({risk: 2 * amount for risk, amount in charges.items()}, matrix)
    assert doubled == pytest.approx(2 * total)


def test_arrays_are_aggregated_element_by_element():
    totals = aggregate_each({"mortality": [3, 0], "longevity": [4, 2]}, CORRELATIONS.life)
    assert totals == pytest.approx([math.sqrt(9 + 16 - 0.5 * 12), 2])


def test_an_unknown_risk_is_never_dropped():
    with pytest.raises(KeyError, match="catastrophe"):
        aggregate({"catastrophe": 1.0}, CORRELATIONS.health_life)


@pytest.mark.parametrize(
    ("gross", "net", "bonuses", "adjustment"),
    [(100, 70, 50, -30), (100, 70, 20, -20), (100, 110, 50, 0), (100, 70, -5, 0)],
)
def test_bonuses_absorb_no_more_than_they_are_worth(gross, net, bonuses, adjustment):
    assert basic.provisions_adjustment(Charge(gross, net), bonuses) == adjustment


def test_operational_risk_worked_separately():
    # Life grew 40 beyond 120% of the year before; non-life did not grow.
    assert premium_charge(1000, 800, 500, 500, OPERATIONAL) == pytest.approx(40 + 1.6 + 15)
    assert provision_charge(10_000, -200, OPERATIONAL) == pytest.approx(45)
    assert provision_charge(-10, 2000, OPERATIONAL) == pytest.approx(60)
    assert operational_charge(1000, 56.6, 45, 8, OPERATIONAL) == pytest.approx(58.6)
    assert operational_charge(100, 56.6, 45, 8, OPERATIONAL) == pytest.approx(32)


@needs_public_data
def test_published_basic_scrs_follow_from_their_modules():
    published = pd.read_csv(PUBLIC / "qrt" / "s25_01_scr.csv")
    columns = ("market_R0010", "default_R0020", "life_R0030", "health_R0040", "non_life_R0050")
    assert len(published) == 9
    for _, row in published.iterrows():
        amounts = zip(CORRELATIONS.basic.risks, row[list(columns)], strict=True)
        modules = {name: Charge.unshared(amount) for name, amount in amounts}
        total = basic.basic_charge(modules | {"intangible": Charge(0, 0)}, CORRELATIONS)
        assert total.gross == pytest.approx(row["bscr_R0100"], abs=1.5), row["insurer"]


def test_a_published_adjustment_follows_from_the_net_modules():
    # Banco BPM Vita, 2025, in thousands.
    modules = {
        "market": Charge(374_191, 298_882),
        "default": Charge(4504, 4504),
        "life": Charge(149_397, 42_850),
        "health": Charge(520, 520),
        "nonlife": Charge(0, 0),
        "intangible": Charge(0, 0),
    }
    total = basic.basic_charge(modules, CORRELATIONS)
    assert total.net == pytest.approx(313_768, abs=1)
    assert basic.provisions_adjustment(total, 503_281) == pytest.approx(-123_984, abs=1)
