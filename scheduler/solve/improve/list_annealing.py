"""Simulated annealing on the list from which the decoder works: the kernels.

The list names orders. Each entry places the order's next step, or all its steps if the list is of whole orders. The
decoder closes the gaps that a change leaves, so a whole order can overtake others in one move.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner, kernel, rarely
from scheduler.solve.model.problem import Ints, Problem, Records, disruption, record
from scheduler.solve.model.random_numbers import RandomState, below, uniform
from scheduler.solve.schedule.audit import decodings_agree
from scheduler.solve.schedule.costs import lateness_cost, moves_of
from scheduler.solve.schedule.decoder import Decoding, begin_decoding, place_up_to, place_up_to_inline, unplace_to
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.right_shift import hold_back
from scheduler.solve.schedule.sequences import copy_times

ENTRY = record(
    placed="i8",  # operations, up to and with this entry
    cost="f8",  # likewise, counting the lateness that is already sure
    guidance="f8",
    excess="i8",
    makespan="i8",
    moves="i8",
    accepted="f8",  # the objective up to here, in the list as it stands
    trial="f8",
)
STATE = record(
    whole="?",
    placed="i4",  # entries now on the machines
    focus="i4",  # where the next change begins; it moves toward the front, so that the part before it can stay
    objective="f8",
    penalty="f8",  # as in the graph's totals
    target="i8",
    pull="f8",
    margin="f8",  # how far a trial may fall behind the accepted list before it is given up
    choosing="f8",  # the share of moves that choose a machine
    span="f8",
    best_cost="f8",
    best_excess="i8",
    best_makespan="i8",
    work="i8",
)


class Listing(NamedTuple):
    decoding: Decoding
    orders: Ints  # [entry] the list
    spare: Ints  # the list before the change
    entries: Records  # one more than the list: entry 0 stands for the empty plant
    yielding: NDArray[np.int32]  # the operations that may be held back, by their latest starts
    held_back: Ints
    best_times: Ints  # [field of a timetable, operation]
    state: Records  # [0]
    random: RandomState


_disruption = inline(disruption)


@inline
def _unplace(p: Problem, s: Listing, keep: int) -> None:
    state = s.state[0]
    state.placed = min(keep, state.placed)
    unplace_to(p, s.decoding, s.entries[state.placed].placed)


@inline
def _meant(p: Problem, d: Decoding, index: int, whole: bool) -> int:
    """The operation up to which an entry for this order places."""
    return p.orders[index].last if whole else min(d.placed_to[index], p.orders[index].last)


@inline
def _place_next(p: Problem, s: Listing, criteria: Criteria) -> float:
    """Place one more entry. Returns the objective so far, which the rest can only raise."""
    state, d, nodes = s.state[0], s.decoding, s.decoding.nodes
    before, entry = s.entries[state.placed], s.entries[state.placed + 1]
    place_up_to_inline(p, d, criteria, _meant(p, d, s.orders[state.placed], state.whole))
    cost, guidance, excess, makespan = before.cost, before.guidance, before.excess, before.makespan
    for place in range(before.placed + 1, d.trail[0] + 1):
        number = d.trail[place]
        operation, order = p.operations[number], p.orders[p.operations[number].order]
        end = nodes[number].end + operation.tail
        cost, excess = cost + nodes[number].cost + lateness_cost(order, end), excess + nodes[number].excess
        guidance, makespan = guidance + state.pull * max(0, end - state.target), max(makespan, end)
        if operation.previous >= 0:
            end = nodes[number - 1].end + p.operations[number - 1].tail
            cost, guidance = cost - lateness_cost(order, end), guidance - state.pull * max(0, end - state.target)
    entry.cost, entry.guidance, entry.excess, entry.makespan, entry.placed = (
        cost,
        guidance,
        excess,
        makespan,
        d.trail[0],
    )
    state.placed += 1
    state.work += 1 + 2 * (entry.placed - before.placed)
    entry.trial = cost + guidance + state.penalty * excess
    if rarely(p.move_cost > 0):
        entry.moves = before.moves
        for number in d.trail[before.placed + 1 : entry.placed + 1]:
            entry.moves += moves_of(p.operations[number], nodes[number].option, nodes[number].start)
        entry.trial += _disruption(p, entry.moves)
    return entry.trial + p.makespan_rate * makespan


@inline
def _closing(p: Problem, s: Listing) -> float:
    """The cost of makespan and earliness, once all is placed."""
    makespan, earliness, nodes = s.entries[len(s.orders)].makespan, 0.0, s.decoding.nodes
    if p.has_earliness and len(p.claims) == 1:
        for place in range(1, len(s.yielding)):
            number = s.yielding[place]
            while place > 0 and nodes[s.yielding[place - 1]].start > nodes[number].start:
                s.yielding[place], place = s.yielding[place - 1], place - 1
            s.yielding[place] = number
        earliness, makespan = hold_back(p, nodes, s.yielding, s.held_back, makespan)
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
    orders, random, count = s.orders, s.random, len(s.orders)
    distance = int(min(count - low, s.state[0].span) ** uniform(random))
    high, draw = min(low + distance, count - 1), uniform(random)
    early, late, whole = orders[low], orders[high], s.state[0].whole
    rest = not whole and uniform(random) < 0.6  # the order's later steps move along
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
        length = 1 if uniform(random) < 0.6 else 1 + below(random, min(distance, 6))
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


@inline
def _change_machine(p: Problem, s: Listing, criteria: Criteria, number: int) -> None:
    """Force the operation onto some machine or back to its old place, or set it free.

    A pinned start has its machine before the list begins.
    """
    operation = p.operations[number]
    choice = operation.options_from + below(s.random, operation.options_to - operation.options_from)
    free = criteria.forced[number] >= 0 and uniform(s.random) < 0.7
    if p.move_cost and operation.old_option >= 0 and uniform(s.random) < 0.7:
        node = s.decoding.nodes[number]
        node.stays = not node.stays or node.option != operation.old_option
        choice, free = operation.old_option, free and not node.stays
    if not operation.pinned:
        criteria.forced[number] = -1 if free else criteria.pool_of[p.options[choice].machine]


@inner
def _agrees_with_a_full_decoding(p: Problem, s: Listing, criteria: Criteria, full: Decoding) -> bool:
    for number in range(len(p.operations)):
        full.nodes[number].stays = s.decoding.nodes[number].stays
    begin_decoding(p, full, criteria)
    for index in s.orders[: s.state[0].placed]:
        place_up_to(p, full, criteria, _meant(p, full, index, s.state[0].whole))
    return decodings_agree(s.decoding, full)


@kernel
def reorder_list(
    p: Problem, s: Listing, criteria: Criteria, temperature: float, work: int, audit: Decoding | None
) -> None:
    """Decode the list, then try changes to it until about `work` is done. With no `audit`, none is compiled in."""
    state, count, random, placed_to = s.state[0], len(s.orders), s.random, s.decoding.placed_to
    until, fresh = state.work + work, True
    while fresh or state.work < until:
        low = 0 if fresh else state.focus
        _unplace(p, s, low)
        high, chosen, was_forced, limit = count, 0, criteria.forced[0], math.inf
        stayed = s.decoding.nodes[0].stays
        for place in range(low, count):
            s.spare[place] = s.orders[place]
        if not fresh:
            state.focus = (low - below(random, 2)) % count
            limit = 1e-9 - temperature * math.log(1.0 - uniform(random))
            first, last = placed_to[s.orders[low]], p.orders[s.orders[low]].last
            if uniform(random) < state.choosing and state.placed == low and first <= last:
                chosen = first + below(random, last + 1 - first) if state.whole else first
                was_forced, stayed, high = criteria.forced[chosen], s.decoding.nodes[chosen].stays, low
                _change_machine(p, s, criteria, chosen)
            else:
                high = _change_list(s, low)
        value, hopeful = 0.0, True
        while hopeful and state.placed < count:
            value = _place_next(p, s, criteria)
            entry = s.entries[state.placed]
            lagging = state.placed > high and entry.trial - entry.accepted > limit + state.margin
            hopeful = fresh or state.placed <= low or not (lagging or value > state.objective + limit)
        if audit is not None and not _agrees_with_a_full_decoding(p, s, criteria, audit):
            raise AssertionError("After a move, the incremental decoding differs from a full one")
        whole = s.entries[count]
        closing = _closing(p, s) if hopeful else math.inf
        if hopeful and (fresh or whole.trial + closing <= state.objective + limit):
            state.objective = whole.trial + closing
            for entry in s.entries[low:]:
                entry.accepted = entry.trial
            cost = whole.cost + closing + p.sunk_cost + _disruption(p, whole.moves)
            if whole.excess < state.best_excess or (
                whole.excess == state.best_excess and cost < state.best_cost - 1e-7
            ):
                state.best_cost, state.best_excess, state.best_makespan = cost, whole.excess, whole.makespan
                copy_times(s.decoding.nodes, s.best_times)
        else:
            _unplace(p, s, low)
            criteria.forced[chosen], s.decoding.nodes[chosen].stays = was_forced, stayed
            for place in range(low, count):
                s.orders[place] = s.spare[place]
        fresh = False
