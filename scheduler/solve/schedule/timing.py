"""The timing kernel: when an operation can run, and what keeps it from running sooner.

Every rule of time is written here, and nothing else makes times. The plain twin is `scheduler.plant.checker`.
`earliest` is put together from two halves, which those who keep no nodes call by themselves: `ready_after` for the
order's side, and `behind` for the machine's. `latest_end` is its mirror. `staffing` adds people and tools.
"""

from typing import NamedTuple

from scheduler.compiling import inline, rarely
from scheduler.solve.model.problem import NEVER, NOTHING, SETUP, WORK, Ints, Problem, Record, Records
from scheduler.solve.schedule.calendars import fit_backward, fit_forward

# What an operation waits for.
RELEASE, TIME_WINDOW, PREVIOUS_STEP, ARC_BEFORE, MACHINE_BUSY, HOLD_TIME, OLD_START = CAUSES = range(7)


class Ready(NamedTuple):
    """When an operation could start if its machine were free and open."""

    at: int
    cause: int
    driver: int  # the operation that it waits for, or -1
    unhurried: int  # and when, if all operations before it were long done


class Times(NamedTuple):
    changeover_start: int
    start: int
    end: int
    ready: Ready  # with its machine counted, but not its calendar


@inline
def entry(before: Record, after: Record) -> int:
    """Where in the changeovers two options on one machine find theirs."""
    return after.same if before.product == after.product else before.source + after.target


@inline
def changeover(p: Problem, before: Record, after: Record) -> Record:
    """What lies between two options on their machine."""
    return p.changeovers[entry(before, after)]


@inline
def holds(option: Record) -> bool:
    """Whether the next step must follow within a limit."""
    return option.max_wait < NEVER


@inline
def ready_after(option: Record, end: int) -> int:
    """When the next step of an order may start, after this option has ended."""
    return end + option.min_wait


@inline
def run(p: Problem, option: Record, ready: int) -> tuple[int, int]:
    """The option's earliest start and end from `ready` on."""
    return fit_forward(p, option.calendar, ready, option.work, option.max_pause)


@inline
def latest_start(p: Problem, option: Record, limit: int) -> int:
    """The mirror of `run`: the latest start with which it ends by `limit`."""
    return fit_backward(p, option.calendar, limit, option.work, option.max_pause)


@inline
def change_over(p: Problem, option: Record, free: int, seconds: int) -> tuple[int, int]:
    """The start and end of a changeover to the option, on a machine that is free from `free` on."""
    return fit_forward(p, option.changeover_calendar, free, seconds, NEVER) if seconds else (free, free)


@inline
def latest_free(p: Problem, option: Record, start: int, seconds: int) -> int:
    """The mirror of `change_over`: by when the machine must be free, for the option to start then."""
    return fit_backward(p, option.changeover_calendar, start, seconds, NEVER) if seconds else start


@inline
def behind(p: Problem, option: Record, ready: int, free: int, seconds: int) -> tuple[int, int, int, int]:
    """The option on a machine that is free from `free` on, and needs a changeover of so many seconds for it.

    Returns the start of the changeover, when the machine is ready for the work, and the work's start and end.
    """
    begins, changed = change_over(p, option, free, seconds)
    start, end = run(p, option, max(ready, changed))
    return begins if seconds else start, changed, start, end


@inline
def _tie_gap(p: Problem, earlier: int, before: Record, later: int, after: Record) -> int:
    """Jobs of no length at one instant count in order of their names. To run them the other way takes a second."""
    tied = after.work == 0 and before.work == 0 and later < earlier < len(p.operations)
    return 1 if tied and len(p.changeovers) > 1 else 0


@inline
def order_ready(p: Problem, nodes: Records, number: int) -> Ready:
    """The part of `readiness` that is the same for all options."""
    operation = p.operations[number]
    at, cause, driver = p.orders[operation.order].release, RELEASE, -1
    if operation.previous >= 0:
        previous = nodes[operation.previous]
        at, cause, driver = ready_after(p.options[previous.option], previous.end), PREVIOUS_STEP, operation.previous
    index = operation.arcs_in
    while rarely(index >= 0):
        arc = p.arcs[index]
        if nodes[arc.before].end + arc.least > at:
            at, cause, driver = nodes[arc.before].end + arc.least, ARC_BEFORE, arc.before
        index = arc.next_in
    return _no_sooner(Ready(at, cause, driver, 0), operation.first_start, TIME_WINDOW)


@inline
def _no_sooner(ready: Ready, instant: int, cause: int) -> Ready:
    if instant > ready.at:
        return Ready(instant, cause, -1, instant)
    return Ready(ready.at, ready.cause, ready.driver, max(ready.unhurried, instant))


@inline
def held(p: Problem, nodes: Records, number: int, choice: int, ready: Ready) -> Ready:
    """The rest of `readiness`: the operation may be held back for what follows it, or for its old start."""
    node = nodes[number]
    if rarely(node.least_end > 0):
        ready = _no_sooner(ready, latest_start(p, p.options[choice], node.least_end - 1) + 1, HOLD_TIME)
    if rarely(node.stays) and choice == p.operations[number].old_option:
        ready = _no_sooner(ready, p.operations[number].old_start, OLD_START)
    return ready


@inline
def readiness(p: Problem, nodes: Records, number: int, choice: int) -> Ready:
    """All that it waits for must have its times in `nodes`."""
    return held(p, nodes, number, choice, order_ready(p, nodes, number))


@inline
def earliest(p: Problem, nodes: Records, number: int, choice: int, before: int, ready: Ready) -> Times:
    """The operation's times with this option, right behind the node `before` on its machine."""
    option, earlier, free = p.options[choice], p.options[nodes[before].option], nodes[before].end
    untied = free + _tie_gap(p, before, earlier, number, option)
    begins, changed, start, end = behind(p, option, max(ready.at, untied), free, changeover(p, earlier, option).time)
    changed = max(changed, untied)
    if changed >= ready.at:
        ready = Ready(changed, MACHINE_BUSY, before if before < len(p.operations) else -1, ready.unhurried)
    return Times(begins, start, end, Ready(ready.at, ready.cause, ready.driver, max(ready.unhurried, changed)))


@inline
def latest_end_before(p: Problem, number: int, option: Record, after: int, later: Record, start: int) -> int:
    """By when an operation must end, for the one behind it on its machine to start then."""
    free = latest_free(p, later, start, changeover(p, option, later).time)
    return min(free, start - _tie_gap(p, number, option, after, later))


@inline
def latest_end(p: Problem, nodes: Records, starts: Ints, number: int) -> int:
    """The mirror of `earliest`: by when it must end, if all that wait for it start at `starts`."""
    operation, node = p.operations[number], nodes[number]
    option, limit = p.options[node.option], last_end(p, operation, p.options[node.option])
    if operation.next >= 0:
        limit = min(limit, starts[operation.next] - option.min_wait)
    index = operation.arcs_out
    while rarely(index >= 0):
        limit, index = min(limit, starts[p.arcs[index].after] - p.arcs[index].least), p.arcs[index].next_out
    if node.after < len(p.operations):
        later = p.options[nodes[node.after].option]
        limit = min(limit, latest_end_before(p, number, option, node.after, later, starts[node.after]))
    return limit


@inline
def last_end(p: Problem, operation: Record, option: Record) -> int:
    """To end later breaks a rule, whatever the others do."""
    limit = min(operation.last_end, p.machines[option.machine].closes)
    return min(limit, p.orders[operation.order].deadline) if operation.next < 0 else limit


@inline
def overrun(p: Problem, operation: Record, option: Record, start: int, end: int) -> int:
    """Seconds by which an operation is past its machine's closing, its order's deadline or its own time window."""
    excess = max(0, end - min(operation.last_end, p.machines[option.machine].closes))
    if operation.next < 0:
        excess += max(0, end - p.orders[operation.order].deadline)
    return excess + max(0, start - operation.last_start)


@inline
def overwait(p: Problem, nodes: Records, number: int, start: int) -> int:
    """Seconds by which this start is too long after the ends of the operations before it."""
    operation, excess = p.operations[number], 0
    if operation.previous >= 0:
        previous = nodes[operation.previous]
        excess = max(0, start - previous.end - p.options[previous.option].max_wait)
    index = operation.arcs_in
    while rarely(index >= 0):
        arc = p.arcs[index]
        excess, index = excess + max(0, start - nodes[arc.before].end - arc.most), arc.next_in
    return excess


@inline
def overstay(p: Problem, option: Record, begins: int, changed: int, end: int) -> int:
    """Seconds by which a job, or its changeover from `begins` to `changed`, outlasts its people or tools."""
    index, excess = option.claims, 0
    while p.claims[index].during < NOTHING:
        claim, until = p.claims[index], changed if p.claims[index].during == SETUP else end
        excess, index = excess + max(0, until - claim.closes) * (begins < until or claim.during == WORK), index + 1
    return excess
