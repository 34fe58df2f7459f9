"""Running commands, and a small two-date book to run them on."""

import contextlib
import io
import json
import shutil
import socket
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import duckdb
import pytest

from chiusura.pipelines import cli
from tests.books import write_book

COMMAND = str(Path(sys.executable).with_name("chiusura"))
FIRST, SECOND = "2024-12-31", "2025-12-31"

needs_browser = pytest.mark.skipif(not shutil.which("chromium"), reason="no chromium on the path")


@dataclass
class Answer:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def command(*arguments, dagster=False):
    """The command line in this process. Unless asked, the steps run without Dagster's event log."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.ExitStack() as stack:
        stack.enter_context(mock.patch.object(sys, "argv", ["chiusura", *map(str, arguments)]))
        stack.enter_context(contextlib.redirect_stdout(out))
        stack.enter_context(contextlib.redirect_stderr(err))
        if not dagster:
            stack.enter_context(mock.patch("chiusura.pipelines.orchestration.execution.run_as_job"))
        try:
            cli.main()
        except SystemExit as stop:
            status = stop.code
    return Answer(status, out.getvalue(), err.getvalue())


def closed(book, *arguments):
    return command("close", book, "--json", *arguments).json


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def sql(book, statement):
    with duckdb.connect(book / "ledger.duckdb") as connection:
        return connection.execute(statement).fetchall()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.5)
    return found


def small_book(folder):
    header = (
        "policy_id,product,issue_date,maturity_date,birth_date,count,sum_assured,annual_premium,"
        "account_value,local_reserve\n"
    )
    holdings = (
        "holding_id,asset_class,fund,issuer,rating,market_value,nominal,coupon,maturity_date\n"
        "bond,corporate_bond,,Company,A,{},90000,0.03,2031-06-30\n"
        "units,equity,UL,Other,,{},,,\n"
    )
    return write_book(
        folder,
        {
            "company.toml": """
                name = "Small"
                [projection]
                step = "year"
                [scenarios]
                count = 0
                [mcr]
                absolute_floor = 0
                [tax]
                rate = 0.3
            """,
            "products.csv": """
                product,kind,fund,mortality_table,lapse_table,management_fee,death_uplift,expense_per_policy
                term,term,,law,flat,,,20
                unit,unit_linked,UL,law,flat,0.02,0.1,30
            """,
            "funds.csv": "fund,kind\nUL,unit_linked\n",
            "lapse.csv": "table,policy_year,rate\nflat,1,0.05\n",
            "mortality.csv": "table,age,qx\n"
            + "".join(f"law,{age},{0.0005 * 1.08 ** (age - 30):.6f}\n" for age in range(30, 90)),
            f"{FIRST}/policies.csv": header
            + "T1,term,2020-12-31,2035-12-31,1975-03-01,100,100000,450,,100\n"
            + "U1,unit,2021-12-31,2033-12-31,1970-07-01,10,,,20000,\n",
            f"{FIRST}/holdings.csv": holdings.format(91000, 200000),
            f"{FIRST}/market_rates.csv": "maturity,rate\n1,0.022\n5,0.023\n10,0.025\n20,0.026\n",
            f"{SECOND}/policies.csv": header
            + "T1,term,2020-12-31,2035-12-31,1975-03-01,94,100000,450,,100\n"
            + "T2,term,2025-12-31,2040-12-31,1985-05-01,10,80000,250,,0\n"
            + "U1,unit,2021-12-31,2033-12-31,1970-07-01,9,,,21000,\n",
            f"{SECOND}/holdings.csv": holdings.format(90000, 189000),
            f"{SECOND}/market_rates.csv": "maturity,rate\n1,0.021\n5,0.025\n10,0.029\n20,0.032\n",
        },
    )
