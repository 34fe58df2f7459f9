"""lifelib's CashValue_ME_EX4 with deaths, fees and dynamic lapses: `lifelib_savings.py ARRAYS`.

The policies and the scenarios are ours, and claims and expenses fall at the end of the month.
"""

import json
import sys
import time
from pathlib import Path

import lifelib
import modelx
import numpy as np

given = dict(np.load(sys.argv[1]))
model = modelx.read_model(Path(lifelib.__path__[0], "libraries", "savings", "CashValue_ME_EX4"))
projection, count = model.Projection, len(given["accounts"])
points = projection.model_point_table.iloc[[0] * count].reset_index(drop=True)
projection.model_point_table = points.rename_axis("point_id").assign(
    age_at_entry=given["ages"] - 1,
    duration_mth=12,
    policy_term=11,
    policy_count=1.0,
    av_pp_init=given["accounts"],
    sum_assured=given["floors"],
    premium_pp=given["premiums"] / 12,
)
projection.given, projection.scen_size = given, given["deflator"].shape[1]

FORMULAS = {
    "premium_pp": "lambda t: model_point()['premium_pp'].values * (t < 120)",
    "load_prem_rate": "lambda: 0.0",
    "expense_maint": "lambda: float(given['expense'])",
    "inflation_rate": "lambda: 0.0",
    "mort_rate": "lambda t: given['qx'][age(t) - given['youngest']]",
    "inv_return_mth": "lambda t: growth(min(t // 12, 9))",
    "maint_fee_pp": "lambda t: fee_rate(min(t // 12, 9)) * av_pp_at(t, 'BEF_FEE')",
    "lapse_rate": "lambda t: dynamic_lapse(min(t // 12, 9))",
    "disc_factors": "lambda t: np.tile(given['deflator'][min(t, 120)], point_size())",
    "claim_pp": "lambda t, kind: np.maximum(sum_assured(), av_pp_at(t + 1, 'BEF_PREM')) "
    "if kind == 'DEATH' else av_pp_at(t + (kind == 'LAPSE'), 'BEF_PREM')",
    "pv_claims": "lambda kind=None: sum(claims(t, 'MATURITY') * disc_factors(t) "
    "+ (claims(t, 'DEATH') + claim_pp(t, 'LAPSE') * pols_lapse(t)) * disc_factors(t + 1) "
    "for t in range(max_proj_len()))",
    "pv_expenses": "lambda: sum(expenses(t) * disc_factors(t + 1) for t in range(max_proj_len()))",
}
YEARLY = {
    "earned": "np.tile(given['returns'][year], point_size())",
    "credited": "np.maximum(earned(year) - given['fee'], 0)",
    "growth": "(1 + earned(year)) ** (1 / 12) - 1",
    "fee_rate": "1 - ((1 + credited(year)) / (1 + earned(year))) ** (1 / 12)",
    "gap": "np.tile(given['market'][year], point_size()) - credited(year)",
    "dynamic_lapse": "given['lapse'] + 0.2 * np.clip((gap(year) - 0.01) / 0.03, 0, 1) "
    "- 0.02 * np.clip((-gap(year) - 0.01) / 0.03, 0, 1)",
}
for name, formula in YEARLY.items():
    projection.new_cells(name, f"lambda year: {formula}")
for name, formula in FORMULAS.items():
    projection.cells[name].formula = formula

seconds = []
for _ in range(2):
    projection.clear_all()
    started = time.perf_counter()
    outgo = projection.pv_claims() + projection.pv_expenses() - projection.pv_premiums()
    seconds.append(time.perf_counter() - started)
print(json.dumps({"seconds": seconds, "value": outgo.sum() / projection.scen_size}))
