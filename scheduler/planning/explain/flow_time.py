"""Where an order's time goes from its release to its end."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from scheduler.planning.explain.holders import Holders
from scheduler.planning.explain.reasons import PART_WORDS, Part
from scheduler.plant.calendars import OpenTime, Span
from scheduler.plant.model import Amounts, Order, Plant
from scheduler.plant.schedule import Operation, Schedule, Visit, split_progress, wasted_operations
from scheduler.plant.staffing import Stint
from scheduler.plant.supply import Supply
from scheduler.plant.waits import Key, Wait, WaitCause

NAMED_AHEAD = 3


class Queue(NamedTuple):
    """One wait for one machine."""

    blocked: float  # the wait, or if that is longer, the time for which the machine had no gap that it could have used
    seconds: float
    machine: str
    ahead: tuple[str, ...]  # the last few orders that it ran meanwhile
    others: int  # how many more jobs it ran meanwhile


class NeedWait(NamedTuple):
    """One wait for people or a tool, while the machine stood ready."""

    seconds: float
    part: Part
    need: str
    start: float
    end: float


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
    """One machine on a clock that runs only while a job could work, so that closed time is never counted twice."""

    def __init__(self, visits: list[Visit], opened: _Coverage, timed: Mapping[Operation, Span]) -> None:
        """`timed` holds the changeovers that keep hours of their own. The others follow the last job at once."""
        jobs, changeovers, free = [], [], 0.0
        for visit in visits:
            # Reported progress may overlap, or skip a changeover.
            start = max(free, opened.until(visit.operation.start))
            if timed and (span := timed.get(visit.operation)):
                first, last = (min(start, max(free, opened.until(edge))) for edge in span)
                changeovers.append((first, last))
            else:
                changeovers.append((free, min(start, free + visit.changeover)))
            free = max(start, opened.until(visit.operation.end))
            jobs.append((start, free))
        self.opened, self.jobs, self.changeovers = opened, _Coverage(jobs), _Coverage(changeovers)
        self.busy_since: list[float] = []  # for each job, where the unbroken work that leads up to it begins
        free = 0.0
        for (start, end), (first, last) in zip(jobs, changeovers, strict=True):
            unbroken = start <= free + last - first + 1
            self.busy_since.append(start if not unbroken else self.busy_since[-1] if self.busy_since else 0)
            free = end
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
    need_waits: list[NeedWait] = field(default_factory=list)
    # Of the part "closed": when the machine was open but its people were not at work, by what they are needed as.
    off_shift: dict[str, float] = field(default_factory=lambda: defaultdict(float))


class Floor:
    """A plan's machines and attempts, ready to be asked about any order."""

    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        visits: dict[str, list[Visit]],
        waits: Mapping[Key, Wait],
        stints: Sequence[Stint],
    ) -> None:
        self.plant, self._waits, self._visits = plant, waits, visits
        self.holders = Holders(plant, stints)
        self._supply = Supply(plant, max(op.end for op in schedule))
        self._opened: dict[OpenTime, _Coverage] = {}
        self._lanes: dict[tuple[str, Amounts], _Lane] = {}
        changing = (visit for lane in visits.values() for visit in lane if visit.changeover) if plant.needs else ()
        self._timed = {visit.operation: self._changeover_span(visit) for visit in changing}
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
            demand = self.plant.demand(order.product, op.step, op.machine)
            need = wait.need if wait and wait.cause == "need" else None
            # A step that waits for a setter also waits while the setters are at home.
            awaited = demand.work + tuple(one for one in demand.changeover if one[0] == need)
            if wait and wait.cause == "pin" and start > (since := max(ready, self.plant.settings.now, 0)):
                self._wait(flow_time, op, awaited, ready, since, self.plant.release(order))
                parts["pin"] += start - since
            else:
                self._wait(flow_time, op, awaited, ready, start, self.plant.release(order))
            if need and (seconds := parts["idle"] - idle) > 0:
                part: Part = "tools" if need in self.plant.tool_named else "people"
                parts[part], parts["idle"] = parts[part] + seconds, idle
                flow_time.need_waits.append(NeedWait(seconds, part, need, max(ready, self.plant.settings.now), start))
            flow_time.idle[wait.cause if wait else "choice"] += parts["idle"] - idle
            at = min(end, max(start, op.end))
            work = self._lane(op.machine, demand.work).opened.between(start, at)
            self._note_off_shift(flow_time, op.machine, demand.work, start, at)
            parts["failed" if wasted else "work"] += work
            parts["closed"] += at - start - work
            row = route[op.step].get(op.machine)
            hold = row.min_wait if row and not wasted else 0
        return flow_time

    def _lane(self, machine: str, people: Amounts) -> _Lane:
        if (machine, people) not in self._lanes:
            if (time := self._supply.open_for(machine, people)) not in self._opened:
                self._opened[time] = _Coverage(time.spans)
            self._lanes[machine, people] = _Lane(self._visits.get(machine, []), self._opened[time], self._timed)
        return self._lanes[machine, people]

    def _changeover_span(self, visit: Visit) -> Span:
        op = visit.operation
        time = self._supply.changeover_time(self.plant.active_orders[op.order].product, op.step, op.machine)
        span = time.run(visit.free_from if op.changeover_start is None else op.changeover_start, visit.changeover)
        return min(span[0], op.start), min(span[1], op.start)

    def _note_off_shift(self, flow_time: FlowTime, machine: str, people: Amounts, start: float, end: float) -> None:
        if not people:
            return
        opened = self._lane(machine, ()).opened.between(start, end)
        if (away := opened - self._lane(machine, people).opened.between(start, end)) > 0:
            rarest = min(people, key=lambda need: self._lane(machine, (need,)).opened.between(start, end))
            flow_time.off_shift[rarest[0]] += away

    def _wait(
        self, flow_time: FlowTime, op: Operation, people: Amounts, ready: float, start: float, release: float
    ) -> None:
        lane, parts = self._lane(op.machine, people), flow_time.parts
        self._note_off_shift(flow_time, op.machine, people, ready, start)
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
