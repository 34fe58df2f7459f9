"""The compiled projection of a product's cells through one year, in many scenarios at once.

It pays what the central kernel's accounts pay. For each cell it adds up the members' deaths and
maturities, which no scenario moves, and then takes the cell through its steps with the scenarios
as the inner loop. Steps are known by their slot: the months from the period's start to their end.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from chiusura.assets.common.months import Floats, Integers

MEMBER = np.dtype(
    [("alive", "f8"), ("scale", "f8"), ("heads", "f8"), ("row", "i8")]
    + [
        (name, "i2")
        for name in ("age", "second_age", "sex", "duration", "maturity", "frequency", "matured")
    ],
    align=True,
)
STATES = ("count", "account", "units", "accrued", "premium", "guaranteed_value")
STAYING, ACCOUNT, UNITS, ACCRUED, PREMIUM, GUARANTEED = range(6)
# The first five weights each go with a flow. The last two mark the slots that have any.
PAYING, HEADS, DYING, SURVIVING, MATURING, USED, CONVERTED = range(7)
CUT_GROWTH, CUT_UNIT_GROWTH, CUT_LAPSE, PRODUCT = range(5, 9)
POLICYHOLDERS, EXPENSES, RESERVES = range(3)
SLOTS = 13

# Nothing here allocates, and counting references to arrays would cost more than a short loop.
compiled = njit(error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
# A call would copy every field of the tuples that it is given.
inlined = njit(
    error_model="numpy",
    _nrt=False,
    forceinline=True,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
)
Record = Any
Records = np.ndarray[Any, Any]


class Product(NamedTuple):
    step: int
    stop: int
    commission: float
    first_year_commission: float
    premium_load: float
    death_uplift: float
    last_anniversary: bool
    guarantee_on_death: bool
    revalued_premiums: bool
    technical_rate: float
    has_units: bool
    unit_share: float
    deferral_rate: float
    deferral_months: int
    take_up: float
    conversion_rate: float
    death: Floats  # these are the central kernel's tables
    death_period: Integers
    annuitant_death: Floats
    annuitant_period: Integers
    penalty: Floats
    due: Floats
    expense: Floats
    guaranteed: Floats
    start_discount: Floats
    end_discount: Floats
    paid_up: Floats  # by months in the step, as are the next four
    reinstated: Floats
    partial: Floats
    to_units: Floats
    to_fund: Floats


class Period(NamedTuple):
    """The steps that end in one observation year. The last axis of an array is the scenario."""

    first: int
    last: int
    year_start: int
    departures: Floats  # of the deflator, by month
    growth: Floats  # since the step began, by guarantee and slot
    unit_growth: Floats  # by slot
    lapse: Floats  # before `year_start` if need be, and after, by guarantee and policy year


class Step(NamedTuple):
    """What one step does to one cell. The arrays are by scenario."""

    growth: Floats
    lapse: Floats
    opening: Floats  # the deflator's departures
    closing: Floats
    due: float  # share of a year's premium that is paid, and that joins the account
    saved: float
    sum_assured: float
    waived: float  # infinite where the guarantee does not hold on death
    uplift: float
    partial: float


class Scratch(NamedTuple):
    weights: Floats  # by slot and kind
    annuities: Floats  # by slot, payments or expenses, and years since they were bought
    own_weights: Floats  # the same two for one member
    own_annuities: Floats
    excess: Floats  # what a unit of each weight adds to the time value
    annuity_excess: Floats
    flows: Floats  # by kind and scenario
    values: Floats  # one cell's, for policyholders and expenses
    prices: Floats  # by kind

    @classmethod
    def sized(cls, years: int, width: int) -> "Scratch":
        shapes = [(SLOTS, CONVERTED + 1), (SLOTS, 2, years + 2)] * 3
        return cls(
            *(np.zeros(shape) for shape in [*shapes, (PRODUCT + 1, width), (2, width), MATURING])
        )


@inlined
def _years(months: int, length: int) -> int:
    return min(np.uint64(np.uint32(max(months, 0)) // np.uint32(12)), np.uint64(length - 1))  # type: ignore[return-value]


@inlined
def _death(
    rates: Floats, periods: Integers, member: Record, age: int, month: int, months: int, step: int
) -> float:
    select = _years(member.duration + month, rates.shape[2])
    period, attained = np.uint64(periods[np.uint64(month)]), _years(age + month, rates.shape[3])
    rate = rates[period, np.uint64(member.sex), select, attained]
    return rate if months == step else 1.0 - (1.0 - rate) ** (months / step)


@inlined
def _instalments(record: Record, due: Floats, month: int, end: int) -> float:
    row, since = np.uint64(record.frequency), record.duration
    return due[row, np.uint64(since + max(end, month))] - due[row, np.uint64(since + month)]


@inlined
def _renewals(record: Record, due: Floats, month: int, end: int) -> float:
    """Of the instalments in a step that starts in the first policy year, the share due after it."""
    anniversary = 12 - record.duration
    if end <= anniversary:
        return 0.0
    return _instalments(record, due, anniversary, end) / _instalments(record, due, month, end)


@inlined
def _between_anniversaries(values: Floats, months: int, amount: float) -> None:
    year = _years(months, len(values) - 1)
    late = amount * (months - 12 * np.int64(year)) * (1 / 12)
    values[year] += amount - late
    values[year + np.uint64(1)] += late


@inlined
def _buy_annuity(member: Record, product: Product, count: float, annuities: Floats) -> None:
    """Share each payment's value between the anniversaries of the purchase on either side."""
    bought, step = member.maturity, product.step
    month, boundary = bought, (bought // step + 1) * step
    payments, expenses = annuities[POLICYHOLDERS], annuities[EXPENSES]
    annuity, heads = member.scale * product.conversion_rate, member.heads
    while count > 0.0 and month < product.stop:
        end = min(boundary, product.stop)
        due = _instalments(member, product.due, month, end)
        if due > 0.0:
            paid = due * annuity * product.start_discount[np.uint64(end)]
            _between_anniversaries(payments, month - bought, paid * count)
        if heads > 0.0:
            spent = product.expense[np.uint64(month)] * product.end_discount[np.uint64(end)]
            _between_anniversaries(expenses, end - bought, spent * (end - month) * count)
        rates, periods = product.annuitant_death, product.annuitant_period
        count *= 1.0 - _death(rates, periods, member, member.second_age, month, end - month, step)
        month, boundary = end, boundary + step


@inlined
def _weigh(
    member: Record, product: Product, period: Period, weights: Floats, annuities: Floats, keep: bool
) -> None:
    """Add a member's weights. With `keep`, leave it as it stands at the period's end."""
    alive, matured, scale, step = member.alive, member.matured, member.scale, product.step
    month, boundary = period.first, period.first + step
    while alive > 0.0 and month < period.last:
        last = max(member.maturity + (product.deferral_months if matured else 0), month)
        end = min(boundary, last)
        slot, table = np.uint64(end - period.first), product.death
        death = _death(table, product.death_period, member, member.age, month, end - month, step)
        weights[slot, USED] = 1.0
        weights[slot, PAYING] += alive * scale
        weights[slot, HEADS] += alive * member.heads
        weights[slot, DYING] += alive * scale * death
        alive *= 1.0 - death
        weights[slot, SURVIVING] += alive * scale
        if end == last and matured:
            weights[slot, MATURING] += alive * scale
            alive = 0.0
        elif end == last:
            converting = alive * (1.0 - product.deferral_rate) * product.take_up
            deferring = alive * product.deferral_rate * (product.deferral_months > 0)
            weights[slot, MATURING] += (alive - converting - deferring) * scale
            if converting > 0.0 and annuities.shape[2] > 2:
                weights[slot, CONVERTED] = 1.0
                _buy_annuity(member, product, converting, annuities[slot])
            alive, matured = deferring, 1
        month = end
        if end == boundary:
            boundary += step
    if keep:
        member.alive, member.matured = alive, matured


@compiled
def _clear(weights: Floats, annuities: Floats) -> None:
    for slot in range(SLOTS):
        if weights[slot, CONVERTED]:
            for year in range(annuities.shape[2]):
                annuities[slot, 0, year] = annuities[slot, 1, year] = 0.0
        for kind in range(CONVERTED + 1):
            weights[slot, kind] = 0.0


@compiled
def _excess(values: Floats) -> float:
    """The sum over the scenarios of a value less the central one, in four fixed strands."""
    one = two = three = four = 0.0
    whole = len(values) // 4 * 4
    for quarter in range(whole // 4):
        one, two = one + values[4 * quarter], two + values[4 * quarter + 1]
        three, four = three + values[4 * quarter + 2], four + values[4 * quarter + 3]
    for rest in range(whole, len(values)):
        one += values[rest]
    return (one + two) + (three + four) - len(values) * values[0]


@compiled
def _grow_accrued(
    state: Floats, growth: Floats, unit_growth: Floats, saved: float, units: float, share: float
) -> None:
    """Growth since the last anniversary, after which comes `share` of the step."""
    for s in range(len(growth)):
        account = state[ACCOUNT, s] + state[PREMIUM, s] * saved
        held = state[UNITS, s] + state[PREMIUM, s] * units
        before, after = account + held, account * growth[s] + held * unit_growth[s]
        if share > 1.0:
            state[ACCRUED, s] += after - before
        elif share == 1.0 or after == 0.0:
            state[ACCRUED, s] = after - before
        else:
            state[ACCRUED, s] = after * (1.0 - (before / after) ** share)


@inlined
def _flows(state: Floats, step: Step, s: int) -> tuple[float, float, float, float, float]:
    """In one scenario: the grown account, and the deflated flow of each of the first weights."""
    staying, premium, leaving = state[STAYING, s], state[PREMIUM, s], step.lapse[s]
    account = (state[ACCOUNT, s] + premium * step.saved) * step.growth[s]
    balance, heads = account + state[UNITS, s], staying * step.closing[s]
    floor = max(step.sum_assured, state[GUARANTEED, s] - step.waived)
    taken = leaving * (balance - state[ACCRUED, s]) + (1.0 - leaving) * step.partial * balance
    paid = staying * step.opening[s] * premium
    return account, paid, heads, heads * max(floor, balance * step.uplift), heads * taken


@compiled
def _pay(state: Floats, step: Step, prices: Floats, commission: float, totals: Floats) -> None:
    """The loop that takes the time. It would not be vectorised if it wrote to many more arrays."""
    paying, heading, dying, surviving = (
        prices[PAYING],
        prices[HEADS],
        prices[DYING],
        prices[SURVIVING],
    )
    for s in range(state.shape[1]):
        account, paid, heads, deaths, surrenders = _flows(state, step, s)
        staying = state[STAYING, s] * (1.0 - step.lapse[s])
        state[ACCOUNT, s], state[STAYING, s] = account, staying
        totals[POLICYHOLDERS, s] += dying * deaths + surviving * surrenders - paying * paid
        totals[EXPENSES, s] += commission * paying * paid + heading * heads


@compiled
def _measure(state: Floats, step: Step, flows: Floats, excess: Floats) -> None:
    for s in range(state.shape[1]):
        _, paid, heads, deaths, surrenders = _flows(state, step, s)
        flows[PAYING, s], flows[HEADS, s] = paid, heads
        flows[DYING, s], flows[SURVIVING, s] = deaths, surrenders
    for kind in range(MATURING):
        excess[kind] = _excess(flows[kind])


@compiled
def _switch(state: Floats, to_units: float, to_fund: float, left: float) -> None:
    account, units, guaranteed = state[ACCOUNT], state[UNITS], state[GUARANTEED]
    for s in range(len(account)):
        switched = account[s] * to_units - units[s] * to_fund
        account[s], units[s] = (account[s] - switched) * left, (units[s] + switched) * left
        guaranteed[s] *= left


@compiled
def _balances(state: Floats, factors: Floats, values: Floats) -> None:
    staying, account, units = state[STAYING], state[ACCOUNT], state[UNITS]
    for s in range(len(staying)):
        values[s] = staying[s] * (account[s] + units[s]) * factors[s]


@inlined
def _open_step(
    cell: Record,
    state: Floats,
    product: Product,
    period: Period,
    flows: Floats,
    month: int,
    end: int,
) -> Step:
    """Find the step's rates, and grow all but the account."""
    months, slot, width = end - month, end - period.first, state.shape[1]
    growth, unit_growth = period.growth[cell.terms, slot], period.unit_growth[slot]
    tables = period.lapse[0 if month < period.year_start else len(period.lapse) - 1]
    policy_year = _years(cell.duration + month, len(product.penalty))
    lapse = tables[min(cell.terms, len(tables) - 1), policy_year]
    if months != product.step:
        before = month - period.first if month % product.step else 0
        for s in range(width):
            flows[CUT_GROWTH, s] = growth[s] / period.growth[cell.terms, before, s]
            flows[CUT_UNIT_GROWTH, s] = unit_growth[s] / period.unit_growth[before, s]
            flows[CUT_LAPSE, s] = 1.0 - (1.0 - lapse[s]) ** (months / product.step)
        growth, unit_growth, lapse = flows[CUT_GROWTH], flows[CUT_UNIT_GROWTH], flows[CUT_LAPSE]

    due = cell.paying * _instalments(cell, product.due, month, min(end, cell.premium_end))
    invested = due * (1.0 - product.premium_load)
    saved, bought = invested * (1.0 - product.unit_share), invested * product.unit_share
    if product.last_anniversary and months > 0:
        since = (cell.duration + end - 1) % 12 + 1
        _grow_accrued(state, growth, unit_growth, saved, bought, since / months)
    if product.has_units:
        for s in range(width):
            state[UNITS, s] = (state[UNITS, s] + state[PREMIUM, s] * bought) * unit_growth[s]
    if cell.guaranteed_value > -np.inf:
        promised = product.guaranteed[cell.terms, end] / product.guaranteed[cell.terms, month]
        for s in range(width):
            state[GUARANTEED, s] = (state[GUARANTEED, s] + state[PREMIUM, s] * invested) * promised
    return Step(
        growth,
        lapse,
        period.departures[month],
        period.departures[end],
        due,
        saved,
        cell.sum_assured,
        0.0 if product.guarantee_on_death else np.inf,
        1.0 + product.death_uplift,
        product.partial[months],
    )


@inlined
def _close_step(
    cell: Record, state: Floats, product: Product, growth: Floats, months: int, end: int
) -> None:
    """The options that the policies left in force take, and the guarantee at maturity."""
    left, width = 1.0 - product.partial[months], state.shape[1]
    if left < 1.0 or product.to_units[months] or product.to_fund[months]:
        _switch(state, product.to_units[months], product.to_fund[months], left)
    if product.last_anniversary:
        carried = left if (cell.duration + end) % 12 else 0.0
        for s in range(width):
            state[ACCRUED, s] *= carried
    if product.revalued_premiums:
        technical = (1.0 + product.technical_rate) ** (-months / 12)
        for s in range(width):
            state[PREMIUM, s] *= growth[s] * technical
    stopping = cell.paying * product.paid_up[months]
    cell.paying += (1.0 - cell.paying) * product.reinstated[months] - stopping
    if end == cell.maturity and not cell.matured:
        for s in range(width):
            shortfall = max(state[GUARANTEED, s] - state[ACCOUNT, s] - state[UNITS, s], 0.0)
            state[ACCOUNT, s] += shortfall * (1.0 - product.unit_share)
            state[UNITS, s] += shortfall * product.unit_share


@inlined
def _step(
    cell: Record,
    state: Floats,
    product: Product,
    period: Period,
    scratch: Scratch,
    month: int,
    end: int,
    measure: bool,
) -> None:
    """Add a step's values to the cell's. With `measure`, find each weight's time value."""
    slot, flows, prices = end - period.first, scratch.flows, scratch.prices
    step = _open_step(cell, state, product, period, flows, month, end)
    late, excess = product.end_discount[end], scratch.excess[slot]
    commission = product.commission
    if cell.duration + month < 12:
        renewals = _renewals(cell, product.due, month, min(end, cell.premium_end))
        commission = renewals * commission + (1.0 - renewals) * product.first_year_commission
    kept = 1.0 - product.penalty[_years(cell.duration + month, len(product.penalty))]
    prices[PAYING] = step.due * product.start_discount[end]
    prices[HEADS] = product.expense[month] * (end - month) * late
    prices[DYING], prices[SURVIVING] = late, kept * late
    if measure:
        _measure(state, step, flows, excess)
        excess[PAYING] *= commission - 1.0
    for kind in range(MATURING):
        excess[kind] *= prices[kind] * measure
        prices[kind] *= scratch.weights[slot, kind]
    _pay(state, step, prices, commission, scratch.values)
    _close_step(cell, state, product, step.growth, end - month, end)
    maturing = scratch.weights[slot, MATURING] * late
    if maturing != 0.0:
        _balances(state, step.closing, flows[MATURING])
        for s in range(state.shape[1]):
            scratch.values[POLICYHOLDERS, s] += maturing * flows[MATURING, s]
        excess[MATURING] = late * _excess(flows[MATURING]) if measure else 0.0


@compiled
def _pay_annuities(
    state: Floats, period: Period, scratch: Scratch, end: int, measure: bool
) -> None:
    slot, flows = end - period.first, scratch.flows
    staying, capital, values = state[STAYING], flows[POLICYHOLDERS], flows[PRODUCT]
    _balances(state, period.unit_growth[0], capital)  # no time has passed in slot 0: all ones
    for year in range(scratch.annuities.shape[2]):
        departures = period.departures[min(end + 12 * year, len(period.departures) - 1)]
        for kind in range(2):
            weight, total = scratch.annuities[slot, kind, year], scratch.values[kind]
            if weight != 0.0:
                amounts = capital if kind == POLICYHOLDERS else staying
                for s in range(len(total)):
                    total[s] += weight * amounts[s] * departures[s]
                if measure:
                    for s in range(len(total)):
                        values[s] = amounts[s] * departures[s]
                    scratch.annuity_excess[slot, kind, year] = _excess(values)


@compiled
def _time_value(scratch: Scratch) -> float:
    """Of the one member whose own weights are in the scratch."""
    value = 0.0
    for slot in range(SLOTS):
        if scratch.own_weights[slot, USED]:
            for kind in range(USED):
                value += scratch.own_weights[slot, kind] * scratch.excess[slot, kind]
        if scratch.own_weights[slot, CONVERTED]:
            for kind in range(2):
                for year in range(scratch.own_annuities.shape[2]):
                    weight = scratch.own_annuities[slot, kind, year]
                    value += weight * scratch.annuity_excess[slot, kind, year]
    return value


@njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
def advance(
    cells: Records,
    members: Records,
    offsets: Integers,
    states: Floats,
    product: Product,
    period: Period,
    scratch: Scratch,
    totals: Floats,
    time_values: Floats,
) -> None:
    """Add the period's values and closing reserves to `totals`.

    Unless `time_values` is empty, add to it each policy's excess over its central value.
    """
    allocate = len(time_values) > 0
    for index in range(len(cells)):
        cell, state = cells[index], states[index]
        if cell.count == 0.0:
            continue
        first, last, values = offsets[index], offsets[index + 1], scratch.values
        measure = allocate and last - first > 1
        _clear(scratch.weights, scratch.annuities)
        for number in range(first, last):
            if members[number].alive > 0.0:
                member = members[number]
                _weigh(member, product, period, scratch.weights, scratch.annuities, not measure)
        month = period.first
        for end in range(period.first, period.last + 1):
            if scratch.weights[end - period.first, USED]:
                _step(cell, state, product, period, scratch, month, end, measure)
                if scratch.weights[end - period.first, CONVERTED]:
                    _pay_annuities(state, period, scratch, end, measure)
                month = end
        cell.count, remaining = 0.0, 0.0
        for number in range(first, last):
            member = members[number]
            if measure and member.alive > 0.0:
                weights, annuities = scratch.own_weights, scratch.own_annuities
                _clear(weights, annuities)
                _weigh(member, product, period, weights, annuities, measure)
                time_values[member.row] += _time_value(scratch)
            elif allocate and not measure:
                time_values[member.row] += _excess(values[0]) + _excess(values[1])
            cell.count += member.alive
            remaining += member.alive * member.scale
        for kind in range(RESERVES):
            for s in range(state.shape[1]):
                totals[kind, s] += values[kind, s]
                values[kind, s] = 0.0
        for s in range(state.shape[1]):
            totals[RESERVES, s] += remaining * state[STAYING, s] * state[ACCOUNT, s]
