"""What has happened on the floor since the old plan was made, as far as nobody has reported it."""

import math
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property

from scheduler.plant.horizon import calendar_horizon
from scheduler.plant.model import NO_MACHINE, Attempt, Plant
from scheduler.plant.schedule import Operation, Schedule
from scheduler.plant.settled import work_of
from scheduler.plant.shortages import shortages
from scheduler.plant.supply import Supply
from scheduler.plant.uses import uses
from scheduler.plant.waits import Key
from scheduler.solve import replay


def followed(plant: Plant, old_plant: Plant, old: Schedule, reported: Collection[str]) -> Plant:
    """With the progress of a floor that kept to the old schedule until now, except for the `reported` orders.

    A job that could not start on time, for a breakdown, an absence or other work that was not done, has not started.
    """
    now, progress = plant.settings.now, list(plant.progress)
    running = {row.order: index for index, row in enumerate(progress) if row.end is None}
    assumed = {name for name in old_plant.active_orders if name in plant.active_orders and name not in reported}
    due = [
        op for op in old if op.order in assumed and op.status != "done" and (op.start < now or op.status == "running")
    ]
    if not due:
        return plant
    attempts = {op[:2]: Attempt(order=op.order, step=op.step, machine=op.machine, start=op.start) for op in due}
    breakdowns = _Breakdowns(plant, old_plant)
    barred = _barred(plant, old_plant, due, reported) | {op[:2] for op in old if op[:2] not in attempts}
    barred |= _short_at_start(plant, old_plant, old)
    stops = {
        key: stop for key, row in attempts.items() if key not in barred and (stop := breakdowns.spoil(row)) is not None
    }
    spoiled = {op.order for op in due if op.status == "running" and op[:2] in stops}
    barred |= {op[:2] for op in due if op.order in spoiled}
    ends = replay(_in_hindsight(plant, old_plant, assumed), old, barred, stops)
    for op in sorted(due, key=lambda op: (op.start, op.end, op.step)):
        if op[:2] not in ends or (op.status == "running" and op.order not in running):
            continue
        row, stop = attempts[op[:2]], stops.get(op[:2])
        if (end := ends[op[:2]] if stop is None else min(stop, now)) <= now:
            row = row.model_copy(update={"end": int(end), "result": "ok" if stop is None else "rework"})
        if op.status == "running":
            progress[running[op.order]] = row
        else:
            progress.append(row)
    return plant.replace(progress=tuple(progress))


def with_restarts(plant: Plant, old_plant: Plant, shift: int = 0) -> Plant:
    """A running job is lost if new downtime spoils it. `shift` turns old times into new ones."""
    now, breakdowns, rows = plant.settings.now, _Breakdowns(plant, old_plant, shift), []
    for row in plant.progress:
        stop = breakdowns.spoil(row) if row.end is None else None
        rows.append(row if stop is None else row.model_copy(update={"end": min(stop, now), "result": "rework"}))
    return plant.replace(progress=tuple(rows))


def restarts(plant: Plant, before: Plant) -> tuple[str, ...]:
    """A sentence for each failed attempt that was added to the progress of `before`."""
    given, say = set(before.progress), plant.clock.say_instant
    return tuple(
        f"Order {row.order}, step {row.step} cannot {'finish' if _may_pause(plant, row) else 'pause'} "
        f"while {_missing(plant, row)}, so it starts again. The work since {say(row.start)} is lost."
        for row in plant.progress
        if row.result == "rework" and row not in given
    )


def _missing(plant: Plant, row: Attempt) -> str:
    down = {one.machine for one in plant.downtime if one.until > row.start}
    machine, product = plant.machine_named[row.machine], plant.active_orders[row.order].product
    needs = plant.demand(product, row.step, row.machine).work
    away = next((crew for need, _ in needs for crew in plant.serving[need] if crew in down), None)
    stopped = any(
        one.machine in (None, machine.name, machine.group) and one.start <= plant.settings.now and one.until > row.start
        for one in plant.downtime
    )
    return f"{away} is away" if away and not stopped else f"{row.machine} is down"


def _may_pause(plant: Plant, row: Attempt) -> bool:
    routing = plant.routes[plant.active_orders[row.order].product].get(row.step, {}).get(row.machine)
    return routing is None or routing.pausable


class _Breakdowns:
    """The downtime that the old plan did not know."""

    def __init__(self, plant: Plant, old_plant: Plant, shift: int = 0) -> None:
        known = {(down.machine, down.start + shift, down.end is None) for down in old_plant.downtime}
        self._plant = plant
        self._new = [row for row in plant.downtime if (row.machine, row.start, row.end is None) not in known]

    @cached_property
    def _supply(self) -> Supply:
        return Supply(self._plant, calendar_horizon(self._plant))

    def spoil(self, row: Attempt) -> int | None:
        """When the attempt is lost: to any downtime if it cannot pause, and else to downtime that has no end."""
        plant, order, machine = (
            self._plant,
            self._plant.active_orders.get(row.order),
            self._plant.machine_named.get(row.machine),
        )
        if not self._new or order is None or machine is None or row.step not in plant.routes[order.product]:
            return None
        own = [down for down in self._new if down.machine in (None, machine.name, machine.group)]
        if not _may_pause(plant, row):
            stops = [
                down.start for down in own if row.start < down.start < min(down.until, row.start + work_of(plant, row))
            ]
        elif stops := [max(row.start, down.start) for down in own if down.end is None]:
            stops *= math.isinf(self._supply.machines[row.machine].run(row.start, work_of(plant, row))[1])
        return min(stops) if stops else self._deserted(row, order.product)

    def _deserted(self, row: Attempt, product: str) -> int | None:
        """Likewise for an absence that leaves it too few people."""
        plant = self._plant
        crews = {crew for need, _ in plant.demand(product, row.step, row.machine).work for crew in plant.serving[need]}
        if not (absences := [down for down in self._new if down.machine in crews]):
            return None
        time, work = self._supply.working_time(product, row.step, row.machine), work_of(plant, row)
        end = time.run(row.start, work)[1]
        if _may_pause(plant, row):
            stops = [max(row.start, down.start) for down in absences if down.end is None and math.isinf(end)]
        else:
            last = next((stop for _, stop in time.within(row.start, row.start + work)), row.start)
            stops = [down.start for down in absences if row.start < down.start == last < row.start + work]
        return max(stops, default=None)


def _barred(plant: Plant, old_plant: Plant, due: list[Operation], reported: Collection[str]) -> set[Key]:
    """The steps of which the news itself says that they have not begun as planned."""
    taken: dict[str, list[Attempt]] = defaultdict(list)
    for row in plant.progress:
        if row.order in reported and row.machine != NO_MACHINE:
            taken[row.machine].append(row)

    def bars(op: Operation) -> bool:
        order, before = plant.active_orders[op.order], old_plant.active_orders[op.order]
        if (
            op.machine not in plant.members
            or op.step not in plant.routes[order.product]
            or order.product != before.product
        ):
            return True
        busy = any(row.start < op.end and (row.end is None or op.start < row.end) for row in taken[op.machine])
        return busy or old_plant.release(before) != plant.release(order) > op.start

    return {op[:2] for op in due if op.status != "running" and bars(op)}


def _short_at_start(plant: Plant, old_plant: Plant, old: Schedule) -> set[Key]:
    """The steps whose people or tools were away, or taken by earlier work, when they were to begin."""
    now, names = plant.settings.now, {*old_plant.tool_named, *(crew.name for crew in old_plant.crews)}
    if not any(row.machine in names and row.start < now and row not in old_plant.downtime for row in plant.downtime):
        return set()
    horizon, starts = max(now, calendar_horizon(old_plant)), {op[:2]: op.start for op in old}
    planned = [use for use in uses(old_plant, old, Supply(old_plant, horizon)) if use.start < now]
    there = Supply(old_plant.replace(downtime=plant.downtime, overtime=plant.overtime), horizon)
    short = {(one.use.order, one.use.step): one.instant for one in shortages(old_plant, planned, there)}
    return {key for key, instant in short.items() if instant <= starts[key]}


def _in_hindsight(plant: Plant, old_plant: Plant, orders: set[str]) -> Plant:
    """The work as it was planned, in the open time that there really was. Changeovers have had their time."""
    machines = [
        plant.machine_named[name].model_copy(update={"efficiency": machine.efficiency, "group": machine.group})
        if name in plant.machine_named
        else machine.model_copy(update={"calendar": None})
        for name, machine in old_plant.machine_named.items()
    ]
    open_time = {"shifts": plant.shifts, "downtime": plant.downtime, "overtime": plant.overtime, "machines": machines}
    return old_plant.replace(
        orders=[old_plant.active_orders[name] for name in sorted(orders)], changeovers=(), pins=(), **open_time
    )
