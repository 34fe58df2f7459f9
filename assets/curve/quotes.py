"""Market quotes as instruments: payments, and the price that a curve must give them."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from chiusura.assets.common.findings import Finding, Refusal
from chiusura.assets.common.months import Floats
from chiusura.assets.curve.discounting import Curve


@dataclass(frozen=True)
class Instruments:
    """`payments` has a row for each instrument and a column for each of the `times`."""

    maturities: Floats
    times: Floats
    payments: Floats
    prices: Floats

    def pricing_error(self, curve: Curve) -> float:
        values = (self.payments * curve.discount(self.times)).sum(axis=1)
        return float(np.abs(values - self.prices).max())


def zero_coupon_bonds(curve: Curve) -> Instruments:
    years = curve.maturities
    return Instruments(years, years, np.eye(len(years)), curve.discount(years))


def par_swaps(maturities: Floats, rates: Floats, frequency: int) -> Instruments:
    """Each swap's fixed leg with its notional, worth 1. An odd first period is a short one."""
    schedules = [
        np.round(maturity - np.arange(np.ceil(maturity * frequency - 1e-9))[::-1] / frequency, 9)
        for maturity in maturities
    ]
    times = np.unique(np.concatenate(schedules))
    payments = np.zeros((len(maturities), len(times)))
    for row, schedule, rate in zip(payments, schedules, rates, strict=True):
        columns = np.searchsorted(times, schedule)
        row[columns] = rate * np.diff(schedule, prepend=0.0)
        row[columns[-1]] += 1
    return Instruments(np.round(maturities, 9), times, payments, np.ones(len(maturities)))


def bootstrap(instruments: Instruments) -> Curve:
    """The curve with a constant forward rate between tenors that reprices every instrument."""
    years, logs = [0.0], [0.0]

    def excess(log_discount: float, payments: Floats, price: float) -> float:
        factors = np.exp(np.interp(instruments.times, years, [*logs, log_discount]))
        return float((payments * factors).sum() - price)

    rows = zip(instruments.maturities, instruments.payments, instruments.prices, strict=True)
    for maturity, payments, price in rows:
        years.append(float(maturity))
        if excess(-100, payments, price) >= 0 or excess(5, payments, price) <= 0:
            raise no_curve_fits(f"The quote at {maturity:g} years contradicts the shorter ones.")
        logs.append(brentq(excess, -100, 5, (payments, price), xtol=1e-15))
    return Curve.from_discount(np.array(years[1:]), np.exp(logs[1:]))


def no_curve_fits(reason: str) -> Refusal:
    remedy = "Look for a mistyped rate among the longest liquid maturities."
    return Refusal(Finding("error", f"No curve fits the rates. {reason}", remedy))
