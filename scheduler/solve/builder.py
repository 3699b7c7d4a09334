"""Builds a timetable by putting operations, one after another, into the best gap that the machines have left."""

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.lanes import link, machine_ready, order_ready, unlink
from scheduler.solve.problem import NEVER, Floats, Ints, Problem, Records
from scheduler.solve.rules import changeover, holds, overrun, run, start_to_reach

LOOK_BACK = 48  # jobs from a machine's end among which to seek a gap; more would make big plants quadratic
RETRIES = 200  # of steps that are tied by hold times, before one is left waiting too long


@inline
def _first_gap(p: Problem, nodes: Records, number: int, choice: int, ready: int, depth: int) -> tuple[int, int, int, float]:
    """The node to follow, the start and the end, and the changeover cost that this adds."""
    count, option = len(p.operations), p.options[choice]
    machine = p.machines[option.machine]
    before = nodes[count + option.machine].before
    for _ in range(depth):
        if before >= count or nodes[before].start < ready + option.work:
            break
        before = nodes[before].before
    while True:
        earlier = p.options[nodes[before].option]
        cost = changeover(p, earlier, option).cost
        free = machine_ready(p, before, earlier, nodes[before].end, number, option)
        start, end = run(p, machine, max(ready, free), option.work, option.pausable)
        after = nodes[before].after
        if after >= count:
            return before, start, end, cost
        if end <= nodes[after].start:
            later = p.options[nodes[after].option]
            if machine_ready(p, number, option, end, after, later) <= nodes[after].start:
                cost += changeover(p, option, later).cost - changeover(p, earlier, later).cost
                return before, start, end, cost
        before = after


@inline
def _place(p: Problem, nodes: Records, number: int, haste: float, bias: Floats, depth: int) -> None:
    """Put the operation where `haste` times its end, plus its costs and its option's bias, is least."""
    operation, node = p.operations[number], nodes[number]
    ready = order_ready(p, nodes, number)
    least_excess, least, chosen, follows = NEVER, np.inf, -1, -1
    for choice in range(operation.options_from, operation.options_to):
        option = p.options[choice]
        held = max(ready, start_to_reach(p, option, node.reach))
        before, start, end, cost = _first_gap(p, nodes, number, choice, held, depth)
        excess = overrun(p, operation, option, start, end)
        score = haste * end + cost + option.cost + bias[choice]
        if operation.next >= 0:
            score += haste * option.min_wait
        if excess < least_excess or (excess == least_excess and score < least):
            least_excess, least, chosen, follows = excess, score, choice, before
            node.start, node.end = start, end
    link(p, nodes, number, chosen, follows)


@inline
def place_steps(p: Problem, nodes: Records, first: int, last: int, haste: float, bias: Floats, depth: int) -> int:
    """Place an order's steps from `first` to `last`, and on for as long as hold times tie them. Returns the next."""
    number, retries = first, RETRIES
    for step in range(first, p.orders[p.operations[first].order].last + 1):
        nodes[step].reach = 0
    while True:
        _place(p, nodes, number, haste, bias, depth)
        if number > first and retries > 0:
            previous = nodes[number - 1]
            if nodes[number].start - previous.end > p.options[previous.option].max_wait:
                previous.reach = nodes[number].start
                unlink(nodes, number)
                unlink(nodes, number - 1)
                number, retries = number - 1, retries - 1
                continue
        if p.operations[number].next < 0 or (number >= last and not holds(p.options[nodes[number].option])):
            return number + 1
        number += 1


@kernel
def build(p: Problem, nodes: Records, sequence: Ints, placed_to: Ints, haste: Floats, bias: Floats) -> None:
    """Fill empty lanes in the order of `sequence`. `placed_to` starts as each order's first operation."""
    for number in sequence:
        order = p.operations[number].order
        if number >= placed_to[order]:
            placed_to[order] = place_steps(p, nodes, placed_to[order], number, haste[order], bias, LOOK_BACK)
