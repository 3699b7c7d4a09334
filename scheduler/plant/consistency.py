"""Whether the tables of a plant agree with each other. Each row is taken to be valid by itself."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from scheduler.plant.inconsistency import Inconsistency
from scheduler.plant.model import ANY_PRODUCT, NO_MACHINE, Attempt, Plant, Routing
from scheduler.plant.people_consistency import people_inconsistencies
from scheduler.plant.suggesting import Suggester
from scheduler.plant.unmet_needs import unmet_needs

MOST_REPEATS = 1000  # expected failed attempts of one order; past that a simulated run hardly ever ends


class InconsistentPlant(ValueError):
    """The tables of a plant contradict each other."""

    def __init__(self, found: list[Inconsistency]) -> None:
        super().__init__(found)
        self.found = found

    def __str__(self) -> str:
        return "\n  ".join(["The plant is not consistent:", *map(str, self.found)])


def require_consistent(plant: Plant) -> None:
    if found := inconsistencies(plant):
        raise InconsistentPlant(found)


def inconsistencies(plant: Plant) -> list[Inconsistency]:
    steps = steps_by_product(plant)
    found = [
        *_repeated_keys(plant),
        *_settings(plant),
        *_orders(plant, steps),
        *_routings(plant),
        *_hopeless_routes(plant, steps),
        *_machines(plant),
        *_shifts(plant),
        *_places(plant),
        *_progress(plant, steps),
        *pin_inconsistencies(plant, steps),
        *people_inconsistencies(plant),
    ]
    # What can be met is worked out from all the tables, so they must agree first.
    return found or unmet_needs(plant).errors


Steps = dict[str, dict[int, list[Routing]]]


def steps_by_product(plant: Plant) -> Steps:
    """The routing rows by product and rising step. Unlike `Plant.routes`, it does not grow with the groups' size."""
    steps: Steps = {}
    for row in sorted(plant.routings, key=lambda row: row.step):
        steps.setdefault(row.product, {}).setdefault(row.step, []).append(row)
    return steps


def timezone_problem(name: str) -> str | None:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        zones = sorted(available_timezones())
        in_city = [zone for zone in zones if zone.casefold().endswith("/" + name.casefold().replace(" ", "_"))]
        usual = 'Write a region and a city, such as "Europe/Berlin" or "America/Chicago".'
        return "is not a known time zone." + Suggester(zones)(in_city[0] if in_city else name, usual)
    return None


def _repeats(keys: Iterable[Hashable]) -> Iterator[tuple[int, int]]:
    first: dict[Hashable, int] = {}
    for position, key in enumerate(keys):
        if first.setdefault(key, position) != position:
            yield position, first[key]


def _repeated_keys(plant: Plant) -> Iterator[Inconsistency]:
    for position, earlier in _repeats(order.name for order in plant.orders):
        message = f'order "{plant.orders[position].name}" is listed twice. Give each order a name of its own.'
        yield Inconsistency("orders", position, "order", message, earlier)
    for position, earlier in _repeats(machine.name for machine in plant.machines):
        message = f'machine "{plant.machines[position].name}" is listed twice. Give each machine one row.'
        yield Inconsistency("machines", position, "machine", message, earlier)
    for position, earlier in _repeats((row.product, row.step, row.machine) for row in plant.routings):
        row = plant.routings[position]
        message = f'step {row.step} of "{row.product}" on "{row.machine}" is listed twice. Keep one, or renumber one.'
        yield Inconsistency("routings", position, "step", message, earlier)
    for position, earlier in _repeats((rule.machine, rule.source, rule.target) for rule in plant.changeovers):
        rule = plant.changeovers[position]
        message = f'the changeover from "{rule.source}" to "{rule.target}" is listed twice. Keep one.'
        yield Inconsistency("changeovers", position, "duration", message, earlier)
    for position, earlier in _repeats((pin.order, pin.step) for pin in plant.pins):
        pin = plant.pins[position]
        message = f'step {pin.step} of order "{pin.order}" is pinned twice. Give its machine and its start in one row.'
        yield Inconsistency("pins", position, "step", message, earlier)


def _settings(plant: Plant) -> Iterator[Inconsistency]:
    zone = plant.settings.timezone
    if zone and (problem := timezone_problem(zone)):
        yield Inconsistency("settings", None, "timezone", f'timezone "{zone}" {problem}')
    if plant.shifts and plant.settings.start is None:
        yield Inconsistency("settings", None, "start", "calendars need a start date. Set start.")


def _orders(plant: Plant, steps: Steps) -> Iterator[Inconsistency]:
    if not plant.active_orders:
        cause = "every order is cancelled" if plant.orders else "there are no orders"
        yield Inconsistency("orders", None, "order", f"{cause}, so there is nothing to plan. Add an open order.")
    suggest = Suggester(steps)
    for position, order in enumerate(plant.orders):
        if order.product == ANY_PRODUCT:
            yield Inconsistency("orders", position, "product", '"*" stands for any product. Choose another name.')
        elif not order.cancelled and order.product not in steps:
            cure = suggest(order.product, "Add its steps to the routings table.")
            yield Inconsistency("orders", position, "product", f'product "{order.product}" has no routing.{cure}')


def _routings(plant: Plant) -> Iterator[Inconsistency]:
    suggest = Suggester(plant.members)
    for position, row in enumerate(plant.routings):
        if row.machine not in plant.members:
            cure = suggest(row.machine, 'Add it there, or write "none" for a step that needs no machine.')
            message = f'machine "{row.machine}" is not in the machines table.{cure}'
            yield Inconsistency("routings", position, "machine", message)
        if row.scrap_rate + row.rework_rate >= 1:
            rates = f"scrap_rate {row.scrap_rate:g} and rework_rate {row.rework_rate:g}"
            message = f"{rates} leave no chance of success. Together they must stay below 1."
            yield Inconsistency("routings", position, "scrap_rate", message)
        if row.max_wait is not None and row.min_wait > row.max_wait:
            least, most = map(plant.clock.say_duration, (row.min_wait, row.max_wait))
            message = f"max_wait {most} is shorter than min_wait {least}. Are the two swapped?"
            yield Inconsistency("routings", position, "max_wait", message)


def _hopeless_routes(plant: Plant, steps: Steps) -> Iterator[Inconsistency]:
    if not plant.can_fail:
        return
    positions = {id(row): position for position, row in enumerate(plant.routings)}
    for product in dict.fromkeys(order.product for order in plant.active_orders.values()):
        attempts = 0.0
        route = steps.get(product, {})
        for rows in route.values():
            # Each try at this step counts once, and each scrap repeats all the attempts before it.
            tries = [
                (1 + row.scrap_rate * attempts) / success
                for row in rows
                if (success := 1 - (row.scrap_rate + row.rework_rate)) > 0
            ]
            attempts += min(tries, default=0)
        if attempts > MOST_REPEATS + len(route):
            worst = max((row for rows in route.values() for row in rows), key=lambda r: r.scrap_rate + r.rework_rate)
            message = (
                f'an order of "{product}" almost never gets through: it takes {attempts:,.0f} attempts on average. '
                "The rates are chances of failure, not yields: 0.02 means 2%."
            )
            yield Inconsistency("routings", positions[id(worst)], "scrap_rate", message)


def _machines(plant: Plant) -> Iterator[Inconsistency]:
    suggest = Suggester(sorted(plant.calendars))
    for position, machine in enumerate(plant.machines):
        for column, name in (("machine", machine.name), ("group", machine.group)):
            if name == NO_MACHINE:
                message = f'"none" marks a step that needs no machine. Give this {column} another name.'
                yield Inconsistency("machines", position, column, message)
        if machine.calendar and machine.calendar not in plant.calendars:
            cure = suggest(machine.calendar, "Add its shifts there, or leave the cell empty for always open.")
            message = f'calendar "{machine.calendar}" is not in the calendars table.{cure}'
            yield Inconsistency("machines", position, "calendar", message)
        if machine.available_until is not None and machine.available_until < machine.available_from > 0:
            message = f'"{machine.name}" has available_until before available_from. Are the two swapped?'
            yield Inconsistency("machines", position, "available_until", message)


def _shifts(plant: Plant) -> Iterator[Inconsistency]:
    for position, shift in enumerate(plant.shifts):
        if shift.valid_from and shift.valid_to and shift.valid_to < shift.valid_from:
            message = f"valid_to {shift.valid_to} lies before valid_from {shift.valid_from}. Are the two swapped?"
            yield Inconsistency("calendars", position, "valid_to", message)


def _places(plant: Plant) -> Iterator[Inconsistency]:
    places = {
        "changeovers": [row.machine for row in plant.changeovers],
        "downtime": [row.machine for row in plant.downtime],
        "overtime": [row.machine for row in plant.overtime],
    }
    for table, names in places.items():
        people = {} if table == "changeovers" else plant.serving
        suggest = Suggester([*plant.members, *people])
        kinds = "machine, group, crew or tool" if people else "machine or group"
        for position, name in enumerate(names):
            if name is not None and name not in plant.members and name not in people:
                cure = suggest(name, "Leave the cell empty for all machines.")
                yield Inconsistency(table, position, "machine", f'"{name}" is no {kinds}.{cure}')
    for position, down in enumerate(plant.downtime):
        if down.until < down.start:
            yield Inconsistency("downtime", position, "to", "the downtime ends before it begins. Check both dates.")
    for position, extra in enumerate(plant.overtime):
        if extra.end < extra.start:
            yield Inconsistency("overtime", position, "to", "the overtime ends before it begins. Check both dates.")


def pin_inconsistencies(plant: Plant, steps: Steps) -> Iterator[Inconsistency]:
    if not plant.pins:
        return
    orders, tried = {order.name: order for order in plant.orders}, {(row.order, row.step) for row in plant.progress}
    suggest_order, suggest_machine = Suggester(orders), Suggester(plant.members)
    for position, pin in enumerate(plant.pins):
        order = orders.get(pin.order)
        route = steps.get(order.product, {}) if order else {}
        if order is None:
            cure = suggest_order(pin.order, "Delete the pin if the order is gone.")
            column, message = "order", f'order "{pin.order}" is not in the orders table.{cure}'
        elif order.cancelled or not route or (pin.order, pin.step) in tried:
            continue
        elif pin.step not in route:
            column, message = "step", _no_such_step(pin.order, pin.step, route)
        elif pin.machine is None and pin.start is None:
            column, message = "machine", "this pin has neither a machine nor a start. Fill one in, or delete the row."
        elif pin.machine is None:
            continue
        elif pin.machine not in plant.members:
            column, message = "machine", f'"{pin.machine}" is no machine or group.{suggest_machine(pin.machine)}'
        elif plant.routes[order.product][pin.step].keys().isdisjoint(plant.members[pin.machine]):
            allowed = ", ".join(row.machine for row in route[pin.step])
            message = (
                f'"{pin.machine}" cannot run step {pin.step} of order "{pin.order}". Its routing allows {allowed}.'
            )
            column, message = "machine", f"{message} Pin it there, or add a routing row."
        else:
            continue
        yield Inconsistency("pins", position, column, message)


def _no_such_step(order: str, step: int, route: Iterable[int]) -> str:
    return f'order "{order}" has no step {step}. Its steps are {", ".join(map(str, route))}.'


def _progress(plant: Plant, steps: Steps) -> Iterator[Inconsistency]:
    if not plant.progress:
        return
    orders = {order.name: order for order in plant.orders}
    suggest_order, suggest_machine = Suggester(orders), Suggester(plant.machine_named)
    histories: dict[str, list[tuple[int, Attempt]]] = defaultdict(list)
    faulty = set()
    for position, row in enumerate(plant.progress):
        faults = list(_time_faults(plant, row))
        order = orders.get(row.order)
        if order is None:
            faults.append(("order", f'order "{row.order}" is not in the orders table.{suggest_order(row.order)}'))
        elif order.product in steps and row.step not in steps[order.product]:
            faults.append(("step", _no_such_step(row.order, row.step, steps[order.product])))
        if row.machine != NO_MACHINE and row.machine not in plant.machine_named:
            if row.machine in plant.members:
                cure = f"It is a group: name the one that ran it, such as {plant.members[row.machine][0]}."
            else:
                cure = suggest_machine(row.machine).strip()
            faults.append(("machine", f'"{row.machine}" is not a machine of the plant. {cure}'.strip()))
        yield from (Inconsistency("progress", position, column, message) for column, message in faults)
        histories[row.order].append((position, row))
        if faults:
            faulty.add(row.order)
    for name, history in histories.items():
        if name not in faulty and not orders[name].cancelled and orders[name].product in steps:
            yield from _history_faults(history, list(steps[orders[name].product]))


def _time_faults(plant: Plant, row: Attempt) -> Iterator[tuple[str, str]]:
    column, last = ("start", row.start) if row.end is None else ("end", row.end)
    if last < row.start:
        yield "end", f'step {row.step} of order "{row.order}" ends before it starts. Check both times.'
    elif last > plant.settings.now:
        when, now = map(plant.clock.say_instant, (last, plant.settings.now))
        yield column, f"{column} {when} lies after now, {now}. Report only what has happened, or set a later now."


def _history_faults(history: list[tuple[int, Attempt]], route: list[int]) -> Iterator[Inconsistency]:
    """The first contradiction in one order's attempts; later ones would only follow from it."""
    done = 0
    running: Attempt | None = None
    for position, row in sorted(history, key=lambda entry: (entry[1].start, entry[1].step)):
        subject = f'step {row.step} of order "{row.order}"'
        if running:
            message = f"{subject} has begun, but the attempt at step {running.step} before it has no end. Add that end."
        elif route.index(row.step) < done:
            message = f'{subject} is done twice. Remove one row, or mark the first "rework" or "scrapped".'
        elif route.index(row.step) > done:
            message = f"{subject} has begun, but step {route[done]} is not done before it. Report that step too."
        else:
            done = {"ok": done + 1, "rework": done, "scrapped": 0}[row.result]
            running = row if row.end is None else None
            continue
        yield Inconsistency("progress", position, "step", message)
        return
