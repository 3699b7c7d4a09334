"""From records to a Plant. A row with a bad cell is kept as far as possible, so that one fault gives one message."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scheduler.plant.clock import Clock
from scheduler.plant.consistency import inconsistencies
from scheduler.plant.model import (
    NO_MACHINE,
    Attempt,
    Changeover,
    Downtime,
    Machine,
    Order,
    Plant,
    Routing,
    Settings,
    Shift,
    whole_seconds,
)
from scheduler.tables import limits
from scheduler.tables.building.statuses import is_cancelled
from scheduler.tables.building.timeline import Timeline, plan_start
from scheduler.tables.parsing.numbers import significant
from scheduler.tables.problems import Findings, Place
from scheduler.tables.records.cell_reader import Instant
from scheduler.tables.records.record import Record, Records

STAND_IN_STEP = -(10**15)  # for a step that could not be read; with the row added, it repeats no other
# A table that could not be read makes these cross-checks pointless.
DEPENDS = {
    ("orders", "order"): {"orders", "flat"},
    ("orders", "product"): {"routings", "flat"},
    ("machines", "calendar"): {"calendars"},
    ("downtime", "machine"): {"machines", "routings", "flat"},
    ("progress", "order"): {"orders", "flat"},
    ("progress", "machine"): {"machines", "routings", "flat"},
}


@dataclass
class Built:
    plant: Plant
    origins: dict[str, list[Record]]  # for each table of the plant, the record behind each row


def build_plant(records: Records, now: tuple[Instant, Place] | None, findings: Findings) -> Built:
    start, present = plan_start(records, now[0] if now else None, findings)
    clock = Clock(start, records.setting("timezone"), records.setting("time_unit", "hours"))
    timeline, tables = Timeline(clock, findings), records.tables
    origins = {"products": tables["products"]}

    def rows(
        table: str, build: Callable[[Record, Timeline], Any], source: list[Record] | None = None
    ) -> tuple[Any, ...]:
        built = [(record, build(record, timeline)) for record in (tables[table] if source is None else source)]
        origins[table] = [record for record, row in built if row is not None]
        return tuple(row for _, row in built if row is not None)

    progress = rows("progress", _attempt)
    spoiled = {record.values.get("order") for record in tables["progress"] if record.unreadable}
    if spoiled:
        progress = rows("progress", _attempt, [r for r in origins["progress"] if r.values["order"] not in spoiled])
    shifts = rows("calendars", _shift)
    plant = Plant(
        orders=rows("orders", _order),
        routings=rows("routings", _routing, _without_copies(tables["routings"], findings)),
        machines=rows("machines", _machine),
        families=_families(tables["products"], findings),
        changeovers=rows("changeovers", _changeover, _joined(_without_copies(tables["changeovers"], findings))),
        shifts=shifts,
        downtime=rows("downtime", _downtime),
        progress=progress,
        settings=Settings(
            start=start,
            now=_now(present, now[1] if now else Place("now"), progress, timeline),
            timezone=clock.timezone,
            time_unit=clock.time_unit,
            makespan_weight=records.setting("makespan_weight"),
            changeover_weight=records.setting("changeover_weight", 0),
            recovery_period=records.setting("recovery_period", 0),
            max_wait=_down(records.setting("max_wait")),
        ),
    )
    return Built(plant, origins)


def check_plant(built: Built, unreadable: set[str], whole: Place, findings: Findings) -> None:
    """Put the plant's inconsistencies at their rows. `unreadable` are the tables that could not be read."""
    for table, position, column, message, earlier in inconsistencies(built.plant):
        if DEPENDS.get((table, column), set()) & unreadable and earlier is None:
            continue
        if position is None:
            if not findings.errors:
                findings.error(whole, message)
            continue
        record = built.origins[table][position]
        if earlier is not None:
            first = built.origins[table][earlier].place()
            where = f"row {first.row}" if first[:2] == record.place()[:2] else str(first)
            message = message.replace("is listed twice.", f"is listed twice, first in {where}.")
        if column not in record.unreadable:
            findings.error(
                record.place(column if column in record.block.fields | record.block.fixed else "order"), message
            )
    _check_limits(built, whole, findings)


def _check_limits(built: Built, whole: Place, findings: Findings) -> None:
    plant = built.plant
    steps: dict[str, set[int]] = {}
    slowest: dict[str, Routing] = {}
    for row in plant.routings:
        steps.setdefault(row.product, set()).add(row.step)
        if row.duration_per_unit > slowest.setdefault(row.product, row).duration_per_unit:
            slowest[row.product] = row
    operations = sum(len(steps.get(order.product, ())) for order in plant.active_orders.values())
    for count, most, what in (
        (len(plant.active_orders), limits.ORDERS, "orders"),
        (operations, limits.OPERATIONS, "operations"),
        (len(plant.machine_named), limits.MACHINES, "machines"),
    ):
        if count > most:
            findings.error(whole, f"has {count:,} {what}; the limit is {most:,}. Plan a part at a time.")
    for order, record in zip(plant.orders, built.origins["orders"], strict=True):
        slow = slowest.get(order.product)
        if slow and not order.cancelled and slow.work(order.quantity) > limits.SECONDS:
            message = (
                f"quantity {order.quantity:,.0f} makes step {slow.step} longer than the limit of {limits.YEARS} years."
            )
            findings.error(record.place("quantity"), f"{message} Check the unit of its duration_per_unit.")


def _now(now: Instant | None, place: Place, progress: tuple[Attempt, ...], timeline: Timeline) -> int:
    latest = max([0, *(row.start if row.end is None else row.end for row in progress)])
    if now is None:
        return latest
    seconds = timeline.seconds(now, place, "now")
    if abs(seconds) > limits.SECONDS:
        timeline.refuse_far(now, place, "now")
        return latest
    return max(0, whole_seconds(seconds))


def _up(seconds: float | None) -> int:
    return whole_seconds(seconds or 0)


def _down(seconds: float | None) -> int | None:
    return None if seconds is None else math.floor(round(seconds, 3))


def _given(record: Record, *columns: str) -> dict[str, Any]:
    return {column: record.values[column] for column in columns if column in record.values}


def _order(record: Record, timeline: Timeline) -> Order | None:
    values = record.values
    if "order" not in values:
        return None
    status = values.get("status", "")
    cancelled = is_cancelled(status)
    return Order(
        name=values["order"],
        product=values.get("product", values["order"]),
        release=None if (release := timeline.of(record, "release")) is None else _up(release),
        due=timeline.of(record, "due", day_end=True),
        deadline=_down(timeline.of(record, "deadline", day_end=True)),
        cancelled=cancelled,
        extra=values.get("extra", {}) | ({"status": status} if status and not cancelled else {}),
        **_given(record, "quantity", "weight", "earliness_weight"),
    )


def _routing(record: Record, _: Timeline) -> Routing | None:
    values = record.values
    if "product" not in values:
        return None
    duration = values.get("duration", 0.0)
    return Routing(
        product=values["product"],
        step=values["step"] if "step" in values and "machine" in values else STAND_IN_STEP + record.row,
        machine=values.get("machine", NO_MACHINE),
        duration=significant(duration + values["setup"]) if "setup" in values else duration,
        min_wait=_up(values.get("min_wait")),
        max_wait=_down(values.get("max_wait")),
        **_given(record, "duration_per_unit", "cost", "pausable", "scrap_rate", "rework_rate"),
    )


def _machine(record: Record, timeline: Timeline) -> Machine | None:
    if "machine" not in record.values:
        return None
    return Machine(
        name=record.values["machine"],
        available_from=_up(timeline.of(record, "available_from")),
        available_until=_down(timeline.of(record, "available_until", day_end=True)),
        **_given(record, "group", "calendar", "initial_product"),
    )


def _families(rows: list[Record], findings: Findings) -> dict[str, str]:
    families: dict[str, str] = {}
    for record in rows:
        product, family = record.values.get("product"), record.values.get("family")
        if product and family and families.setdefault(product, family) != family:
            message = f'product "{product}" is in family "{families[product]}" already, so not in "{family}". Keep one.'
            findings.error(record.place("family"), message)
    return families


def _changeover(record: Record, _: Timeline) -> Changeover | None:
    values = record.values
    if "from" not in values or "to" not in values:
        return None
    duration = _up(values.get("duration"))
    return Changeover(
        source=values["from"], target=values["to"], duration=duration, **_given(record, "machine", "cost")
    )


def _joined(rows: list[Record]) -> list[Record]:
    """A matrix of durations and one of costs describe the same changeovers."""
    if all({"duration", "cost"} & record.block.fields.keys() != {"cost"} for record in rows):
        return rows
    joined: list[Record] = []
    positions: dict[tuple[object, ...], int] = {}
    for record in rows:
        position = positions.setdefault(tuple(map(record.values.get, ("machine", "from", "to"))), len(joined))
        if position < len(joined) and not {"duration", "cost"} & joined[position].values.keys() & record.values.keys():
            joined[position] = joined[position].changed(**record.values)
        else:
            joined.append(record)
    return joined


def _without_copies(rows: list[Record], findings: Findings) -> list[Record]:
    """A row that says exactly what another does is harmless, but may be a slip."""
    first: dict[tuple[object, ...], Record] = {}
    kept = []
    for record in rows:
        values = record.values
        key = tuple(map(values.get, ("product", "step", "machine", "from", "to")))
        earlier = first.setdefault(key, record)
        if earlier is not record and earlier.values == values and not record.unreadable:
            findings.warn(record.place(), f"repeats {earlier.place().within_file()} exactly, and counts only once.")
        else:
            kept.append(record)
    return kept


def _shift(record: Record, _: Timeline) -> Shift | None:
    values = record.values
    if "calendar" not in values:
        return None
    return Shift(
        calendar=values["calendar"],
        days=values.get("days", (0,)),
        opens=values.get("from", 0),
        closes=values.get("to", 0),
    )


def _downtime(record: Record, timeline: Timeline) -> Downtime | None:
    start, end = _down(timeline.of(record, "from")), timeline.of(record, "to", day_end=True)
    if start is None or end is None:
        return None
    if "duration" in record.values and record.place("to") == record.place("from"):
        end = start + record.values["duration"]
    return Downtime(start=start, end=_up(end), **_given(record, "machine", "reason"))


def _attempt(record: Record, timeline: Timeline) -> Attempt | None:
    start, end = timeline.of(record, "start"), timeline.of(record, "end")
    if start is None or record.unreadable:
        return None
    return Attempt(
        start=round(start),
        end=None if end is None else round(end),
        **_given(record, "order", "step", "machine", "result"),
    )
