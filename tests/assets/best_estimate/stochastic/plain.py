"""Each policy in each scenario, one at a time, through the central kernel and with no cells."""

from dataclasses import replace

import numpy as np

from chiusura.assets.best_estimate.projection import kernel
from chiusura.assets.best_estimate.projection.rates import rates
from chiusura.assets.best_estimate.projection.task import Prepared
from chiusura.assets.curve.discounting import Curve
from chiusura.assets.scenarios.paths import simulate


def policy_values(portfolio, block):
    """[policy, scenario], on the returns that the fund earns in each scenario."""
    basis, terms, task = portfolio.basis, block.terms, portfolio.task(block)
    prepared, given = Prepared(task), task.assumptions
    months = np.arange(prepared.months + 25)
    paths = simulate(basis.economy.scenarios, basis.curve, months / 12)
    departures = paths.deflator / basis.curve.discount(months / 12)[:, None]
    equity, buildings = basis.economy.mix(terms.unit_fund)
    units = equity * paths.equity + buildings * paths.property
    units += (1 - equity - buildings) / paths.deflator
    units *= (1 - terms.unit_management_fee) ** (months[:, None] / 12)
    values = np.zeros((len(block.rows), units.shape[1]))
    for scenario in range(units.shape[1]):
        own = _in_scenario(portfolio, prepared, given, paths, scenario)
        own = own._replace(units_net=units[:, scenario].copy())
        for row in range(len(block.rows)):
            values[row, scenario] = _value(prepared, row, own, departures[:, scenario])
    return values


def _in_scenario(portfolio, prepared, given, paths, scenario):
    if given.fund is None:
        return prepared.rates
    fund = replace(given.fund, returns=portfolio.returns[given.terms.fund][:, 1 + scenario])
    guarantees = np.unique(prepared.policies["guarantee"])
    tables = rates(replace(given, fund=fund), guarantees, prepared.months, prepared.span)
    if not (fund.behaviour and given.terms.has_account):
        return tables
    lapse = tables.lapse.copy()
    for year in range(lapse.shape[1]):
        start = max(fund.first_months + 12 * (year - 1), 0)
        market = paths.spot(start, fund.behaviour.settings.reference_term)[scenario]
        flat = replace(given, fund=fund, curve=Curve.flat(market))
        lapse[:, year] = rates(flat, guarantees, prepared.months, prepared.span).lapse[:, year]
    return tables._replace(lapse=lapse)


def _value(prepared, row, tables, departures):
    policy, ends = prepared.policies[row : row + 1].copy(), np.arange(prepared.months + 1)
    if prepared.contract.take_up:
        # A bought annuity's deflator is linear between the anniversaries of its purchase.
        bought = int(policy["maturity"][0])
        nodes = np.arange(bought, len(departures), 12)
        linear = np.interp(np.arange(len(departures)), nodes, departures[nodes])
    else:
        bought, linear = len(ends), departures
    starts = prepared.task.assumptions.timing.start_months(ends)
    tables = tables._replace(
        start_discount=tables.start_discount
        * np.where(ends > bought, linear[starts], departures[starts]),
        end_discount=tables.end_discount * np.where(ends > bought, linear[ends], departures[ends]),
    )
    values, trace = np.zeros((4, 1)), np.zeros((prepared.months + 8, len(kernel.TRACED)))
    unused = np.zeros((0, 0, 0)), np.zeros((0, 0))
    arrays = prepared.schedules(), trace, prepared.factors(), values, *unused
    kernel.project(policy, prepared.contract, tables, *arrays)
    return values[0, 0]
