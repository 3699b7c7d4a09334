"""Holds back orders that would end early at a cost, as far as that delays no other order's end."""

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.lanes import machine_ready, order_ready, stays_until
from scheduler.solve.problem import NEVER, Ints, Problem, Records
from scheduler.solve.rules import changeover, earliness_cost, latest_start, run, start_to_reach, tie_gap

START, END, CAP = range(3)  # the rows of `times`
PASSES = 20  # to settle hold times, before nothing is held back at all


@inline
def _latest_end(p: Problem, nodes: Records, times: Ints, number: int, makespan: int) -> int:
    operation, node = p.operations[number], nodes[number]
    option, machine = p.options[node.option], p.machines[node.machine]
    if operation.next >= 0:
        limit = times[START, operation.next] - option.min_wait
    else:
        order = p.orders[operation.order]
        limit = min(int(order.due), order.deadline) if order.early_rate > 0 else 0
        if order.early_rate <= p.makespan_rate:
            limit = min(limit, makespan)
    if node.after < len(p.operations):
        later, begins = p.options[nodes[node.after].option], times[START, node.after]
        seconds = changeover(p, option, later).time
        limit = min(limit, begins - tie_gap(p, number, option, node.after, later))
        if seconds:
            limit = min(limit, latest_start(p, machine, begins, seconds, True))
    return min(limit, machine.closes)


@inline
def _shift_late(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints, makespan: int) -> bool:
    """One pass from the last operation to the first. True if it leaves no step waiting too long."""
    settled = True
    for place in range(len(sequence) - 1, -1, -1):
        number = sequence[place]
        operation, node = p.operations[number], nodes[number]
        if operation.yields:
            option, machine = p.options[node.option], p.machines[node.machine]
            start, end = node.start, node.end
            limit = _latest_end(p, nodes, times, number, makespan)
            if limit > end and times[CAP, number] > start:
                # Going by the end of a run from the cap would overshoot where the cap lies in closed time.
                opened = latest_start(p, machine, times[CAP, number] + 1, min(1, option.work), True)
                limit = min(limit, run(p, machine, min(opened, times[CAP, number]), option.work, True)[1])
                latest = latest_start(p, machine, limit, option.work, option.pausable)
                if latest > start:
                    start, end = run(p, machine, latest, option.work, option.pausable)
            times[START, number], times[END, number] = start, end
            if operation.next >= 0 and times[START, number + 1] > max(end + option.max_wait, nodes[number + 1].start):
                times[CAP, number + 1], settled = end + option.max_wait, False
    return settled


@inner
def hold_back(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints, makespan: int) -> tuple[float, int]:
    """Fill `times` for the operations that yield, each as late as it may be. Returns earliness cost and makespan."""
    for number in sequence:
        times[CAP, number] = NEVER
    for order in p.orders:
        times[CAP, order.first] = order.expires
    for _ in range(PASSES):
        if _shift_late(p, nodes, sequence, times, makespan):
            break
    else:
        for number in sequence:
            times[START, number], times[END, number] = nodes[number].start, nodes[number].end
    cost = 0.0
    for order in p.orders:
        if order.early_rate > 0:
            cost += earliness_cost(order, times[END, order.last])
            makespan = max(makespan, times[END, order.last])
    return cost, makespan


@kernel
def settle(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints, makespan: int) -> None:
    """Give the nodes their final times: early orders end as late as pays, and all else starts as soon as it can."""
    hold_back(p, nodes, sequence, times, makespan)
    for number in sequence:
        operation, node = p.operations[number], nodes[number]
        if not operation.yields:
            continue
        option, before = p.options[node.option], nodes[node.before]
        node.start, node.end = times[START, number], times[END, number]
        if operation.next >= 0 or p.orders[operation.order].early_rate == 0:
            ready = machine_ready(p, node.before, p.options[before.option], before.end, number, option)
            ready = max(ready, order_ready(p, nodes, number), stays_until(p, nodes, number, node.option))
            if operation.next >= 0:
                ready = max(ready, start_to_reach(p, option, times[START, number + 1]))
            if ready < node.start:
                node.start, node.end = run(p, p.machines[node.machine], ready, option.work, option.pausable)
