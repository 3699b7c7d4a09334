"""What the timing kernel says of a schedule that is given."""

import math
from collections.abc import Collection, Mapping
from itertools import chain

import numpy as np

from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule
from scheduler.plant.waits import Alone, Evaluation, Key, Wait, WaitCause
from scheduler.solve.compile import Compiled, compile_plant, compiled_once, derived
from scheduler.solve.model.options import View
from scheduler.solve.model.problem import NEVER, Problem, Records
from scheduler.solve.schedule import causes, timing
from scheduler.solve.schedule.empty_floor import EmptyFloor

_CAUSES: dict[int, WaitCause] = {
    timing.RELEASE: "release",
    timing.TIME_WINDOW: "pin",
    timing.PREVIOUS_STEP: "step",
    timing.ARC_BEFORE: "link",
    timing.MACHINE_BUSY: "machine",
    timing.HOLD_TIME: "hold",
    causes.BREAK: "break",
    causes.CHOICE: "choice",
}


def evaluate(plant: Plant, schedule: Schedule) -> Evaluation:
    """There are no waits for a schedule that has a step on a machine where it does not fit."""
    compiled = compiled_once(plant)
    p, steps, timetable = compiled.problem, compiled.steps, compiled.timetable(schedule)
    if not steps:
        return Evaluation({}, {})
    waits = {}
    if timetable.option.min() >= 0:
        waits = _waits(compiled, causes.causes_in(p, timetable))
    freer, ends = p._replace(orders=p.orders.copy(), operations=p.operations.copy()), [_ends_alone(p)]
    freer.operations["first_start"] = 0
    ends.append(_ends_alone(derived(freer)))
    begun = {op.order for op in compiled.settled}
    freer.orders["release"][[name not in begun for name in compiled.orders]] = max(0, plant.settings.now)
    ends.append(_ends_alone(derived(freer)))
    return Evaluation(waits, {name: Alone(*own) for name, *own in zip(compiled.orders, *ends, strict=True)})


def _waits(compiled: Compiled, nodes: Records) -> dict[Key, Wait]:
    plant, steps, resources, waits = compiled.plant, compiled.steps, compiled.resources, {}
    rows = nodes[["machine", "changeover_start", "start", "end", "cause", "driver"]].tolist()
    demands = [
        plant.demand(plant.active_orders[order].product, step, compiled.machines[row[0]])
        for (order, step), row in zip(steps, rows, strict=True)
    ]
    freed = {
        (resources.roster_of(need), instant): step
        for step, demand, (_, _, start, end, *_) in zip(steps, demands, rows, strict=True)
        for instant, needs in ((start, demand.changeover), (end, demand.work + demand.tools))
        for need in needs
    }
    for step, demand, (_, begins, start, _, cause, driver) in zip(steps, demands, rows, strict=True):
        if cause == causes.BUSY:
            need = next(need for need in chain(*demand) if resources.needs[need[0]] == driver)
            behind = freed.get((resources.roster_of(need), start)) or freed.get((resources.roster_of(need), begins))
            waits[step] = Wait("need", behind if behind != step else None, need[0])
        elif cause == causes.AWAY:
            waits[step] = Wait("need", None, resources.last_to_come(demand.work, start))
        else:
            waits[step] = Wait(_CAUSES[cause], steps[driver] if driver >= 0 else None)
    return waits


def _ends_alone(p: Problem) -> list[float]:
    alone = EmptyFloor.of(p)
    return np.where(
        (alone.stuck >= 0) & (p.operations["last_start"][alone.stuck] >= NEVER), math.inf, alone.end
    ).tolist()


def replay(plant: Plant, schedule: Schedule, barred: Collection[Key], cut_off: Mapping[Key, int]) -> dict[Key, float]:
    """The ends of the steps that can start when the schedule says, infinite where one cannot end.

    Running steps are among them. The `barred` steps do not start, and others may be stopped at a `cut_off`.
    """
    compiled = compile_plant(plant, View.HINDSIGHT)
    p, timetable = compiled.problem, compiled.timetable(schedule)
    stopped = np.array([step in barred for step in compiled.steps], bool) | (timetable.option < 0)
    limits = np.array([cut_off.get(step, NEVER) for step in compiled.steps], np.int64)
    ends = zip(compiled.steps, causes.replayed(p, timetable, stopped, limits).tolist(), strict=True)
    running = {(op.order, op.step): float(op.end) for op in compiled.settled if op.status == "running"}
    return running | {step: end if end < NEVER else math.inf for step, end in ends if end >= 0}
