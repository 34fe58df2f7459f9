"""Operational risk (Art. 204)."""

from chiusura.assets.common.settings import Parameters


class OperationalRules(Parameters):
    """The subject `operational`."""

    cap: float
    life_premium: float
    nonlife_premium: float
    growth_threshold: float
    life_provisions: float
    nonlife_provisions: float
    unit_linked_expenses: float


def premium_charge(
    life: float, life_before: float, nonlife: float, nonlife_before: float, rules: OperationalRules
) -> float:
    """On gross premiums earned in the last twelve months and the twelve before them.

    Life premiums leave out unit-linked business. Fast growth is charged twice.
    """

    def with_growth(last: float, before: float) -> float:
        return last + max(last - rules.growth_threshold * before, 0.0)

    life_part = rules.life_premium * with_growth(life, life_before)
    return life_part + rules.nonlife_premium * with_growth(nonlife, nonlife_before)


def provision_charge(life: float, nonlife: float, rules: OperationalRules) -> float:
    """On best estimates gross of reinsurance. Life leaves out unit-linked business."""
    return rules.life_provisions * max(life, 0.0) + rules.nonlife_provisions * max(nonlife, 0.0)


def operational_charge(
    basic: float,
    on_premiums: float,
    on_provisions: float,
    unit_linked_expenses: float,
    rules: OperationalRules,
) -> float:
    capped = min(rules.cap * basic, max(on_premiums, on_provisions))
    return capped + rules.unit_linked_expenses * unit_linked_expenses
