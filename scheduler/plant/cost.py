"""What a schedule costs, written plainly."""

from dataclasses import astuple, dataclass

from scheduler.plant.model import Order, Plant
from scheduler.plant.schedule import Schedule, lanes, order_ends, wasted_operations


@dataclass(frozen=True)
class Cost:
    """The weighted parts of the cost."""

    lateness: float
    earliness: float
    makespan: float
    routing: float
    changeovers: float

    @property
    def total(self) -> float:
        return sum(astuple(self))


def lateness(order: Order, end: float) -> float:
    """Seconds past the due date. Half a second or less is on time: ends are whole seconds, due dates need not be."""
    return end - order.due if order.due is not None and end - order.due > 0.5 else 0


def cost_of(plant: Plant, schedule: Schedule) -> Cost:
    unit, ends = plant.clock.unit, order_ends(schedule)
    late = early = routing = 0.0
    for name, end in ends.items():
        order = plant.active_orders[name]
        if order.due is not None:
            late += order.weight * max(0, end - order.due)
            early += order.earliness_weight * max(0, order.due - end)
    for operation in (*schedule, *wasted_operations(plant)):
        steps = plant.routes[plant.active_orders[operation.order].product]
        if row := steps[operation.step].get(operation.machine):
            routing += row.cost
    changeovers = sum(
        visit.changeover_cost + plant.settings.changeover_weight * visit.changeover / unit
        for lane in lanes(plant, schedule).values()
        for visit in lane
    )
    makespan = plant.makespan_weight * max(ends.values(), default=0)
    return Cost(late / unit, early / unit, makespan / unit, routing, changeovers)
