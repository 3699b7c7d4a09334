"""The first driver of the timing kernel: it takes operations from a list, and puts each into the best gap left.

Pinned starts have their places before all else. What an operation waits for is placed before it, wherever it is listed.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import address_of, call_at, inline, inner, kernel, rarely
from scheduler.solve.model.problem import Ints, Problem, Records, staffed
from scheduler.solve.schedule.costs import lateness_cost
from scheduler.solve.schedule.new_profiles import new_profiles
from scheduler.solve.schedule.placing import Criteria, place, place_staffed
from scheduler.solve.schedule.profiles import LEAVE_AT, PLACE_AT, Profiles, clear
from scheduler.solve.schedule.sequences import empty_sequences, first_needed, unlink, unplaced_before
from scheduler.solve.schedule.staffing import leave_place
from scheduler.solve.schedule.timing import (
    holds,
    overrun,
    overstay,
    overwait,
    readiness,
)

RETRIES = 100  # of steps that are tied by hold times, before one is left waiting too long
DEPTH = 60


class Decoding(NamedTuple):
    nodes: Records
    placed_to: Ints  # [order] its next operation
    trail: Ints  # [0] how many operations are placed; then those, in turn, so that they can be taken back
    pins: Ints  # the operations with a pinned start, the earliest first
    profiles: Profiles


def new_decoding(p: Problem) -> Decoding:
    pins = np.flatnonzero(p.operations["pinned"])
    pins = pins[np.argsort(p.operations["first_start"][pins], kind="stable")]
    placed_to, trail = np.zeros(len(p.orders), np.int64), np.zeros(len(p.operations) + 1, np.int64)
    nodes, profiles = empty_sequences(p), new_profiles(p)
    if staffed(p):
        profiles.notes[PLACE_AT] = address_of(
            place_staffed, p, profiles, nodes, Criteria(0.0, 0.0, trail, trail, 0), 0, True
        )
        profiles.notes[LEAVE_AT] = address_of(leave_place, p, profiles, nodes, 0)
    return Decoding(nodes, placed_to, trail, pins, profiles)


@inline
def _put_in(p: Problem, nodes: Records, r: Profiles | None, criteria: Criteria, number: int, reserving: bool) -> None:
    if r is not None:  # Numba settles this while compiling, if it stands alone
        if len(p.claims) > 1:
            call_at(r.notes[PLACE_AT, 0], (p, r, nodes, criteria, number, reserving))
            return
    place(p, nodes, criteria, number, reserving)


@inline
def _take_out(p: Problem, nodes: Records, r: Profiles | None, number: int) -> None:
    """The latest to be placed."""
    if r is not None:
        if len(p.claims) > 1:
            call_at(r.notes[LEAVE_AT, 0], (p, r, nodes, number))
            return
    unlink(nodes, number)


@inline
def _take_reserved(p: Problem, nodes: Records, number: int) -> None:
    """A pinned operation keeps its place. If it is not ready by then, that counts as excess."""
    node = nodes[number]
    late = readiness(p, nodes, number, node.option).at - node.start
    node.excess = overrun(p, p.operations[number], p.options[node.option], node.start, node.end) + max(0, late)
    node.excess += overstay(p, p.options[node.option], node.start, node.start, node.end)


@inline
def _place_steps(
    p: Problem, d: Decoding, r: Profiles | None, criteria: Criteria, first: int, last: int, reserving: bool
) -> None:
    """Place an order's steps from `first` to `last`, and on for as long as hold times tie them, unless one has to
    wait for an arc. `reserving` gives one pinned step its place ahead of its turn."""
    nodes, number, furthest, retries = d.nodes, first, first - 1, RETRIES
    while True:
        node = nodes[number]
        if number > furthest:
            node.least_end, furthest = 0, number
        if rarely(node.pinned and not reserving):
            _take_reserved(p, nodes, number)
        else:
            _put_in(p, nodes, r, criteria, number, reserving)
        if reserving:
            return
        if number > first and retries > 0 and not nodes[number - 1].pinned:
            previous = nodes[number - 1]
            least_end = node.start - p.options[previous.option].max_wait
            if least_end > previous.end:
                if not node.pinned:
                    _take_out(p, nodes, r, number)
                _take_out(p, nodes, r, number - 1)
                previous.least_end, number, retries = least_end, number - 1, retries - 1
                continue
        node.excess += overwait(p, nodes, number, node.start)
        d.placed_to[p.operations[number].order] = number + 1
        if p.operations[number].next < 0 or (number >= last and not holds(p.options[node.option])):
            break
        if unplaced_before(p, d.placed_to, number + 1) >= 0:
            break
        number += 1
    for placed in range(first, number + 1):
        d.trail[0] += 1
        d.trail[d.trail[0]] = placed


@inner
def _place_called(p: Problem, d: Decoding, criteria: Criteria, first: int, last: int, reserving: bool) -> None:
    """`_place_steps`, compiled once for the kernels that can afford a call."""
    _place_steps(p, d, d.profiles, criteria, first, last, reserving)


@inline
def place_up_to(p: Problem, d: Decoding, criteria: Criteria, number: int) -> None:
    """Place the operation, and all that it waits for, if they have no place yet."""
    while number >= d.placed_to[p.operations[number].order]:
        last = first_needed(p, d.placed_to, number)
        _place_called(p, d, criteria, d.placed_to[p.operations[last].order], last, False)


@inline
def place_up_to_inline(p: Problem, d: Decoding, criteria: Criteria, number: int) -> None:
    """`place_up_to` for a kernel that does little else, with a copy of the code that is made for plain plants."""
    first = d.placed_to[p.operations[number].order]
    if rarely(len(p.arcs) > 0 or len(p.claims) > 1):
        place_up_to(p, d, criteria, number)
    elif number >= first:
        _place_steps(p, d, None, criteria, first, number, False)


@inline
def unplace_to(p: Problem, d: Decoding, kept: int) -> None:
    """Take back all but the operations that were placed first."""
    if rarely(len(p.claims) > 1):
        _unplace_to(p, d, d.profiles, kept)
    else:
        _unplace_to(p, d, None, kept)


@inline
def _unplace_to(p: Problem, d: Decoding, r: Profiles | None, kept: int) -> None:
    for turn in range(d.trail[0], kept, -1):
        number = d.trail[turn]
        d.placed_to[p.operations[number].order] = number
        if not d.nodes[number].pinned:
            _take_out(p, d.nodes, r, number)
    d.trail[0] = min(kept, d.trail[0])


@kernel
def begin_decoding(p: Problem, d: Decoding, criteria: Criteria) -> None:
    """Empty all machines but for the pins."""
    for number in range(len(p.operations), len(d.nodes)):
        d.nodes[number].before = d.nodes[number].after = number
    for index, order in enumerate(p.orders):
        d.placed_to[index] = order.first
    d.trail[0] = 0
    if rarely(len(p.claims) > 1):
        clear(d.profiles)
    for number in d.pins:
        d.nodes[number].least_end = 0
        _place_called(p, d, criteria, number, number, True)


@kernel
def decode(p: Problem, d: Decoding, criteria: Criteria, sequence: Ints) -> tuple[int, float]:
    """Place all operations afresh in the order of `sequence`. Returns the excess, and the cost without earliness."""
    begin_decoding(p, d, criteria)
    for number in sequence:
        place_up_to_inline(p, d, criteria, number)
    excess, cost, makespan = 0, p.sunk_cost, p.least_makespan
    for node in d.nodes[: len(p.operations)]:
        excess, cost, makespan = excess + node.excess, cost + node.cost, max(makespan, node.end)
    for order in p.orders:
        cost += lateness_cost(order, d.nodes[order.last].end)
    return excess, cost + p.makespan_rate * makespan
