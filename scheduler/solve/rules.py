"""The rules of time and cost, written for speed. Their plain twin is `scheduler.plant.checker`."""

from typing import Any

from scheduler.compiling import inline, inner
from scheduler.solve.problem import NEVER, Problem, Records

Record = Any  # one element of an array of records


@inline
def span_at(p: Problem, machine: Record, instant: int) -> int:
    """The first of the machine's spans that ends after the instant."""
    span = p.span_index[machine.index_from + min(max(instant, 0) >> machine.index_shift, machine.index_size - 1)]
    while p.spans[span].end <= instant:
        span += 1
    return span


@inner
def _run_in_spans(spans: Records, span: int, ready: int, work: int, pausable: bool) -> tuple[int, int]:
    start = max(ready, spans[span].start)
    if pausable:
        goal = spans[span].worked + start - spans[span].start + work
        while spans[span].worked + spans[span].end - spans[span].start < goal:
            span += 1
        return start, spans[span].start + goal - spans[span].worked
    while start + work > spans[span].end:
        span += 1
        start = spans[span].start
    return start, start + work


@inline
def run(p: Problem, machine: Record, ready: int, work: int, pausable: bool) -> tuple[int, int]:
    """The earliest start and end of some work from `ready` on."""
    if machine.unbroken:
        start = max(ready, machine.opens)
        return start, start + work
    # Work of no length may stand on the closing edge of a span.
    return _run_in_spans(p.spans, span_at(p, machine, ready - (work == 0)), ready, work, pausable)


@inline
def worked_by(p: Problem, machine: Record, instant: int) -> int:
    """The machine's open seconds before the instant."""
    span = p.spans[span_at(p, machine, instant)]
    return span.worked + max(0, instant - span.start)


@inner
def _latest_in_spans(spans: Records, span: int, limit: int, work: int, pausable: bool) -> int:
    end = min(limit, spans[span].end)
    while end - spans[span].start < work:
        if spans[span].worked == 0:
            return -1
        if pausable:
            work -= max(0, end - spans[span].start)
        span -= 1
        end = spans[span].end
    return end - work


@inline
def latest_start(p: Problem, machine: Record, limit: int, work: int, pausable: bool) -> int:
    """The latest start of some work that ends by `limit`. Before the machine opens if there is none."""
    if machine.unbroken:
        return limit - work
    return _latest_in_spans(p.spans, span_at(p, machine, limit - 1), limit, work, pausable)


@inline
def start_to_reach(p: Problem, option: Record, reach: int) -> int:
    """From when the option may start, if the next step starts at `reach` and must not wait too long."""
    end = reach - option.max_wait
    if end <= 0:
        return 0
    return latest_start(p, p.machines[option.machine], end - 1, option.work, option.pausable) + 1


@inline
def entry(before: Record, after: Record) -> int:
    """Where in the changeovers two options on one machine find theirs."""
    return after.same if before.product == after.product else before.source + after.target


@inline
def changeover(p: Problem, before: Record, after: Record) -> Record:
    """What lies between two options on their machine."""
    return p.changeovers[entry(before, after)]


@inline
def changed_over(p: Problem, machine: Record, free: int, seconds: int) -> int:
    """When a machine that is free from `free` on has finished a changeover."""
    if machine.unbroken:
        return max(free, machine.opens) + seconds
    return run(p, machine, free, seconds, True)[1] if seconds else free


@inline
def tie_gap(p: Problem, earlier: int, before: Record, later: int, after: Record) -> int:
    """Jobs of no length at one instant count in order of their names. To run them the other way takes a second."""
    tied = after.work == 0 and before.work == 0 and later < earlier < len(p.operations)
    return 1 if tied and len(p.changeovers) > 1 else 0


@inline
def lateness_cost(order: Record, end: float) -> float:
    return order.late_rate * max(0.0, end - order.due)


@inline
def earliness_cost(order: Record, end: float) -> float:
    return order.early_rate * max(0.0, order.due - end)


@inline
def overrun(p: Problem, operation: Record, option: Record, start: int, end: int) -> int:
    """Seconds by which an operation is past its machine's closing, its order's deadline or a hold time under way."""
    excess = max(0, end - p.machines[option.machine].closes)
    if operation.next < 0:
        excess += max(0, end - p.orders[operation.order].deadline)
    if operation.previous < 0:
        excess += max(0, start - p.orders[operation.order].expires)
    return excess


@inline
def moves_of(operation: Record, option: int, start: int) -> int:
    """Another start than in the old plan is one move, and another machine two."""
    if operation.old_option < 0:
        return 0
    return 2 if option != operation.old_option else int(start != operation.old_start)


@inline
def holds(option: Record) -> bool:
    """Whether the next step must follow within a limit."""
    return option.max_wait < NEVER
