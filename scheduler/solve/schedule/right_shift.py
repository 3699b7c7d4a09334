"""Holds back orders that would end early at a cost, as far as that delays no other order's end."""

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import NEVER, Ints, Problem, Record, Records
from scheduler.solve.schedule.calendars import fit_backward, fit_forward
from scheduler.solve.schedule.costs import earliness_cost
from scheduler.solve.schedule.sequences import set_times
from scheduler.solve.schedule.timing import HOLD_TIME, Ready, earliest, latest_end, latest_start, readiness, run

START, END, CAP = range(3)  # the rows of `times`
PASSES = 20  # to settle hold times, before nothing is held back at all


def mark_yielding(p: Problem) -> None:
    """Flag the last steps of orders that should not end early, and all that could stand in their way."""
    operations, arcs = p.operations, p.arcs
    owner, options = choices(p, np.arange(len(operations)))
    machine = p.options["machine"][options]
    flagged = np.zeros(len(operations) + 1, bool)  # the spare one takes the writes to index -1
    flagged[p.orders["last"][p.orders["early_rate"] > 0]] = True
    held = np.unique(owner[(p.options["max_wait"][options] < NEVER) & (operations["next"][owner] >= 0)])
    count = 0
    while count < (count := int(flagged[:-1].sum())):
        flagged[owner[np.isin(machine, np.setdiff1d(machine[flagged[owner]], len(p.machines) - 1))]] = True
        flagged[operations["next"][flagged[:-1]]] = True
        flagged[held[flagged[held + 1]]] = True
        flagged[arcs["after"][flagged[arcs["before"]]]] = True
        flagged[arcs["before"][flagged[arcs["after"]] & (arcs["most"] < NEVER)]] = True
    operations["yields"] = flagged[:-1]


@inline
def _wanted_end(p: Problem, operation: Record, makespan: int) -> int:
    """An order's end is put off only while that saves earliness."""
    if operation.next >= 0:
        return NEVER
    order = p.orders[operation.order]
    limit = int(order.due) if order.early_rate > 0 else 0
    return min(limit, makespan) if order.early_rate <= p.makespan_rate else limit


@inline
def _cap(nodes: Records, times: Ints, number: int, last_start: int) -> bool:
    """Keep an operation from being put off beyond this start. True if it had been."""
    too_late = times[START, number] > max(last_start, nodes[number].start)
    if too_late:
        times[CAP, number] = last_start
    return too_late


@inline
def _shift_late(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints, makespan: int) -> bool:
    """One pass from the last operation to the first. True if it leaves no step waiting too long."""
    settled = True
    for place in range(len(sequence) - 1, -1, -1):
        number = sequence[place]
        operation, node = p.operations[number], nodes[number]
        if not operation.yields:
            continue
        option, start, end, cap = p.options[node.option], node.start, node.end, times[CAP, number]
        limit = min(latest_end(p, nodes, times[START], number), _wanted_end(p, operation, makespan))
        if limit > end and cap > start:
            if cap < NEVER:
                # Going by the end of a run from the cap would overshoot where the cap lies in closed time.
                opened = fit_backward(p, option.calendar, cap + 1, min(1, option.work), NEVER)
                limit = min(limit, fit_forward(p, option.calendar, min(opened, cap), option.work, NEVER)[1])
            latest = latest_start(p, option, limit)
            if latest > start:
                start, end = run(p, option, latest)
        times[START, number], times[END, number] = start, end
        if operation.next >= 0:
            settled &= not _cap(nodes, times, operation.next, end + option.max_wait)
        index = operation.arcs_out
        while index >= 0:
            settled &= not _cap(nodes, times, p.arcs[index].after, end + p.arcs[index].most)
            index = p.arcs[index].next_out
    return settled


@inner
def hold_back(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints, makespan: int) -> tuple[float, int]:
    """Fill `times` for the operations that yield, each as late as it may be. Returns earliness cost and makespan."""
    for number in sequence:
        times[CAP, number] = p.operations[number].last_start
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


@inline
def least_end_for(p: Problem, nodes: Records, starts: Ints, number: int) -> int:
    """The end that an operation must reach, lest those that start at `starts` wait too long for it."""
    operation, least = p.operations[number], 0
    if operation.next >= 0:
        least = max(0, starts[operation.next] - p.options[nodes[number].option].max_wait)
    index = operation.arcs_out
    while index >= 0:
        least, index = max(least, starts[p.arcs[index].after] - p.arcs[index].most), p.arcs[index].next_out
    return least


@kernel
def settle(p: Problem, nodes: Records, sequence: NDArray[np.int32], times: Ints) -> None:
    """After `hold_back`, give the nodes their final times: early orders end as late as pays, and all else starts as
    soon as it can."""
    for number in sequence:
        operation, node = p.operations[number], nodes[number]
        if operation.yields:
            node.least_end = min(times[END, number], least_end_for(p, nodes, times[START], number))
            ready = readiness(p, nodes, number, node.option)
            wanted = operation.next < 0 and p.orders[operation.order].early_rate > 0
            at = times[START, number] if wanted else max(node.start, min(ready.at, times[START, number]))
            set_times(node, earliest(p, nodes, number, node.option, node.before, Ready(at, HOLD_TIME, -1, 0)))
