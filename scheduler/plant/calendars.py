"""When each machine is open: shifts and overtime, less downtime, within its available window."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from itertools import pairwise

from scheduler.plant.clock import Clock
from scheduler.plant.model import NO_MACHINE, Plant, Shift

Span = tuple[float, float]  # whole seconds, or infinity at an open end
DAY = 86400
YEAR = 400 * DAY  # a generous one, which is sure to hold both clock changes
FAR = 3653 * DAY  # nothing further ahead is spelled out


class OpenTime:
    """The open spans of one machine, rising and not touching."""

    def __init__(self, spans: list[Span]) -> None:
        self.spans = spans
        self._ends = [end for _, end in spans]

    def within(self, start: float, end: float) -> Iterator[Span]:
        """The open parts of the time from `start` to `end`."""
        for index in range(bisect_right(self._ends, start), len(self.spans)):
            opens, closes = self.spans[index]
            if opens >= end:
                return
            yield start if start > opens else opens, end if end < closes else closes

    def working(self, start: float, end: float) -> float:
        if end <= start:
            return 0
        return end - start if self.covers(start, end) else sum(last - first for first, last in self.within(start, end))

    def covers(self, start: float, end: float) -> bool:
        """Whether one span holds all this time."""
        index = bisect_right(self._ends, start)
        return index < len(self.spans) and self.spans[index][0] <= start and end <= self._ends[index]

    def touches(self, instant: float) -> bool:
        """Whether the instant lies in a span or on its edge."""
        return any(self.within(instant - 0.5, instant + 0.5))

    def longest_pause(self, start: float, end: float) -> float:
        return max((opens - closes for (_, closes), (opens, _) in pairwise(self.within(start, end))), default=0)

    def run(self, ready: float, work: float, pausable: bool = True) -> Span:
        """The earliest start and end of `work` from `ready` on; both infinite if it never fits."""
        start, left = math.inf, work
        for opens, closes in self.within(ready - 0.5 if work == 0 else ready, math.inf):
            opens = max(opens, ready)
            start = min(start, opens) if pausable else opens
            if closes - opens >= left:
                return start, opens + left
            if pausable:
                left -= closes - opens
        return math.inf, math.inf


def open_times(plant: Plant, horizon: float, endless: bool = False) -> dict[str, OpenTime]:
    """Each machine's open time, with shifts spelled out to `horizon` at least. `endless` drops available_until.

    Machines that are open at the same times share one object.
    """
    shifts = {name: shift_spans(plant.clock, own, horizon) for name, own in plant.calendars.items()}
    down: dict[str | None, list[Span]] = defaultdict(list)
    extra: dict[str | None, list[Span]] = defaultdict(list)
    for row in plant.downtime:
        down[row.machine].append((row.start, row.until))
    for more in plant.overtime:
        extra[more.machine].append((more.start, more.end))
    holidays = merged([(-math.inf, 0), *down[None]])
    times = {NO_MACHINE: OpenTime([(0, math.inf)])}
    shared: dict[object, OpenTime] = {}
    for machine in plant.machine_named.values():
        own = {machine.group, machine.name} - {None}
        closed = [(-math.inf, max(0, machine.available_from)), *(span for place in own for span in down.get(place, ()))]
        if machine.available_until is not None and not endless:
            closed.append((machine.available_until, math.inf))
        overtime = merged(span for place in {None, *own} for span in extra.get(place, ()))
        key = (machine.calendar, tuple(overtime), tuple(closed := merged(closed)))
        if key not in shared:
            regular = without(shifts[machine.calendar] if machine.calendar else [(0.0, math.inf)], holidays)
            shared[key] = OpenTime(without(merged([*regular, *overtime]), closed))
        times[machine.name] = shared[key]
    return times


def last_change(clock: Clock, shifts: Iterable[Shift]) -> float:
    """From about this instant on, every week has the same shifts. Dates that lie too far ahead do not count."""
    today = clock.moment(0).date()
    days = ((day - today).days for shift in shifts for day in (shift.valid_from, shift.valid_to) if day)
    return max(((count + 2) * DAY for count in days if 0 <= count * DAY < FAR), default=0)


def shift_spans(clock: Clock, shifts: tuple[Shift, ...], horizon: float) -> list[Span]:
    today = clock.moment(0).date()
    midnight, spans = datetime.combine(today, time()), []
    for shift in shifts:
        first = -1 if shift.valid_from is None else max(-1, (shift.valid_from - today).days)
        stop = int(horizon // DAY) + 3
        stop = stop if shift.valid_to is None else min(stop, (shift.valid_to - today).days + 1)
        edges = [timedelta(seconds=edge) for edge in (shift.opens, shift.closes + DAY * (shift.closes <= shift.opens))]
        for day in (midnight + timedelta(days=offset) for offset in range(first, stop)):
            if day.weekday() in shift.days:
                spans.append((round(clock.seconds(day + edges[0])), round(clock.seconds(day + edges[1]))))
    return merged(spans)


def merged(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def without(spans: list[Span], closed: list[Span]) -> list[Span]:
    """`closed` is merged, and begins at minus infinity."""
    reopenings = [end for _, end in closed]
    closings = [start for start, _ in closed[1:]] + [math.inf]
    return both(spans, [gap for gap in zip(reopenings, closings, strict=True) if gap[0] < gap[1]])


def both(spans: list[Span], others: list[Span]) -> list[Span]:
    time = OpenTime(spans)
    return [part for span in others for part in time.within(*span)]
