"""One order's subproblem: its cheapest way through the slots, given where all the others are.

It pays the prices of its machines, people and tools, and a penalty for each slot in which it overlaps another job or a
changeover, or finds too few people.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import Floats, Problem, Record, Records, record
from scheduler.solve.model.random_numbers import RandomState, uniform
from scheduler.solve.relax.augmented.slot_model import PERSON, SlotModel, Slots
from scheduler.solve.schedule.timing import entry

MOST_WAYS = 3
CHARGE, SUMS, AHEAD = range(3)

PLACEMENT = record(
    ways="i4",  # how many pools it could use
    option="i4",
    pool="i4",  # -1 while it has no place
    start="i4",
    at="i4",  # its start in the pool's open slots
    work="i4",
    low="i4",  # the slots in which the present turn may start it
    high="i4",
    home="i4",  # the slot of its old start
)
GOAL = record(due="f8", late_rate="f8", early_rate="f8", deadline="f8", target="f8", pull="f8")  # in slots


class AugmentedState(NamedTuple):
    goals: Records  # [order]
    placements: Records  # [operation]
    price: Floats  # [pool, open slot]
    paid: Floats  # [pool, open slot] the prices before it, summed
    scale: Floats  # [pool, open slot] what the penalty and the steps of the prices are multiples of
    load: Slots  # [pool, open slot]
    setting: Slots  # [pool, slot] the part of a Hall set's load that changeovers made when the prices last moved
    lanes: Slots  # each sequenced pool's operations, in time order
    charge: Floats  # [CHARGE, SUMS or AHEAD; slot] scratch
    value: Floats  # [step of the order, slot] of starting exactly there
    choice: Slots  # [step of the order, slot]
    better: Slots  # [step of the order, slot] the best slot from there on
    hard: float  # the penalty on a slot past a deadline or a machine's closing
    random: RandomState


@inline
def _middle(placement: Record) -> int:
    return 2 * placement.at + placement.work


@inner
def _lane_place(placements: Records, lanes: Slots, pool: Record, middle: int) -> int:
    """Where in `lanes` the pool's first job with at least this doubled midpoint stands."""
    low, high = pool.lane_from, pool.lane_from + pool.jobs
    while low < high:
        half = (low + high) // 2
        low, high = (half + 1, high) if _middle(placements[lanes[half]]) < middle else (low, half)
    return low


@inline
def _book(s: SlotModel, m: AugmentedState, number: int, sign: int) -> None:
    """Put an operation on its pool, or take it off."""
    placement = m.placements[number]
    if placement.pool < 0:
        return
    pool, way = s.pools[placement.pool], s.ways[placement.option]
    for ask in s.asks[way.asks_from : way.asks_to]:
        for slot in s.when[placement.pool, placement.at : placement.at + placement.work]:
            m.load[ask.pool, slot] += sign * ask.amount
    if not pool.sequenced:
        for slot in range(placement.at, placement.at + placement.work):
            m.load[placement.pool, slot] += sign
        return
    place, end = _lane_place(m.placements, m.lanes, pool, _middle(placement)), pool.lane_from + pool.jobs
    if sign > 0:
        for other in range(end, place, -1):
            m.lanes[other] = m.lanes[other - 1]
        m.lanes[place] = number
    else:
        while m.lanes[place] != number:
            place += 1
        for other in range(place, end - 1):
            m.lanes[other] = m.lanes[other + 1]
    pool.jobs += sign


@inline
def _charge_shared(s: SlotModel, m: AugmentedState, way: Record, low: int, high: int, penalty: float) -> None:
    """The charge for starts in the open slots from `low` to `high`, on a pool without changeovers."""
    price, load, capacity, paid = m.price[way.pool], m.load[way.pool], s.capacity[way.pool], m.charge[SUMS]
    scale, charge, work = m.scale[way.pool], m.charge[CHARGE], way.work
    total = paid[low] = 0.0
    for slot in range(low, high + way.work - 1):
        total += price[slot] + penalty * scale[slot] * (load[slot] >= capacity[slot])
        paid[slot + 1] = total
    for slot in range(low, high):
        charge[slot] = paid[slot + work] - paid[slot]


@inline
def _charge_people(s: SlotModel, m: AugmentedState, way: Record, low: int, high: int, penalty: float) -> None:
    """Add the charge for its people and tools."""
    paid, when, charge = m.charge[SUMS], s.when[way.pool], m.charge[CHARGE]
    for slot in range(low, high + way.work):
        paid[slot] = 0.0
    for ask in s.asks[way.asks_from : way.asks_to]:
        price, load, capacity, scale = m.price[ask.pool], m.load[ask.pool], s.capacity[ask.pool], m.scale[ask.pool]
        amount = ask.amount
        for at in range(low, high + way.work - 1):
            slot = when[at]
            over = min(amount, max(0, load[slot] + amount - capacity[slot]))
            paid[at + 1] += amount * price[slot] + penalty * scale[slot] * over
    for slot in range(low, high + way.work - 1):
        paid[slot + 1] += paid[slot]
    for slot in range(low, high):
        charge[slot] += (paid[slot + way.work] - paid[slot]) * (1 / PERSON)


@inline
def _charge_sequenced(
    p: Problem, s: SlotModel, m: AugmentedState, number: int, low: int, high: int, penalty: float
) -> None:
    """The same on one machine with changeovers: those to and from its neighbours count as the job's own time."""
    option, way = p.options[number], s.ways[number]
    pool, charge, paid, work = s.pools[way.pool], m.charge[CHARGE], m.paid[way.pool], way.work
    place, end = (
        max(pool.lane_from, _lane_place(m.placements, m.lanes, pool, 2 * low + way.work) - 1),
        pool.lane_from + pool.jobs,
    )
    first = place
    earlier = p.options[
        m.placements[m.lanes[place - 1]].option if place > pool.lane_from else p.machines[pool.machine].initial
    ]
    slot = low
    while slot < high:
        until, into = high, entry(earlier, option)
        added, cost = s.changeover[into], p.changeovers[into].cost
        if place < end:
            placement = m.placements[m.lanes[place]]
            out, bridge = entry(option, p.options[placement.option]), entry(earlier, p.options[placement.option])
            added += s.changeover[out] - s.changeover[bridge]
            cost += p.changeovers[out].cost - p.changeovers[bridge].cost
            until, earlier, place = (
                min(high, (_middle(placement) - way.work) // 2 + 1),
                p.options[placement.option],
                place + 1,
            )
        stretch = 1 + added / way.work
        for start in range(slot, until):
            charge[start] = cost + stretch * (paid[start + work] - paid[start])
        for ask in s.asks[way.asks_to : way.setters_to]:
            # The changeovers on either side are not tied to an instant, so their people cost the mean price around.
            setters, share = m.paid[ask.pool], added * ask.amount / (PERSON * 3 * work)
            for start in range(slot, until):
                at = s.when[way.pool, start]
                charge[start] += share * (setters[min(len(setters) - 1, at + 2 * work)] - setters[max(0, at - work)])
        slot = max(slot, until)
    ready = pool.free + s.changeover[entry(p.options[p.machines[pool.machine].initial], option)]
    for start in range(low, min(high, ready)):
        charge[start] += penalty * m.scale[way.pool, start] * (ready - start)
    for other in range(max(pool.lane_from, first - 1), min(end, place + 2)):
        placement = m.placements[m.lanes[other]]
        into, out = (
            s.changeover[entry(p.options[placement.option], option)],
            s.changeover[entry(option, p.options[placement.option])],
        )
        begins, ends, most = (
            placement.at - way.work - out,
            placement.at + placement.work + into,
            min(way.work, placement.work) + max(into, out),
        )
        rate = penalty * m.scale[way.pool, placement.at]
        for start in range(max(low, begins + 1), min(high, ends)):
            charge[start] += rate * min(start - begins, ends - start, most)


@inline
def _next_start(m: AugmentedState, k: int, placement: Record, way: Record, end: int) -> int:
    """The best slot for step k after a step that ends at `end`, or -1."""
    first = max(end + way.min_wait, placement.low)
    if first >= placement.high or first > end + way.max_wait:
        return -1
    best = m.better[k, first]
    if best > end + way.max_wait:
        best = first
        for slot in range(first + 1, end + way.max_wait + 1):
            best = slot if m.value[k, slot] < m.value[k, best] else best
    return best


@inline
def _fill_ahead(
    m: AugmentedState, operation: Record, number: int, k: int, way: Record, ends: range, penalty: float
) -> None:
    """What it costs from here on to end step k in each of these slots."""
    ahead, aim = m.charge[AHEAD], m.goals[operation.order]
    if operation.next < 0:
        due, late, early, target, pull, deadline = (
            aim.due,
            aim.late_rate,
            aim.early_rate,
            aim.target,
            aim.pull,
            aim.deadline,
        )
        for end in ends:
            dates = late * max(0.0, end - due) + early * max(0.0, due - end)
            ahead[end] = dates + pull * max(0.0, end - target) + m.hard * penalty * max(0.0, end - deadline)
    else:
        for end in ends:
            onward = _next_start(m, k + 1, m.placements[number + 1], way, end)
            ahead[end] = m.value[k + 1, onward] if onward >= 0 else np.inf


@inline
def _value_step(p: Problem, s: SlotModel, m: AugmentedState, number: int, penalty: float) -> None:
    operation, placement = p.operations[number], m.placements[number]
    k = number - p.orders[operation.order].first
    value, choice, charge, ahead = m.value[k], m.choice[k], m.charge[CHARGE], m.charge[AHEAD]
    for slot in range(placement.low, placement.high):
        value[slot] = np.inf
    waits, filled = (-1, -1), 0
    # Among many machines a few are enough for one turn, with the one that the operation has.
    share = MOST_WAYS / placement.ways if placement.pool >= 0 else 1.0
    for index in range(operation.options_from, operation.options_to):
        way, option = s.ways[index], p.options[index]
        if way.pool < 0 or (
            share < 1 and way.pool != placement.pool and index != operation.old_option and uniform(m.random) > share
        ):
            continue
        pool, when, work = s.pools[way.pool], s.when[way.pool], way.work
        low, high = s.opened[way.pool, placement.low], min(s.opened[way.pool, placement.high], pool.size - work + 1)
        if low >= high:
            continue
        if pool.sequenced:
            _charge_sequenced(p, s, m, index, low, high, penalty)
        else:
            _charge_shared(s, m, way, low, high, penalty)
        if way.asks_to > way.asks_from:
            _charge_people(s, m, way, low, high, penalty)
        if waits[0] != way.min_wait or waits[1] != way.max_wait:
            waits, filled = (way.min_wait, way.max_wait), placement.low
        last_end, shift = when[high + work - 2] + 1, when[low] - low
        _fill_ahead(m, operation, number, k, way, range(filled, last_end + 1), penalty)
        filled = max(filled, last_end + 1)
        fixed = option.cost + 1e-6 * m.hard * uniform(m.random)  # so that ties do not always fall the same way
        if index == operation.old_option:  # a rebate for the old machine, and another for the old start
            fixed -= p.move_cost
            if placement.low <= placement.home < placement.high:
                charge[s.opened[way.pool, placement.home]] -= p.move_cost
        if last_end == shift + high + work - 1 and last_end <= pool.closes:
            for at in range(low, high):  # the usual case, kept so plain that it runs several slots at a time
                total, old = fixed + charge[at] + ahead[at + shift + work], value[at + shift]
                choice[at + shift] = index if total < old else choice[at + shift]
                value[at + shift] = total if total < old else old
            continue
        for at in range(low, high):
            start, end = when[at], when[at + work - 1] + 1
            total = fixed + charge[at] + ahead[end]
            if end > pool.closes or (end - start - work) * s.slot > option.max_pause:
                total += m.hard * penalty * (end - pool.closes if end > pool.closes else work)
            choice[start] = index if total < value[start] else choice[start]
            value[start] = min(total, value[start])
    last = (operation.last_start - s.origin) // s.slot
    for slot in range(max(placement.low, last + 1), placement.high):
        value[slot] += m.hard * penalty * (slot - last)
    best, least = placement.high - 1, np.inf
    for slot in range(placement.high - 1, placement.low - 1, -1):
        best = slot if value[slot] <= least + 1e-9 else best
        m.better[k, slot], least = best, min(least, value[slot])


@inline
def _move_order(p: Problem, s: SlotModel, m: AugmentedState, index: int, penalty: float, radius: int) -> None:
    """Move an order to its cheapest place within `radius` slots of where it is."""
    order, count = p.orders[index], s.opened.shape[1] - 1
    for number in range(order.first, order.last + 1):
        placement = m.placements[number]
        head = min(count - 1, (p.operations[number].head - s.origin) // s.slot)
        placement.low, placement.high = (
            (head, count)
            if placement.pool < 0
            else (max(head, placement.start - radius), min(count, placement.start + radius))
        )
        placement.high = max(placement.high, placement.low + 1)
    for number in range(order.last, order.first - 1, -1):
        _value_step(p, s, m, number, penalty)
    start = m.better[0, m.placements[order.first].low]
    if m.value[0, start] == np.inf:
        return
    for number in range(order.first, order.last + 1):
        placement, k = m.placements[number], number - order.first
        placement.option, placement.start = m.choice[k, start], start
        way = s.ways[placement.option]
        placement.pool, placement.at, placement.work = way.pool, s.opened[way.pool, start], way.work
        if number < order.last:
            start = _next_start(
                m, k + 1, m.placements[number + 1], way, s.when[way.pool, placement.at + way.work - 1] + 1
            )


@inline
def solve_order(p: Problem, s: SlotModel, m: AugmentedState, index: int, penalty: float, radius: int) -> None:
    """The order gives up its places, and takes the cheapest anew."""
    for sign in (-1, 1):
        if sign > 0:
            _move_order(p, s, m, index, penalty, radius)
        for number in range(p.orders[index].first, p.orders[index].last + 1):
            _book(s, m, number, sign)


@kernel
def book_all(p: Problem, s: SlotModel, m: AugmentedState) -> None:
    for number in range(len(p.operations)):
        _book(s, m, number, 1)
