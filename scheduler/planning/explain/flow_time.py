"""Where an order's time goes from its release to its end."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from scheduler.planning.explain.reasons import PART_WORDS, Part
from scheduler.plant.calendars import Span, open_times
from scheduler.plant.model import Order, Plant
from scheduler.plant.schedule import Operation, Schedule, Visit, split_progress, wasted_operations
from scheduler.plant.waits import Key, Wait, WaitCause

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
class FlowTime:
    parts: dict[Part, float] = field(default_factory=lambda: dict.fromkeys(PART_WORDS, 0.0))
    queues: list[Queue] = field(default_factory=list)
    idle: dict[WaitCause, float] = field(default_factory=lambda: defaultdict(float))  # the part "idle", by its cause


class Floor:
    """A plan's machines and attempts, ready to be asked about any order."""

    def __init__(
        self, plant: Plant, schedule: Schedule, visits: dict[str, list[Visit]], waits: Mapping[Key, Wait]
    ) -> None:
        self.plant, self._waits = plant, waits
        times = open_times(plant, max(op.end for op in schedule))
        opened = {time: _Coverage(time.spans) for time in set(times.values())}
        self.lanes = {machine: _Lane(visits.get(machine, []), opened[time]) for machine, time in times.items()}
        self.facts = split_progress(plant)[0]
        self.attempts: dict[str, list[tuple[Operation, bool]]] = defaultdict(list)
        for operations, wasted in ((schedule, False), (wasted_operations(plant), True)):
            for op in operations:
                self.attempts[op.order].append((op, wasted))

    def flow_time(self, order: Order, end: float) -> FlowTime:
        """Every second from the order's release to its end, each put down to one part."""
        flow_time, at, hold = FlowTime(), float(min(self.plant.release(order), end)), 0
        parts, route = flow_time.parts, self.plant.routes[order.product]
        for op, wasted in sorted(self.attempts[order.name], key=lambda attempt: (attempt[0].start, attempt[0].step)):
            start = min(end, max(at, op.start))
            ready = min(start, at + hold)
            parts["hold"] += ready - at
            wait, idle = None if wasted else self._waits.get(op[:2]), parts["idle"]
            if wait and wait.cause == "pin" and start > (since := max(ready, self.plant.settings.now, 0)):
                self._wait(flow_time, op, ready, since, self.plant.release(order))
                parts["pin"] += start - since
            else:
                self._wait(flow_time, op, ready, start, self.plant.release(order))
            flow_time.idle[wait.cause if wait else "choice"] += parts["idle"] - idle
            at = min(end, max(start, op.end))
            work = self.lanes[op.machine].opened.between(start, at)
            parts["failed" if wasted else "work"] += work
            parts["closed"] += at - start - work
            row = route[op.step].get(op.machine)
            hold = row.min_wait if row and not wasted else 0
        return flow_time

    def _wait(self, flow_time: FlowTime, op: Operation, ready: float, start: float, release: float) -> None:
        lane, parts = self.lanes[op.machine], flow_time.parts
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
                flow_time.queues.append(Queue(blocked, queue, op.machine, *lane.ahead(first, last)))
            ready = until
