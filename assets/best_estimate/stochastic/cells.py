"""Policies summed exactly into cells.

A scenario acts on a policy through its account and its surrenders, and on neither through age, sex
or term. So an account is the sum of a few parts, each a multiple of a cell's: today's balance,
today's units, the growth since the anniversary and the future premiums. A cell is a policy record
that holds one unit of one part. Deaths and maturities are weights that its members bring.

A floor under a benefit breaks the sum, and such a policy is a cell by itself.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from chiusura.assets.best_estimate.blocks import NEVER, Records
from chiusura.assets.best_estimate.projection.kernel import POLICY, Contract, Rates
from chiusura.assets.best_estimate.stochastic.kernel import MEMBER
from chiusura.assets.best_estimate.terms import Terms
from chiusura.assets.common.months import Integers

_LIFE = ("age", "second_age", "sex", "duration", "maturity", "frequency", "matured")


@dataclass(frozen=True)
class Cells:
    records: Records
    members: Records  # cell by cell
    offsets: Integers  # where each cell's members start, and where the last one's end


def has_floor(policies: Records, terms: Terms) -> Records:
    """Whether a least benefit on death or at maturity could ever be paid."""
    floored = policies["sum_assured"] > 0
    if terms.guarantee_at_maturity:
        return floored | (policies["guaranteed_value"] > -np.inf)
    if terms.kind == "with_profit" and not terms.partial_surrender_rate:
        rises = (policies["guarantee"] >= 0) & (terms.technical_rate >= 0)
        covered = policies["account"] * (1.0 + terms.death_uplift) >= policies["sum_assured"]
        return floored & ~(rises & covered)
    return floored


def into_cells(policies: Records, terms: Terms, contract: Contract, rates: Rates) -> Cells:
    in_force, alone = policies["count"] > 0, has_floor(policies, terms)
    if terms.kind == "hybrid" and contract.last_anniversary and contract.step > 1:
        # The growth since an anniversary inside a step depends on the mix of the two accounts.
        alone = np.ones(len(policies), bool)
    shared, main = in_force & ~alone, "units" if terms.linked else "account"
    pays = (policies["premium"] > 0) & (policies["premium_end"] > 0)
    pays &= (policies["paying"] > 0) | (terms.reinstatement_rate > 0)
    chosen = {
        main: shared,
        "premium": shared & pays,
        "accrued": shared & (policies["accrued"] != 0),
    }
    if terms.kind == "hybrid":
        chosen["units"] = shared & (policies["units"] != 0)
    parts = [_singles(policies, np.flatnonzero(in_force & alone), contract)]
    for part, mask in chosen.items():
        rows = np.flatnonzero(mask)
        parts.append(_shared(policies, rows, part, part == main, contract, rates))
    records, members, sizes = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    return Cells(records, members, np.append(0, np.cumsum(sizes)))


def _singles(
    policies: Records, rows: Integers, contract: Contract
) -> tuple[Records, Records, Integers]:
    records, members = policies[rows], _members(policies, rows)
    members["scale"] = members["heads"] = 1.0
    if not contract.guarantee_at_maturity:
        records["guaranteed_value"] = -np.inf
    return records, members, np.ones(len(rows), np.int64)


def _shared(
    policies: Records, rows: Integers, part: str, main: bool, contract: Contract, rates: Rates
) -> tuple[Records, Records, Integers]:
    """The cells of one part of these policies. The main part also bears the expenses."""
    maturity, duration = policies["maturity"][rows], policies["duration"][rows]
    # A maturity inside a step cuts it short, so the cell needs steps of its own.
    key = {"terms": policies["terms"][rows]}
    key["maturity"] = np.where(maturity % contract.step, maturity, NEVER)
    cycle = 12 if contract.last_anniversary else 1
    if part == "premium":
        key |= {name: policies[name][rows] for name in ("frequency", "paying", "premium_end")}
        if not (contract.deferral_rate and contract.deferral_months):
            key["premium_end"] = np.where(key["premium_end"] < maturity, key["premium_end"], NEVER)
        cycle = np.maximum(cycle, 12 // key["frequency"])
    # Past the lapse table's last year and the first year's commission, only the cycle matters.
    settled = 12 * max(len(rates.penalty) - 1, 1)
    key["duration"] = np.minimum(duration, settled + (duration - settled) % cycle)

    numbers = np.zeros(len(rows), np.int64)
    for column in key.values():
        if len(column) and column.min() < column.max():
            codes, found = pd.factorize(column)
            numbers = pd.factorize(numbers * len(found) + codes)[0]
    sizes = np.bincount(numbers)
    order = np.argsort(numbers.astype(np.min_scalar_type(len(sizes))), kind="stable")
    records = np.zeros(len(sizes), POLICY)
    records[part], records["count"], records["guaranteed_value"] = 1.0, 1.0, -np.inf
    records["frequency"] = 1
    for name, column in key.items():
        records[name] = column[order[np.cumsum(sizes) - sizes]]
    members = _members(policies, rows[order])
    members["scale"], members["heads"] = policies[part][rows[order]], main
    return records, members, sizes


def _members(policies: Records, rows: Integers) -> Records:
    members, chosen = np.zeros(len(rows), MEMBER), policies.take(rows)
    members["row"], members["alive"] = rows, chosen["count"]
    for name in _LIFE:
        members[name] = chosen[name]
    return members
