import numpy as np
import pytest

from chiusura.assets.tax import advance
from tests.assets.capital.cases import rules

# A single premium of 10,000 over twelve years. The thirteenth entry is the maturity.
LAPSES = np.array([2, 5, 5, 7, 9, 6, 6, 6, 6, 6, 6, 6, 100]) / 100
PENALTIES = np.array([4, 3, 2, 1, *[0] * 9]) / 100
CREDITED = np.array([*[2.5] * 7, 2.6, 2.7, 2.7, 2.7, 2.7, 2.7]) / 100
PRINTED_TAX = [0, 0, 1.99, 5.49, 10.07, 7.66, 8.70, 9.68, 10.61, 11.42]
RESERVES = 9800 * np.cumprod([1, *(1 + CREDITED) * (1 - LAPSES)])[:13]


def test_policyholder_tax_of_the_worked_table():
    assert RESERVES[[1, 12]] == pytest.approx([9844.10, 6453.79], abs=0.005)
    benefits = RESERVES * (1 + CREDITED) * LAPSES * (1 - PENALTIES)
    premiums = advance.premiums_leaving(10_000, np.zeros(13), LAPSES)
    tax = advance.policyholder_tax(benefits, premiums, 0.125)
    assert tax == pytest.approx([*PRINTED_TAX, 12.14, 12.76, 221.77], abs=0.005)


def test_credit_of_the_worked_table():
    # The table's later columns follow from its printed tax, whose last three figures are off.
    withheld = np.array([*PRINTED_TAX, 11.90, 12.25 + 212.89])
    schedule = advance.credit_schedule(RESERVES, withheld, 0.0, 0.0035, "average", None)
    # The table discounts the last recovery to the maturity, and not to the year after.
    table = advance.with_values(schedule, 1.028 ** -np.array([*range(13), 12.001]), 0.9)
    assert table["advance"].sum() == pytest.approx(343.01, abs=0.005)
    printed = {
        "credit": {1: 34.38, 6: 174.46, 12: 265.49, 13: 40.34},
        "future_recoveries": {0: 222.59, 5: 248.01, 11: 230.57},
        "tier_1": {3: 1.79, 12: 202.63},
        "deductible": {1: 22.93, 6: 137.08, 11: 215.12, 12: 62.85},
    }
    for column, by_year in printed.items():
        assert table[column][list(by_year)].tolist() == pytest.approx([*by_year.values()], abs=0.02)


def test_the_cap_stops_the_advance_and_todays_credit_is_recovered_first():
    reserves, withheld = np.array([1000.0] * 4), np.array([4.0, 20.0, 0.0])
    schedule = advance.credit_schedule(reserves, withheld, 10.0, 0.005, "closing", 0.0125)
    assert schedule["advance"].tolist() == pytest.approx([0, 2.5, 4, 5, 0])
    assert schedule["recovered"].tolist() == pytest.approx([0, 0, 4, 12.5, 0])
    value = advance.opening_credit_value(schedule, 1.1 ** -np.arange(5.0))
    assert value == pytest.approx(4 / 1.1**2 + 6 / 1.1**3)


def test_government_bonds_lower_the_tax_on_gains():
    in_force = rules("reserve_tax", advance.AdvanceRules)
    assert in_force.withholding_rate(0.6) == pytest.approx(0.4 * 0.26 + 0.6 * 0.125)
