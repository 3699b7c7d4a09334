"""Works out when one more order could be delivered."""

import math

from scheduler.planning.first_compile import compiling_aside
from scheduler.planning.history.assumed_progress import followed
from scheduler.planning.history.old_plan import old_plan
from scheduler.planning.results.plan import Plan
from scheduler.planning.results.promise import Delay, NoPromise, Promise
from scheduler.plant.calendars import FAR
from scheduler.plant.checker import violations
from scheduler.plant.consistency import require_consistent
from scheduler.plant.model import Order, Plant
from scheduler.plant.schedule import order_ends
from scheduler.plant.suggesting import Suggester
from scheduler.runtime.watch import Watch
from scheduler.solve import insert_order


def promise(previous: Plan, plant: Plant, product: str, quantity: float = 1, watch: Watch | None = None) -> Promise:
    """`plant` is that of `previous`, perhaps with a later `now`. Until then the floor is taken to follow the plan."""
    order = _order(plant, product, quantity)
    with compiling_aside(watch or Watch()):
        plant = followed(plant, previous.plant, previous.schedule, ())
        plant = plant.replace(orders=(*plant.orders, order))
        require_consistent(plant)
        gentle, earliest, slips, odds = insert_order(plant, old_plan(previous, plant), order.name, previous.seed)
    if faults := [one for one in violations(plant, gentle) if one.order == order.name]:
        raise NoPromise(
            f'No room was found for an order of "{order.product}": its step {faults[0].step} {faults[0].problem}. '
            "Try a smaller quantity, or open the machines for longer."
        )
    instant = plant.clock.instant
    delays = tuple(Delay(slip.order, instant(slip.old_end), instant(slip.end)) for slip in slips)
    dates = instant(plant.settings.now), instant(order_ends(gentle)[order.name]), instant(earliest)
    percentiles = (instant(round(end)) for one in odds for end in (one.p50, one.p90))
    return Promise(order.product, quantity, *dates, delays, *percentiles)


def _order(plant: Plant, product: str, quantity: float) -> Order:
    known = next((name for name in plant.routes if name.casefold() == product.strip().casefold()), None)
    if known is None:
        cure = Suggester(plant.routes)(product, "Name one from the routings table.")
        raise NoPromise(f'Product "{product}" has no routing in this run.{cure}')
    if not 0 < quantity < math.inf:
        raise NoPromise(f"The quantity must be a number above 0, not {quantity:g}.")
    if any(row.work(quantity) > FAR for row in plant.routings if row.product == known):
        raise NoPromise(f"A quantity of {quantity:g} makes a step longer than ten years. Check the number.")
    name, taken = "the new order", {order.name for order in plant.orders}
    while name in taken:
        name += "+"
    return Order(name=name, product=known, quantity=quantity)
