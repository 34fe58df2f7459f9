import pandas as pd
import pytest

from chiusura.assets.pension import checks
from chiusura.assets.pension.member_checks import check_members
from chiusura.assets.pension.schemas import MARKET_HISTORY
from chiusura.assets.pension.settings import ModelSettings, Security
from tests.assets.pension.cases import ACTIVE, DATE, LAWS, MARKET, RETIRED, book, fund
from tests.books import evaluate, example, frame, problems, write_book


@pytest.mark.parametrize(
    ("member", "terms", "column", "said"),
    [
        (ACTIVE | {"cohort": "AA"}, {}, "cohort", "nearest known name is 'A'"),
        (ACTIVE | {"salary": None}, {}, "salary", "no salary"),
        (ACTIVE | {"entry_date": None}, {}, "entry_date", "no entry_date"),
        (ACTIVE | {"entry_date": "2021-01-05"}, {}, "entry_date", "after the valuation date"),
        (ACTIVE | {"entry_date": "1980-01-01"}, {}, "entry_date", "before the age of 14"),
        (ACTIVE | {"entry_date": "1990-06-01"}, {}, "birth_date", "before retirement"),
        (ACTIVE | {"pension": 3.0}, {}, "pension", "service and salary"),
        (
            ACTIVE | {"birth_date": "1956-06-01", "entry_date": "2020-09-01"},
            {},
            "entry_date",
            "No contribution",
        ),
        (
            ACTIVE | {"contribution_rate": 0.1},
            {"funding": "projected_unit_credit"},
            "contribution_rate",
            "no future",
        ),
        (ACTIVE | {"birth_date": "1950-01-01"}, {}, "status", "retiring now"),
        (RETIRED | {"pension": None}, {}, "pension", "no pension"),
        (RETIRED | {"birth_date": "1900-01-01"}, {}, "birth_date", "after retirement"),
        (RETIRED | {"birth_date": "2010-01-01"}, {}, "birth_date", "after retirement"),
    ],
)
def test_a_faulty_member_is_named(member, terms, column, said):
    findings = check_members(fund([RETIRED | {"member_id": "sound"}, member], terms))
    [found, *_] = (one for one in findings if said in f"{one.message} {one.remedy}")
    assert (found.table, found.column, found.rows) == ("members", column, [1])


@pytest.mark.parametrize(
    "mortality",
    [
        [rate for rate in LAWS if rate["age"] != 50],
        [rate for rate in LAWS if rate["age"] != 90],
        [rate for rate in LAWS if rate["age"] < 60],
        [rate | {"sex": "F"} for rate in LAWS],
    ],
)
def test_a_table_that_misses_an_age_or_a_sex_is_refused(mortality):
    assert not list(check_members(fund([ACTIVE])))
    [found, *_] = check_members(fund([ACTIVE], rates=mortality))
    assert "'law' lacks" in found.message


def test_a_faulty_history_is_named(tmp_path):
    days = pd.date_range("2016-01-31", periods=40, freq="ME").delete(10)
    rates = [-0.006, *[0.01, 0.012] * 19]
    history = pd.DataFrame({"date": days, "short_rate": rates, "equity_index": range(1, 40)})
    found = problems(book(tmp_path, market_history=history))
    assert {(one.column, *one.rows) for one in found} == {("date", 12), ("short_rate", 2)}


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"simulations": 100}, "simulations"),
        ({"cohort_copula": "clayton"}, "cohort_correlation"),
        ({"risk_correlation": 0.25}, "risk_correlation"),
    ],
)
def test_faulty_model_settings(settings, key):
    found = next(checks.check_model(ModelSettings(**settings), frame(MARKET_HISTORY, []), DATE))
    assert (found.severity, found.column) == ("error", f"pension_model.{key}")


def test_faulty_sponsors():
    found = checks.check_security(Security(sponsor_rating="good"))
    assert [one.column.split(".")[1] for one in found] == ["sponsor_rating", "sponsor_maximum"]


def test_every_problem_of_a_book_is_listed_at_once(tmp_path):
    folder = book(
        tmp_path,
        terms={"payment_mortality_table": "ligth"},
        settings='[risk_margin]\nmethod = "duration"\n'
        "[pension_model]\nlevel = 0.03\nrisk_correlation = 0.2",
        holdings="holding_id,asset_class,market_value,fund\nx,cash,1,B",
        supplied="figure,amount\nscr.market,1",
        adjustments="adjustment_id,target,amount,author,reason\n1,best_estimate,5,actuary,data",
    )
    said = "\n".join(map(str, problems(folder)))
    for part in (
        "name is 'light'",
        "'B' is not in cohorts",
        "no charge of a pension fund",
        "table adjustments",
        "insurer's setting",
        "lacks reversion",
        "has no effect",
    ):
        assert part in said


def test_an_insurer_refuses_members_and_has_no_pension_step(tmp_path):
    folder = example("alpha", tmp_path)
    assert not [step for step in evaluate(folder).steps() if "pension" in step]
    write_book(folder, {"members.csv": pd.DataFrame([RETIRED])})
    assert any("does not value members" in str(problem) for problem in problems(folder))


def test_a_fund_with_no_members_and_no_holdings_closes_with_a_gap(tmp_path):
    folder = book(tmp_path, settings=MARKET)
    write_book(folder, {f"{DATE}/members.csv": "member_id,cohort,status,sex,birth_date\n"})
    figures = evaluate(folder).figures()
    assert [problem.severity for problem in problems(folder)] == ["gap"]
    assert (figures["pension.scr"], figures["pension.ratio"]) == (0, None)
    assert figures["pension.internal_model_var"] == 0
