"""Rules that are laid over a finished tiny plant. Each keeps every time a whole number of hours."""

from datetime import timedelta

from scheduler.plant.model import NO_MACHINE, Downtime, Overtime, Pin, Shift
from tests.plant.sketch import HOUR


def _changed(row, **cells):
    return row.model_copy(update=cells)


def _place(plant, rng):
    return rng.choice([None, *(name for name in plant.members if name != NO_MACHINE)])


def with_efficiency(plant, rng):
    """Some machines are half as quick as the rest: either they run at 0.5, or all work is doubled and the rest at 2."""
    quick = rng.choice([1, 2])
    paces = [rng.choice([quick, quick, quick / 2]) for _ in plant.machines]
    if set(paces) == {1}:
        paces[0] = 0.5
    if plant.machines[0].group and rng.random() < 0.4:
        paces[1] = paces[0]  # twins stay twins
    return plant.replace(
        machines=[_changed(row, efficiency=pace) for row, pace in zip(plant.machines, paces, strict=True)],
        routings=[
            row
            if row.machine == NO_MACHINE
            else _changed(row, duration=quick * row.duration, duration_per_unit=quick * row.duration_per_unit)
            for row in plant.routings
        ],
    )


def with_cycles(plant, rng):
    """One product is made in cycles, of which the last is often part full."""
    product = rng.choice(plant.routings).product

    def cycled(row):
        if row.product != product or not row.duration + row.duration_per_unit:
            return row
        size = rng.choice([2, 2.5, 3, 8])
        return _changed(row, duration=rng.randint(0, 1) * HOUR, duration_per_unit=HOUR, cycle_quantity=size)

    return plant.replace(
        orders=[_changed(row, quantity=rng.randint(1, 5)) if row.product == product else row for row in plant.orders],
        routings=[cycled(row) for row in plant.routings],
    )


def with_start_within(plant, rng):
    """An order that keeps its release of 0 is not held back."""
    return plant.replace(
        orders=[_changed(row, release=None) if not row.release and rng.random() < 0.8 else row for row in plant.orders],
        settings=_changed(plant.settings, start_within=rng.randint(0, 5) * HOUR),
    )


def with_shift_dates(plant, rng):
    """Shifts that begin or end about the first day, and one more on that day alone."""
    if not plant.shifts:
        return plant
    today = plant.settings.start.date()
    yesterday, tomorrow = today - timedelta(days=1), today + timedelta(days=1)
    dates = [(today, None), (tomorrow, None), (None, yesterday), (None, today), (today, tomorrow)]
    shifts = []
    for shift in plant.shifts:
        first, last = rng.choice(dates) if rng.random() < 0.4 else (None, None)
        shifts.append(_changed(shift, valid_from=first, valid_to=last))
    opens = rng.randint(0, 10)
    edges = {"opens": opens * HOUR, "closes": (opens + rng.randint(2, 7)) * HOUR}
    extra = Shift(calendar=rng.choice(shifts).calendar, days=(0, 1), valid_from=today, valid_to=today, **edges)
    return plant.replace(shifts=[*shifts, extra])


def with_breakdowns(plant, rng):
    """Downtime with no end. It comes early to a machine that the orders can do without, and late to any other."""
    steps = [allowed for route in plant.routes.values() for allowed in route.values()]
    spare = [name for name in plant.machine_named if not any(allowed.keys() == {name} for allowed in steps)]
    if spare and rng.random() < 0.8:
        place, hour = rng.choice(spare), rng.randint(-1, 5)
    else:
        place, hour = _place(plant, rng), rng.randint(6, 22)
    return plant.replace(downtime=[*plant.downtime, Downtime(machine=place, start=hour * HOUR)])


def with_overtime(plant, rng):
    """Overtime that often meets downtime, which it beats only if that is the whole plant's."""
    rows = []
    for _ in range(rng.randint(1, 3)):
        stopped = plant.downtime and rng.random() < 0.6
        start = rng.choice(plant.downtime).start + rng.randint(-1, 1) * HOUR if stopped else rng.randint(-1, 9) * HOUR
        rows.append(Overtime(machine=_place(plant, rng), start=start, end=start + rng.randint(1, 4) * HOUR))
    return plant.replace(overtime=rows)


def with_overtime_on_a_holiday(plant, rng):
    """For a plant without shifts, where overtime means nothing unless the whole plant is down."""
    start = rng.randint(0, 3) * HOUR
    opens = start + rng.randint(0, 1) * HOUR
    return plant.replace(
        downtime=[*plant.downtime, Downtime(start=start, end=start + 3 * HOUR)],
        overtime=[Overtime(machine=_place(plant, rng), start=opens, end=opens + rng.randint(1, 2) * HOUR)],
    )


def with_pins(plant, rng):
    """Pins to a machine, a group, a start or both. Some have lapsed, and some clash with a rule or each other."""
    steps = [
        (order, index, step, allowed)
        for order in plant.orders
        for index, (step, allowed) in enumerate(plant.routes[order.product].items())
    ]
    now, pins = plant.settings.now, []
    for order, index, step, allowed in rng.sample(steps, rng.choice([1, 1, 2, 2, min(3, len(steps))])):
        places = [name for name, members in plant.members.items() if not allowed.keys().isdisjoint(members)]
        start = max(now, plant.release(order)) + (3 * index + rng.randint(0, 5)) * HOUR
        if rng.random() < 0.15:
            start = now - HOUR
        elif pins and pins[-1].start is not None and rng.random() < 0.2:
            start = pins[-1].start
        place = rng.choice(places)
        place, start = rng.choice([(place, None), (None, start), (place, start)])
        pins.append(Pin(order=order.name, step=step, machine=place, start=start))
    return plant.replace(pins=pins)
