"""Where an order's time goes from its release to its end, and how soon it could end on an empty floor."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from scheduler.planning.reasons import PART_WORDS, Part
from scheduler.planning.result import Plan
from scheduler.plant.calendars import OpenTime, Span, open_times
from scheduler.plant.model import Order
from scheduler.plant.schedule import Operation, Visit, split_progress, wasted_operations

NAMED_AHEAD = 3


class Queue(NamedTuple):
    """One wait for one machine."""

    blocked: float  # the wait, or if that is longer, the time for which the machine had no gap that it could have used
    seconds: float
    machine: str
    ahead: tuple[str, ...]  # the last few orders that it ran meanwhile
    others: int  # how many more jobs it ran meanwhile


class _Coverage:
    """How much of any stretch of time lies in some rising spans, in logarithmic time."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self.starts = [start for start, _ in spans]
        self.ends = [end for _, end in spans]
        self._before = [0.0, *accumulate(end - start for start, end in spans)]

    def until(self, instant: float) -> float:
        last = bisect_right(self.starts, instant) - 1
        if last < 0:
            return 0.0
        end = self.ends[last]
        return self._before[last] + (instant if instant < end else end) - self.starts[last]

    def between(self, start: float, end: float) -> float:
        return self.until(end) - self.until(start)


class _Lane:
    """One machine on a clock that runs only while it is open, so that closed time is never counted twice."""

    def __init__(self, visits: list[Visit], opened: _Coverage) -> None:
        jobs, changeovers, free = [], [], 0.0
        for visit in visits:
            # Reported progress may overlap, or skip a changeover.
            start = max(free, opened.until(visit.operation.start))
            changeovers.append((free, min(start, free + visit.changeover)))
            free = max(start, opened.until(visit.operation.end))
            jobs.append((start, free))
        self.opened, self.jobs, self.changeovers = opened, _Coverage(jobs), _Coverage(changeovers)
        self.busy_since: list[float] = []  # for each job, where the unbroken work that leads up to it begins
        for (start, _), (_, ready) in zip(jobs, changeovers, strict=True):
            self.busy_since.append(start if start > ready + 1 else self.busy_since[-1] if self.busy_since else 0)
        self.orders = [visit.operation.order for visit in visits]

    def booked(self, earliest: float, start: float) -> float:
        """How long the machine is busy without a gap until `start`, counted from `earliest` at most."""
        index = min(bisect_left(self.jobs.starts, start), len(self.busy_since) - 1)
        return start - max(earliest, self.busy_since[index])

    def ahead(self, start: float, end: float) -> tuple[tuple[str, ...], int]:
        first, last = bisect_right(self.jobs.ends, start), bisect_left(self.jobs.starts, end)
        named = max(first, last - NAMED_AHEAD)
        return tuple(dict.fromkeys(self.orders[named:last])), named - first


@dataclass
class Journey:
    parts: dict[Part, float] = field(default_factory=lambda: dict.fromkeys(PART_WORDS, 0.0))
    queues: list[Queue] = field(default_factory=list)


class Floor:
    """A plan's machines and attempts, ready to be asked about any order."""

    def __init__(self, plan: Plan, visits: dict[str, list[Visit]]) -> None:
        self.plant = plant = plan.plant
        self.times = open_times(plant, max(op.end for op in plan.schedule))
        opened = {time: _Coverage(time.spans) for time in set(self.times.values())}
        self.lanes = {machine: _Lane(visits.get(machine, []), opened[time]) for machine, time in self.times.items()}
        self.facts = split_progress(plant)[0]
        self._begun = {order for order, _ in self.facts}
        self._fresh: dict[tuple[str, float, float], float] = {}  # the ends alone of orders that have not begun
        self.attempts: dict[str, list[tuple[Operation, bool]]] = defaultdict(list)
        for operations, wasted in ((plan.schedule, False), (wasted_operations(plant), True)):
            for op in operations:
                self.attempts[op.order].append((op, wasted))

    def journey(self, order: Order, end: float) -> Journey:
        """Every second from the order's release to its end, each put down to one part."""
        journey, at, hold = Journey(), float(min(self.plant.release(order), end)), 0
        parts, route = journey.parts, self.plant.routes[order.product]
        for op, wasted in sorted(self.attempts[order.name], key=lambda attempt: (attempt[0].start, attempt[0].step)):
            start = min(end, max(at, op.start))
            ready = min(start, at + hold)
            parts["hold"] += ready - at
            self._wait(journey, op, ready, start, self.plant.release(order))
            at = min(end, max(start, op.end))
            work = self.lanes[op.machine].opened.between(start, at)
            parts["failed" if wasted else "work"] += work
            parts["closed"] += at - start - work
            row = route[op.step].get(op.machine)
            hold = row.min_wait if row and not wasted else 0
        return journey

    def _wait(self, journey: Journey, op: Operation, ready: float, start: float, release: float) -> None:
        lane, parts = self.lanes[op.machine], journey.parts
        now = max(0, self.plant.settings.now)
        # Calendars say nothing of the time before the plant's start, and idling before now was not this plan's choice.
        for until in (start,) if ready >= now else (min(start, 0), min(start, now), start):
            if until <= ready:
                continue
            first, last = lane.opened.until(ready), lane.opened.until(until)
            queue, changeover = lane.jobs.between(first, last), lane.changeovers.between(first, last)
            closed = until - ready - (last - first) if until > 0 else 0
            parts["queue"] += queue
            parts["changeover"] += changeover
            parts["closed"] += closed
            parts["past" if until <= now else "idle"] += until - ready - queue - changeover - closed
            if queue:
                # An order that must wait for a full machine anyway is given the last turn on those before it.
                # So its longest wait may be harmless, and the cause is where it could not have come sooner.
                earliest = lane.opened.until(max(0, release)) + parts["work"]
                blocked = max(queue, lane.booked(earliest, last)) if until == start else queue
                journey.queues.append(Queue(blocked, queue, op.machine, *lane.ahead(first, last)))
            ready = until

    def alone(self, order: Order, release: float) -> float:
        """The end on an empty floor. Leaving out changeovers and max_wait keeps it a true lower limit."""
        if order.name in self._begun:
            return self._alone(order, release)
        if (key := (order.product, order.quantity, release)) not in self._fresh:
            self._fresh[key] = self._alone(order, release)
        return self._fresh[key]

    def _alone(self, order: Order, release: float) -> float:
        ready = end = release
        ends = {op.step: op.end for op, wasted in self.attempts[order.name] if not wasted}
        for step, allowed in self.plant.routes[order.product].items():
            if fact := self.facts.get((order.name, step)):
                end = ends[step]
                ready = end + (allowed[fact.machine].min_wait if fact.machine in allowed else 0)
                continue
            ready = max(ready, 0, self.plant.settings.now)
            ways = {(self.times[machine], id(row)): row for machine, row in allowed.items()}
            outcomes = [
                (_finish(time, ready, row.work(order.quantity), row.pausable), row.min_wait)
                for (time, _), row in ways.items()
            ]
            end = min(finish for finish, _ in outcomes)
            ready = min(finish + wait for finish, wait in outcomes)
        return end


def _finish(time: OpenTime, ready: float, work: int, pausable: bool) -> float:
    return time.run(ready, work, pausable)[1] if ready < math.inf else ready
