"""What every chart draws: each machine's jobs, changeovers and closed time."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import takewhile
from statistics import median
from typing import NamedTuple

from scheduler.planning.results.tables import ResultTables
from scheduler.plant.calendars import OpenTime, Span, open_times
from scheduler.plant.model import NO_MACHINE
from scheduler.plant.schedule import Operation, Visit
from scheduler.report.palette import WASTED, colourings

NO_MACHINE_LABEL = "No machine"
MOST_SHELVES = 12  # rows for work that needs no machine; beyond them its bars overlap


class Bar(NamedTuple):
    operation: Operation
    changeover: int  # seconds of open time
    changeover_span: Span | None  # straight after the machine's last job, as the floor rule counts it
    wasted: bool


@dataclass(frozen=True)
class Lane:
    machine: str
    label: str
    group: str  # a machine in no group is its own
    bars: list[Bar]  # in time order
    open_time: OpenTime

    def pieces(self, start: float, end: float) -> list[Span]:
        """The parts of a job in which it really runs. Reported work that lies wholly in closed time is one piece."""
        if self.open_time.covers(start, end):
            return [(start, end)]
        return list(self.open_time.within(start, end)) or [(start, end)]


class Timeline:
    def __init__(self, tables: ResultTables) -> None:
        self.tables, self.plan = tables, tables.plan
        plant = self.plan.plant
        self.clock, self.now = plant.clock, max(0, plant.settings.now)
        operations = [*self.plan.schedule, *(visit.operation for lane in tables.lanes.values() for visit in lane)]
        self.start = min(self.now, min((op.start for op in operations), default=0))
        self.end = max(self.now + 1, max((op.end for op in operations), default=0))
        self.typical_job = median([op.end - op.start for op in self.plan.schedule if op.end > op.start] or [1])
        # Orders are often numbered alike, and a narrow bar has room for "43" where it has none for "WO-20043".
        self.name_prefix = _shared_prefix(list(plant.active_orders))
        self.prefix_note = f"Short bars leave out “{self.name_prefix}”" if self.name_prefix else ""
        self.colourings = colourings(self.plan)
        self.colouring = next(iter(self.colourings.values()))
        # Due dates and round marks reach past the last job, and so must the shading of closed time.
        self.horizon = self.end + (self.end - self.start) // 2
        times = open_times(plant, self.horizon)
        self.groups: dict[str, list[Lane]] = defaultdict(list)
        for name, machine in plant.machine_named.items():
            bars = [_bar(visit, times[name]) for visit in tables.lanes[name]]
            self.groups[machine.group or name].append(Lane(name, name, machine.group or name, bars, times[name]))
        self.machines = [lane for group in self.groups.values() for lane in group]
        unmanned = [op for op in self.plan.schedule if op.machine == NO_MACHINE]
        shelves = [Lane(NO_MACHINE, NO_MACHINE_LABEL, NO_MACHINE, row, times[NO_MACHINE]) for row in _shelves(unmanned)]
        self.lanes = self.machines + shelves
        self.ever_closed = any(closed_spans(time, self.start, self.end) for time in set(times.values()))
        self.has_failures = any(bar.wasted for lane in self.machines for bar in lane.bars)

    def colour(self, bar: Bar) -> str:
        return WASTED if bar.wasted else self.colouring.of_order[bar.operation.order]


def closed_spans(time: OpenTime, start: float, end: float) -> list[Span]:
    """Closed time from `start` to `end`. Calendars say nothing of the time before the plant's start."""
    start = max(0, start)
    edges = [start, *(edge for span in time.within(start, end) for edge in span), end]
    return [(closes, opens) for closes, opens in zip(edges[::2], edges[1::2], strict=True) if closes < opens]


def _shared_prefix(names: list[str]) -> str:
    """It leaves every name two letters at least."""
    columns = zip(*(name[:-2] for name in names), strict=False) if len(names) > 1 else ()
    return "".join(letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, columns))


def _bar(visit: Visit, time: OpenTime) -> Bar:
    span = None
    if visit.changeover:
        start, end = time.run(visit.free_from, visit.changeover)
        span = (start, min(end, visit.operation.start)) if start < visit.operation.start else None
    return Bar(visit.operation, visit.changeover, span, visit.wasted)


def _shelves(operations: list[Operation]) -> list[list[Bar]]:
    """Steps that need no machine can run all at once, so they are spread over as few rows as keeps them apart."""
    shelves: list[list[Bar]] = []
    free: list[tuple[int, int]] = []
    for op in sorted(operations, key=lambda op: op.start):
        if free and (free[0][0] <= op.start or len(shelves) == MOST_SHELVES):
            index = heapq.heappop(free)[1]
        else:
            index = len(shelves)
            shelves.append([])
        shelves[index].append(Bar(op, 0, None, False))
        heapq.heappush(free, (op.end, index))
    return shelves
