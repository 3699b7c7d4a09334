"""What every chart draws: each machine's jobs, changeovers, overtime and closed time, and then people and tools."""

import heapq
from collections import defaultdict
from itertools import takewhile
from statistics import median

from scheduler.planning.results.tables import ResultTables
from scheduler.plant.calendars import OpenTime, open_times
from scheduler.plant.model import NO_MACHINE, Pin, Plant
from scheduler.plant.schedule import Visit
from scheduler.plant.supply import Supply
from scheduler.report.lanes import NEVER, Bar, Lane, Seat, closed_spans
from scheduler.report.palette import WASTED, colourings
from scheduler.report.resource_lanes import ResourceLanes

NO_MACHINE_LABEL = "No machine"
STOPPED_LABEL = "Down until further notice"
MOST_SHELVES = 12  # rows for work that needs no machine; beyond them its bars overlap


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
        self.supply = Supply(plant, self.horizon)
        times = self.supply.machines
        overtime, pins = _overtime(plant, times, self.horizon), plant.live_pins
        endless = sorted((row for row in plant.downtime if row.end is None), key=lambda row: row.start)
        self.groups: dict[str, list[Lane]] = defaultdict(list)
        for name, machine in plant.machine_named.items():
            bars = [self._bar(visit, pins.get(visit.operation[:2])) for visit in tables.lanes[name]]
            stoppage = next((row for row in endless if row.machine in (None, name, machine.group)), None)
            lane = Lane(name, name, machine.group or name, bars, times[name], overtime.get(name, NEVER), stoppage)
            self.groups[lane.group].append(lane)
        self.machines = [lane for group in self.groups.values() for lane in group]
        unmanned = [
            self._bar(Visit(op, 0, 0, 0, False), pins.get(op[:2]))
            for op in self.plan.schedule
            if op.machine == NO_MACHINE
        ]
        shelves = [Lane(NO_MACHINE, NO_MACHINE_LABEL, NO_MACHINE, row, times[NO_MACHINE]) for row in _shelves(unmanned)]
        self.lanes = self.machines + shelves
        self.resources = ResourceLanes(self.plan, self.supply, self.horizon)
        self.overview = self.lanes + self.resources.overview
        shaded = {*times.values(), *(lane.open_time for lane in self.resources.lanes)}
        self.ever_closed = any(closed_spans(time, self.start, self.end) for time in shaded)
        self.closed_label = "Closed, off shift or away" if plant.needs else "Closed"
        self.has_overtime = any(lane.overtime.working(self.start, self.end) for lane in self.machines)
        self.has_stoppages = any(lane.stopped(self.start, self.end) for lane in self.machines)
        self.has_pins = bool(pins)
        self.has_failures = any(bar.wasted for lane in self.machines for bar in lane.bars)

    def colour(self, bar: Bar | Seat) -> str:
        order = bar.operation.order if isinstance(bar, Bar) else bar.stint.use.order
        return WASTED if bar.wasted else self.colouring.of_order[order]

    def _bar(self, visit: Visit, pin: Pin | None) -> Bar:
        op, plant, span = visit.operation, self.plan.plant, None
        working = changing = None
        if plant.needs:
            job = (plant.active_orders[op.order].product, op.step, op.machine)
            working, changing = self.supply.working_time(*job), self.supply.changeover_time(*job)
        if visit.changeover:
            ready = visit.free_from if op.changeover_start is None else op.changeover_start
            start, end = (changing or self.supply.machines[op.machine]).run(ready, visit.changeover)
            span = (start, min(end, op.start)) if start < op.start else None
        return Bar(op, visit.changeover, span, visit.wasted, pin, working, changing)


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
