"""`python -m tests.benchmarks.scenarios` times the scenario valuation against a bare loop.

With a book as its argument, it shows how that book's figures move with the seed instead.
"""

import re
import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from numba import njit

from chiusura.assets.scenarios.model import ScenarioModel
from chiusura.assets.scenarios.paths import simulate
from tests.assets.best_estimate.stochastic.cases import MORTALITY, RISING, portfolio
from tests.books import evaluate, new_workshop

POLICIES, MONTHS, MODEL = 5000, 120, ScenarioModel()
FEE, EXPENSE, LAPSE = 0.01, 24.0, 0.05


@njit(error_model="numpy")
def bare(accounts, floors, premiums, ages, deaths, growth, lapses, deflator):
    values = np.zeros(deflator.shape[1])
    for policy in range(len(accounts)):
        account, count = np.full(len(values), accounts[policy]), np.ones(len(values))
        premium, floor = premiums[policy] / 12, floors[policy]
        for month in range(MONTHS):
            death = deaths[ages[policy] + month // 12]
            grown, lapse = growth[month // 12], lapses[month // 12]
            opening, closing = deflator[month], deflator[month + 1]
            for s in range(len(values)):
                balance = (account[s] + premium) * grown[s]
                paid = death * max(balance, floor) + (1 - death) * lapse[s] * balance + EXPENSE / 12
                values[s] += count[s] * (paid * closing[s] - premium * opening[s])
                account[s], count[s] = balance, count[s] * (1 - death) * (1 - lapse[s])
        values += count * account * deflator[MONTHS]
    return values


def fastest(work):
    times = []
    for _ in range(4):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times) / (POLICIES * MONTHS * MODEL.count) * 1e9


def against_a_bare_loop():
    """Every policy has a death floor above its account, so none shares a cell."""
    random = np.random.default_rng(0)
    accounts, ages = random.uniform(1e3, 1e5, POLICIES), random.integers(30, 70, POLICIES)
    floors, premiums = accounts * random.uniform(1.1, 1.5, POLICIES), accounts / 20
    policies = {"account_value": accounts, "sum_assured": floors, "annual_premium": premiums}
    policies |= {"birth_date": [f"{2025 - age}-12-31" for age in ages], "sex": "M"}
    policies |= {"maturity_date": "2035-12-31", "frequency": 12}
    product = {"mortality_table": "lives", "lapse_table": "exits", "management_fee": FEE}
    valued = portfolio(
        product | {"expense_per_policy": EXPENSE},
        policies,
        MODEL,
        fund={"return_model": "forward_plus_spread", "dynamic_lapse": "corridor"},
        lapse={"table": ["exits"], "policy_year": [1], "rate": [LAPSE]},
    )
    paths, years = simulate(MODEL, RISING, np.arange(MONTHS + 1) / 12), range(0, MONTHS, 12)
    credited = np.maximum(np.array([paths.spot(month, 1) for month in years]) - FEE, 0)
    market = np.array([paths.spot(month, 5) for month in years])
    lapses = LAPSE + valued.paths["GS"].behaviour.response(credited, market)[1]
    deaths = 1 - (1 - MORTALITY["qx"]) ** (1 / 12)
    tables = deaths, (1 + credited) ** (1 / 12), 1 - (1 - lapses) ** (1 / 12), paths.deflator
    given = accounts, floors, premiums, ages - MORTALITY["age"][0], *tables
    np.testing.assert_allclose(valued.fund_values["GS"].products["P"][1:], bare(*given), rtol=1e-9)
    ours, theirs = fastest(valued.time_value_totals), fastest(lambda: bare(*given))
    print(f"ns for a policy, scenario and step: {ours:.2f}; bare loop {theirs:.2f}")


def across_seeds(book):
    rows, workshop = [], new_workshop(workers=None)
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copytree(
            book, Path(folder) / "book", ignore=shutil.ignore_patterns("ledger*")
        )
        settings = copy / "company.toml"
        for seed in range(1, 6):
            settings.write_text(re.sub(r"seed = \d+", f"seed = {seed}", settings.read_text()))
            closed = evaluate(copy, workshop=workshop)
            figures = closed.figures("best_estimate", "own_funds")
            funds = closed.table("best_estimate_by_fund")
            rows.append(
                {name: figures[name] for name in ("bel.life", "bel.tvog_error", "scr.total")}
                | {"leak_in_errors": (funds["leak"] / funds["leak_error"]).abs().max()}
                | {"leak_error_share": (funds["leak_error"] / funds["assets"]).max()}
            )
    table = pd.DataFrame(rows)
    print(table, "Range over mean:", (table.max() - table.min()) / table.mean(), sep="\n")


if __name__ == "__main__":
    across_seeds(sys.argv[1]) if len(sys.argv) > 1 else against_a_bare_loop()
