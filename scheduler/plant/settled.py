"""The steps that are done or running, and so no longer for the planner to place."""

import math

from scheduler.plant.model import Attempt, Plant
from scheduler.plant.schedule import Operation, Schedule, split_progress
from scheduler.plant.supply import Supply


def settled(plant: Plant, supply: Supply) -> Schedule:
    """A running step ends when its work is done, or now if that is later. `supply` must reach that far."""
    facts = []
    for attempt in split_progress(plant)[0].values():
        where = (attempt.order, attempt.step, attempt.machine, attempt.start)
        if attempt.end is not None:
            facts.append(Operation(*where, attempt.end, "done"))
            continue
        work = work_of(plant, attempt)
        product = plant.active_orders[attempt.order].product
        end = supply.working_time(product, attempt.step, attempt.machine).run(attempt.start, work)[1]
        end = int(end) if end < math.inf else attempt.start + work
        facts.append(Operation(*where, max(0, plant.settings.now, end), "running"))
    return tuple(facts)


def work_of(plant: Plant, attempt: Attempt) -> int:
    """On a machine that the routing does not allow, that of another is the best guess."""
    order = plant.active_orders[attempt.order]
    allowed = plant.routes[order.product][attempt.step]
    return plant.work(order, allowed.get(attempt.machine) or next(iter(allowed.values())), attempt.machine)
