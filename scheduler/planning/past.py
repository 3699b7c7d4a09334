"""What has happened on the floor since the old plan was made, as far as nobody has reported it."""

import math
from collections import defaultdict
from collections.abc import Collection

from scheduler.plant.calendars import OpenTime, open_times
from scheduler.plant.model import NO_MACHINE, Attempt, Plant
from scheduler.plant.schedule import Operation, Schedule
from scheduler.solve.calendar_tables import calendar_horizon


def followed(plant: Plant, old_plant: Plant, old: Schedule, reported: Collection[str]) -> Plant:
    """With the progress of a floor that kept to the old schedule until now, except for the `reported` orders.

    A job that could not start on time, for a breakdown or for other work that was not done, has not started.
    """
    floor = _Floor(plant, old_plant, reported)
    for op in sorted(old, key=lambda op: (op.start, op.end, op.step)):
        if op.order in plant.active_orders and op.order not in reported:
            floor.follow(op)
    return plant.replace(progress=tuple(floor.progress))


def with_restarts(plant: Plant, old_plant: Plant, shift: int = 0) -> Plant:
    """A running job that cannot pause is lost if new downtime falls into it. `shift` turns old times into new ones."""
    now, rows = plant.settings.now, []
    for row in plant.progress:
        stop = _lost_at(plant, old_plant, row, shift) if row.end is None else None
        rows.append(row if stop is None else row.model_copy(update={"end": min(stop, now), "result": "rework"}))
    return plant.replace(progress=tuple(rows))


def restarts(plant: Plant, before: Plant) -> tuple[str, ...]:
    """A sentence for each failed attempt that was added to the progress of `before`."""
    given, say = set(before.progress), plant.clock.say_instant
    return tuple(
        f"Order {row.order}, step {row.step} cannot pause while {row.machine} is down, so it starts again. "
        f"The work since {say(row.start)} is lost."
        for row in plant.progress
        if row.result == "rework" and row not in given
    )


def _lost_at(plant: Plant, old_plant: Plant, row: Attempt, shift: int = 0) -> int | None:
    order = plant.active_orders.get(row.order)
    routing = plant.routes[order.product].get(row.step, {}).get(row.machine) if order else None
    if order is None or routing is None or routing.pausable or row.machine == NO_MACHINE:
        return None
    places = (None, row.machine, plant.machine_named[row.machine].group)
    known = {(down.machine, down.start + shift) for down in old_plant.downtime}
    stops = [
        down.start
        for down in plant.downtime
        if down.machine in places and (down.machine, down.start) not in known and down.start < down.until
    ]
    return min(
        (stop for stop in stops if row.start < stop < row.start + plant.work(order, routing, row.machine)), default=None
    )


class _Floor:
    """Takes the old schedule's operations in time order."""

    def __init__(self, plant: Plant, old_plant: Plant, reported: Collection[str]) -> None:
        self._plant, self._old_plant, self._now = plant, old_plant, plant.settings.now
        horizon = calendar_horizon(plant)
        self._times, self._old_times = open_times(plant, horizon), open_times(old_plant, horizon)
        self.progress = list(plant.progress)
        self._running = {row.order: index for index, row in enumerate(self.progress) if row.end is None}
        self._ready: dict[str, float] = defaultdict(int)  # by order; infinite once it has left the schedule
        self._free: dict[str, float] = defaultdict(int)  # by machine
        self._taken: dict[str, list[Attempt]] = defaultdict(list)
        for row in plant.progress:
            if row.order in reported and row.machine != NO_MACHINE:
                self._taken[row.machine].append(row)

    def follow(self, op: Operation) -> None:
        if op.status == "done" or (op.status == "running" and op.order not in self._running):
            return
        if op.status != "running" and not self._starts(op):
            self._ready[op.order] = math.inf
            return
        row = Attempt(order=op.order, step=op.step, machine=op.machine, start=op.start)
        stop = _lost_at(self._plant, self._old_plant, row)
        end = self._end(op, self._times[op.machine]) if stop is None else min(stop, self._now)
        if end <= self._now:
            row = row.model_copy(update={"end": int(end), "result": "ok" if stop is None else "rework"})
        if op.status == "running":
            self.progress[self._running[op.order]] = row
        else:
            self.progress.append(row)
        self._ready[op.order] = end if stop is None else math.inf
        if op.machine != NO_MACHINE:
            self._free[op.machine] = max(self._free[op.machine], end)

    def _starts(self, op: Operation) -> bool:
        plant = self._plant
        order = plant.active_orders[op.order]
        if op.machine not in self._times or op.step not in plant.routes[order.product]:
            return False
        if not max(self._ready[op.order], self._free[op.machine]) <= op.start < self._now:
            return False
        taken = self._taken[op.machine]
        if any(row.start < op.end and (row.end is None or op.start < row.end) for row in taken):
            return False
        # A changed release or product says that the order has not begun as planned.
        before = self._old_plant.active_orders[op.order]
        if order.product != before.product or self._old_plant.release(before) != plant.release(order) > op.start:
            return False
        time = self._times[op.machine]
        return time.working(op.start, op.start + 1) > 0 if op.end > op.start else time.touches(op.start)

    def _end(self, op: Operation, time: OpenTime) -> float:
        """Later than planned by the open time that the job has lost."""
        work = self._old_times[op.machine].working(op.start, op.end)
        return op.end if time.working(op.start, op.end) == work else time.run(op.start, work)[1]
