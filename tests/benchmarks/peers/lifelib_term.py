"""lifelib's BasicTerm_ME on its policies in force: `lifelib_term.py COPIES BATCHES`."""

import json
import sys
import time
from pathlib import Path

import lifelib
import modelx
import pandas as pd

copies, batches = map(int, sys.argv[1:])
model = modelx.read_model(Path(lifelib.__path__[0], "libraries", "basiclife", "BasicTerm_ME"))
projection = model.Projection
points = projection.model_point_table
elapsed = points["duration_mth"]
in_force = points[(elapsed > 0) & (elapsed < 12 * points["policy_term"])]
projection.model_point_table = pd.concat([in_force] * copies, ignore_index=True)

seconds = []
for _ in range(batches):
    projection.clear_all()
    started = time.perf_counter()
    value = -projection.pv_net_cf().sum()
    seconds.append(time.perf_counter() - started)
print(json.dumps({"seconds": seconds, "value": value, "policies": copies * len(in_force)}))
