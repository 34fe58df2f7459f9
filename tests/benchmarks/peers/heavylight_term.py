"""The term book as a vectorised heavylight model: `heavylight_term.py ARRAYS.npz REPEATS`."""

import json
import sys
import time

import numpy as np
from heavylight import LightModel


class Term(LightModel):
    def __init__(self, given):
        super().__init__()
        self.given = given
        self.deaths, self.lapses = given["deaths"].T, given["lapses"]

    def year(self, t):
        return (self.given["duration"] + t) // 12

    def death_rate(self, t):
        age = np.minimum((self.given["age"] + t) // 12, len(self.deaths) - 1)
        return self.deaths[age, np.minimum(self.year(t), self.deaths.shape[1] - 1)]

    def lapse_rate(self, t):
        return self.lapses[np.minimum(self.year(t), len(self.lapses) - 1)]

    def in_force(self, t):
        if t == 0:
            return self.given["count"]
        staying = (1 - self.death_rate(t - 1)) * (1 - self.lapse_rate(t - 1))
        return self.in_force(t - 1) * staying * (t < self.given["remaining"])

    def premiums(self, t):
        return self.in_force(t) * self.given["premium"]

    def commissions(self, t):
        return self.premiums(t) * (self.year(t) == 0)

    def claims(self, t):
        return self.in_force(t) * self.death_rate(t) * self.given["sum_assured"]

    def expenses(self, t):
        return self.in_force(t) * self.given["expense"][t]

    def outgo(self, t):
        return (self.claims(t) + self.expenses(t) + self.commissions(t) - self.premiums(t)).sum()


arrays = dict(np.load(sys.argv[1]))
seconds = []
for _ in range(int(sys.argv[2])):
    started = time.perf_counter()
    model = Term(arrays)
    value = sum(model.outgo(t) * arrays["discount"][t] for t in range(arrays["remaining"].max()))
    seconds.append(time.perf_counter() - started)
print(json.dumps({"seconds": seconds, "value": value}))
