"""The life underwriting stresses, which also serve health business similar to life."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from chiusura.assets.best_estimate.blocks import Block, copied
from chiusura.assets.best_estimate.portfolio import Portfolio
from chiusura.assets.best_estimate.projection.task import select_rises
from chiusura.assets.best_estimate.stress import Stress
from chiusura.assets.best_estimate.terms import Terms
from chiusura.assets.shocks.scenarios import Scenario
from chiusura.assets.shocks.settings import LifeStressRules

# These count only the policies whose best estimate rises.
_SELECTIVE = ("mortality", "longevity", "catastrophe", "lapse_up", "lapse_down")


def life_scenario(name: str, base: Portfolio, rules: LifeStressRules) -> Scenario:
    if name == "lapse_mass":
        return _mass_lapse(base, rules)
    stresses = {
        product: stress
        for product, terms in base.basis.terms.items()
        if (stress := _stress(name, terms, rules))
    }
    if name in _SELECTIVE:
        return _where_it_costs(name, base, stresses)

    def stressed(block: Block) -> list[Block]:
        return [block.stressed(stresses.get(block.terms.product, Stress()))]

    return Scenario(name, base.basis, frozenset(stresses), stressed)


def _stress(name: str, terms: Terms, rules: LifeStressRules) -> Stress | None:
    """None for a product that the stress cannot reach."""
    dies = bool(terms.mortality_table or terms.second_table)
    options = (
        terms.paid_up_rate,
        terms.reinstatement_rate,
        terms.partial_surrender_rate,
        terms.deferral_rate,
        terms.annuity_take_up,
    )
    chooses, health = bool(terms.lapse_table) or any(options), terms.line == "health"
    reaches, stress = {
        "mortality": (dies, Stress(mortality=1 + rules.mortality)),
        "longevity": (dies, Stress(mortality=1 - rules.longevity)),
        "catastrophe": (dies and not health, Stress(first_year_deaths=rules.catastrophe)),
        "lapse_up": (chooses, Stress(lapse=1 + rules.lapse_up)),
        "lapse_down": (
            chooses,
            Stress(lapse=1 - rules.lapse_down, lapse_fall_limit=rules.lapse_down_limit),
        ),
        "expense": (
            terms.expense_per_policy or terms.overhead_per_year,
            Stress(expense=1 + rules.expense, expense_inflation=rules.expense_inflation),
        ),
        "disability": (
            terms.kind == "disability",
            Stress(
                inception=1 + rules.inception_later,
                first_year_inception=1 + rules.inception_first_year,
                recovery=1 - rules.recovery,
            ),
        ),
        "revision": (
            terms.revision,
            Stress(annuity=1 + (rules.revision_health if health else rules.revision)),
        ),
    }[name]
    return stress if reaches else None


def _where_it_costs(name: str, base: Portfolio, stresses: Mapping[str, Stress]) -> Scenario:
    exposed = [
        (block, result["value"])
        for block, result in zip(base.blocks, base.central, strict=True)
        if block.terms.product in stresses
    ]
    tasks = [(base.task(b.stressed(stresses[b.terms.product])), before) for b, before in exposed]
    found = {
        id(block): (
            np.unpackbits(result["chosen"], count=len(block.rows)) > 0,
            float(result["rise"]),
        )
        for (block, _), result in zip(exposed, base.runner.map(select_rises, tasks), strict=True)
    }

    def split(block: Block, chosen: np.ndarray) -> list[Block]:
        stress = stresses[block.terms.product]
        return [block.subset(chosen).stressed(stress), block.subset(~chosen)]

    return _of_chosen(name, base, found, split)


def _mass_lapse(base: Portfolio, rules: LifeStressRules) -> Scenario:
    """A share of each policy that is worth less than its surrender value leaves at once."""

    def share(terms: Terms) -> float:
        pensions = terms.group_pension and terms.line != "health"
        return rules.mass_lapse_group_pension if pensions else rules.mass_lapse

    found, payable = {}, {}
    for block, result in zip(base.blocks, base.central, strict=True):
        strain = result["surrender_value"] - result["value"]
        chosen = strain > 1e-12 * np.abs(result["value"])
        found[id(block)] = chosen, share(block.terms) * float(strain[chosen].sum())
        payable[id(block)] = result["surrender_value"]

    def leave(block: Block, chosen: np.ndarray) -> list[Block]:
        leaving, policies = share(block.terms) * chosen, copied(block.policies)
        policies["paid_now"] = leaving * payable[id(block)]
        policies["count"] *= 1.0 - leaving
        policies["beneficiaries"] *= 1.0 - leaving
        return [replace(block, policies=policies)]

    return _of_chosen("lapse_mass", base, found, leave)


def _of_chosen(
    name: str,
    base: Portfolio,
    found: Mapping[int, tuple[np.ndarray, float]],
    change: Callable[[Block, np.ndarray], Sequence[Block]],
) -> Scenario:
    """`found` has, by the id of a block, its chosen policies and their rise."""
    hit = {key: result for key, result in found.items() if result[0].any()}
    rises: dict[str, float] = {}
    for block in base.blocks:
        if id(block) in hit:
            product = block.terms.product
            rises[product] = rises.get(product, 0.0) + hit[id(block)][1]

    def changed(block: Block) -> Sequence[Block]:
        return change(block, hit[id(block)][0]) if id(block) in hit else [block]

    return Scenario(name, base.basis, frozenset(rises), changed, rises)
