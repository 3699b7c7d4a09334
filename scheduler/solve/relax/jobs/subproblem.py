"""Each order's cheapest way through the priced machines, by dynamic programming.

`worth[k, t]` is the least expected cost of finishing the order if its step k may start in slot t.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import Floats, Ints, Problem, Record, Records, record
from scheduler.solve.relax.jobs.charges import (
    FUZZ,
    Tariff,
    add_up,
    cheapest_start,
    fill_charges,
    paid_by,
    slot_reaching,
)
from scheduler.solve.relax.jobs.grid import Grid

FAINT = 1e-6  # a probability too small to follow
LOOPS = 30  # over one slot, where a failed attempt is repeated within it

JOB = record(
    due="f8",  # in slots, like the rates
    late_rate="f8",
    early_rate="f8",
    latest="f8",  # no end after this is allowed
    cost="f8",  # of its present solution, without the prices
    uses_from="i4",  # its share of `uses`
    uses_to="i4",
    used="i4",
)
STEP = record(
    rest="f8",  # the least expected time from its start to the order's end
    rest_cost="f8",
    from_slot="i4",  # it must start in this slot or a later one,
    before_slot="f8",  # and before this one
    start="f8",  # in the present solution, if nothing fails
    option="i4",
    mean_start="f8",  # over the latest solutions
)
USE = record(kind="i4", slot="i4", start="f8", work="f8", chance="f8")  # start: in the kind's open time


class Jobs(NamedTuple):
    orders: Records
    steps: Records
    uses: Records  # the machine time that the present solutions take
    load: Floats  # [kind, slot] its sum
    worth: Floats  # [step of the order, slot]
    choice: NDArray[np.int32]  # [step of the order, slot] the table to follow, or -1 to wait
    tables: Floats  # [table, 3, slot] see fill_charges
    table_option: Ints
    table_from: Ints  # [step of the order]
    window: Ints  # [step of the order, first or past-the-last slot]
    mass: Floats  # [step of the order, slot] the probability of being ready there


@inline
def _closing_cost(job: Record, earliest: float, latest: float) -> float:
    if earliest > job.latest + FUZZ:
        return np.inf
    return job.late_rate * max(0.0, earliest - job.due) + job.early_rate * max(0.0, job.due - latest)


@inline
def _onward(j: Jobs, job: Record, first: int, k: int, ready: float) -> float:
    """`worth` at any time. Outside the window machines count as free, so the window never forbids anything."""
    ready = max(ready, j.window[k, 0])
    if ready + FUZZ < j.window[k, 1]:
        return j.worth[k, int(ready + FUZZ)]
    if ready + FUZZ >= j.steps[first + k].before_slot:
        return np.inf
    return j.steps[first + k].rest_cost + _closing_cost(job, ready + j.steps[first + k].rest, np.inf)


@inline
def _retry_time(p: Problem, g: Grid, end: float) -> float:
    if p.recovery == 0:
        return end
    return (math.ceil((g.origin + end * g.slot) / p.recovery - FUZZ) * p.recovery - g.origin) / g.slot


@inline
def _prepare(p: Problem, g: Grid, tariff: Tariff, j: Jobs, index: int, last_end: float) -> None:
    """Set the windows of an order that need not end after `last_end`, and fill its tables."""
    order, count, table = p.orders[index], tariff.price.shape[1], 0
    for k in range(order.last - order.first + 1):
        operation = p.operations[order.first + k]
        step = j.steps[order.first + k]
        low = min(count, max(step.from_slot, (operation.head - g.origin) // g.slot))
        high = max(low, int(min(count, step.before_slot, max(0.0, last_end - step.rest + 2))))
        j.window[k, 0], j.window[k, 1], j.table_from[k] = low, high, table
        for number in range(operation.options_from, operation.options_to):
            if g.kind_of[number] >= 0:
                fill_charges(p, g, tariff, operation, number, range(low, high), j.tables[table])
                j.table_option[table] = number
                table += 1
        j.table_from[k + 1] = table


@inline
def _solve_certain(p: Problem, g: Grid, j: Jobs, index: int) -> None:
    job, first, last = j.orders[index], p.orders[index].first, p.orders[index].last - p.orders[index].first
    for k in range(last, -1, -1):
        low, high = j.window[k, 0], j.window[k, 1]
        worth, choice = j.worth[k], j.choice[k]
        for slot in range(low, high):
            worth[slot] = np.inf
        for table in range(j.table_from[k], j.table_from[k + 1]):
            charges, wait = j.tables[table], p.options[j.table_option[table]].min_wait / g.slot
            for slot in range(low, high):
                if k == last:
                    value = charges[0, slot] + _closing_cost(job, charges[1, slot], charges[2, slot])
                else:
                    value = charges[0, slot] + _onward(j, job, first, k + 1, charges[1, slot] + wait)
                choice[slot] = table if value < worth[slot] else choice[slot]
                worth[slot] = min(value, worth[slot])
        later = _onward(j, job, first, k, high)
        for slot in range(high - 1, low - 1, -1):
            choice[slot] = -1 if later < worth[slot] else choice[slot]
            later = worth[slot] = min(later, worth[slot])


@inline
def _solve_risky(p: Problem, g: Grid, j: Jobs, index: int) -> None:
    """A failure leads back to an earlier step, so this goes slot by slot. Where it leads back into the same slot, the
    values rise from below toward their fixed point, and are a bound wherever they stop."""
    job, first, last = j.orders[index], p.orders[index].first, p.orders[index].last - p.orders[index].first
    for slot in range(j.window[last, 1] - 1, j.window[0, 0] - 1, -1):
        for k in range(last + 1):
            j.worth[k, slot] = 0.0
        for _ in range(LOOPS):
            rise, looped = 0.0, False
            for k in range(last, -1, -1):
                if not j.window[k, 0] <= slot < j.window[k, 1]:
                    continue
                least, j.choice[k, slot] = _onward(j, job, first, k, slot + 1), -1
                for table in range(j.table_from[k], j.table_from[k + 1]):
                    option, end = p.options[j.table_option[table]], j.tables[table, 1, slot]
                    if k == last:
                        value = _closing_cost(job, end, j.tables[table, 2, slot])
                    else:
                        value = _onward(j, job, first, k + 1, end + option.min_wait / g.slot)
                    retry = _retry_time(p, g, end)
                    value = j.tables[table, 0, slot] + (1 - option.scrap - option.rework) * value
                    value += option.scrap * _onward(j, job, first, 0, retry)
                    value += option.rework * _onward(j, job, first, k, retry)
                    looped = looped or retry + FUZZ < slot + 1
                    if value <= least:
                        least, j.choice[k, slot] = value, table
                rise, j.worth[k, slot] = max(rise, least - j.worth[k, slot]), least
            if not looped or rise <= 1e-7 * j.worth[last, slot]:
                break


@inline
def _take(p: Problem, g: Grid, tariff: Tariff, j: Jobs, job: Record, table: int, slot: int, chance: float) -> None:
    """Note the machine time of an attempt. One that finds no room is left out, which only blurs the direction."""
    option = p.options[j.table_option[table]]
    if job.uses_from + job.used < job.uses_to:
        use = j.uses[job.uses_from + job.used]
        use.kind, use.slot, use.work, use.chance = g.kind_of[j.table_option[table]], slot, option.work / g.slot, chance
        ends_in = slot_reaching(g.opened, use.kind, slot, g.opened[use.kind, slot] + use.work)
        use.start = cheapest_start(g, tariff, use.kind, slot, ends_in, use.work)[1]
        job.used += 1


@inline
def _arrive(j: Jobs, k: int, ready: float, chance: float) -> None:
    slot = max(int(ready + FUZZ), j.window[k, 0])
    if slot < j.window[k, 1]:
        j.mass[k, slot] += chance


@inline
def _follow(p: Problem, g: Grid, tariff: Tariff, j: Jobs, index: int, risky: bool) -> None:
    """Read off the path on which nothing fails, and the uses of all paths."""
    job, order = j.orders[index], p.orders[index]
    job.used, last, resume = 0, order.last - order.first, order.resume - order.first
    ready = float(j.window[resume, 0])
    for k in range(resume, last + 1):
        slot, step = max(int(ready + FUZZ), j.window[k, 0]), j.steps[order.first + k]
        while slot < j.window[k, 1] and j.choice[k, slot] < 0:
            slot += 1
        step.start, ready = slot, slot + step.rest - (j.steps[order.first + k + 1].rest if k < last else 0.0)
        if slot < j.window[k, 1]:
            step.option = j.table_option[j.choice[k, slot]]
            ready = j.tables[j.choice[k, slot], 1, slot] + p.options[step.option].min_wait / g.slot
            if not risky:
                _take(p, g, tariff, j, job, j.choice[k, slot], slot, 1.0)
    if not risky:
        return
    _arrive(j, resume, j.window[resume, 0], 1.0)
    for slot in range(j.window[0, 0], j.window[last, 1]):
        k = 0
        while k <= last:
            chance, j.mass[k, slot], again = j.mass[k, slot], 0.0, k + 1
            if chance > FAINT and j.choice[k, slot] < 0:
                _arrive(j, k, slot + 1, chance)
            elif chance > FAINT:
                table = j.choice[k, slot]
                option, end = p.options[j.table_option[table]], j.tables[table, 1, slot]
                _take(p, g, tariff, j, job, table, slot, chance)
                if k < last:
                    _arrive(j, k + 1, end + option.min_wait / g.slot, chance * (1 - option.scrap - option.rework))
                _arrive(j, 0, _retry_time(p, g, end), chance * option.scrap)
                _arrive(j, k, _retry_time(p, g, end), chance * option.rework)
                again = 0 if j.mass[0, slot] > 0 else k
            k = again


@inner
def _book(opened: Floats, tariff: Tariff, uses: Records, load: Floats, sign: float) -> float:
    """Add the uses to the load, or take them off. Returns their price."""
    price = 0.0
    for use in uses:
        slot, kind, at, until = use.slot, use.kind, use.start, use.start + use.work
        price -= use.chance * paid_by(opened, tariff, kind, slot, at)
        while slot < load.shape[1]:
            load[kind, slot] += sign * use.chance * (min(until, opened[kind, slot + 1]) - at)
            if opened[kind, slot + 1] >= until - FUZZ:
                break
            slot, at = slot + 1, opened[kind, slot + 1]
        price += use.chance * paid_by(opened, tariff, kind, slot, until)
    return price


@kernel
def book_orders(g: Grid, tariff: Tariff, j: Jobs, orders: Ints, load: Floats) -> None:
    """Add the machine time of these orders' solutions to `load`."""
    for index in orders:
        job = j.orders[index]
        _book(g.opened, tariff, j.uses[job.uses_from : job.uses_from + job.used], load, 1.0)


@kernel
def solve_orders(
    p: Problem, g: Grid, tariff: Tariff, j: Jobs, orders: Ints, prices: Floats, risky: bool, memory: float
) -> tuple[float, bool]:
    """Give each order its cheapest solution. Returns the sum of their values, and whether any became cheaper."""
    for kind in range(len(prices)):
        for slot in range(prices.shape[1]):
            tariff.price[kind, slot] = prices[kind, slot]
        add_up(g.opened, tariff, kind)
    total, improved = 0.0, False
    for index in orders:
        job, order = j.orders[index], p.orders[index]
        old = job.cost + _book(g.opened, tariff, j.uses[job.uses_from : job.uses_from + job.used], j.load, -1.0)
        last_end = np.inf if risky else job.latest
        if not risky and job.late_rate > 0:
            # Ending later than this costs more in lateness alone than the old solution does in all.
            last_end = min(last_end, job.due + (old - j.steps[order.first].rest_cost) / job.late_rate)
        _prepare(p, g, tariff, j, index, last_end)
        if risky:
            _solve_risky(p, g, j, index)
        else:
            _solve_certain(p, g, j, index)
        k = order.resume - order.first
        value = _onward(j, job, order.first, k, (p.operations[order.resume].head - g.origin) / g.slot)
        _follow(p, g, tariff, j, index, risky)
        job.cost = value - _book(g.opened, tariff, j.uses[job.uses_from : job.uses_from + job.used], j.load, 1.0)
        for step in j.steps[order.resume : order.last + 1]:
            step.mean_start = memory * step.mean_start + (1 - memory) * step.start
        total, improved = total + value, improved or value < old - 1e-9 * (1 + abs(value))
    return total, improved


@kernel
def fill_rests(p: Problem, steps: Records, slot: int) -> None:
    """The least expected time and routing cost from each step on, approached from below."""
    for order in p.orders:
        for _ in range(2000):
            before = steps[order.first].rest + steps[order.first].rest_cost
            for number in range(order.last, order.first - 1, -1):
                operation, step, restart = p.operations[number], steps[number], steps[order.first]
                time, cost = np.inf, np.inf
                for option in p.options[operation.options_from : operation.options_to]:
                    own_time = option.work / slot + option.scrap * restart.rest
                    own_cost = option.cost + option.scrap * restart.rest_cost
                    if number < order.last:
                        passes = 1 - option.scrap - option.rework
                        own_time += passes * (option.min_wait / slot + steps[number + 1].rest)
                        own_cost += passes * steps[number + 1].rest_cost
                    time, cost = min(time, own_time / (1 - option.rework)), min(cost, own_cost / (1 - option.rework))
                step.rest, step.rest_cost = time, cost
            if steps[order.first].rest + steps[order.first].rest_cost <= before * (1 + 1e-9):
                break
