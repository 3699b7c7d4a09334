"""Whether the tables of a plant agree with each other."""

from scheduler.plant.model import Plant


class InconsistentPlant(ValueError):
    """The tables of a plant contradict each other."""


def require_consistent(plant: Plant) -> None:
    for order in plant.active_orders.values():
        if order.product not in plant.routes:
            raise InconsistentPlant(f'product "{order.product}" has no routing.')
