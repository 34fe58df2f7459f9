import datetime as dt

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chiusura.assets.common.findings import Refusal
from chiusura.assets.common.runner import InTurn
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.pension.provisions import value_members
from tests.assets.pension.cases import (
    ACTIVE,
    LAWS,
    RETIRED,
    RULES,
    TERMS,
    annuity,
    career,
    fund,
    law,
    valued,
)
from tests.books import evaluate, write_book
from tests.paths import PUBLIC, needs_public_data

RICH = TERMS | {
    "frequency": 4,
    "death_benefit": 2.0,
    "expense_loading": 0.01,
    "revaluation": 0.015,
    "payment_technical_rate": 0.01,
    "payment_mortality_table": "light",
}
# Aged 44 years and 7 months, in service since 26 years and 4 months.
MID_YEAR = ACTIVE | {"birth_date": "1976-06-17", "entry_date": "2002-10-01", "count": 3}
AGE, ENTRY = 44 * 12 + 7, 26 * 12 + 4


def technical(age):
    return 0.03 if age < 780 else 0.01


def local(age):
    return 1.0 if age >= 12 * 111 else law(age // 12, 1.0 if age < 780 else 0.7)


def row(*arguments, **keywords):
    return valued(fund(*arguments, **keywords)).tables["pension_members"].iloc[0]


@needs_public_data
def test_the_three_published_cohorts(tmp_path):
    last = 1.03**39 / 2
    files = {
        "company.toml": 'kind = "pension_fund"',
        "cohorts.csv": """
            cohort,retirement_age,accrual_rate,salary_growth,indexation,technical_rate,\
mortality_table,payment_mortality_table
            1966,65,1.25%,3%,2%,1%,IPS55M,
            1976,65,1.25%,3%,2%,1%,A62D,
            2016,65,1.25%,3%,2%,1%,istat_2014_males,A62D
            """,
        "2016-12-31/members.csv": f"""
            member_id,cohort,status,sex,birth_date,entry_date,count,salary,pension
            a,1966,retired,M,1941-01-01,,7120,,{last * 1.02**11}
            b,1976,retired,M,1951-01-01,,8368,,{1.01**10 * last * 1.02}
            c,2016,active,M,1991-01-01,2016-01-01,9995,{1.01**50 * 1.03},
            """,
        "2016-12-31/curve.csv": "maturity,rate\n1,0.01\n150,0.01",
    }
    for name in ("A62.xlsx", "istat_2014_males.csv", "lifecontingencies_demoIta.csv"):
        files[f"mortality/{name}"] = (PUBLIC / "mortality" / name).read_bytes()
    cohorts = evaluate(write_book(tmp_path, files)).table("pension_provisions")
    # The paper prints 215,208 for the first. Summing the table's survivors gives 6 more.
    assert cohorts["local_reserve"].tolist() == pytest.approx([215_214, 397_000, 7_523], abs=0.5)
    assert cohorts["contribution_rate"].iloc[2] == pytest.approx(0.4529, abs=5e-5)
    assert cohorts["best_estimate"].tolist() == pytest.approx(cohorts["local_reserve"].tolist())


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    born=st.dates(dt.date(1958, 1, 1), dt.date(2002, 12, 31)),
    frequency=st.sampled_from([1, 2, 4, 12]),
    rate=st.floats(-0.01, 0.06),
    funding=st.sampled_from(["entry_age", "projected_unit_credit"]),
)
def test_a_new_entrant_has_no_reserve(born, frequency, rate, funding):
    entrant = ACTIVE | {"birth_date": str(born), "entry_date": "2020-12-31"}
    found = row(
        [entrant], RICH | {"frequency": frequency, "technical_rate": rate, "funding": funding}
    )
    assert found["contribution_rate"] > 0
    assert found["local_reserve"] == pytest.approx(0, abs=1e-8)


def test_entry_age_funding_between_birthdays():
    pension = 0.0125 * (780 - ENTRY) / 12 * 30 * 1.03**20
    pensions, salaries, deaths = career(ENTRY, 30 / 1.03**18, pension, RICH, technical, local)
    rate = (pensions + deaths) / salaries

    def value(interest, mortality, indexation=0.02):
        terms = RICH | {"indexation": indexation}
        pensions, salaries, deaths = career(AGE, 30, pension, terms, interest, mortality)
        return 3 * (pensions + deaths - rate * salaries)

    def realistic(factor):
        return lambda age: 1.0 if age >= 12 * 111 else factor * law(age // 12, 0.7)

    extra = {
        "realistic_mortality_table": "light",
        "realistic_mortality_factor": 0.9,
        "conditional_indexation": 0.004,
        "discretionary_indexation": 0.002,
    }
    outcome = valued(fund([MID_YEAR], RICH | extra))
    found = outcome.tables["pension_provisions"].iloc[0]
    layers = [value(lambda _: 0.02, realistic(0.9), rise) for rise in (0.02, 0.024, 0.026)]
    expected = {
        "contribution_rate": rate,
        "local_reserve": value(technical, local),
        "realistic_reserve": value(technical, realistic(0.9)),
        "unconditional": layers[0],
        "conditional": layers[1] - layers[0],
        "discretionary": layers[2] - layers[1],
        "best_estimate": layers[2],
        "longevity": value(lambda _: 0.02, realistic(0.72), 0.026) - layers[2],
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert all(control.passed for control in outcome.controls)


def test_projected_unit_credit_values_past_service():
    a_year, _, _ = career(AGE, 30, 0.0125 * 30 * 1.03**20, RICH, technical, local)
    terms = RICH | {"funding": "projected_unit_credit", "death_benefit": 0, "frequency": 4}
    found = row([MID_YEAR], terms)
    assert found["local_reserve"] == pytest.approx(3 * a_year * (AGE - ENTRY) / 12)
    assert found["local_reserve"] == pytest.approx(row([MID_YEAR], RICH)["accrued_liability"])
    yearly = RICH | terms | {"frequency": 1}
    cost, _, _ = career(540, 30, 0.0125 * 30 * 1.03**19, yearly, technical, local)
    assert row([ACTIVE], yearly)["contribution_rate"] == pytest.approx(cost / 30)


def test_a_deferred_pension_is_revalued_until_retirement():
    deferred = MID_YEAR | {"status": "deferred", "pension": 5.0}
    pensions, _, _ = career(AGE, 0, 5 * 1.015**21, RICH, technical, local)
    assert row([deferred], RICH)["local_reserve"] == pytest.approx(3 * pensions)


def test_an_early_pensioner_is_paid_at_once_on_the_payment_basis():
    early = RETIRED | {"birth_date": "1961-01-01"}
    found = row(
        [early],
        {
            "payment_technical_rate": 0.01,
            "mortality_table": "light",
            "payment_mortality_table": "law",
        },
    )
    assert found["local_reserve"] == pytest.approx(1000 * annuity(60, 0.01))


def test_a_given_contribution_rate_replaces_the_funding_method_s():
    terms = RICH | {"death_benefit": 0}
    _, salaries, _ = career(AGE, 30, 0, terms, technical, local)
    low, high = (row([MID_YEAR | {"contribution_rate": rate}], terms) for rate in (0.1, 0.3))
    assert low["local_reserve"] - high["local_reserve"] == pytest.approx(3 * 0.2 * salaries)


def test_age_shifts_sexes_and_generational_rates():
    shifts = [{"table": "law", "birth_year_from": 1950, "shift": -2}]
    assert row([RETIRED], shifts=shifts)["local_reserve"] == pytest.approx(1000 * annuity(68, 0.03))
    by_sex = [
        rate | {"table": "law", "sex": "M" if rate["table"] == "law" else "F"} for rate in LAWS
    ]
    woman = row([RETIRED | {"sex": "F"}], rates=by_sex)
    assert woman["local_reserve"] == pytest.approx(1000 * annuity(70, 0.03, factor=0.7), rel=1e-6)
    by_year = [rate | {"table": "law", "year": 2021 + (rate["table"] != "law")} for rate in LAWS]
    later = (1 - law(70)) * 1.02 / 1.03 * annuity(71, 0.03, factor=0.7)
    assert row([RETIRED], rates=by_year)["local_reserve"] == pytest.approx(
        1000 * (1 + later), rel=1e-6
    )


def test_members_valued_together_are_worth_what_each_is_alone():
    members = [
        MID_YEAR,
        MID_YEAR | {"member_id": "later", "entry_date": "2015-02-01", "salary": 55.0},
        MID_YEAR | {"member_id": "deferred", "status": "deferred", "pension": 2.0},
        MID_YEAR | {"member_id": "ill", "status": "retired", "pension": 4.0},
        ACTIVE | {"member_id": "older", "birth_date": "1970-02-28", "entry_date": "1988-01-01"},
        RETIRED | {"sex": "F"},
    ]
    together = valued(fund(members, RICH)).tables["pension_members"]
    alone = pd.DataFrame([row([member], RICH) for member in members]).reset_index(drop=True)
    pd.testing.assert_frame_equal(together, alone, check_dtype=False)


def test_longevity_counts_only_members_whose_best_estimate_rises():
    covered = row([ACTIVE], {"death_benefit": 30, "accrual_rate": 0.0001})
    assert covered["longevity"] == 0
    assert covered["capital_at_risk"] == pytest.approx(100 * 30 * 30 - covered["local_reserve"])


def test_the_run_off_shocks_the_survivors_from_each_year_on():
    run_off = valued(fund([RETIRED])).tables["pension_run_off"].set_index("year")["longevity"]
    rise = [annuity(age, 0.02, factor=0.8) - annuity(age, 0.02) for age in (70, 72)]
    survivors = (1 - law(70)) * (1 - law(71))
    assert run_off[[0, 2]].tolist() == pytest.approx(
        [1000 * rise[0], 1000 * survivors * 1.02**2 * rise[1]]
    )


@pytest.mark.parametrize(
    ("what_if", "expected"),
    [
        ({"technical_rate": -0.01}, annuity(70, 0.02)),
        ({"mortality": -0.3}, annuity(70, 0.03, factor=0.7)),
        ({"indexation": 0.02}, annuity(70, 0.03, 0.04)),
        ({"indexation": -0.03}, annuity(70, 0.03, 0.0)),
    ],
)
def test_sensitivities(what_if, expected):
    assert row([RETIRED], **what_if)["local_reserve"] == pytest.approx(1000 * expected)


def test_faster_salary_growth_raises_the_last_salary():
    assert row([ACTIVE], salary_growth=0.02)["pension"] == pytest.approx(3000 * 1.05**19 / 2)


def test_a_curve_that_ends_before_the_pensions_is_refused():
    value_members(fund([RETIRED]), Curve.flat(0.02, 41), RULES, InTurn())
    with pytest.raises(Refusal, match="market_rates"):
        value_members(fund([RETIRED]), Curve.flat(0.02, 40), RULES, InTurn())
