import math

import numpy as np
import pandas as pd
import pytest

from tests.assets.reserving.books import NOISY, REGULAR, close, complaints, triangle
from tests.books import said
from tests.paths import PUBLIC, needs_public_data

ERRORS = ("mack_error", "one_year_error")


def reserving(evaluation, line="fire"):
    figures = evaluation.figures("claims_reserves")
    return {name: figures[f"reserving.{line}.{name}"] for name in ("reserve", *ERRORS)}


def public_triangle(name):
    cells = pd.read_csv(PUBLIC / "triangles" / f"{name}.csv")
    return pd.DataFrame(
        {
            "line": "fire",
            "origin": cells["origin"] - cells["origin"].max() + 2025,
            "development": cells["development"] - cells["origin"] + 1,
            "paid": cells["values"],
        }
    )


@needs_public_data
@pytest.mark.parametrize(
    ("name", "published"),
    [("taylor_ashe", [18_680_856, 2_447_095, 1_778_968]), ("mw2008", [2_237_826, 108_401, 81_081])],
)
def test_published_reserves_and_errors(tmp_path, name, published):
    figures = reserving(close(tmp_path, triangles=public_triangle(name)))
    assert [round(value) for value in figures.values()] == published


@needs_public_data
def test_errors_by_origin_are_those_of_macks_paper(tmp_path):
    origins = close(tmp_path, triangles=public_triangle("taylor_ashe")).table("claims_reserves")
    percent = (100 * origins["mack_error"] / origins["reserve"])[1:].round().tolist()
    assert percent == [80, 26, 19, 27, 29, 26, 22, 23, 29]


def test_a_regular_triangle_has_its_known_ultimates_and_no_error(tmp_path):
    figures = reserving(close(tmp_path, triangles=triangle(REGULAR)))
    assert figures == pytest.approx({"reserve": 240, "mack_error": 0, "one_year_error": 0})


def test_selected_factor_and_tail(tmp_path):
    evaluation = close(
        tmp_path,
        triangles=triangle(REGULAR),
        selected_factors="line,development,factor\nfire,1,2",
        nonlife_assumptions="line,tail,tail_years\nfire,1.1,2",
    )
    ultimates = [110, 160 * 1.25 * 1.1, 200 * 2 * 1.25 * 1.1]
    assert evaluation.table("claims_reserves")["ultimate"].tolist() == pytest.approx(ultimates)


def test_bornhuetter_ferguson_applies_to_the_origins_with_a_loss_ratio(tmp_path):
    premiums = "line,origin,earned_premium,loss_ratio\nfire,2024,999,\nfire,2025,500,60%"
    origins = close(tmp_path, triangles=triangle(REGULAR), origin_premiums=premiums).table(
        "claims_reserves"
    )
    assert origins["reserve"].tolist() == pytest.approx([0, 40, 500 * 0.6 * 0.5])


def test_incurred_basis_keeps_the_case_reserves_of_the_oldest_origin(tmp_path):
    incurred = [[100, 110, 110], [200, 220], [400]]
    origins = close(
        tmp_path,
        triangles=triangle(REGULAR, incurred=incurred),
        nonlife_assumptions="line,basis\nfire,incurred",
    ).table("claims_reserves")
    assert origins["reserve"].tolist() == pytest.approx([10, 60, 240])
    assert origins["ibnr"].tolist() == pytest.approx([0, 0, 40])


def test_steady_inflation_is_what_the_chain_ladder_projects_anyway(tmp_path):
    inflated = [
        np.cumsum(np.diff(row, prepend=0) * 1.1 ** (origin + np.arange(len(row))))
        for origin, row in enumerate(REGULAR)
    ]
    rates = "line,year,rate\nfire,2023,10%"
    figures = reserving(close(tmp_path, triangles=triangle(inflated), claims_inflation=rates))
    assert figures["reserve"] == pytest.approx((40 + 120) * 1.1**3 + 80 * 1.1**4)


def test_future_inflation_alone_comes_on_top(tmp_path):
    rates = "line,year,rate\nfire,2026,10%"
    figures = reserving(close(tmp_path, triangles=triangle(REGULAR), claims_inflation=rates))
    assert figures["reserve"] == pytest.approx(160 * 1.1**0.5 + 80 * 1.1**1.5)


def test_a_zero_is_a_value(tmp_path):
    rows = [[0, 100, 150, 150], [50, 110, 165], [40, 90], [60]]
    figures = reserving(close(tmp_path, triangles=triangle(rows)))
    assert figures["reserve"] == pytest.approx(90 * 0.5 + 60 * (300 / 90 * 1.5 - 1))
    assert all(0 < figures[name] < math.inf for name in ERRORS)


def test_an_origin_with_nothing_paid_is_pointed_out(tmp_path):
    evaluation = close(tmp_path, triangles=triangle([[50, 80, 100], [100, 160], [0]]))
    assert reserving(evaluation)["reserve"] == pytest.approx(40)
    assert "no claims yet for 2025" in said(evaluation, "claims_reserves")


def test_a_column_of_zeros_gives_no_factor_and_says_so(tmp_path):
    evaluation = close(tmp_path, triangles=triangle([[0, 80, 100], [0, 160], [30]]))
    assert reserving(evaluation)["reserve"] == pytest.approx(40 + 7.5)
    assert "no factor from development 1" in said(evaluation, "claims_reserves")


def test_lines_may_start_in_different_years(tmp_path):
    both = close(
        tmp_path / "a", triangles=pd.concat([triangle(NOISY), triangle(REGULAR, "credit")])
    )
    assert reserving(both, "credit")["reserve"] == pytest.approx(240)
    assert reserving(both) == reserving(close(tmp_path / "b", triangles=triangle(NOISY)))


def test_more_origins_than_developments(tmp_path):
    figures = reserving(close(tmp_path, triangles=triangle([[100, 140], [100, 160], [200]])))
    # f = 1.5 and sigma squared = 2: process variance 2 x 200, estimation 2 x 200^2 / 200.
    error = math.sqrt(800)
    assert figures == pytest.approx({"reserve": 100, "mack_error": error, "one_year_error": error})


def test_zeros_late_starts_and_short_triangles_pass_the_checks(tmp_path):
    shapes = {
        "fire": [[0, 100, 150, 150], [50, 110, 165], [40, 90], [0]],
        "credit": REGULAR,
        "assistance": [[100, 140], [100, 160], [200]],
    }
    cells = pd.concat([triangle(rows, line) for line, rows in shapes.items()])
    assert complaints(tmp_path, "error", triangles=cells) == ""


def paid_by(age, speed=1.0):
    """Of 1000 of claims that occur evenly over a year and settle after an exponential delay."""
    occurred = min(age, 1)
    return 1000 * (
        occurred - (math.exp(-speed * (age - occurred)) - math.exp(-speed * age)) / speed
    )


@pytest.mark.parametrize("date", ["2025-03-31", "2025-06-30", "2025-09-30"])
@pytest.mark.parametrize("periods", ["calendar_year", "anniversary", "quarter"])
def test_a_part_year_reserves_the_claims_that_have_occurred(tmp_path, date, periods):
    part = int(date[5:7]) / 12
    ages = [years + part for years in range(15, -1, -1)]
    observed = {
        "calendar_year": lambda age: [*range(1, math.ceil(age)), age],
        "anniversary": lambda age: np.arange(part, age + 0.01),
        "quarter": lambda age: np.arange(0.25, age + 0.01, 0.25),
    }[periods]
    cells = triangle([[paid_by(seen) for seen in observed(age)] for age in ages])
    assumptions = f"line,periods\nfire,{periods}"
    evaluation = close(tmp_path, date, triangles=cells, nonlife_assumptions=assumptions)
    outstanding = sum(1000 * min(age, 1) - paid_by(age) for age in ages)
    assert reserving(evaluation)["reserve"] == pytest.approx(outstanding, rel=1e-4)
    assert ("part year" in said(evaluation, "claims_reserves")) == (periods == "calendar_year")


def test_a_quarterly_triangle_reveals_four_periods_in_a_year(tmp_path):
    quarters = ["2024Q4", "2025Q1", "2025Q2", "2025-Q3", "2025q4"]
    rows = NOISY[1:]
    by_quarter = reserving(close(tmp_path / "a", triangles=triangle(rows, origins=quarters)))
    by_year = reserving(close(tmp_path / "b", triangles=triangle(rows)))
    assert by_quarter["reserve"] == pytest.approx(by_year["reserve"])
    assert by_quarter["one_year_error"] == pytest.approx(by_year["mack_error"])
    assert by_year["one_year_error"] < by_year["mack_error"]


@pytest.mark.parametrize(
    ("date", "cells", "complaint"),
    [
        ("2026-03-31", triangle(REGULAR), "stops before the valuation date"),
        ("2024-12-31", triangle(REGULAR), "after the valuation date"),
        ("2025-12-31", triangle(REGULAR).drop(1), "a blank is not a zero"),
        ("2025-12-31", triangle(REGULAR, origins=[2023, 2024, "last"]), "not an origin period"),
        ("2025-12-31", triangle(REGULAR, origins=[2023, 2024, "2025Q4"]), "yearly and quarterly"),
        ("2025-11-30", triangle([[1]], origins=["2025Q4"]), "quarter end"),
    ],
)
def test_a_triangle_that_does_not_fit_the_date_is_refused(tmp_path, date, cells, complaint):
    errors = complaints(tmp_path, "error", date, triangles=cells)
    assert complaint in errors
    assert "triangles.csv" in errors


def test_a_life_book_with_triangles_is_refused(tmp_path):
    errors = complaints(tmp_path, "error", kind="life", triangles=triangle(REGULAR))
    assert 'kind = "composite"' in errors


@pytest.mark.parametrize(
    ("table", "content", "complaint"),
    [
        ("selected_factors", "line,development,factor\ncredit,1,2", "no rows in triangles"),
        ("origin_premiums", "line,origin,earned_premium\nfire,2019,1", "not in the line's"),
        ("nonlife_assumptions", "line,basis\nfire,incurred", "this cell has none"),
        ("reinsurance", "treaty,product,share,reinsurer\nA,fier,0.2,R", "'fire'"),
        ("reinsurance", "treaty,product,share,reinsurer\nA,fire,0.6,R\nB,fire,0.6,R", "more than"),
        ("nonlife_volumes", "line,region,claims_provision\nfire,1,5\nfire,2,", "every region"),
        ("nonlife_volumes", "line,combined_ratio,loss_ratio\nfire,0.9,0.6", "as well as"),
    ],
)
def test_tables_that_disagree_are_refused(tmp_path, table, content, complaint):
    assert complaint in complaints(
        tmp_path, "error", triangles=triangle(REGULAR), **{table: content}
    )
