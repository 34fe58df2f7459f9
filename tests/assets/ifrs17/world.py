"""A small insurer lived month by month, apart from the engine, and written down as a book."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field, replace

import pandas as pd

from chiusura.assets.common.months import month_end
from tests.assets.ifrs17.closes import history
from tests.books import write_book

START = 2023 * 12  # the grid month of 31 December 2022
PRODUCTS = pd.DataFrame(
    [
        ("term", "term", None, 0.0, 0.0, 0.1, 0.0, 20.0),
        ("pension", "annuity", None, 0.0, 0.0, 0.0, 0.0, 10.0),
        ("unit", "unit_linked", "UL", 0.02, 0.03, 0.02, 0.1, 15.0),
        ("savings", "with_profit", "GS", 0.012, 0.02, 0.01, 0.0, 25.0),
    ],
    columns=[
        *("product", "kind", "fund", "management_fee", "premium_load", "commission"),
        *("death_uplift", "expense_per_policy"),
    ],
).assign(mortality_table="flat", lapse_table=["flat", None, "flat", "flat"])
FUNDS = "fund,kind,return_model\nUL,unit_linked,\nGS,segregated,forward_plus_spread\n"
TREATY = "treaty,product,share,reinsurer,default_probability\nQS,term,{},Re,0.01\n"
_TERMS = PRODUCTS.set_index("product")


@dataclass
class Policy:
    product: str
    issue: int = 0  # months from START
    term: int = 24
    count: float = 10.0
    sum_assured: float = 0.0
    account_value: float = 0.0
    annual_premium: float = 0.0
    annual_annuity: float = 0.0
    frequency: int = 12
    local_reserve: float | None = None
    single_premium: float | None = None
    waits: bool = False  # it matures a fortnight after the month end, at the same time on the grid


@dataclass(frozen=True)
class Period:
    """What really happens until the next date, and the basis at that date."""

    months: int = 12
    deaths: float = 1.0  # times the assumption
    lapses: float = 1.0
    expenses: float = 1.0
    excess_return: float = 0.0
    rate: float | None = None
    mortality: float | None = None


@dataclass
class World:
    policies: list[Policy]
    settings: dict = field(default_factory=dict)
    rate: float = 0.03
    mortality: float = 0.01
    lapse: float = 0.06
    products: pd.DataFrame = field(default_factory=PRODUCTS.copy)
    files: dict = field(default_factory=dict)
    ceded: float = 0.0  # a quota share of term assurance
    profitability: str = ""

    def book(self, folder, *periods):
        """Writes the book, and returns its evaluation at each date. Sets `cash`, the net cash."""
        self.live = {f"P{n}": replace(policy) for n, policy in enumerate(self.policies)}
        self.month, self.cash, self.basis = 0, 0.0, (self.rate, self.mortality)
        written = "".join(f"{key} = {_toml(value)}\n" for key, value in self.settings.items())
        files = {
            "company.toml": f'name = "Test"\n[scenarios]\ncount = 0\n[ifrs17]\n{written}',
            "products.csv": self.products,
            "funds.csv": FUNDS,
            "lapse.csv": f"table,policy_year,rate\nflat,1,{self.lapse}\n",
            "reinsurance.csv": TREATY.format(self.ceded) if self.ceded else None,
        } | self._snapshot()
        for period in periods:
            actuals = self._live_through(period)
            self.basis = tuple(
                old if new is None else new
                for old, new in zip(self.basis, (period.rate, period.mortality), strict=True)
            )
            files |= self._snapshot() | {f"{self.date}/actuals.csv": actuals}
        files = {name: text for name, text in (files | self.files).items() if text is not None}
        return history(write_book(folder, files))

    @property
    def date(self):
        return month_end(START + self.month)

    def _snapshot(self):
        rate, mortality = self.basis
        rows = [
            {
                "policy_id": name,
                "issue_date": month_end(START + policy.issue),
                "maturity_date": month_end(START + policy.issue + policy.term)
                + dt.timedelta(days=14 * policy.waits),
                "ifrs17_profitability": self.profitability,
                "birth_date": "1970-06-30",
                **{k: v for k, v in vars(policy).items() if k not in ("issue", "term", "waits")},
            }
            for name, policy in self.live.items()
            if policy.issue <= self.month < policy.issue + policy.term + policy.waits
        ]
        return {
            f"{self.date}/policies.csv": pd.DataFrame(rows)
            if rows
            else "policy_id,product,issue_date\n",
            f"{self.date}/curve.csv": pd.DataFrame({"maturity": range(1, 16), "rate": rate}),
            f"{self.date}/mortality.csv": pd.DataFrame(
                {"table": "flat", "age": range(40, 80), "qx": mortality}
            ),
        }

    def _live_through(self, period):
        items = ("premiums", "commissions", "expenses", "claims", "investment_components")
        flows = defaultdict(float)
        for _ in range(period.months):
            for policy in self.live.values():
                if policy.issue <= self.month < policy.issue + policy.term:
                    for item, amount in self._month(policy, period).items():
                        flows[policy.product, item] += amount
            self.month += 1
            for policy in self.live.values():
                if policy.issue == self.month:
                    for item, amount in self._issue(policy).items():
                        flows[policy.product, item] += amount
        for (_, item), amount in flows.items():
            self.cash += -amount if item in items[1:] else amount
        self.cash += self.ceded * (
            flows.get(("term", "claims"), 0) - flows.get(("term", "premiums"), 0)
        )
        rows = [(*key, amount) for key, amount in flows.items()]
        return pd.DataFrame(rows, columns=["product", "item", "amount"])

    def _issue(self, policy):
        terms = _TERMS.loc[policy.product]
        premium = policy.single_premium or policy.account_value / (1 - terms["premium_load"])
        premium *= policy.count
        return {"premiums": premium, "commissions": premium * terms["commission"]}

    def _month(self, policy, period):
        terms, (rate, mortality) = _TERMS.loc[policy.product], self.basis
        age, count = self.month - policy.issue, policy.count
        due = (age % (12 // policy.frequency) == 0) / policy.frequency
        premium, earned = due * policy.annual_premium, 0.0
        if terms["kind"] in ("unit_linked", "with_profit"):
            invested = policy.account_value + premium * (1 - terms["premium_load"])
            earned = invested * ((1 + rate + period.excess_return) ** (1 / 12) - 1)
            if terms["kind"] == "unit_linked":
                policy.account_value = (invested + earned) * (1 - terms["management_fee"]) ** (
                    1 / 12
                )
            else:
                policy.account_value = invested * (1 + max(rate - terms["management_fee"], 0)) ** (
                    1 / 12
                )
        died = count * (1 - (1 - mortality * period.deaths) ** (1 / 12))
        lapse = self.lapse * period.lapses * (terms["kind"] != "annuity")
        lapsed = (count - died) * (1 - (1 - lapse) ** (1 / 12))
        policy.count = count - died - lapsed
        left = count if age + 1 == policy.term else died + lapsed
        benefit = max(policy.sum_assured, policy.account_value * (1 + terms["death_uplift"]))
        return {
            "premiums": count * premium,
            "commissions": count * premium * terms["commission"],
            "expenses": count * terms["expense_per_policy"] / 12 * period.expenses,
            "claims": died * (benefit - policy.account_value) + count * due * policy.annual_annuity,
            "investment_components": left * policy.account_value,
            "investment_return": count * earned,
        }


def _toml(value):
    return str(value).lower() if isinstance(value, bool) else repr(value)
