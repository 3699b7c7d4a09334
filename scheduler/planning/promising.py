"""Works out when one more order could be delivered."""

import math

from scheduler.pacing.budget import Budget
from scheduler.planning.baseline import Baseline
from scheduler.planning.past import followed
from scheduler.planning.promise import Delay, Instant, NoPromise, Promise
from scheduler.planning.result import Plan
from scheduler.planning.revision import Slip, slips_between
from scheduler.planning.risk_replanning import carried_list, odds_of
from scheduler.planning.warming import compiling_aside
from scheduler.planning.watch import Watch
from scheduler.plant.checker import violations
from scheduler.plant.consistency import require_consistent
from scheduler.plant.model import Order, Plant
from scheduler.plant.suggesting import Suggester
from scheduler.solve.calendar_tables import FAR
from scheduler.solve.compile import compile_plant
from scheduler.solve.floor.conforming import Conformer
from scheduler.solve.floor.shop import Shop
from scheduler.solve.hub import Hub
from scheduler.solve.insertion import Inserter
from scheduler.solve.old_plan import anchored, timetable_of
from scheduler.solve.polish import Polisher
from scheduler.solve.problem import Problem, Timetable
from scheduler.solve.repair import Repairer
from scheduler.solve.revising import usual_heat

POLISH_SLICES, ODDS_SLICES = 25, 15


def promise(previous: Plan, plant: Plant, product: str, quantity: float = 1, watch: Watch | None = None) -> Promise:
    """`plant` is that of `previous`, perhaps with a later `now`. Until then the floor is taken to follow the plan."""
    order = _order(plant, product, quantity)
    plant = followed(plant, previous.plant, previous.schedule, ())
    plant = plant.replace(orders=(*plant.orders, order))
    require_consistent(plant)
    baseline, instant = Baseline.of(previous, plant), plant.clock.instant
    with compiling_aside(watch or Watch()):
        compiled = compile_plant(plant)
        p = anchored(compiled.problem, timetable_of(compiled, baseline.planned), None)
        index, inserter, repairer = compiled.orders.index(order.name), Inserter(p), Repairer(p)
        fitting, last = inserter.without_delay(inserter.behind, index), p.orders["last"][index]
        gentle, urgent = (repairer.timed(*one[2:5]) for one in (fitting, inserter.first(fitting, index)))
        if faults := [one for one in violations(plant, compiled.schedule(gentle)) if one.order == order.name]:
            raise NoPromise(
                f'No room was found for an order of "{order.product}": its step {faults[0].step} {faults[0].problem}. '
                "Try a smaller quantity, or open the machines for longer."
            )
        slips: tuple[Slip, ...] = ()
        ends = [int(timetable.end[last]) for timetable in (gentle, urgent)]
        if ends[1] < ends[0]:
            found = (
                slips_between(plant, baseline.schedule, compiled.schedule(one))
                for one in (_eased(p, urgent, index), urgent)
            )
            slips = next(filter(None, found), ())
        percentiles: list[Instant] = []
        if plant.can_fail:
            shop = Shop(plant)
            conformer = Conformer(shop, compiled.problem, gentle, 1)
            for timetable in (gentle, urgent if ends[1] < ends[0] else gentle):
                lines = conformer.follow(carried_list(shop, compiled.problem, baseline, timetable), timetable).lines
                odds = odds_of(shop, lines, previous.seed, ODDS_SLICES).orders[order.name]
                percentiles += [instant(round(odds.p50)), instant(round(odds.p90))]
    delays = tuple(Delay(slip.order, instant(slip.old_end), instant(slip.end)) for slip in slips)
    dates = instant(plant.settings.now), instant(ends[0]), instant(min(ends))
    return Promise(order.product, quantity, *dates, delays, *percentiles)


def _order(plant: Plant, product: str, quantity: float) -> Order:
    known = next((name for name in plant.routes if name.casefold() == product.strip().casefold()), None)
    if known is None:
        cure = Suggester(plant.routes)(product, "Name one from the routings table.")
        raise NoPromise(f'Product "{product}" has no routing in this run.{cure}')
    if not 0 < quantity < math.inf:
        raise NoPromise(f"The quantity must be a number above 0, not {quantity:g}.")
    if any(row.duration_per_unit * quantity > FAR for row in plant.routings if row.product == known):
        raise NoPromise(f"A quantity of {quantity:g} makes a step longer than ten years. Check the number.")
    name, taken = "the new order", {order.name for order in plant.orders}
    while name in taken:
        name += "+"
    return Order(name=name, product=known, quantity=quantity)


def _eased(p: Problem, urgent: Timetable, index: int) -> Timetable:
    """With the others rearranged around the order, as rescheduling would do."""
    p = p._replace(orders=p.orders.copy())
    p.orders["deadline"][index] = urgent.end[p.orders["last"][index]]
    hub = Hub(p, Budget(float, math.inf, POLISH_SLICES), urgent)
    heat = usual_heat(p, hub.budget.total / 2)
    for _ in Polisher(hub, Repairer(p), 0).sequences(urgent, hub.budget.total, heat, heat / 10):
        hub.budget.note_slice()
    return hub.best
