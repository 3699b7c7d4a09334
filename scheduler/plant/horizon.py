"""How far ahead a plan can reach."""

from collections import defaultdict

from scheduler.plant.calendars import DAY, FAR, YEAR, last_change
from scheduler.plant.model import Plant
from scheduler.plant.supply import Supply
from scheduler.plant.unmet_needs import undisturbed

WEEK = 7 * DAY


def calendar_horizon(plant: Plant) -> float:
    """How far to spell out the shifts: far enough to do all the work in turn, or ten years and more if that is less."""
    if not plant.shifts:
        return 0
    orders = plant.active_orders.values()
    changes = [row.end or row.start for row in plant.downtime] + [row.end for row in plant.overtime]
    last_event = max(
        plant.settings.now,
        last_change(plant.clock, plant.shifts),
        *(plant.release(order) for order in orders),
        *(order.due for order in orders if order.due is not None and order.earliness_weight),
        *(min(instant, FAR) for instant in changes),
        *(machine.available_from for machine in plant.machines),
        *(pin.start or 0 for pin in plant.pins),
    )
    return last_event + (FAR if plant.can_fail else _in_turn(plant))


def _in_turn(plant: Plant) -> float:
    weekly: dict[str, int] = defaultdict(int)
    for shift in plant.shifts:
        if shift.valid_to is None or (shift.valid_to - plant.clock.moment(0).date()).days * DAY >= FAR:
            length = (shift.closes - shift.opens) % DAY or DAY
            weekly[shift.calendar] = max(weekly[shift.calendar], length * len(set(shift.days)))
    stretch = WEEK / min([*weekly.values(), *_staffed_weeks(plant)], default=WEEK)
    changeover = max((row.duration for row in plant.changeovers), default=0)
    total = WEEK + plant.settings.recovery_period
    for order in plant.active_orders.values():
        for allowed in plant.routes[order.product].values():
            works = ((plant.work(order, row, machine), row) for machine, row in allowed.items())
            total += WEEK + max((work + changeover) * stretch + row.min_wait for work, row in works)
        if total > FAR:
            return FAR
    # Work that may not pause may fit only into the night in which the clock goes back.
    return max(total, YEAR) if plant.clock.timezone else total


def _staffed_weeks(plant: Plant) -> list[float]:
    """The seconds of a usual week in which an operation has its machine and its people, for each that has any."""
    if not plant.needs or not any(crew.calendar for crew in plant.crews):
        return []
    first = last_change(plant.clock, plant.shifts) + DAY
    supply = Supply(undisturbed(plant).replace(overtime=()), first + WEEK)
    times = {
        supply.open_for(machine, people)
        for product in {order.product for order in plant.active_orders.values()}
        for step, allowed in plant.routes[product].items()
        for machine in allowed
        for demand in [plant.demand(product, step, machine)]
        for people in (demand.work, demand.changeover)
    }
    return [seconds for time in times if (seconds := time.working(first, first + WEEK))]
