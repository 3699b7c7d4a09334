"""What every chart draws: each machine's jobs, changeovers, overtime and closed time."""

import heapq
from collections import defaultdict
from dataclasses import dataclass
from itertools import takewhile
from statistics import median
from typing import NamedTuple

from scheduler.planning.results.tables import ResultTables
from scheduler.plant.calendars import OpenTime, Span, open_times
from scheduler.plant.model import NO_MACHINE, Downtime, Pin, Plant
from scheduler.plant.schedule import Operation, Visit
from scheduler.report.palette import WASTED, colourings

NO_MACHINE_LABEL = "No machine"
STOPPED_LABEL = "Down until further notice"
MOST_SHELVES = 12  # rows for work that needs no machine; beyond them its bars overlap
NEVER = OpenTime([])


class Bar(NamedTuple):
    operation: Operation
    changeover: int  # seconds of open time
    changeover_span: Span | None  # straight after the machine's last job, as the floor rule counts it
    wasted: bool
    pin: Pin | None


@dataclass(frozen=True)
class Lane:
    machine: str
    label: str
    group: str  # a machine in no group is its own
    bars: list[Bar]  # in time order
    open_time: OpenTime
    overtime: OpenTime = NEVER  # the part of its open time that it would not have without the overtime table
    stoppage: Downtime | None = None  # its first downtime with no end

    def stopped(self, start: float, end: float) -> list[Span]:
        """Where it is down until further notice. Overtime may break this up, if the whole plant is down."""
        return closed_spans(self.open_time, max(start, self.stoppage.start), end) if self.stoppage else []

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
        overtime, pins = _overtime(plant, times, self.horizon), plant.live_pins
        endless = sorted((row for row in plant.downtime if row.end is None), key=lambda row: row.start)
        self.groups: dict[str, list[Lane]] = defaultdict(list)
        for name, machine in plant.machine_named.items():
            bars = [_bar(visit, times[name], pins.get(visit.operation[:2])) for visit in tables.lanes[name]]
            stoppage = next((row for row in endless if row.machine in (None, name, machine.group)), None)
            lane = Lane(name, name, machine.group or name, bars, times[name], overtime.get(name, NEVER), stoppage)
            self.groups[lane.group].append(lane)
        self.machines = [lane for group in self.groups.values() for lane in group]
        unmanned = [Bar(op, 0, None, False, pins.get(op[:2])) for op in self.plan.schedule if op.machine == NO_MACHINE]
        shelves = [Lane(NO_MACHINE, NO_MACHINE_LABEL, NO_MACHINE, row, times[NO_MACHINE]) for row in _shelves(unmanned)]
        self.lanes = self.machines + shelves
        self.ever_closed = any(closed_spans(time, self.start, self.end) for time in set(times.values()))
        self.has_overtime = any(lane.overtime.working(self.start, self.end) for lane in self.machines)
        self.has_stoppages = any(lane.stopped(self.start, self.end) for lane in self.machines)
        self.has_pins = bool(pins)
        self.has_failures = any(bar.wasted for lane in self.machines for bar in lane.bars)

    def colour(self, bar: Bar) -> str:
        return WASTED if bar.wasted else self.colouring.of_order[bar.operation.order]


def closed_spans(time: OpenTime, start: float, end: float) -> list[Span]:
    """Closed time from `start` to `end`. Calendars say nothing of the time before the plant's start."""
    start = max(0, start)
    edges = [start, *(edge for span in time.within(start, end) for edge in span), end]
    return [(closes, opens) for closes, opens in zip(edges[::2], edges[1::2], strict=True) if closes < opens]


def _overtime(plant: Plant, times: dict[str, OpenTime], horizon: float) -> dict[str, OpenTime]:
    if not plant.overtime:
        return {}
    regular = open_times(plant.replace(overtime=()), horizon)
    return {
        name: OpenTime([span for gap in closed_spans(regular[name], 0, horizon) for span in time.within(*gap)])
        for name, time in times.items()
    }


def _shared_prefix(names: list[str]) -> str:
    """It leaves every name two letters at least."""
    columns = zip(*(name[:-2] for name in names), strict=False) if len(names) > 1 else ()
    return "".join(letters[0] for letters in takewhile(lambda letters: len(set(letters)) == 1, columns))


def _bar(visit: Visit, time: OpenTime, pin: Pin | None) -> Bar:
    span = None
    if visit.changeover:
        start, end = time.run(visit.free_from, visit.changeover)
        span = (start, min(end, visit.operation.start)) if start < visit.operation.start else None
    return Bar(visit.operation, visit.changeover, span, visit.wasted, pin)


def _shelves(bars: list[Bar]) -> list[list[Bar]]:
    """Steps that need no machine can run all at once, so they are spread over as few rows as keeps them apart."""
    shelves: list[list[Bar]] = []
    free: list[tuple[int, int]] = []
    for bar in sorted(bars, key=lambda bar: bar.operation.start):
        op = bar.operation
        if free and (free[0][0] <= op.start or len(shelves) == MOST_SHELVES):
            index = heapq.heappop(free)[1]
        else:
            index = len(shelves)
            shelves.append([])
        shelves[index].append(bar)
        heapq.heappush(free, (op.end, index))
    return shelves
