"""Builds a timetable by putting operations, one after another, into the best gap that the machines have left."""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.lanes import link, machine_ready, order_ready, stays_until, unlink
from scheduler.solve.problem import NEVER, Ints, Problem, Records
from scheduler.solve.rules import changeover, holds, lateness_cost, overrun, run, start_to_reach

RETRIES = 100  # of steps that are tied by hold times, before one is left waiting too long


class Taste(NamedTuple):
    """How the builder chooses among machines: by the least sum of the true costs and these."""

    haste: float  # per second until the operation ends
    thrift: float  # per second of work or changeover
    pinned: Ints  # [operation] the pool to use whatever it costs, or -1
    pool_of: Ints  # [machine]
    depth: int  # jobs from a machine's end among which to seek a gap; all would make big plants quadratic


@inline
def _first_gap(p: Problem, nodes: Records, number: int, choice: int, ready: int, depth: int) -> tuple[int, int, int]:
    """The node to follow, the start and the end."""
    count, option = len(p.operations), p.options[choice]
    machine = p.machines[option.machine]
    before = nodes[count + option.machine].before
    for _ in range(depth):
        if before >= count or nodes[before].start < ready + option.work:
            break
        before = nodes[before].before
    while True:
        after = nodes[before].after
        if after >= count or nodes[before].end + option.work <= nodes[after].start:
            free = machine_ready(p, before, p.options[nodes[before].option], nodes[before].end, number, option)
            start, end = run(p, machine, max(ready, free), option.work, option.pausable)
            if after >= count:
                return before, start, end
            if machine_ready(p, number, option, end, after, p.options[nodes[after].option]) <= nodes[after].start:
                return before, start, end
        before = after


@inline
def _place(p: Problem, nodes: Records, taste: Taste, number: int) -> None:
    """Link the operation in on the machine that suits it best, and note the cost and excess that it adds."""
    operation, node, pinned = p.operations[number], nodes[number], taste.pinned[number]
    ready = order_ready(p, nodes, number)
    best = (NEVER, np.inf, -1, -1, 0, 0, 0.0)
    for choice in range(operation.options_from, operation.options_to):
        option = p.options[choice]
        if pinned >= 0 and taste.pool_of[option.machine] != pinned:
            continue
        held = max(ready, start_to_reach(p, option, node.reach), stays_until(p, nodes, number, choice))
        before, start, end = _first_gap(p, nodes, number, choice, held, taste.depth)
        earlier = p.options[nodes[before].option]
        cost, seconds = changeover(p, earlier, option).cost, changeover(p, earlier, option).time
        if nodes[before].after < len(p.operations):
            later = p.options[nodes[nodes[before].after].option]
            cost += changeover(p, option, later).cost - changeover(p, earlier, later).cost
            seconds += changeover(p, option, later).time - changeover(p, earlier, later).time
        excess = overrun(p, operation, option, start, end)
        score = taste.haste * (end + option.min_wait) + taste.thrift * (option.work + seconds)
        score += cost + option.cost
        if (excess < best[0]) | ((excess == best[0]) & (score < best[1])):
            best = (excess, score, choice, before, start, end, cost + option.cost)
    node.excess, _, choice, before, node.start, node.end, node.cost = best
    link(p, nodes, number, choice, before)


@inline
def place_steps(p: Problem, nodes: Records, taste: Taste, first: int, last: int) -> int:
    """Place an order's steps from `first` to `last`, and on for as long as hold times tie them. Returns the next."""
    number, furthest, retries = first, first - 1, RETRIES
    while True:
        if number > furthest:
            nodes[number].reach, furthest = 0, number
        _place(p, nodes, taste, number)
        if number > first:
            previous = nodes[number - 1]
            waits_over = nodes[number].start - previous.end - p.options[previous.option].max_wait
            if waits_over > 0 and retries > 0:
                previous.reach = nodes[number].start
                unlink(nodes, number)
                unlink(nodes, number - 1)
                number, retries = number - 1, retries - 1
                continue
            nodes[number].excess += max(0, waits_over)
        if p.operations[number].next < 0 or (number >= last and not holds(p.options[nodes[number].option])):
            return number + 1
        number += 1


@inner
def place_next(p: Problem, nodes: Records, taste: Taste, first: int, last: int) -> int:
    """`place_steps`, compiled once for the kernels that can afford a call."""
    return place_steps(p, nodes, taste, first, last)


@kernel
def build(p: Problem, nodes: Records, taste: Taste, sequence: Ints, placed_to: Ints) -> tuple[int, float]:
    """Fill the lanes afresh in the order of `sequence`. Returns the excess, and the cost without earliness."""
    for number in range(len(p.operations), len(nodes)):
        nodes[number].before = nodes[number].after = number
    for index, order in enumerate(p.orders):
        placed_to[index] = order.first
    for number in sequence:
        index = p.operations[number].order
        if number >= placed_to[index]:
            placed_to[index] = place_next(p, nodes, taste, placed_to[index], number)
    excess, cost, makespan = 0, p.sunk_cost, p.least_makespan
    for node in nodes[: len(p.operations)]:
        excess, cost, makespan = excess + node.excess, cost + node.cost, max(makespan, node.end)
    for order in p.orders:
        cost += lateness_cost(order, nodes[order.last].end)
    return excess, cost + p.makespan_rate * makespan
