from tests.assets.capital.cases import small_book
from tests.books import problems

ITEMS = "item,side,value,kind,counterparty,tier,fund\n"
PREMIUMS = "business,last_12_months,previous_12_months,expenses\n"
SUPPLIED = {
    "scr.markt,1": ("figure", "'scr.market'"),
    "scr.total,1": ("figure", "not a charge"),
    "scr.nonlife.flood,1": ("figure", "not a charge"),
    "scr.life,5": ("figure", "shared among ring-fenced funds"),
    "scr.life.lapse,1": ("figure", "has no effect"),
}
# By table: its heading, and each bad row with the column at fault and what is said of it.
FAULTS = {
    "supplied": ("figure,amount\n", SUPPLIED),
    "balance_sheet": (
        ITEMS,
        {
            "a,liability,1,intangible,,,": ("kind", "other side"),
            "b,asset,1,goodwill,,,": ("value", "worth nothing"),
            "c,asset,-1,intangible,,,": ("value", "negative"),
            "d,asset,1,cash,,,": ("counterparty", "Name the bank"),
            "e,liability,1,debt,,2,": ("tier", "subordinated"),
            "f,liability,1,debt,,,GZ": ("fund", "not in funds"),
        },
    ),
    "past_premiums": (
        PREMIUMS,
        {"life,1,1,5": ("expenses", "unit-linked"), "non_life,1,1,": ("business", "composite")},
    ),
    "counterparties": (
        "counterparty,rating,solvency_ratio\n",
        {"a,Z,": ("rating", "not a rating"), "b,,2": ("solvency_ratio", "insurer")},
    ),
    "ring_fenced_funds": ("fund\n", {"GZ": ("fund", "not in funds"), "GS": ("fund", "hybrid")}),
    "capital_items": (
        "item,kind,amount\n",
        {"a,ancillary,1": ("tier", "one of 2, 3"), "b,share_capital,-1": ("amount", "negative")},
    ),
    "policyholder_tax": ("product,premiums_paid\n", {"a,1": ("product", "not in products")}),
}


def test_each_bad_row_is_named_with_its_place(tmp_path):
    tables = {name: heading + "\n".join(rows) for name, (heading, rows) in FAULTS.items()}
    found = problems(
        small_book(
            tmp_path,
            funds="fund,kind\nGS,segregated\nUL,unit_linked\n",
            products="product,kind,fund,unit_fund\nboth,hybrid,GS,UL\n",
            **tables,
        )
    )
    for name, (_, rows) in FAULTS.items():
        for row, (column, said) in enumerate(rows.values(), 2):
            (problem,) = [
                problem
                for problem in found
                if (problem.file, problem.column) == (f"2025-12-31/{name}.csv", column)
                and row in problem.rows
                and said in f"{problem.message} {problem.remedy}"
            ]
            assert problem.severity == ("warning" if said == "has no effect" else "error")


def test_tax_settings_that_cannot_work_are_refused(tmp_path):
    settings = """
        [tax]
        exempt_share = { equitty = 0.95 }
        future_taxable_profit_after_loss = 5
        rates_by_year = { 2026 = 0.3 }
        credit_valuation = "discounted"
        """
    keys = ("exempt_share", "future_taxable_profit_after_loss", "rate", "credit_valuation")
    found = problems(small_book(tmp_path, settings))
    assert {one.column for one in found if one.severity == "error"} == {f"tax.{k}" for k in keys}
