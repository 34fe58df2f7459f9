import pytest

from chiusura.assets.best_estimate.schemas import MORTALITY
from tests.paths import PUBLIC, needs_public_data
from tests.resources.reading.samples import frame, read, refusal

ISTAT = "Tavole di mortalità - {}\nEtà;Sopravviventi;Probabilità di morte (per mille)\n0;100000;{}"


def published(name, **settings):
    return read(MORTALITY, (PUBLIC / "mortality" / name).read_bytes(), name, **settings)


def test_survivors_give_probabilities_and_close_the_table():
    table = frame(MORTALITY, "table;età;lx\nt;1;80.000\nt;0;100.000\nt;2;500,0\nt;3;0\nt;4;")
    assert table["age"].tolist() == [0, 1, 2]
    assert table["qx"].tolist() == [0.2, 0.99375, 1]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("0,100\n1,101\n2,0", "more survivors"), ("0,100\n5,90\n6,0", "next age is missing")],
)
def test_survivors_that_make_no_sense(rows, cause):
    error = refusal(MORTALITY, "age,lx\n" + rows)
    assert cause in error.message
    assert error.rows == [2]


def test_survivors_that_stop_early_are_pointed_out():
    [warning] = read(MORTALITY, "age,lx\n40,1000\n41,990").problems
    assert (warning.rows, warning.severity) == ([3], "warning")


def test_per_thousand_needs_a_heading_that_says_so():
    assert "per mille" in refusal(MORTALITY, "table,age,qx\nt,60,7.31").remedy
    assert frame(MORTALITY, "table,age,qx (‰)\nt,60,7.31")["qx"][0] == 0.00731


def test_two_files_are_joined_by_sex_under_one_name():
    files = {"m.csv": ISTAT.format("Maschi", "3,25"), "f.csv": ISTAT.format("Femmine", "2,7")}
    table = frame(MORTALITY, files, life_tables={name: {"table": "ISTAT"} for name in files})
    rows = table[["table", "sex", "qx"]].to_numpy().tolist()
    assert rows == [["ISTAT", "F", 0.0027], ["ISTAT", "M", 0.00325]]
    assert frame(MORTALITY, files)["table"].tolist() == ["f", "m"]


def test_a_column_for_each_sex():
    table = frame(MORTALITY, "age,qx_M,qx_F\n60,0.007,0.004", "mortality/own.csv")
    assert table.query("table == 'own'").set_index("sex")["qx"].to_dict() == {
        "F": 0.004,
        "M": 0.007,
    }


def test_one_table_in_two_files_is_refused_in_both():
    problems = read(MORTALITY, dict.fromkeys(["a.csv", "b.csv"], "table,age,qx\nt,0,0.1")).problems
    assert [(problem.file, problem.rows) for problem in problems] == [
        ("a.csv", [2]),
        ("b.csv", [2]),
    ]


@needs_public_data
@pytest.mark.parametrize(
    ("name", "ages", "first", "last"),
    [
        ("istat_2014_males.csv", 120, 0.0032512, 0.90141299),
        ("istat_2018_males_istat_export.xls", 120, 0.00312156, 0.89519723),
        ("istat_2022_males_it.xlsx", 120, 0.00249291, 0.92604048),
        ("soa_t2526_SIM91.xml", 108, 0.0088, 0.66955),
        ("soa_t2704_IPS55M.xml", 119, 0.003179, 0.804867),
    ],
)
def test_published_tables(name, ages, first, last):
    reading = published(name)
    assert reading.problems == []
    assert reading.frame["age"].tolist() == list(range(ages))
    assert reading.frame["qx"].iloc[[0, -1]].tolist() == [first, last]


@needs_public_data
@pytest.mark.parametrize(("ages", "second_year_at"), [(None, 41), ("attained", 40)])
def test_a_select_table(ages, second_year_at):
    name = "soa_t2360_AM92_select_ultimate.xml"
    reading = published(name, life_tables={name: {"select_ages": ages}})
    rates = reading.frame.set_index(["policy_year", "age"])["qx"]
    assert (rates[1, 40], rates[2, second_year_at], rates[3, 19]) == (0.000788, 0.000887, 0.000587)
    assert ["select_ages" in problem.remedy for problem in reading.problems] == [True] * (not ages)


@needs_public_data
def test_tables_side_by_side():
    annuitants, survivors = published("A62.xlsx"), published("lifecontingencies_demoIta.csv")
    assert annuitants.problems == survivors.problems == []
    newborn = annuitants.frame.query("table == 'A62D' and age == 0")
    assert newborn.set_index("sex")["qx"].to_dict() == {"F": 0.0244809, "M": 0.0240126}
    assert survivors.frame.query("sex.isna()")["table"].nunique() == 17
    males = survivors.frame.query("table == 'SIM92'")
    assert (males["qx"].iloc[0], males["qx"].iloc[-1], males["age"].max()) == (0.00888, 1, 108)
