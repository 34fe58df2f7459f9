"""The projection of one block, as a task that may run anywhere and be remembered."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from chiusura.assets.best_estimate.blocks import Records, copied
from chiusura.assets.best_estimate.projection import kernel
from chiusura.assets.best_estimate.projection.custom import Model, schedules
from chiusura.assets.best_estimate.projection.rates import (
    Assumptions,
    contract,
    horizon,
    instalments_due,
    rates,
)
from chiusura.assets.common.months import Floats, Integers
from chiusura.assets.common.runner import Arrays

# `units` and `carriers` each add to `flows`. The last two are for one use each.
Detail = Literal["total", "flows", "units", "carriers", "roll", "trace"]


@dataclass(frozen=True)
class Projection:
    policies: Records
    assumptions: Assumptions
    detail: Detail = "total"
    groups: Integers | None = None  # from 0, for each policy
    stop: int | None = None
    model: Model | None = None
    source: pd.DataFrame | None = None


def project(task: Projection) -> Arrays:
    """The block's total, the last month of its last policy, and what its `detail` asks for.

    Flows are rows of kernel.SUMMED, one for each group and month in which a step ends. For `units`
    and `roll`, kernel.UNITS follow.
    """
    return _project(task)[0]


def select_rises(task: tuple[Projection, Floats]) -> Arrays:
    """The policies whose value would be above the one given, and by how much in all."""
    projection, before = task
    rises = _project(projection)[1] - before
    # A policy that the stress does not touch must not be chosen by rounding.
    chosen = rises > 1e-12 * np.abs(before)
    return {"chosen": np.packbits(chosen), "rise": np.array(rises[chosen].sum())}


def first_order_reserves(task: Projection) -> Arrays:
    """Each row's prospective net premium reserve, and never less than zero."""
    prepared = Prepared(task)
    policies = prepared.policies
    cover, premiums, annuity = prepared.first_order()[1]
    benefits = policies["sum_assured"] * cover + policies["annuity"] * annuity
    reserves = benefits - policies["paying"] * policies["net_premium"] * premiums
    return {"reserves": policies["count"] * np.maximum(reserves, 0.0)}


def _project(task: Projection) -> tuple[Arrays, Floats]:
    prepared = Prepared(task)
    policies, months, detail = prepared.policies, prepared.months, task.detail
    groups = 0 if detail in ("total", "trace") else int(policies["group"].max()) + 1
    width = len(kernel.SUMMED) + len(kernel.UNITS) * (detail in ("units", "roll"))
    flows = np.zeros((groups, months + 1, width))
    carriers = np.zeros((months // 12 + 1 if detail == "carriers" else 0, len(kernel.CARRIERS)))
    values = np.zeros((len(kernel.VALUES) if detail == "roll" else 4, len(policies)))
    trace = np.zeros((months + 8, len(kernel.TRACED)))
    arrays = (prepared.schedules(), trace, prepared.factors(), values, flows, carriers)
    last, rows, projected = kernel.project(policies, prepared.contract, prepared.rates, *arrays)
    timing = task.assumptions.timing
    # Refuses a curve that ends too soon: the kernel's own was continued beyond it.
    task.assumptions.curve.discount(timing.times(np.array([last])))
    values[0] += policies["paid_now"]
    found: dict[str, Any] = {"total": np.array(values[0].sum()), "last": np.array(last)}
    if groups:
        flows[:, 0, kernel.SURRENDERS] += np.bincount(policies["group"], policies["paid_now"])
        used = np.nonzero(flows.any(axis=2))
        found |= {"groups": used[0], "ends": used[1], "flows": flows[used]}
        kept = values[:2] if detail in ("flows", "units") else values
        found |= dict(zip(kernel.VALUES, kept, strict=False))
    if detail == "carriers":
        found |= {"carriers": carriers, "projected": np.array(projected)}
    if detail == "roll":
        found["policies"] = policies
        found["growth"] = prepared.growth()
    if detail == "trace":
        found["trace"] = trace[:rows]
    return found, values[0]


class Prepared:
    """A copy of a task's policies, completed and ready for the kernel, with its rates."""

    def __init__(self, task: Projection) -> None:
        given, policies = task.assumptions, copied(task.policies)
        self.task, self.policies, terms = task, policies, given.terms
        longest = horizon(policies, terms, given.decrements)
        self.months = longest if task.stop is None else task.stop
        self.valued_on_first_order = terms.kind == "endowment" or terms.has_first_order_basis
        reach = 12 * given.decrements.first_order.rates.shape[3] * self.valued_on_first_order
        self.reach = max(self.months, longest, reach)
        self.span = int(policies["duration"].max()) + self.reach + 400
        guarantees = policies["guarantee"][:1]
        if terms.has_account or terms.participates:
            guarantees, policies["terms"] = np.unique(policies["guarantee"], return_inverse=True)
        if task.groups is not None:
            policies["group"] = task.groups
        self.contract = contract(given, self.months)
        ahead = self.reach + 400 if self.valued_on_first_order else self.months
        self.rates = rates(given, guarantees, ahead, self.span)
        policies["annuity_start"] = np.minimum(policies["annuity_start"], self.reach)
        policies["annuity"] *= given.stress.annuity
        if terms.surrender_value == "last_anniversary":
            self._catch_up()
        if self.valued_on_first_order and not terms.has_account:
            self._set_net_premiums()
        if terms.contract_boundary == "no_future_premiums":
            self._stop_premiums()

    def factors(self) -> Floats:
        return np.zeros((self.span + 1 if self.valued_on_first_order else 0, 3))

    def schedules(self) -> Floats:
        task = self.task
        if task.model is None or task.source is None:
            return np.zeros((0, 0, 0))
        product, durations = task.assumptions.terms.product, self.policies["duration"]
        return schedules(task.model, product, task.source, durations, self.months)

    def first_order(self) -> Floats:
        found = np.zeros((2, 3, len(self.policies)))
        kernel.first_order_values(self.policies, self.contract, self.rates, self.factors(), found)
        return found

    def growth(self) -> Floats:
        """What a unit of each policy's account grows to by the stop."""
        start, months = self.task.policies, self.months
        balance = start["account"] + start["units"]
        usual = np.full(len(start), self.contract.unit_share)
        in_units = np.divide(start["units"], balance, out=usual, where=balance > 0)
        credited = self.rates.credited[self.policies["terms"], months]
        return (1.0 - in_units) * credited + in_units * self.rates.units_net[months]

    def _catch_up(self) -> None:
        """Add the growth since the last anniversary, at the rate of the coming month."""
        policies, terms = self.policies, self.task.assumptions.terms
        if terms.linked:
            monthly = np.full(len(policies), self.rates.units_net[1])
        else:
            monthly = self.rates.credited[policies["terms"], 1]
        name = "units" if terms.linked else "account"
        elapsed, gap = policies["duration"] % 12, 12 // policies["frequency"]
        invested = policies["premium"] * policies["paying"] / policies["frequency"]
        invested *= (1.0 - terms.premium_load) * (1.0 if terms.linked else 1.0 - terms.unit_share)
        left, accrued = policies[name].copy(), np.zeros(len(policies))
        for month in range(11, 0, -1):
            due = (
                (month < elapsed) & (month % gap == 0) & (month - elapsed < policies["premium_end"])
            )
            paid = np.minimum(invested * due, left)
            accrued += paid * (monthly ** (elapsed - month) - 1.0)
            left -= paid
        accrued += left * (monthly**elapsed - 1.0)
        unknown = np.isnan(policies["accrued"])
        policies[name] += np.where(unknown, accrued, 0.0)
        policies["accrued"] = np.where(unknown, accrued, policies["accrued"])

    def _set_net_premiums(self) -> None:
        """The level premium that paid for the benefits at issue.

        A paid-up policy's original benefit is unknown, so its premium less the load stands in.
        """
        policies = self.policies
        cover, premiums, annuity = self.first_order()[0]
        benefits = policies["sum_assured"] * cover + policies["annuity"] * annuity
        level = np.divide(benefits, premiums, out=np.zeros(len(policies)), where=premiums > 0)
        office = policies["premium"] * (1.0 - self.contract.premium_load)
        net = np.where((policies["premium"] > 0) & (policies["paying"] > 0), level, office)
        policies["net_premium"] = np.where(
            np.isnan(policies["net_premium"]), net, policies["net_premium"]
        )

    def _stop_premiums(self) -> None:
        """Take out the future premiums, and the benefits that they would buy."""
        policies, kind = self.policies, self.task.assumptions.terms.kind
        since = policies["duration"].astype(np.int64)
        pays = (policies["premium"] * policies["paying"] > 0) & (policies["premium_end"] > 0)
        next_due = -since % (12 // policies["frequency"])
        pays &= next_due < policies["premium_end"]
        if kind == "endowment":
            cover, premiums, _ = self.first_order()[1]
            lost = policies["paying"] * policies["net_premium"] * premiums
            lost = np.divide(lost, cover, out=np.zeros(len(lost)), where=cover > 0)
            policies["sum_assured"] = np.maximum(policies["sum_assured"] - lost, 0.0)
        elif kind == "annuity":
            due = instalments_due(self.span)
            end = since + np.clip(policies["premium_end"], 0, self.reach)
            paid, whole = due[policies["frequency"], since], due[policies["frequency"], end]
            policies["annuity"] *= np.divide(paid, whole, out=np.ones(len(paid)), where=pays)
        elif kind in ("term", "disability"):
            paid_until = np.minimum(policies["cover_end"], next_due)
            policies["cover_end"] = np.where(pays, paid_until, policies["cover_end"])
        elif kind == "custom":
            policies["count"] *= ~pays
        policies["paying"] = 0.0
