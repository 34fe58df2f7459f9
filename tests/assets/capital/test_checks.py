import pytest

from tests.assets.capital.cases import small_book
from tests.books import problems

ITEMS = "item,side,value,kind,counterparty,tier,fund\n"
PREMIUMS = "business,last_12_months,previous_12_months,expenses\n"


@pytest.mark.parametrize(
    ("tables", "column", "said"),
    [
        ({"supplied": "figure,amount\nscr.markt,1\n"}, "figure", "'scr.market'"),
        ({"supplied": "figure,amount\nscr.total,1\n"}, "figure", "can be supplied"),
        ({"supplied": "figure,amount\nscr.nonlife.flood,1\n"}, "figure", "can be supplied"),
        ({"balance_sheet": ITEMS + "a,liability,1,intangible,,,\n"}, "kind", "other side"),
        ({"balance_sheet": ITEMS + "a,asset,1,goodwill,,,\n"}, "value", "worth nothing"),
        ({"balance_sheet": ITEMS + "a,asset,-1,intangible,,,\n"}, "value", "negative"),
        ({"balance_sheet": ITEMS + "a,asset,1,cash,,,\n"}, "counterparty", "Name the bank"),
        ({"balance_sheet": ITEMS + "a,liability,1,debt,,2,\n"}, "tier", "subordinated"),
        ({"balance_sheet": ITEMS + "a,liability,1,debt,,,GS\n"}, "fund", "not in funds"),
        ({"past_premiums": PREMIUMS + "life,1,1,5\n"}, "expenses", "unit-linked"),
        ({"past_premiums": PREMIUMS + "non_life,1,1,\n"}, "business", "composite"),
        ({"counterparties": "counterparty,rating\na,Z\n"}, "rating", "not a rating"),
        ({"counterparties": "counterparty,solvency_ratio\na,2\n"}, "solvency_ratio", "insurer"),
        ({"ring_fenced_funds": "fund\nGS\n"}, "fund", "not in funds"),
        ({"capital_items": "item,kind,amount\na,ancillary,1\n"}, "tier", "one of 2, 3"),
        ({"capital_items": "item,kind,amount\na,share_capital,-1\n"}, "amount", "negative"),
        ({"policyholder_tax": "product,premiums_paid\na,1\n"}, "product", "not in products"),
    ],
)
def test_a_bad_row_is_refused_with_its_place(tmp_path, tables, column, said):
    found = problems(small_book(tmp_path, **tables))
    (error,) = [problem for problem in found if problem.severity == "error"]
    assert (error.file, error.column) == (f"2025-12-31/{next(iter(tables))}.csv", column)
    assert "row 2" in str(error)
    assert said in f"{error.message} {error.remedy}"


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ("exempt_share = { equitty = 0.95 }", "exempt_share"),
        ("future_taxable_profit_after_loss = 5", "future_taxable_profit_after_loss"),
        ("rates_by_year = { 2026 = 0.3 }", "rate"),
        ('credit_valuation = "discounted"', "credit_valuation"),
    ],
)
def test_a_tax_setting_that_cannot_work_is_refused(tmp_path, settings, key):
    found = problems(small_book(tmp_path, f"[tax]\n{settings}\n"))
    assert [problem.column for problem in found if problem.severity == "error"] == [f"tax.{key}"]


def test_a_part_supplied_beside_its_whole_is_pointed_out(tmp_path):
    book = small_book(tmp_path, supplied="figure,amount\nscr.life,5\nscr.life.lapse,1\n")
    assert any("scr.life.lapse has no effect" in problem.message for problem in problems(book))
