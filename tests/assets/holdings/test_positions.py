import pytest

from chiusura.resources.problems import BookError
from tests.assets.holdings.cases import changes, holding, holdings_book, valued, values_of
from tests.books import evaluate_reusing, problems, write_book
from tests.paths import PUBLIC, needs_public_data

UNITS = [holding("F", "investment_fund", 1000, book_value=800, fund=None)]
HEADING = "fund_holding,line_id,asset_class,weight,nominal,coupon,maturity_date,rating,currency\n"


def test_a_fund_of_funds_bears_the_risks_of_its_lines(tmp_path):
    lines = HEADING + (
        "F,bond,corporate_bond,0.5,0.5,0.03,2026-12-31,BBB,\n"
        "F,G,investment_fund,0.5,,,,,\n"
        "G,shares,equity,1.1,,,,,USD\n"
        "G,debt,cash,-0.1,,,,,"
    )
    evaluation = valued(tmp_path, UNITS, look_through=lines)
    values = values_of(evaluation)
    assert values["book_value"].to_dict() == pytest.approx(
        {"F/bond": 400, "F/G/shares": 440, "F/G/debt": -40}
    )
    assert set(values["held_through"]) == {"F"}
    assert changes(evaluation, "spread") == pytest.approx({"F/bond": -12.5})
    assert changes(evaluation, "equity", "type_1") == pytest.approx({"F/G/shares": -550 * 0.39})
    assert changes(evaluation, "currency", "USD_down") == pytest.approx({"F/G/shares": -137.5})


def test_what_the_lines_leave_out_is_type_2_equity_and_a_gap(tmp_path):
    evaluation = valued(tmp_path, UNITS, look_through=HEADING + "F,a,property,0.8,,,,,")
    assert changes(evaluation, "equity", "type_2") == pytest.approx({"F/": -98})
    assert [problem.severity for problem in problems(tmp_path)] == ["gap"]


def test_rounded_weights_lose_no_value(tmp_path):
    lines = HEADING + "\n".join(f"F,{line},equity,0.333,,,,," for line in "abc")
    figures = valued(tmp_path, UNITS, look_through=lines).figures("holding_values")
    assert figures["assets.holdings"] == pytest.approx(1000)


def test_a_fund_that_holds_itself_is_refused(tmp_path):
    with pytest.raises(BookError, match="its own units"):
        values_of(valued(tmp_path, UNITS, look_through=HEADING + "F,F,investment_fund,1,,,,,"))


@needs_public_data
def test_a_tripartite_file_with_funds_that_are_not_held(tmp_path):
    name = "tpt_v7_12_multi_fund_clean.xlsx"
    holdings_book(tmp_path, [holding("FR0010000001", "investment_fund", 1000)])
    write_book(tmp_path, {f"look_through/{name}": (PUBLIC / "holdings" / name).read_bytes()})
    values = values_of(evaluate_reusing(tmp_path)).set_index("category")["market_value"]
    assert values.to_dict() == pytest.approx({"cash": 200, "equity": 300, "bond": 500})
