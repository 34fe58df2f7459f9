"""Which of the law's tables applies to each bond, for spread and for concentration risk."""

import numpy as np
import pandas as pd

from chiusura.assets.holdings.rules import SovereignRules

_BY_CLASS = {
    "supranational_bond": "exempt",
    "covered_bond": "covered",
    "infrastructure_bond": "infrastructure",
    "infrastructure_corporate_bond": "infrastructure_corporate",
}


def with_treatments(values: pd.DataFrame, rules: SovereignRules) -> pd.DataFrame:
    """Adds `treatment`, and puts in `credit_quality_step` the step that the law prescribes."""
    country, currency, step = values["country"], values["currency"], values["credit_quality_step"]
    own_currency = (
        (currency.str[:2] == country)
        | ((currency == "EUR") & country.isin(rules.euro_area))
        | (currency == country.map(rules.borrowed_currencies))
    )
    government, in_eea = values["asset_class"] == "government_bond", country.isin(rules.eea)
    local = (values["asset_class"] == "local_government_bond") & in_eea
    local &= bool(rules.local_government_steps)
    treatment = np.select(
        [
            government & ((in_eea & own_currency) | (country == "EU")),
            (government & ~in_eea & own_currency & step.notna()) | local,
        ],
        ["exempt", "sovereign"],
        values["asset_class"].map(_BY_CLASS).fillna("corporate"),
    )
    for local_step in rules.local_government_steps:
        step = step.mask(local, local_step)
    return values.assign(treatment=treatment, credit_quality_step=step)
