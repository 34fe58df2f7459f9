import numpy as np
import pytest
from scipy.stats import gamma

from tests.assets.reserving.books import NOISY, close, triangle
from tests.assets.reserving.test_reserves import public_triangle
from tests.paths import needs_public_data


def simulated(folder, **arguments):
    return close(folder, **arguments).table("nonlife_internal_model").iloc[0]


@needs_public_data
@pytest.mark.parametrize(("name", "published"), [("taylor_ashe", 1_778_968), ("mw2008", 81_081)])
def test_the_bootstrap_gives_the_published_one_year_error(tmp_path, name, published):
    line = simulated(tmp_path, triangles=public_triangle(name))
    assert line["bootstrap_error"] == pytest.approx(published, rel=0.02)
    assert 2.4 < line["reserve_capital"] / published < 3.2


@pytest.mark.parametrize(
    ("date", "origins"),
    [
        ("2025-06-30", None),
        ("2025-12-31", ["2024Q3", "2024Q4", "2025Q1", "2025Q2", "2025Q3", "2025Q4"]),
    ],
)
def test_it_agrees_with_the_closed_form_for_part_years_and_quarters(tmp_path, date, origins):
    line = simulated(tmp_path, date=date, triangles=triangle(NOISY, origins=origins))
    assert line["bootstrap_error"] == pytest.approx(line["one_year_error"], rel=0.02)


def test_premium_risk_comes_from_the_first_years_claims_on_premium(tmp_path):
    first = np.array([40.0, 60, 45, 55, 50])
    rows = [[paid, 2 * paid] for paid in first[:-1]] + [[first[-1]]]
    premiums = "".join(f"fire,{year},150\n" for year in range(2021, 2026))
    line = simulated(
        tmp_path,
        triangles=triangle(rows),
        origin_premiums="line,origin,earned_premium\n" + premiums,
        nonlife_volumes="line,premium_next\nfire,150",
    )
    # Development is certain, so the ultimate is twice a first year whose mean is itself estimated.
    variance = first.var(ddof=1) * (1 + 1 / 5)
    expected = 2 * (gamma(50**2 / variance, scale=variance / 50).ppf(0.995) - 50)
    assert line["reserve_capital"] == pytest.approx(0, abs=1e-9)
    assert line["premium_capital"] == pytest.approx(expected, rel=0.05)
