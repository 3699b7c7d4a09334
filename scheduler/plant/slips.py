"""Orders that a new schedule treats worse than an old one."""

from typing import NamedTuple

from scheduler.plant.cost import lateness
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule, order_ends

WORTH_IT = 0.01  # of the cost: a plan that hurts nobody is given up only for a greater saving


class Slip(NamedTuple):
    """An order that is late and ends later than it did. With no due date, ending later is enough."""

    order: str
    old_end: int
    end: int


def slips_between(plant: Plant, old: Schedule, new: Schedule) -> tuple[Slip, ...]:
    old_ends, orders = order_ends(old), plant.active_orders
    slips = [
        Slip(name, old_ends[name], end)
        for name, end in order_ends(new).items()
        if end > old_ends.get(name, end) and (orders[name].due is None or lateness(orders[name], end))
    ]
    return tuple(sorted(slips, key=lambda slip: (orders[slip.order].due is None, slip.old_end - slip.end)))
