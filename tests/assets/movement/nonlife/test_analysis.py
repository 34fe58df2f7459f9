import pytest

from tests.assets.reserving.books import NOISY, REGULAR, close_dates, flat_curve, triangle

REVALUATIONS = ("experience", "assumptions", "economic", "new_business")
OPENING = {"triangles": triangle(REGULAR, last=2024)}
AS_EXPECTED = [[50, 80, 100, 100], [100, 160, 200], [200, 320]]
FACTORS = "line,development,factor\nfire,1,1.6\nfire,2,1.25"


def moved(folder, opening, closing, rate=0.04, date="2025-12-31", provision="claims"):
    evaluation = close_dates(folder, {"2024-12-31": opening, date: closing}, rate)
    assert all(control["passed"] for control in evaluation.result("nonlife_movement").controls)
    figures = evaluation.figures("nonlife_movement")
    prefix = f"movement.{provision}."
    return {name.removeprefix(prefix): v for name, v in figures.items() if name.startswith(prefix)}


def test_a_year_that_goes_as_expected_only_unwinds_and_pays(tmp_path):
    items = moved(tmp_path, OPENING, {"triangles": triangle(AS_EXPECTED, last=2024)})
    assert items["expected_cash_flows"] == pytest.approx(-160)
    unwind = 160 * (1 - 1.04**-0.5) + 80 * (1.04**-0.5 - 1.04**-1.5)
    assert items["unwind"] == pytest.approx(unwind)
    assert [items[name] for name in (*REVALUATIONS, "run_off_result")] == pytest.approx([0] * 5)


@pytest.mark.parametrize(
    ("change", "item", "amount"),
    [
        ({"curve": flat_curve(0.01)}, "economic", 80 / 1.01**0.5 - 80 / 1.04**0.5),
        ({"nonlife_assumptions": "line,claims_handling\nfire,0.1"}, "assumptions", 8 / 1.04**0.5),
        (
            {"triangles": triangle([*AS_EXPECTED, [10]])},
            "new_business",
            6 / 1.04**0.5 + 4 / 1.04**1.5,
        ),
        (
            {"triangles": triangle([*AS_EXPECTED[:2], [200, 360]], last=2024)},
            "experience",
            10 / 1.04**0.5,
        ),
    ],
)
def test_one_change_moves_one_line(tmp_path, change, item, amount):
    closing = {"triangles": triangle(AS_EXPECTED, last=2024), "selected_factors": FACTORS}
    items = moved(tmp_path, OPENING, closing | change)
    expected = dict.fromkeys(REVALUATIONS, 0) | {item: amount}
    assert {name: items[name] for name in REVALUATIONS} == pytest.approx(expected, abs=1e-9)


def test_the_run_off_result_is_the_fall_in_the_ultimates(tmp_path):
    closing = {"triangles": triangle([*AS_EXPECTED[:2], [200, 360], [10]])}
    assert moved(tmp_path, OPENING, closing)["run_off_result"] == pytest.approx(400 - 360 * 1.25)


def test_a_part_year_that_goes_as_expected_has_no_experience(tmp_path):
    # Half way, 2023 has paid half of its last 20%, and 2024 has sqrt(50% x 20%) left to pay.
    half = [[50, 80, 100, 100], [100, 160, 180], [200, 400 * (1 - 0.1**0.5)]]
    items = moved(tmp_path, OPENING, {"triangles": triangle(half, last=2024)}, date="2025-06-30")
    assert [items[name] for name in REVALUATIONS] == pytest.approx([0] * 4, abs=1e-9)
    assert items["expected_cash_flows"] == pytest.approx(-20 - 400 * (0.5 - 0.1**0.5))


def test_expired_cover_passes_from_one_provision_to_the_other(tmp_path):
    volumes = "line,unearned_premium,loss_ratio\nfire,{},0.8"
    opening = OPENING | {"nonlife_volumes": volumes.format(1000)}
    closing = {"triangles": triangle([*AS_EXPECTED, [400]]), "nonlife_volumes": volumes.format(0)}
    items = moved(tmp_path, opening, closing, rate=0.0, provision="nonlife")
    assert items["expected_cash_flows"] == pytest.approx(-160 - 400)
    assert [items[name] for name in REVALUATIONS] == pytest.approx([0] * 4, abs=1e-9)


def test_a_new_ratio_revalues_only_the_cover_that_was_in_force(tmp_path):
    volumes = "line,unearned_premium,combined_ratio\nfire,1000,{}"
    opening, closing = ({"nonlife_volumes": volumes.format(ratio)} for ratio in (0.8, 0.9))
    items = moved(tmp_path, opening, closing, date="2025-06-30", provision="premium")
    assert items["assumptions"] == pytest.approx(0.1 * 1000 * 0.5**2)


def test_lines_that_come_go_and_are_given_still_reach_their_closing_value(tmp_path):
    volumes = "line,unearned_premium,future_premium,loss_ratio,claims_provision\n"
    opening = {
        "triangles": triangle(NOISY, last=2024),
        "nonlife_volumes": volumes + "fire,900,200,0.7,\ncredit,50,0,0.5,80",
    }
    closing = {
        "curve": flat_curve(0.02),
        "triangles": triangle(REGULAR, "assistance"),
        "nonlife_volumes": volumes + "credit,70,10,0.6,95",
    }
    items = moved(tmp_path, opening, closing, date="2025-09-30", provision="nonlife")
    assert sum(items.values()) - items["closing"] == pytest.approx(items["closing"])
