"""The whole `close` command on large books, cold and again after small edits."""

import math
import shutil

import pandas as pd

from chiusura.pipelines.demo.writing import write_demo
from tests.benchmarks.measuring import Measure, peer, require_agreement, timed_close
from tests.paths import PUBLIC
from tests.pipelines.support import edit

COPIES, BATCHES = 100, 10  # in one batch, lifelib would need more than 24 GiB


def term_book(folder):
    book = shutil.copytree(PUBLIC / "lifelib-term", folder / "term", copy_function=shutil.copyfile)
    timed_close(shutil.copytree(book, folder / "compiling"))
    path = next(book.glob("*/policies.csv"))
    policies = pd.concat([pd.read_csv(path)] * COPIES, ignore_index=True)
    policies.assign(policy_id=policies.index + 1).to_csv(path, index=False)
    ours = timed_close(book)
    theirs = peer("lifelib_term.py", COPIES // BATCHES, BATCHES)
    require_agreement(ours.result["figures"]["bel.total"], BATCHES * theirs["value"], "lifelib")
    seconds = sum(theirs["seconds"])
    yield Measure(
        f"Close of {len(policies):,} term policies / one lifelib projection",
        ours.seconds / seconds,
        at_most=1 / 3,
        detail=f"{ours.seconds:.1f} s / {seconds:.1f} s",
    )


def demo(folder):
    closes = {}
    write_demo(folder / "compiling", 300, scenarios=20)
    timed_close(folder / "compiling", "--date", "2025-09-30")
    for policies in (100_000, 1_000_000):
        book = folder / str(policies)
        write_demo(book, policies)
        closes[policies] = timed_close(book)
    cold, smaller = closes[1_000_000], closes[100_000]
    yield Measure("Demo of 1,000,000 policies, peak GiB", cold.gibibytes, at_most=4)
    detail = f"{cold.seconds:.0f} s / {smaller.seconds:.0f} s"
    yield Measure("  its time / 100,000 policies", cold.seconds / smaller.seconds, 0, 10, detail)
    again = _closing_again(book, cold)
    yield again("unchanged", 0.05)
    edit(book / "company.toml", "rate = 0.3082", "rate = 0.3")
    yield again("new tax rate", 0.10)

    book = folder / "100000"
    yield Measure("Demo of 100,000 policies, peak GiB", smaller.gibibytes)
    again = _closing_again(book, smaller)
    _change(book / "2025-12-31" / "policies.csv", "term", "sum_assured")
    yield again("one term policy corrected")
    _change(book / "2025-12-31" / "policies.csv", "savings_classic", "account_value")
    yield again("one with-profit policy corrected")
    _change(book / "products.csv", "annuity", "expense_per_policy")
    yield again("one product's expenses changed")


def _closing_again(book, cold):
    size, blocks = _stored(book)

    def again(name, at_most=math.inf):
        before = _stored(book)
        seconds = timed_close(book).seconds
        grown, added = (now - then for now, then in zip(_stored(book), before, strict=True))
        detail = f"{seconds:.1f} s, {added / blocks:.1%} of the blocks, "
        detail += f"ledger +{grown / size:.1%} of {size / 2**20:.0f} MiB"
        return Measure(f"  {name} / cold", seconds / cold.seconds, at_most=at_most, detail=detail)

    return again


def _change(path, product, column):
    table = pd.read_csv(path, dtype=str)
    row = table.index[table["product"] == product][0]
    table.loc[row, column] = str(round(1.1 * float(table.loc[row, column]), 2))
    table.to_csv(path, index=False)


def _stored(book):
    """The ledger's bytes, and the remembered blocks of policies and batches of scenarios."""
    return (book / "ledger.duckdb").stat().st_size, len(list((book / ".blocks").iterdir()))
