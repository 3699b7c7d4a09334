"""Simulated annealing on the list from which the builder works: the kernels.

The list names orders. Each entry places the order's next step, or all its steps if the list is of whole orders. The
builder closes the gaps that a change leaves, so a whole order can overtake others in one move.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, kernel
from scheduler.solve.builder import Taste, place_steps
from scheduler.solve.chance import Dice, below, uniform
from scheduler.solve.holding_back import hold_back
from scheduler.solve.lanes import unlink
from scheduler.solve.problem import Ints, Problem, Records, record
from scheduler.solve.rules import lateness_cost

ENTRY = record(
    first="i4",  # the operations that it placed
    stop="i4",
    cost="f8",  # up to and with this entry, counting the lateness that is already sure
    lure="f8",
    excess="i8",
    makespan="i8",
    accepted="f8",  # the objective up to here, in the list as it stands
    trial="f8",
)
STATE = record(
    whole="?",
    placed="i4",  # entries now in the lanes
    focus="i4",  # where the next change begins; it moves toward the front, so that the part before it can stay
    objective="f8",
    penalty="f8",  # as in the board's tally
    target="i8",
    pull="f8",
    margin="f8",  # how far a trial may fall behind the accepted list before it is given up
    pinning="f8",  # the share of moves that choose a machine
    span="f8",
    best_cost="f8",
    best_excess="i8",
    best_makespan="i8",
    work="i8",
)


class Listing(NamedTuple):
    nodes: Records
    orders: Ints  # [entry] the list
    spare: Ints  # the list before the change
    entries: Records  # one more than the list: entry 0 stands for the empty plant
    placed_to: Ints  # [order] its next operation
    yielding: NDArray[np.int32]  # the operations that may be held back, by their latest starts
    held_back: Ints
    best_times: Ints  # [option, start or end; operation]
    state: Records  # [0]
    dice: Dice


@inline
def _unplace(s: Listing, keep: int) -> None:
    state = s.state[0]
    for index in range(state.placed, keep, -1):
        entry = s.entries[index]
        for number in range(entry.stop - 1, entry.first - 1, -1):
            unlink(s.nodes, number)
        s.placed_to[s.orders[index - 1]] = entry.first
    state.placed = min(keep, state.placed)


@inline
def _place_next(p: Problem, s: Listing, taste: Taste) -> float:
    """Place one more entry. Returns the objective so far, which the rest can only raise."""
    state = s.state[0]
    index, before, entry = s.orders[state.placed], s.entries[state.placed], s.entries[state.placed + 1]
    order = p.orders[index]
    entry.first = entry.stop = s.placed_to[index]
    entry.cost, entry.lure, entry.excess, entry.makespan = before.cost, before.lure, before.excess, before.makespan
    if entry.first <= order.last:
        entry.stop = s.placed_to[index] = place_steps(
            p, s.nodes, taste, entry.first, order.last if state.whole else entry.first
        )
        for number in range(entry.first, entry.stop):
            entry.cost, entry.excess = entry.cost + s.nodes[number].cost, entry.excess + s.nodes[number].excess
        end = s.nodes[entry.stop - 1].end + p.operations[entry.stop - 1].tail
        entry.cost, entry.makespan = entry.cost + lateness_cost(order, end), max(entry.makespan, end)
        entry.lure += state.pull * max(0, end - state.target)
        if entry.first > order.first:
            end = s.nodes[entry.first - 1].end + p.operations[entry.first - 1].tail
            entry.cost, entry.lure = (
                entry.cost - lateness_cost(order, end),
                entry.lure - state.pull * max(0, end - state.target),
            )
    state.placed += 1
    state.work += 1 + 2 * (entry.stop - entry.first)
    entry.trial = entry.cost + entry.lure + state.penalty * entry.excess
    return entry.trial + p.makespan_rate * entry.makespan


@inline
def _closing(p: Problem, s: Listing) -> float:
    """The cost of makespan and earliness, once all is placed."""
    makespan, earliness = s.entries[len(s.orders)].makespan, 0.0
    if p.has_earliness:
        for place in range(1, len(s.yielding)):
            number = s.yielding[place]
            while place > 0 and s.nodes[s.yielding[place - 1]].start > s.nodes[number].start:
                s.yielding[place], place = s.yielding[place - 1], place - 1
            s.yielding[place] = number
        earliness, makespan = hold_back(p, s.nodes, s.yielding, s.held_back, makespan)
    return earliness + p.makespan_rate * makespan


@inline
def _carry(orders: Ints, source: int, target: int) -> None:
    order, step = orders[source], 1 if target > source else -1
    for place in range(source, target, step):
        orders[place] = orders[place + step]
    orders[target] = order


@inline
def _change_list(s: Listing, low: int) -> int:
    """Change the list from `low` on. Returns the last entry changed."""
    orders, dice, count = s.orders, s.dice, len(s.orders)
    distance = int(min(count - low, s.state[0].span) ** uniform(dice))
    high, draw = min(low + distance, count - 1), uniform(dice)
    early, late, whole = orders[low], orders[high], s.state[0].whole
    rest = not whole and uniform(dice) < 0.6  # the order's later steps move along
    if draw < 0.2:
        one, other = low, high
        while max(one, other) < count:
            orders[one], orders[other], high = late, early, max(high, one, other)
            one, other = (one + 1, other + 1) if rest else (count, count)
            while one < count and (orders[one] != early or s.spare[one] != early):
                one += 1
            while other < count and (orders[other] != late or s.spare[other] != late):
                other += 1
    elif whole:
        # Turning a stretch round by a few entries moves a campaign forward or back.
        length = 1 if uniform(dice) < 0.6 else 1 + below(dice, min(distance, 6))
        for _ in range(length):
            _carry(orders, low if draw < 0.6 else high, high if draw < 0.6 else low)
    elif draw < 0.6:
        for place in range(count - 1 if rest else low, low - 1, -1):
            if orders[place] == early:
                _carry(orders, place, min(place + distance, count - 1))
                high = max(high, min(place + distance, count - 1))
    else:
        for place in range(low + 1, count if rest else high + 1):
            if orders[place] == late:
                _carry(orders, place, max(low, place - distance))
                high = max(high, place)
    return high


@kernel
def reorder_list(p: Problem, s: Listing, taste: Taste, temperature: float, work: int) -> None:
    """Build from the list, then try changes to it until about `work` is done."""
    state, count, dice = s.state[0], len(s.orders), s.dice
    until, fresh = state.work + work, True
    while fresh or state.work < until:
        low = 0 if fresh else state.focus
        _unplace(s, low)
        high, pinned, old_pin, limit = count, 0, taste.pinned[0], math.inf
        for place in range(low, count):
            s.spare[place] = s.orders[place]
        if not fresh:
            state.focus = (low - below(dice, 2)) % count
            limit = 1e-9 - temperature * math.log(1.0 - uniform(dice))
            order = p.orders[s.orders[low]]
            if uniform(dice) < state.pinning and state.placed == low and s.placed_to[s.orders[low]] <= order.last:
                pinned = (
                    order.first + below(dice, order.last + 1 - order.first)
                    if state.whole
                    else s.placed_to[s.orders[low]]
                )
                operation, old_pin, high = p.operations[pinned], taste.pinned[pinned], low
                choice = operation.options_from + below(dice, operation.options_to - operation.options_from)
                taste.pinned[pinned] = (
                    -1 if old_pin >= 0 and uniform(dice) < 0.7 else taste.pool_of[p.options[choice].machine]
                )
            else:
                high = _change_list(s, low)
        value, hopeful = 0.0, True
        while hopeful and state.placed < count:
            value = _place_next(p, s, taste)
            entry = s.entries[state.placed]
            behind = state.placed > high and entry.trial - entry.accepted > limit + state.margin
            hopeful = fresh or state.placed <= low or not (behind or value > state.objective + limit)
        last = s.entries[count]
        closing = _closing(p, s) if hopeful else math.inf
        if hopeful and (fresh or last.trial + closing <= state.objective + limit):
            state.objective = last.trial + closing
            for entry in s.entries[low:]:
                entry.accepted = entry.trial
            cost = last.cost + closing + p.sunk_cost
            if last.excess < state.best_excess or (last.excess == state.best_excess and cost < state.best_cost - 1e-7):
                state.best_cost, state.best_excess, state.best_makespan = cost, last.excess, last.makespan
                for number, node in enumerate(s.nodes[: len(p.operations)]):
                    s.best_times[0, number], s.best_times[1, number], s.best_times[2, number] = (
                        node.option,
                        node.start,
                        node.end,
                    )
        else:
            _unplace(s, low)
            taste.pinned[pinned] = old_pin
            for place in range(low, count):
                s.orders[place] = s.spare[place]
        fresh = False
