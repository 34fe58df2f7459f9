"""The compiled projection of a block of policies, one policy at a time.

Each form of contract has a function that writes a policy's steps into a trace, one row a step, and
leaves the policy as it stands after the last. The trace is then valued and added to its group.
Everything compiled is in this file because numba's cache does not watch a callee's file.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from chiusura.assets.common.months import Floats, Integers

ASSURANCE, ANNUITY, ACCOUNT, DISABILITY, SCHEDULED = range(5)

# Amounts are per policy, and times are months from the valuation date.
POLICY = np.dtype(
    [
        (name, "f8")
        for name in (
            "count",
            "sum_assured",
            "premium",
            "annuity",
            "account",  # in the segregated fund
            "units",
            "guarantee",
            "guaranteed_value",
            "reversion",
            "paying",  # share of the policies that pay premiums
            "disabled",  # share that are disabled
            "accrued",  # growth since the last anniversary
            "net_premium",  # on the first-order basis
            "second_alive",  # chance that the second life is
            "beneficiaries",  # number of second lives, or of converted policies, being paid
            "converted",  # the annuity that each converted policy has bought
            "paid_now",  # for the whole row, at time 0
        )
    ]
    + [
        (name, "i2")
        for name in (
            "duration",
            "age",  # with the age shift of the product's table
            "second_age",  # of the second life, or under the annuity table
            "first_order_age",
            "maturity",
            "premium_end",
            "cover_end",
            "annuity_start",
            "sex",
            "second_sex",
            "frequency",
            "terms",  # index of the policy's guarantee among the block's
            "matured",  # the original maturity has passed
            "waits",  # the maturity falls just after the date at which a roll stops
            "group",
            "spare",  # keeps the next record aligned
        )
    ]
)

# Term assurance uses the first six columns only, so only those are added up for it.
SUMMED = (
    "premiums",
    "commissions",
    "expenses",
    "claims",
    "in_force",
    "coverage_units",
    "annuities",
    "death_accounts",
    "surrenders",
    "maturities",
    "account",
    "fund_growth",
    "fees",
)
# Cover at a step's start, and that which its deaths and surrenders take from its end.
UNITS = ("opening_units", "units_died", "units_lapsed")
TRACED = (*SUMMED, "end", "death_rate", "lapse_rate", "death_benefit", "surrender_value")
PREMIUMS, COMMISSIONS, EXPENSES, CLAIMS, IN_FORCE, COVERAGE, ANNUITIES = range(7)
DEATH_ACCOUNTS, SURRENDERS, MATURITIES, BALANCE, GROWTH, FEES = range(7, 13)
END, DEATH_RATE, LAPSE_RATE, COVER, CASH_VALUE = range(13, 18)

VALUES = ("value", "death_benefits", "death_benefit", "surrender_value", "deaths", "surrenders")
CARRIERS = (
    "lapse",
    "catastrophe",
    "mortality_strain",
    "longevity_strain",
    "lapse_up_strain",
    "lapse_down_strain",
    "lapse_mass_strain",
)
PAID_UP, REINSTATED, PARTIAL, TO_UNITS, TO_FUND = range(5)
DEATH_BENEFIT, SURRENDER_VALUE, PAYMENT, PREMIUM, MATURITY_BENEFIT = range(5)

# Nothing here allocates, and counting references to the tables would cost more than the sums.
compiled = njit(cache=True, nogil=True, error_model="numpy", _nrt=False)
inlined = njit(cache=True, nogil=True, error_model="numpy", _nrt=False, forceinline=True)
Policy = Any  # one record of POLICY


class Table(NamedTuple):
    rates: Floats  # for a whole step, by period, sex, policy year and age
    period: Integers  # by month


class Contract(NamedTuple):
    form: int
    step: int
    stop: int  # the month at which the projection is cut off
    endowment: bool
    commission: float
    first_year_commission: float
    premium_load: float
    death_uplift: float
    last_anniversary: bool
    guarantee_at_maturity: bool
    guarantee_on_death: bool
    revalued_premiums: bool
    unit_share: float
    deferral_rate: float
    deferral_months: int
    take_up: float
    conversion_rate: float
    first_order_discount: float  # for one month


class Rates(NamedTuple):
    death: Table
    second_death: Table  # of second lives, of the disabled, or of those who take an annuity
    first_order: Table  # by month, whatever the step
    inception: Table
    recovery: Table
    lapse: Floats  # by guarantee, observation year and policy year
    lapse_year: Integers  # by month
    penalty: Floats
    options: Floats  # by option and months in the step
    due: Floats  # instalments before each month since issue, by frequency
    expense: Floats  # a month, by month
    credited: Floats  # indices by guarantee and month, as are the next two
    guaranteed: Floats
    revalued: Floats
    fund: Floats  # indices by month, as are the next two
    units_gross: Floats
    units_net: Floats
    start_discount: Floats  # by the month in which a step ends, as is the next
    end_discount: Floats
    year_discount: Floats


@inlined
def _years(months: int, length: int) -> int:
    """Whole years, as an index below `length`. Unsigned, so that indexing needs no wraparound."""
    return min(np.uint64(np.uint32(max(months, 0)) // np.uint32(12)), np.uint64(length - 1))  # type: ignore[return-value]


@inlined
def _cut(rate: float, months: int, step: int) -> float:
    return rate if months == step else 1.0 - (1.0 - rate) ** (months / step)


@inlined
def _look_up(table: Table, sex: int, age: int, duration: int, month: int) -> float:
    rates = table.rates
    period = np.uint64(table.period[np.uint64(max(month, 0))])
    select, attained = _years(duration + month, rates.shape[2]), _years(age + month, rates.shape[3])
    return rates[period, np.uint64(sex), select, attained]


@inlined
def _instalments(policy: Policy, due: Floats, month: int, end: int) -> float:
    """The share of a year's amount that falls due from `month` until just before `end`."""
    row, since = np.uint64(policy.frequency), policy.duration
    return due[row, np.uint64(since + max(end, month))] - due[row, np.uint64(since + month)]


@inlined
def _renewals(policy: Policy, due: Floats, month: int, end: int) -> float:
    """Of the instalments in a step that starts in the first policy year, the share due after it."""
    anniversary = 12 - policy.duration
    if end <= anniversary:
        return 0.0
    return _instalments(policy, due, anniversary, end) / _instalments(policy, due, month, end)


@inlined
def _open_step(
    policy: Policy,
    contract: Contract,
    rates: Rates,
    trace: Floats,
    row: int,
    month: int,
    end: int,
    count: float,
    premium: float,
) -> tuple[float, float, float]:
    """Record premiums and expenses. Give the premium per policy and the rates of exit."""
    paid = premium * _instalments(policy, rates.due, month, min(end, policy.premium_end))
    commission = contract.commission
    if policy.duration + month < 12:
        renewals = _renewals(policy, rates.due, month, min(end, policy.premium_end))
        commission = renewals * commission + (1.0 - renewals) * contract.first_year_commission
    death = _look_up(rates.death, policy.sex, policy.age, policy.duration, month)
    lapse = rates.lapse[
        np.uint64(min(policy.terms, rates.lapse.shape[0] - 1)),
        np.uint64(rates.lapse_year[np.uint64(month)]),
        _years(policy.duration + month, rates.lapse.shape[2]),
    ]
    death, lapse = _cut(death, end - month, contract.step), _cut(lapse, end - month, contract.step)
    trace[row, END] = end
    trace[row, IN_FORCE] = count
    trace[row, PREMIUMS] = count * paid
    trace[row, COMMISSIONS] = count * paid * commission
    trace[row, EXPENSES] = count * rates.expense[np.uint64(month)] * (end - month)
    trace[row, DEATH_RATE] = death
    trace[row, LAPSE_RATE] = lapse
    return paid, death, lapse


@inlined
def _kept(policy: Policy, penalty: Floats, month: int) -> float:
    return 1.0 - penalty[_years(policy.duration + month, len(penalty))]


@inlined
def _still_paying(paying: float, options: Floats, months: int) -> float:
    return paying * (1.0 - options[PAID_UP, months]) + (1.0 - paying) * options[REINSTATED, months]


@compiled
def _pay_maturity(policy: Policy, contract: Contract, count: float, benefit: float) -> float:
    """The cash paid. The rest of the benefit buys annuities."""
    policy.beneficiaries = count * contract.take_up
    policy.converted = benefit * contract.conversion_rate
    return count * benefit * (1.0 - contract.take_up)


@compiled
def _first_order(
    policy: Policy, contract: Contract, rates: Rates, first: int, factors: Floats
) -> None:
    """By month since issue, from `first`: the values of a unit of cover, premium and annuity."""
    since, age = policy.duration, policy.first_order_age
    last = min(policy.maturity, len(rates.first_order.period) - 1)
    cover, premium, annuity = 1.0 if contract.endowment else 0.0, 0.0, 0.0
    for month in range(last, first - 1, -1):
        if month < last:
            death = _look_up(rates.first_order, policy.sex, age, since, month)
            carried = contract.first_order_discount * (1.0 - death)
            due = _instalments(policy, rates.due, month, month + 1)
            cover = contract.first_order_discount * death + carried * cover
            premium = (due if month < policy.premium_end else 0.0) + carried * premium
            annuity = (due if month >= policy.annuity_start else 0.0) + carried * annuity
        factors[since + month, 0] = cover
        factors[since + month, 1] = premium
        factors[since + month, 2] = annuity


@compiled
def _term(policy: Policy, contract: Contract, rates: Rates, trace: Floats) -> int:
    count, sum_assured, premium = policy.count, policy.sum_assured, policy.premium * policy.paying
    last = min(policy.maturity, policy.cover_end)
    limit = min(last, contract.stop)
    month, row = 0, np.uint64(0)
    while count > 0.0:
        end = min(month + contract.step, limit)
        _, death, lapse = _open_step(
            policy, contract, rates, trace, row, month, end, count, premium
        )
        trace[row, COVER] = count * sum_assured
        trace[row, CLAIMS] = count * sum_assured * death
        count *= (1.0 - death) * (1.0 - lapse)
        trace[row, COVERAGE] = count * sum_assured if end > month else 0.0
        month, row = end, row + np.uint64(1)
        if end == limit:
            break
    policy.count = 0.0 if month == last and not policy.waits else count
    return np.int64(row)  # type: ignore[return-value]


@compiled
def _endowment(
    policy: Policy, contract: Contract, rates: Rates, trace: Floats, factors: Floats
) -> int:
    if policy.count == 0.0:
        return 0
    _first_order(policy, contract, rates, 0, factors)
    count, sum_assured, paying = policy.count, policy.sum_assured, policy.paying
    since, limit = policy.duration, min(policy.maturity, contract.stop)
    reserve = sum_assured * factors[since, 0] - paying * policy.net_premium * factors[since, 1]
    month, row = 0, 0
    while count > 0.0:
        end = min(month + contract.step, limit)
        premium, kept = policy.premium * paying, _kept(policy, rates.penalty, month)
        _, death, lapse = _open_step(
            policy, contract, rates, trace, row, month, end, count, premium
        )
        trace[row, COVER] = count * sum_assured
        trace[row, CASH_VALUE] = count * max(reserve, 0.0) * kept
        cover, premiums = factors[since + end, 0], policy.net_premium * factors[since + end, 1]
        reserve = sum_assured * cover - paying * premiums
        surrender_value = min(max(reserve, 0.0) * kept, sum_assured)
        trace[row, DEATH_ACCOUNTS] = count * death * surrender_value
        trace[row, CLAIMS] = count * death * (sum_assured - surrender_value)
        trace[row, SURRENDERS] = count * (1.0 - death) * lapse * max(reserve, 0.0) * kept
        count *= (1.0 - death) * (1.0 - lapse)
        # A policy that stops or resumes paying keeps its reserve, so its sum assured moves.
        payers = _still_paying(paying, rates.options, end - month)
        sum_assured, paying = max(sum_assured + (payers - paying) * premiums / cover, 0.0), payers
        trace[row, COVERAGE] = count * sum_assured if end > month else 0.0
        trace[row, MATURITIES] = 0.0
        if end == policy.maturity and not policy.waits:
            trace[row, MATURITIES] = _pay_maturity(policy, contract, count, sum_assured)
            count, policy.matured = 0.0, 1
        month, row = end, row + 1
        if end == limit:
            break
    policy.count, policy.sum_assured, policy.paying = count, sum_assured, paying
    return row


@compiled
def _annuity(policy: Policy, contract: Contract, rates: Rates, trace: Floats) -> int:
    count, annuity, premium = policy.count, policy.annuity, policy.premium
    second_alive, bereaved = policy.second_alive, policy.beneficiaries
    limit = min(policy.maturity, contract.stop)
    month, row = 0, 0
    while count > 0.0 or bereaved > 0.0:
        end = min(month + contract.step, limit)
        due = premium * policy.paying
        _, death, lapse = _open_step(policy, contract, rates, trace, row, month, end, count, due)
        share = _instalments(policy, rates.due, max(month, policy.annuity_start), end)
        trace[row, ANNUITIES] = (count + bereaved * policy.reversion) * annuity * share
        trace[row, COVER] = count * policy.sum_assured
        trace[row, CLAIMS] = count * policy.sum_assured * death
        if policy.reversion > 0.0:
            trace[row, IN_FORCE] += bereaved
            trace[row, EXPENSES] += bereaved * rates.expense[month] * (end - month)
            second = _look_up(
                rates.second_death, policy.second_sex, policy.second_age, policy.duration, month
            )
            survival = 1.0 - _cut(second, end - month, contract.step)
            second_alive *= survival
            bereaved = bereaved * survival + count * death * second_alive
        count *= (1.0 - death) * (1.0 - lapse)
        revaluation = rates.revalued[policy.terms, end] / rates.revalued[policy.terms, month]
        annuity *= revaluation
        if contract.revalued_premiums:
            premium *= revaluation
        in_payment = (count + bereaved * policy.reversion) * annuity
        trace[row, COVERAGE] = in_payment if end > month else 0.0
        month, row = end, row + 1
        if end == limit:
            break
    if month == policy.maturity and not policy.waits:
        count, bereaved = 0.0, 0.0
    policy.count, policy.annuity, policy.premium = count, annuity, premium
    policy.second_alive, policy.beneficiaries = second_alive, bereaved
    return row


@inlined
def _death_benefit(policy: Policy, contract: Contract, balance: float, guaranteed: float) -> float:
    floor = max(policy.sum_assured, guaranteed if contract.guarantee_on_death else 0.0)
    return max(floor, balance * (1.0 + contract.death_uplift))


@compiled
def _accrued(accrued: float, before: float, after: float, months: int, since: int) -> float:
    """Growth since the last anniversary, which is `since` months before the step's end."""
    if since > months:
        return accrued + after - before
    if since == months or after == 0.0:
        return after - before
    return after * (1.0 - (before / after) ** (since / months))


@compiled
def _account(policy: Policy, contract: Contract, rates: Rates, trace: Floats) -> int:
    count, account, units, accrued = policy.count, policy.account, policy.units, policy.accrued
    premium, paying, guaranteed = policy.premium, policy.paying, policy.guaranteed_value
    terms, options = np.uint64(policy.terms), rates.options
    month, row, boundary = 0, np.uint64(0), contract.step
    while count > 0.0:
        last = policy.maturity + (contract.deferral_months if policy.matured else 0)
        end = min(boundary, last, contract.stop)
        months, kept, due = end - month, _kept(policy, rates.penalty, month), premium * paying
        paid, death, lapse = _open_step(policy, contract, rates, trace, row, month, end, count, due)
        trace[row, COVER] = count * _death_benefit(policy, contract, account + units, guaranteed)
        trace[row, CASH_VALUE] = count * (account + units - accrued) * kept

        invested = paid * (1.0 - contract.premium_load)
        account += invested * (1.0 - contract.unit_share)
        units += invested * contract.unit_share
        before, gross, opening, closing = account + units, 0.0, np.uint64(month), np.uint64(end)
        if account != 0.0:
            gross += account * rates.fund[closing] / rates.fund[opening]
            account *= rates.credited[terms, closing] / rates.credited[terms, opening]
        if units != 0.0:
            gross += units * rates.units_gross[closing] / rates.units_gross[opening]
            units *= rates.units_net[closing] / rates.units_net[opening]
        if contract.guarantee_at_maturity:
            guaranteed += invested
            guaranteed *= rates.guaranteed[terms, closing] / rates.guaranteed[terms, opening]
        if contract.revalued_premiums:
            premium *= rates.revalued[terms, closing] / rates.revalued[terms, opening]
        balance = account + units
        trace[row, GROWTH] = count * (gross - before)
        trace[row, FEES] = count * (gross - balance)
        if contract.last_anniversary and months > 0:
            since = (policy.duration + end - 1) % 12 + 1
            accrued = _accrued(accrued, before, balance, months, since)

        benefit = _death_benefit(policy, contract, balance, guaranteed)
        trace[row, DEATH_ACCOUNTS] = count * death * balance
        trace[row, CLAIMS] = count * death * (benefit - balance)
        left = 1.0 - options[PARTIAL, np.uint64(months)]
        taken = lapse * (balance - accrued) + (1.0 - lapse) * (1.0 - left) * balance
        trace[row, SURRENDERS] = count * (1.0 - death) * taken * kept
        count *= (1.0 - death) * (1.0 - lapse)
        switched = account * options[TO_UNITS, months] - units * options[TO_FUND, months]
        account, units = (account - switched) * left, (units + switched) * left
        guaranteed *= left
        if contract.last_anniversary:
            accrued = accrued * left if (policy.duration + end) % 12 else 0.0
        paying = _still_paying(paying, options, months)
        trace[row, COVERAGE] = count * (account + units) if months > 0 else 0.0

        trace[row, MATURITIES] = 0.0
        if end == last and policy.matured:
            trace[row, MATURITIES], count = count * (account + units), 0.0
        elif end == last and not policy.waits:
            shortfall = max(guaranteed - account - units, 0.0) * contract.guarantee_at_maturity
            account += shortfall * (1.0 - contract.unit_share)
            units += shortfall * contract.unit_share
            leaving = count * (1.0 - contract.deferral_rate)
            trace[row, MATURITIES] = _pay_maturity(policy, contract, leaving, account + units)
            count, policy.matured = count * contract.deferral_rate, 1
        trace[row, BALANCE] = count * (account + units)
        month, row = end, row + np.uint64(1)
        if end == boundary:
            boundary += contract.step
        if end == contract.stop:
            break
    policy.count, policy.account, policy.units, policy.accrued = count, account, units, accrued
    policy.premium, policy.paying, policy.guaranteed_value = premium, paying, guaranteed
    return np.int64(row)  # type: ignore[return-value]


@compiled
def _bought_annuity(
    policy: Policy, contract: Contract, rates: Rates, trace: Floats, row: int
) -> int:
    """The level life annuity of those who convert their maturity, after the rows so far."""
    count, month = policy.beneficiaries, max(policy.maturity, 0)
    while count > 0.0 and month < contract.stop:
        end = min((month // contract.step + 1) * contract.step, contract.stop)
        death = _look_up(rates.second_death, policy.sex, policy.second_age, policy.duration, month)
        death = _cut(death, end - month, contract.step)
        # Those who deferred already have a row for this step.
        place = row
        while place > 0 and trace[place - 1, END] >= end:
            place -= 1
        if place == row or trace[place, END] != end:
            for later in range(row, place, -1):
                for column in range(trace.shape[1]):
                    trace[later, column] = trace[later - 1, column]
            for column in range(trace.shape[1]):
                trace[place, column] = 0.0
            trace[place, END], trace[place, DEATH_RATE], row = end, death, row + 1
        share = _instalments(policy, rates.due, month, end)
        trace[place, IN_FORCE] += count
        trace[place, ANNUITIES] = count * policy.converted * share
        trace[place, EXPENSES] += count * rates.expense[month] * (end - month)
        count *= 1.0 - death
        trace[place, COVERAGE] += count * policy.converted
        month = end
    policy.beneficiaries = count
    return row


@compiled
def _disability(policy: Policy, contract: Contract, rates: Rates, trace: Floats) -> int:
    """Cover until `cover_end`. Claims that have begun by then are paid until maturity."""
    disabled = policy.count * policy.disabled
    active = policy.count - disabled if policy.cover_end > 0 else 0.0
    sex, age, since = policy.sex, policy.age, policy.duration
    limit = min(policy.maturity, contract.stop)
    month, row = 0, 0
    while active + disabled > 0.0:
        end = min((month // contract.step + 1) * contract.step, limit)
        if month < policy.cover_end:
            end = min(end, policy.cover_end)
        due, months = policy.premium * policy.paying, end - month
        _, death, lapse = _open_step(policy, contract, rates, trace, row, month, end, active, due)
        income = policy.annuity * _instalments(policy, rates.due, month, end)
        trace[row, IN_FORCE] += disabled
        trace[row, EXPENSES] += disabled * rates.expense[month] * months
        trace[row, ANNUITIES] = disabled * income
        inception = _cut(_look_up(rates.inception, sex, age, since, month), months, contract.step)
        recovery = _cut(_look_up(rates.recovery, sex, age, since, month), months, contract.step)
        second = _cut(_look_up(rates.second_death, sex, age, since, month), months, contract.step)
        # The trace has the rates of exit of the active and the disabled together.
        dying = active * death + disabled * second
        surviving = active + disabled - dying
        trace[row, DEATH_RATE] = dying / (active + disabled)
        trace[row, LAPSE_RATE] = active * (1.0 - death) * lapse / surviving if surviving else 0.0
        active *= (1.0 - death) * (1.0 - lapse)
        disabled *= 1.0 - second
        fallen, recovered = active * inception, disabled * recovery
        trace[row, CLAIMS] = fallen * policy.sum_assured
        active, disabled = active - fallen + recovered, disabled + fallen - recovered
        insured = (active + disabled) * (policy.annuity + policy.sum_assured)
        trace[row, COVERAGE] = insured if months > 0 else 0.0
        if end >= policy.cover_end:
            active = 0.0
        month, row = end, row + 1
        if end == limit:
            break
    ended = month == policy.maturity and not policy.waits
    policy.count = 0.0 if ended else active + disabled
    policy.disabled = disabled / policy.count if policy.count > 0.0 else 0.0
    return row


@compiled
def _scheduled(
    policy: Policy, contract: Contract, rates: Rates, trace: Floats, schedule: Floats
) -> int:
    """A company's own product, whose amounts by month are in `schedule`."""
    count, limit = policy.count, min(policy.maturity, contract.stop)
    month, row = 0, 0
    while count > 0.0:
        end = min(month + contract.step, limit)
        due, kept = schedule[PREMIUM, month] * policy.paying, _kept(policy, rates.penalty, month)
        _, death, lapse = _open_step(policy, contract, rates, trace, row, month, end, count, due)
        trace[row, ANNUITIES] = 0.0
        for paid in range(month, end):
            trace[row, ANNUITIES] += count * schedule[PAYMENT, paid]
        benefit = schedule[DEATH_BENEFIT, month]
        trace[row, COVER] = count * benefit
        trace[row, CASH_VALUE] = count * schedule[SURRENDER_VALUE, month] * kept
        trace[row, CLAIMS] = count * death * benefit
        surrendering = count * (1.0 - death) * lapse
        trace[row, SURRENDERS] = surrendering * schedule[SURRENDER_VALUE, end] * kept
        count *= (1.0 - death) * (1.0 - lapse)
        insured = max(benefit, schedule[MATURITY_BENEFIT, end], policy.annuity)
        trace[row, COVERAGE] = count * insured if end > month else 0.0
        trace[row, MATURITIES] = 0.0
        if end == policy.maturity and not policy.waits:
            trace[row, MATURITIES], count = count * schedule[MATURITY_BENEFIT, end], 0.0
        month, row = end, row + 1
        if end == limit:
            break
    policy.count = count
    return row


@inlined
def _present_value(trace: Floats, row: int, rates: Rates) -> float:
    end = np.uint64(trace[row, END])
    early = trace[row, COMMISSIONS] + trace[row, ANNUITIES] - trace[row, PREMIUMS]
    late = (trace[row, EXPENSES] + trace[row, CLAIMS]) + (
        trace[row, DEATH_ACCOUNTS] + trace[row, SURRENDERS] + trace[row, MATURITIES]
    )
    return early * rates.start_discount[end] + late * rates.end_discount[end]


@compiled
def _add_carriers(trace: Floats, rows: int, rates: Rates, carriers: Floats) -> None:
    """Walk back from the last step, and add the policy's part at the start of each year.

    A strain is the value of the later exits' benefits less the best estimates that they release:
    what the policy would lose, to first order, if those exits doubled.
    """
    later, on_death, on_lapse = 0.0, 0.0, 0.0
    for row in range(rows - 1, -1, -1):
        discount = rates.end_discount[int(trace[row, END])]
        staying = later + trace[row, MATURITIES] * discount
        surrenders = trace[row, SURRENDERS] * discount
        month = int(trace[row - 1, END]) if row else 0
        # A partial surrender releases its share of the best estimate, as a full one does.
        left = 1.0 - rates.options[PARTIAL, min(int(trace[row, END]) - month, 12)]
        death, lapse = trace[row, DEATH_RATE], 1.0 - (1.0 - trace[row, LAPSE_RATE]) * left
        if 0.0 < death < 1.0:
            benefits = (trace[row, CLAIMS] + trace[row, DEATH_ACCOUNTS]) * discount
            on_death += benefits - (surrenders + staying) * death / (1.0 - death)
        if 0.0 < lapse < 1.0:
            on_lapse += surrenders - staying * lapse / (1.0 - lapse)
        later += _present_value(trace, row, rates)
        if month % 12 == 0 and (row == 0 or month > 0):
            year = month // 12
            growth = 1.0 / rates.year_discount[year]
            value = later * growth
            carriers[year, 0] += abs(value)
            if trace[row, COVER] > 0.0:
                carriers[year, 1] += max(trace[row, COVER] - value, 0.0)
            carriers[year, 2] += max(on_death, 0.0) * growth
            carriers[year, 3] += max(-on_death, 0.0) * growth
            carriers[year, 4] += max(on_lapse, 0.0) * growth
            carriers[year, 5] += max(-on_lapse, 0.0) * growth
            carriers[year, 6] += max(trace[row, CASH_VALUE] - value, 0.0)


@compiled
def project(
    policies: np.ndarray[Any, Any],
    contract: Contract,
    rates: Rates,
    schedules: Floats,
    trace: Floats,
    factors: Floats,
    values: Floats,
    flows: Floats,
    carriers: Floats,
) -> tuple[int, int, float]:
    """Fill `values` by policy and, unless empty, `flows` by group and month and `carriers` by year.

    Gives the last month in which any policy is in force, the rows in the last one's trace, and
    the number of policies that were projected.
    """
    last, rows, projected = 0, 0, 0.0
    plain = contract.form == ASSURANCE and not contract.endowment
    for index in range(len(policies)):
        policy = policies[index]
        if contract.take_up > 0.0:
            for row in range(rows):
                for column in range(trace.shape[1]):
                    trace[row, column] = 0.0
        count, opening = policy.count, _opening_units(policy, contract)
        if plain:
            rows = _term(policy, contract, rates, trace)
        elif contract.form == ASSURANCE:
            rows = _endowment(policy, contract, rates, trace, factors)
        elif contract.form == ANNUITY:
            rows = _annuity(policy, contract, rates, trace)
        elif contract.form == ACCOUNT:
            rows = _account(policy, contract, rates, trace)
        elif contract.form == DISABILITY:
            rows = _disability(policy, contract, rates, trace)
        else:
            rows = _scheduled(policy, contract, rates, trace, schedules[index])
        if contract.take_up > 0.0:
            rows = _bought_annuity(policy, contract, rates, trace, rows)
        if rows == 0:
            continue
        last, projected = max(last, int(trace[rows - 1, END])), projected + count
        _summarise(trace, rows, rates, values, index)
        if len(values) > 4:
            _count_exits(trace, rows, count, values, index)
        if len(flows):
            _add_flows(trace, rows, flows, np.uint64(policy.group), plain)
        if len(flows) and flows.shape[2] > END:
            _add_units(trace, rows, flows, np.uint64(policy.group), opening)
        if len(carriers):
            _add_carriers(trace, rows, rates, carriers)
    return last, rows, projected


@compiled
def _summarise(trace: Floats, rows: int, rates: Rates, values: Floats, index: int) -> None:
    value, benefits = 0.0, 0.0
    for row in range(np.uint64(rows)):
        value += _present_value(trace, row, rates)
        discount = rates.end_discount[np.uint64(trace[row, END])]
        benefits += (trace[row, CLAIMS] + trace[row, DEATH_ACCOUNTS]) * discount
    values[0, index], values[1, index] = value, benefits
    values[2, index], values[3, index] = trace[0, COVER], trace[0, CASH_VALUE]


@compiled
def _count_exits(trace: Floats, rows: int, count: float, values: Floats, index: int) -> None:
    """Of the policyholders, and not of the second lives who are in force after them."""
    for row in range(rows):
        count = min(count, trace[row, IN_FORCE])
        deaths = count * trace[row, DEATH_RATE]
        surrenders = (count - deaths) * trace[row, LAPSE_RATE]
        values[4, index] += deaths
        values[5, index] += surrenders
        count -= deaths + surrenders


@compiled
def _add_flows(trace: Floats, rows: int, flows: Floats, group: int, plain: bool) -> None:
    for row in range(np.uint64(rows)):
        end = np.uint64(trace[row, END])
        for column in range(ANNUITIES):
            flows[group, end, column] += trace[row, column]
        if not plain:
            for column in range(ANNUITIES, END):
                flows[group, end, column] += trace[row, column]


@compiled
def _opening_units(policy: Policy, contract: Contract) -> float:
    if contract.form == ANNUITY:
        return (policy.count + policy.beneficiaries * policy.reversion) * policy.annuity
    insured = policy.account + policy.units
    if contract.form != ACCOUNT:
        insured = policy.sum_assured + policy.annuity
    return policy.count * insured + policy.beneficiaries * policy.converted


@compiled
def _add_units(trace: Floats, rows: int, flows: Floats, group: int, opening: float) -> None:
    for row in range(np.uint64(rows)):
        end, closing = np.uint64(trace[row, END]), trace[row, COVERAGE]
        death, lapse = trace[row, DEATH_RATE], trace[row, LAPSE_RATE]
        staying = (1.0 - death) * (1.0 - lapse)
        without_exits = closing / staying if staying > 0.0 else opening
        flows[group, end, END] += opening
        flows[group, end, END + 1] += without_exits * death
        flows[group, end, END + 2] += without_exits * (1.0 - death) * lapse
        opening = trace[row, BALANCE] if trace[row, MATURITIES] > 0.0 else closing


@compiled
def first_order_values(
    policies: np.ndarray[Any, Any], contract: Contract, rates: Rates, factors: Floats, found: Floats
) -> None:
    """Fill `found` with a unit of cover, premium and annuity, valued at issue and today."""
    for index in range(len(policies)):
        policy = policies[index]
        if policy.maturity >= 0:
            _first_order(policy, contract, rates, -policy.duration, factors)
            for column in range(3):
                found[0, column, index] = factors[0, column]
                found[1, column, index] = factors[policy.duration, column]
