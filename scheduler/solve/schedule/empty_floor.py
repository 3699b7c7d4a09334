"""What each order could do if it had the plant to itself: heads, tails, and the bound that follows from them."""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.model.problem import NEVER, Floats, Ints, Mask, Problem, Record
from scheduler.solve.model.rules import Bound, Rule
from scheduler.solve.schedule.timing import latest_start, overstay, ready_after, run

EMPTY_FLOOR = Bound(
    "each order alone",
    "jobs",
    models={
        *(Rule.CALENDARS, Rule.STAFFED_HOURS, Rule.PAUSE_LIMITS, Rule.MIN_WAITS),
        *(Rule.DEADLINES, Rule.TIME_WINDOWS, Rule.ARCS),
    },
    ignores={Rule.MAX_WAITS, Rule.CHANGEOVERS, Rule.EARLINESS, Rule.FAILURES, Rule.NEEDS},
)


class EmptyFloor(NamedTuple):
    end: Ints  # [order] at the earliest
    stuck: Ints  # [order] an operation that cannot keep its time window or end before its machines close, or -1
    cheapest: Floats  # [operation] its least routing cost
    lateness: Floats  # [order] the least cost of it
    makespan: int
    bound: float  # on the cost of any timetable

    @staticmethod
    def of(p: Problem) -> "EmptyFloor":
        end, stuck, cheapest = (
            np.zeros(len(p.orders), np.int64),
            np.full(len(p.orders), -1),
            np.zeros(len(p.operations)),
        )
        _fill_ends(p, end, stuck, cheapest)
        lateness = p.orders["late_rate"] * np.maximum(0, end - p.orders["due"])
        makespan = int(end.max(initial=p.least_makespan))
        bound = p.sunk_cost + float(cheapest.sum() + lateness.sum()) + p.makespan_rate * makespan
        return EmptyFloor(end, stuck, cheapest, lateness, makespan, bound)

    def hopeless(self, p: Problem) -> Mask:
        """[order] whether it could not keep the hard rules even on an empty floor."""
        return (self.stuck >= 0) | (self.end > p.orders["deadline"])

    def with_makespan(self, p: Problem, makespan: int) -> "EmptyFloor":
        """Once it is proven that no timetable ends sooner."""
        makespan = max(makespan, self.makespan)
        return self._replace(makespan=makespan, bound=self.bound + p.makespan_rate * (makespan - self.makespan))

    def last_end(self, p: Problem, cost: float) -> float:
        """No timetable of at most this cost ends later."""
        return self.makespan + (cost - self.bound) / p.makespan_rate + 1e-6 if p.makespan_rate else np.inf


@inline
def _alone(p: Problem, operation: Record, option: Record) -> tuple[int, int]:
    return run(p, option, max(operation.head, p.machines[option.machine].free))


@inline
def _raise_heads(p: Problem, order: Record) -> bool:
    """True if that raised the head of an operation at the end of an arc."""
    ready, raised = order.release, False
    for operation in p.operations[order.first : order.resume]:
        operation.head = ready
    for operation in p.operations[order.resume : order.last + 1]:
        operation.head, ready, soonest = max(operation.head, operation.first_start, ready), NEVER, NEVER
        for option in p.options[operation.options_from : operation.options_to]:
            end = _alone(p, operation, option)[1]
            ready, soonest = min(ready, ready_after(option, end)), min(soonest, end)
        index = operation.arcs_out
        while index >= 0:
            arc = p.arcs[index]
            raised |= soonest + arc.least > p.operations[arc.after].head
            p.operations[arc.after].head, index = max(p.operations[arc.after].head, soonest + arc.least), arc.next_out
    return raised


@inline
def _lower_latest(p: Problem, order: Record) -> bool:
    """The mirror of `_raise_heads`, from the operations' time windows."""
    lowered = False
    for number in range(order.last, order.first - 1, -1):
        operation, latest = p.operations[number], -NEVER
        limit, index = operation.last_end, operation.arcs_out
        while index >= 0:
            arc = p.arcs[index]
            if p.operations[arc.after].latest < NEVER:
                limit = min(limit, p.operations[arc.after].latest - arc.least)
            index = arc.next_out
        following = p.operations[operation.next].latest if operation.next >= 0 else NEVER
        for option in p.options[operation.options_from : operation.options_to]:
            own = min(limit, following - option.min_wait if following < NEVER else NEVER)
            latest = max(latest, latest_start(p, option, own) if own < NEVER else NEVER)
        latest = min(latest, operation.last_start)
        lowered |= latest < operation.latest and operation.arcs_in >= 0
        operation.latest = latest
    return lowered


@kernel
def fill_heads_and_tails(p: Problem) -> None:
    for order in p.orders:
        rest = 0  # the least time from the next step's start to the order's end
        for number in range(order.last, order.first - 1, -1):
            operation = p.operations[number]
            wait, shortest, operation.quickest, operation.head, operation.latest = NEVER, NEVER, NEVER, 0, NEVER
            for option in p.options[operation.options_from : operation.options_to]:
                after = option.min_wait if number < order.last else 0
                wait, shortest = min(wait, after), min(shortest, option.work + after)
                operation.quickest = min(operation.quickest, option.work)
            operation.tail = wait + rest
            rest += shortest
    again = True
    while again:
        again = False
        for order in p.orders:
            again |= _raise_heads(p, order) | _lower_latest(p, order)


@kernel
def _fill_ends(p: Problem, end: Ints, stuck: Ints, cheapest: Floats) -> None:
    for index, order in enumerate(p.orders):
        expires = NEVER  # the latest start, by a hold time after a step that has a latest start itself
        for number in range(order.resume, order.last + 1):
            operation, fits = p.operations[number], False
            end[index], cheapest[number], last_start, expires = NEVER, np.inf, min(expires, operation.last_start), 0
            for option in p.options[operation.options_from : operation.options_to]:
                start, finish = _alone(p, operation, option)
                end[index], cheapest[number] = min(end[index], finish), min(cheapest[number], option.cost)
                closes = min(operation.last_end, p.machines[option.machine].closes)
                fits = fits or (
                    start <= last_start and finish <= closes and not overstay(p, option, start, start, finish)
                )
                limit = run(p, option, last_start)[1] + option.max_wait if last_start < NEVER else NEVER
                expires = max(expires, min(limit, NEVER))
            if not fits and stuck[index] < 0:
                stuck[index] = number
