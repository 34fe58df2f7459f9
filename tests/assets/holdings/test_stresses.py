import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chiusura.assets.capital.concentration.exposures import concentration
from chiusura.assets.capital.concentration.steps import CONCENTRATION_NEEDS
from chiusura.assets.holdings.schemas import MARKET_STRESSES
from chiusura.resources.problems import BookError
from tests.assets.holdings.cases import changes, holding, holdings_book, valued
from tests.books import evaluate, evaluate_reusing, problems, write_book
from tests.paths import PUBLIC, needs_public_data

TYPE_1 = {"equity": 39 + 5, "strategic_equity": 22, "long_term_equity": 22}
TYPE_2 = {
    "other_equity": 49 + 5,
    "investment_fund": 49 + 5,
    "strategic_other_equity": 22,
    "long_term_other_equity": 22,
    "infrastructure_equity": 30 + 0.77 * 5,
    "infrastructure_corporate_equity": 36 + 0.92 * 5,
}
SHARES = [holding("A", "equity")]


def test_each_class_of_equity_and_property(tmp_path):
    rows = [holding(name, name) for name in (*TYPE_1, *TYPE_2, "property", "cash")]
    evaluation = valued(tmp_path, rows, "[market]\nsymmetric_adjustment = 0.05")
    for scenario, falls in (("type_1", TYPE_1), ("type_2", TYPE_2), ("equity", TYPE_1 | TYPE_2)):
        expected = {name: -fall for name, fall in falls.items()}
        assert changes(evaluation, "equity", scenario) == pytest.approx(expected)
    assert changes(evaluation, "property") == {"property": -25}


def test_long_term_equity_is_ordinary_under_the_first_regime(tmp_path):
    evaluation = valued(tmp_path, [holding("A", "long_term_equity")], regime="2016")
    assert changes(evaluation, "equity") == pytest.approx({"A": -39})


@pytest.mark.parametrize(("regime", "fall"), [("2019", 29), ("2027", 27)])
def test_the_symmetric_adjustment_keeps_to_the_regime_s_corridor(tmp_path, regime, fall):
    evaluation = valued(tmp_path, SHARES, "[market]\nsymmetric_adjustment = -0.12", regime)
    assert changes(evaluation, "equity") == pytest.approx({"A": -fall})


def test_a_file_of_symmetric_adjustments_must_reach_the_date(tmp_path):
    with pytest.raises(BookError, match="miss 2025-12-31"):
        evaluate(
            holdings_book(
                tmp_path, SHARES, symmetric_adjustments="date,adjustment\n2025-11-30,0.05"
            )
        )


@needs_public_data
def test_the_symmetric_adjustment_from_eiopa_s_file(tmp_path):
    name = "symmetric_adjustment_20240331.xlsx"
    holdings_book(tmp_path, SHARES, date="2024-03-31")
    write_book(tmp_path, {name: (PUBLIC / "eiopa" / name).read_bytes()})
    assert changes(evaluate_reusing(tmp_path), "equity") == pytest.approx({"A": -44.25}, abs=0.005)


def test_each_currency_moves_alone_and_a_pegged_one_by_less(tmp_path):
    rows = [holding(code, "cash", currency=code) for code in ("usd", "DKK", "EUR")]
    totals = valued(tmp_path, rows).table("shocked_assets_currency").set_index("scenario")
    assert totals["after"].to_dict() == pytest.approx(
        {"DKK_down": 299.61, "DKK_up": 300.39, "USD_down": 275, "USD_up": 325}
    )


def test_supplied_values_replace_computed_ones(tmp_path):
    rows = [
        holding("note", "other", currency="USD"),
        holding("GBP", "cash", currency="GBP"),
        *SHARES,
    ]
    supplied = "holding_id,scenario,value\nnote,spread,60\nnote,currency_up,101\nA,type_1,70"
    evaluation = valued(tmp_path, rows, shocked_values=supplied)
    assert changes(evaluation, "spread") == {"note": -40}
    assert changes(evaluation, "equity") == {"A": -30}
    assert changes(evaluation, "currency", "USD_up") == {"note": 1}
    assert changes(evaluation, "currency", "USD_down") == {"note": -25}
    assert changes(evaluation, "currency", "GBP_up") == {"GBP": 25}


def test_a_book_with_no_holdings_and_no_curve(tmp_path):
    write_book(
        tmp_path,
        {"company.toml": "", "2025-12-31/holdings.csv": "holding_id,asset_class,market_value"},
    )
    evaluation = evaluate_reusing(tmp_path)
    assert not problems(tmp_path)
    assert evaluation.figures("holding_values", "concentration") == {
        "assets.holdings": 0,
        "concentration.charge": 0,
    }
    assert all(evaluation.table(f"shocked_assets_{stress}").empty for stress in MARKET_STRESSES)


HOLDING = st.fixed_dictionaries(
    {
        "asset_class": st.sampled_from(["corporate_bond", "covered_bond", "equity", "property"]),
        "market_value": st.floats(60, 140),
        "coupon": st.floats(0, 0.08),
        "coupon_type": st.sampled_from(["fixed", "floating"]),
        "maturity_date": st.sampled_from(["2027-03-15", "2034-06-30", "2061-11-02"]),
        "rating": st.sampled_from(["AA", "BBB", "B", ""]),
        "currency": st.sampled_from(["EUR", "USD"]),
        "issuer": st.sampled_from("XYZ"),
    }
)


def losses(evaluation, fund):
    values = evaluation.table("holding_values")
    needs = {name: evaluation.load(need) for name, need in CONCENTRATION_NEEDS.items()}
    found = {
        "concentration": concentration(values[values["fund"] == fund], **needs).figures[0].value
    }
    for stress in MARKET_STRESSES:
        table = evaluation.table(f"shocked_assets_{stress}").query("fund == @fund")
        found |= (table["before"] - table["after"]).groupby(table["scenario"]).sum().to_dict()
    return found


@settings(max_examples=3)
@given(rows=st.lists(HOLDING, min_size=4, max_size=12), share=st.floats(0.05, 0.95))
def test_splitting_changes_nothing_and_doubling_doubles(tmp_path_factory, rows, share):
    funds = {"whole": [1], "split": [share, 1 - share], "double": [2]}
    parts = [
        row
        | {"holding_id": f"{fund}.{n}.{part}", "fund": fund}
        | {"nominal": 100 * size, "market_value": row["market_value"] * size}
        for fund, sizes in funds.items()
        for part, size in enumerate(sizes)
        for n, row in enumerate(rows)
    ]
    kinds = "fund,kind\n" + "\n".join(f"{fund},segregated" for fund in funds)
    evaluation = valued(tmp_path_factory.mktemp("book"), parts, funds=kinds)
    whole, split, double = (losses(evaluation, fund) for fund in funds)
    assert split == pytest.approx(whole, abs=1e-9)
    assert double == pytest.approx({name: 2 * loss for name, loss in whole.items()}, abs=1e-9)
    assert min(whole[name] for name in ("spread", "equity", "property", "concentration")) >= 0
