import pytest

from tests.books import problems, write_book

HEADINGS = "adjustment_id,target,product,portfolio,cohort,amount,author,reason\n"


def found(tmp_path, table, text, kind="life", products="product,kind\nterm,term\n"):
    files = {
        "company.toml": f'kind = "{kind}"',
        "products.csv": products,
        "curve.csv": "maturity,rate\n1,0.02\n",
        f"2025-12-31/{table}.csv": text,
    }
    return [str(one) for one in problems(write_book(tmp_path, files)) if table in str(one)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("best_estimate,,,", "needs its product"),
        ("risk_margin,trem,,", "nearest known name is 'term'"),
        ("best_estimate,fire,,", "'fire' is not in"),
        ("best_estimate,term,,2020", "Only an adjustment to a CSM has a cohort"),
        ("csm,,term,", "needs its cohort"),
        ("csm,,,2020", "needs its portfolio"),
        ("csm,term,term,2020", "Only an adjustment to a provision has a product"),
    ],
)
def test_an_adjustment_names_what_its_target_needs(tmp_path, row, message):
    said = found(tmp_path, "adjustments", f"{HEADINGS}A1,{row},5,Actuary,Late data\n")
    assert any(message in one for one in said)


def test_a_composite_may_adjust_a_non_life_line(tmp_path):
    text = f"{HEADINGS}A1,best_estimate,fire,,,5,Actuary,Large loss\n"
    assert found(tmp_path, "adjustments", text, "composite") == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("trem,claims,5,", "nearest known name is 'term'"),
        ("term,claims,-5,", "read as a refund"),
        ("term,claims,5,\nterm,claims,5,2020", "also given by cohort"),
    ],
)
def test_doubtful_actuals_are_named(tmp_path, rows, message):
    [said] = found(tmp_path, "actuals", f"product,item,amount,cohort\n{rows}\n")
    assert message in said


def test_a_product_may_not_share_the_name_of_a_line(tmp_path):
    said = found(tmp_path, "products", "product,kind\nfire,term\n", "composite")
    assert any("A non-life line has this name" in one for one in said)
