"""Where the decoder puts one operation: in the first gap that fits, on the machine that suits it best."""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.model.problem import NEVER, Ints, Problem, Record, Records
from scheduler.solve.schedule.costs import earliness_cost
from scheduler.solve.schedule.profiles import Profiles
from scheduler.solve.schedule.sequences import link
from scheduler.solve.schedule.staffing import (
    behind_staffed,
    book_changeover,
    change_over_staffed,
    first_changeover,
    run_staffed,
    take_place,
    timed_changeover,
)
from scheduler.solve.schedule.timing import (
    HOLD_TIME,
    TIME_WINDOW,
    Ready,
    Times,
    change_over,
    changeover,
    earliest,
    held,
    latest_end_before,
    latest_start,
    order_ready,
    overrun,
    overstay,
    ready_after,
)


class Criteria(NamedTuple):
    """How the decoder chooses among machines: by the least sum of the true costs and these."""

    end_rate: float  # per second until the operation ends
    waste_rate: float  # per second of work or changeover
    forced: Ints  # [operation] the pool to use whatever it costs, or -1
    pool_of: Ints  # [machine]
    depth: int  # jobs from a machine's end among which to seek a gap; all would make big plants quadratic


@inline
def _first_to_follow(p: Problem, nodes: Records, option: Record, ready: int, depth: int) -> int:
    count = len(p.operations)
    before = nodes[count + option.machine].before
    while before < count and nodes[before].start >= ready + option.work and (depth > 0 or nodes[before].pinned):
        before, depth = nodes[before].before, depth - (not nodes[before].pinned)
    return before


@inline
def _leaves_room(p: Problem, nodes: Records, number: int, option: Record, after: int, end: int) -> bool:
    later = nodes[after]
    return end <= later.start and end <= latest_end_before(
        p, number, option, after, p.options[later.option], later.start
    )


@inline
def _first_gap(p: Problem, nodes: Records, number: int, choice: int, ready: Ready, depth: int) -> tuple[int, Times]:
    """The node to follow, and the times there."""
    count, option = len(p.operations), p.options[choice]
    before = _first_to_follow(p, nodes, option, ready.at, depth)
    while True:
        after = nodes[before].after
        if after >= count or nodes[before].end + option.work <= nodes[after].start:
            times = earliest(p, nodes, number, choice, before, ready)
            if after >= count or _leaves_room(p, nodes, number, option, after, times.end):
                return before, times
        before = after


@inline
def _judge(
    p: Problem, nodes: Records, criteria: Criteria, option: Record, before: int, end: int
) -> tuple[float, float]:
    """The score of a place, and the true cost that it adds."""
    earlier = p.options[nodes[before].option]
    cost, seconds = option.cost + changeover(p, earlier, option).cost, changeover(p, earlier, option).time
    if nodes[before].after < len(p.operations):
        later = p.options[nodes[nodes[before].after].option]
        cost += changeover(p, option, later).cost - changeover(p, earlier, later).cost
        seconds += changeover(p, option, later).time - changeover(p, earlier, later).time
    return criteria.end_rate * ready_after(option, end) + criteria.waste_rate * (option.work + seconds) + cost, cost


@inline
def place(p: Problem, nodes: Records, criteria: Criteria, number: int, reserving: bool) -> None:
    """Link the operation in, and note the cost and excess that it adds."""
    operation, node, forced = p.operations[number], nodes[number], criteria.forced[number]
    best = (NEVER, np.inf, -1, -1, 0, 0, 0, 0.0)
    ready = Ready(operation.first_start, TIME_WINDOW, -1, 0) if reserving else order_ready(p, nodes, number)
    for choice in range(operation.options_from, operation.options_to):
        option = p.options[choice]
        if forced >= 0 and criteria.pool_of[option.machine] != forced:
            continue
        before, times = _first_gap(p, nodes, number, choice, held(p, nodes, number, choice, ready), criteria.depth)
        score, cost = _judge(p, nodes, criteria, option, before, times.end)
        excess = overrun(p, operation, option, times.start, times.end)
        if (excess < best[0]) | ((excess == best[0]) & (score < best[1])):
            best = (excess, score, choice, before, times.changeover_start, times.start, times.end, cost)
    node.excess, _, choice, before, node.changeover_start, node.start, node.end, node.cost = best
    link(p, nodes, number, choice, before)


@inline
def _next_changeover(p: Problem, r: Profiles, nodes: Records, option: Record, after: int, end: int) -> int:
    """When the job behind a gap can change over from this option, or -1 if it would have to wait."""
    later = nodes[after]
    seconds = timed_changeover(p, option, p.options[later.option])
    if seconds == 0:
        return later.start
    begins, changed = change_over_staffed(p, r, later.option, max(end, p.now), seconds, later.start)
    return begins if changed <= later.start else -1


@inline
def _first_staffed_gap(
    p: Problem, r: Profiles, nodes: Records, number: int, choice: int, at: int, depth: int
) -> tuple[int, int, int, int, int]:
    """The node to follow, the start of the changeover, the start and end, and the start of the next changeover.

    It must have its people and tools at `at`.
    """
    count, option = len(p.operations), p.options[choice]
    before, changing = _first_to_follow(p, nodes, option, at, depth), len(p.changeovers) > 1
    while True:
        after, moved_to = nodes[before].after, 0
        if after >= count or max(at, nodes[before].end) + option.work <= nodes[after].start:
            times = earliest(p, nodes, number, choice, before, Ready(at, HOLD_TIME, -1, 0))
            begins, start, end = times.start, times.start, times.end
            if after >= count or _leaves_room(p, nodes, number, option, after, end):
                if changing:
                    book_changeover(p, r, nodes, after, -1)
                if changing or start > at:
                    seconds = timed_changeover(p, p.options[nodes[before].option], option)
                    free = first_changeover(p, nodes, number, choice, before)
                    begins, start, end = behind_staffed(p, r, choice, start, free, seconds)
                    at = at if changing else start
                if after < count:
                    fits = _leaves_room(p, nodes, number, option, after, end)
                    moved_to = _next_changeover(p, r, nodes, option, after, end) if fits else -1
                if changing:
                    book_changeover(p, r, nodes, after, 1)
                if moved_to >= 0:
                    return before, begins, start, end, moved_to
        before = after


@kernel
def place_staffed(p: Problem, r: Profiles, nodes: Records, criteria: Criteria, number: int, reserving: bool) -> int:
    """`place` with people and tools. Nothing moves it afterwards, so an order that should not end early is also tried
    right before its due date, and its earliness is part of its cost."""
    operation, node, forced = p.operations[number], nodes[number], criteria.forced[number]
    order, best = p.orders[operation.order], (NEVER, np.inf, -1, -1, 0, 0, 0, 0, 0.0)
    ready = Ready(operation.first_start, TIME_WINDOW, -1, 0) if reserving else order_ready(p, nodes, number)
    waits = operation.next < 0 and order.early_rate > p.makespan_rate and not operation.pinned
    asked, soonest = (-1, -1, 0, 0, 0), (0, 0)
    for choice in range(operation.options_from, operation.options_to):
        option = p.options[choice]
        if forced >= 0 and criteria.pool_of[option.machine] != forced:
            continue
        at = held(p, nodes, number, choice, ready).at
        for attempt in range(1 + 2 * waits):
            # Right before its date, or with as much again to spare.
            aim = max(at, latest_start(p, option, int(order.due) - (attempt - 1) * option.work)) if attempt else at
            # Machines that are alike ask the same of the people, so one answer serves them all.
            question = (option.claims + 0, option.calendar + 0, option.work, option.max_pause, aim)
            if question != asked:
                asked, soonest = question, run_staffed(p, r, option, aim)
            hope = criteria.end_rate * ready_after(option, soonest[1]) + criteria.waste_rate * option.work + option.cost
            if best[0] == 0 and hope >= best[1] and len(p.changeovers) == 1 and not waits:
                continue
            before, begins, start, end, moved_to = _first_staffed_gap(
                p, r, nodes, number, choice, soonest[0], criteria.depth
            )
            score, cost = _judge(p, nodes, criteria, option, before, 0 if waits else end)
            cost += earliness_cost(order, end) if operation.next < 0 else 0.0
            if waits:
                score += earliness_cost(order, end) + (
                    order.late_rate * max(0.0, end - order.due) + p.makespan_rate * end
                )
            seconds = changeover(p, p.options[nodes[before].option], option).time if begins < start else 0
            excess = overrun(p, operation, option, start, end) + overstay(
                p, option, begins, change_over(p, option, begins, seconds)[1], end
            )
            if excess < best[0] or (excess == best[0] and score < best[1]):
                best = (excess, score, choice, before, begins, start, end, moved_to, cost)
    node.excess, _, choice, before, node.changeover_start, node.start, node.end, moved_to, node.cost = best
    take_place(p, r, nodes, number, choice, before, moved_to)
    return 0
