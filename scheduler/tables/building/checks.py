"""The errors that only the whole plant shows, each put at its cell."""

from collections.abc import Iterator
from datetime import timedelta

from scheduler.plant.consistency import inconsistencies
from scheduler.plant.model import Plant
from scheduler.tables import limits
from scheduler.tables.building.plant import Built
from scheduler.tables.problems import Findings, Place, Problem
from scheduler.tables.schema import DEFINED_IN, TABLES


def check_plant(built: Built, unreadable: set[str], whole: Place, findings: Findings) -> None:
    """`unreadable` are the tables that could not be read. It is pointless to say that a name is not in them."""
    for table, position, column, message, earlier in inconsistencies(built.plant):
        if earlier is None and _sources(table, column) & unreadable:
            continue
        if position is None:
            if not findings.errors:
                findings.error(whole, message)
            continue
        record = built.origins[table][position]
        if earlier is not None:
            first = built.origins[table][earlier].place()
            where = f"row {first.row}" if first[:2] == record.place()[:2] else str(first)
            message = message.replace(" twice.", f" twice, first in {where}.")
        if column not in record.unreadable:
            place = record.place(column)
            findings.error(place if place.column else record.place("order"), message)
    findings.errors += _beyond_limits(built, whole)


def _sources(table: str, name: str) -> set[str]:
    """The tables that define the names in a column."""
    if name == "need":
        return {"crews", "tools"}
    column = TABLES[table].named.get(name)
    subject = "order" if name == "order" else column and column.refers
    return {source.name for source in DEFINED_IN[subject]} if subject else set()


def _beyond_limits(built: Built, whole: Place) -> Iterator[Problem]:
    plant = built.plant
    operations = sum(len(built.steps.get(order.product, ())) for order in plant.active_orders.values())
    for count, most, what in (
        (len(plant.active_orders), limits.ORDERS, "orders"),
        (operations, limits.OPERATIONS, "operations"),
        (len(plant.machine_named), limits.MACHINES, "machines"),
    ):
        if count > most:
            yield Problem(whole, f"has {count:,} {what}; the limit is {most:,}. Plan a part at a time.")
    yield from _endless_work(built)
    for shift, record in zip(plant.shifts, built.origins["calendars"], strict=True):
        if shift.valid_from and shift.valid_from - plant.clock.moment(0).date() > timedelta(seconds=limits.SECONDS):
            message = f'valid_from "{shift.valid_from}" is more than the limit of {limits.YEARS} years from the start.'
            yield Problem(record.place("valid_from"), f"{message} Check the year.")


def _endless_work(built: Built) -> Iterator[Problem]:
    """Work grows with the quantity, so a product whose largest order is within the limit needs no closer look."""
    plant = built.plant
    slowest = _least_efficiencies(plant)
    largest: dict[str, float] = {}
    for order in plant.active_orders.values():
        largest[order.product] = max(order.quantity, largest.get(order.product, 0))
    suspects = {
        row.product: row
        for row in plant.routings
        if row.product in largest
        and (row.duration_per_unit or row.machine in slowest)
        and row.work(largest[row.product], slowest.get(row.machine, 1)) > limits.SECONDS
    }
    for order, record in zip(plant.orders, built.origins["orders"], strict=True):
        if (row := suspects.get(order.product)) and not order.cancelled:
            efficiency = slowest.get(row.machine, 1)
            if row.work(order.quantity, efficiency) > limits.SECONDS:
                causes = ["the unit of its duration_per_unit", *["its cycle_quantity"] * bool(row.cycle_quantity)]
                causes += [f'the efficiency of "{row.machine}"'] * (efficiency < 1)
                message = f"quantity {order.quantity:,.0f} makes step {row.step} longer than the limit"
                yield Problem(
                    record.place("quantity"), f"{message} of {limits.YEARS} years. Check {' and '.join(causes)}."
                )


def _least_efficiencies(plant: Plant) -> dict[str, float]:
    """By machine or group, where one is not 1."""
    own = {machine.name: machine.efficiency for machine in plant.machines}
    least = {place: min(own.get(name, 1) for name in names) for place, names in plant.members.items()}
    return {place: efficiency for place, efficiency in least.items() if efficiency != 1}
