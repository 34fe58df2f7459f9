import pytest

from tests.assets.holdings.cases import changes, holding, valued
from tests.books import said

# Class, rating, duration, country, currency, and the stress in per cent from Art. 176 and 180.
CASES = [
    ("corporate_bond", "AAA", 0.3, "IT", "EUR", 0.9),
    ("corporate_bond", "Aa2", 12, "IT", "EUR", 8.5 + 0.5 * 2),
    ("corporate_bond", "BBB-", 7, "IT", "EUR", 12.5 + 1.5 * 2),
    ("corporate_bond", "4", 20, "IT", "EUR", 44 + 0.5 * 5),
    ("corporate_bond", "BB", 21, "IT", "EUR", 46.6 + 0.5),
    ("corporate_bond", "CCC", 99, "IT", "EUR", 100),
    ("loan", "", 17, "IT", "EUR", 23.5 + 1.2 * 7),
    ("deposit", "A", 2, "IT", "EUR", 2.8),
    ("covered_bond", "AAA", 13, "DE", "EUR", 3.5 + 0.5 * 8),
    ("covered_bond", "AA", 4, "DE", "EUR", 3.6),
    ("covered_bond", "A", 4, "DE", "EUR", 5.6),
    ("government_bond", "BBB", 10, "IT", "EUR", 0),
    ("government_bond", "A", 10, "PL", "PLN", 0),
    ("government_bond", "A", 4, "PL", "EUR", 5.6),
    ("government_bond", "AA+", 10, "US", "USD", 0),
    ("government_bond", "A", 12, "JP", "JPY", 8.4 + 0.5 * 2),
    ("government_bond", "BBB", 4, "MX", "MXN", 5.6),
    ("government_bond", "BBB", 4, "MX", "USD", 10),
    ("government_bond", "NR", 4, "MX", "MXN", 12),
    ("supranational_bond", "", 10, "US", "USD", 0),
    ("local_government_bond", "BBB", 4, "IT", "EUR", 4.4),
    ("infrastructure_bond", "", 7, "IT", "EUR", 8.35 + 2),
    ("infrastructure_bond", "BB", 2, "IT", "EUR", 9),
    ("infrastructure_corporate_bond", "A", 4, "IT", "EUR", 4.2),
]


def stresses(folder, cases, **choices):
    names = ("rating", "duration", "country", "currency")
    rows = [
        holding(
            str(n), case[0], maturity_date="2040-12-31", **dict(zip(names, case[1:5], strict=True))
        )
        for n, case in enumerate(cases)
    ]
    evaluation = valued(folder, rows, **choices)
    falls = changes(evaluation, "spread")
    return evaluation, [-falls.get(str(n), 0) for n in range(len(cases))]


def test_each_table_of_the_law(tmp_path):
    evaluation, found = stresses(tmp_path, CASES)
    assert found == pytest.approx([case[-1] for case in CASES])
    assert "Government bonds of PL in EUR" in said(evaluation, "shocked_assets_spread")


def test_the_tables_of_march_2016(tmp_path):
    cases = [
        ("corporate_bond", "AA", 12, "IT", "EUR"),
        ("infrastructure_bond", "A", 4, "IT", "EUR"),
        ("local_government_bond", "BBB", 4, "IT", "EUR"),
        ("government_bond", "A", 4, "GB", "GBP"),
    ]
    assert stresses(tmp_path, cases, date="2016-03-31")[1] == pytest.approx([9.4, 5.6, 10, 0])
