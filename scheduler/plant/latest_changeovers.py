"""When the changeovers begin, in a schedule that does not say."""

from scheduler.plant.calendars import OpenTime
from scheduler.plant.checker import is_known
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule, Visit, lanes, split_progress
from scheduler.plant.supply import Supply
from scheduler.plant.uses import needs_changeover_start


def with_latest_changeovers(plant: Plant, schedule: Schedule) -> Schedule:
    """Each changeover that takes people or tools ends as its job starts, or as shortly before as it can."""
    supply = Supply(plant, max((op.end for op in schedule), default=0))
    facts, _ = split_progress(plant)
    timed = {}
    for machine, lane in lanes(plant, (op for op in schedule if is_known(plant, op))).items():
        for visit in lane:
            op = visit.operation
            demand = plant.demand(plant.active_orders[op.order].product, op.step, machine)
            if (op.order, op.step) not in facts and needs_changeover_start(demand, visit.changeover):
                timed[op] = op._replace(changeover_start=_latest(visit, supply.open_for(machine, demand.changeover)))
    return tuple(timed.get(op, op) for op in schedule)


def _latest(visit: Visit, time: OpenTime) -> int:
    """A changeover with too little room gets all that there is, so that the checker tells how much is missing."""
    left: float = visit.changeover
    for opens, closes in reversed(list(time.within(visit.free_from, visit.operation.start))):
        if closes - opens >= left:
            return int(closes - left)
        left -= closes - opens
    return visit.free_from
