"""A plant as clean UTF-8 CSV, and the one way in which the product writes CSV."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import chain
from pathlib import Path
from typing import TextIO

from scheduler.plant.model import Plant
from scheduler.tables.parsing.headers import OWN, claims
from scheduler.tables.schema import ORDERS

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Text that already has apostrophes before such a sign gets one more, or the reader would take off its own.
LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@]")

Record = dict[str, object]


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Text that a spreadsheet would run as a formula goes behind an apostrophe. None is an empty cell."""
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        _write_rows(file, header, rows)


def _write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(file)
    writer.writerow(map(_csv_text, header))
    writer.writerows(map(_csv_text, row) for row in rows)


def _csv_text(value: object) -> object:
    if isinstance(value, str):
        return f"'{value}" if value[:1] in "'=+-@" and LOOKS_LIKE_FORMULA.match(value) else value
    if value is None or type(value) is int:
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.isoformat() if isinstance(value, date) else value


def write_plant(plant: Plant, folder: Path) -> None:
    """One file per table that has rows. Reading the folder gives the same plant."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in plant_texts(plant).items():
        if text:
            (folder / f"{name}.csv").write_text(text, encoding="utf-8", newline="")
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)


def plant_texts(plant: Plant) -> dict[str, str]:
    """Each table as CSV, which is empty if it has no rows."""
    texts = {}
    for name, records in plant_tables(plant).items():
        columns, file = dict.fromkeys(chain.from_iterable(records)), io.StringIO(newline="")
        header = [column for column in columns if any(record.get(column) is not None for record in records)]
        if records:
            _write_rows(file, header, (map(record.get, header) for record in records))
        texts[name] = file.getvalue()
    return texts


def plant_tables(plant: Plant) -> dict[str, list[Record]]:
    """The plant in the contract's tables and units. A cell that holds its column's default is None."""
    clock = plant.clock

    def span(seconds: float | None) -> float | None:
        return None if seconds is None else float(f"{seconds / clock.unit:.15g}")

    def at(seconds: float | None) -> datetime | float | None:
        return clock.moment(seconds) if clock.dated and seconds is not None else span(seconds)

    def until(seconds: float | None) -> date | float | None:
        moment = at(seconds)
        if isinstance(moment, datetime) and moment.time() == time() and not moment.fold:
            return moment.date() - timedelta(days=1)
        return moment

    settings = plant.settings
    start = settings.start
    chosen: Record = {
        "start": clock.moment(0) if start and (start.fold or start.tzinfo) else start,
        "now": at(settings.now) if settings.now or plant.progress else None,
        "timezone": settings.timezone,
        "time_unit": settings.time_unit,
        "makespan_weight": settings.makespan_weight,
        "changeover_weight": settings.changeover_weight or None,
        "recovery_period": span(settings.recovery_period or None),
        "max_wait": span(settings.max_wait),
    }
    # Outside a machines table, a name such as "Mill, large" would read as a list.
    listed = plant.machines or any(re.search("[,;|/]| or ", name) for name in plant.machine_named)
    orders: list[Record] = [
        {
            "order": order.name,
            "product": order.product,
            "quantity": order.quantity,
            "release": at(order.release),
            "due": until(order.due),
            "deadline": until(order.deadline),
            "weight": order.weight,
            "earliness_weight": order.earliness_weight or None,
            "status": None,
        }
        for order in plant.orders
    ]
    for record, order in zip(orders, plant.orders, strict=True):
        record.update({_own_header(name): text for name, text in order.extra.items()})
        if order.cancelled:
            record["status"] = "cancelled"
    return {
        "orders": orders,
        "routings": [
            {
                "product": row.product,
                "step": row.step,
                "machine": row.machine,
                "duration": span(row.duration),
                "duration_per_unit": span(row.duration_per_unit or None),
                "cost": row.cost or None,
                "pausable": None if row.pausable else False,
                "min_wait": span(row.min_wait or None),
                "max_wait": span(row.max_wait),
                "scrap_rate": row.scrap_rate or None,
                "rework_rate": row.rework_rate or None,
            }
            for row in plant.routings
        ],
        "machines": [
            {
                "machine": machine.name,
                "group": machine.group,
                "calendar": machine.calendar,
                "available_from": at(machine.available_from or None),
                "available_until": until(machine.available_until),
                "initial_product": machine.initial_product,
            }
            for machine in plant.machine_named.values()
            if listed
        ],
        "products": [{"product": product, "family": family} for product, family in plant.families.items()],
        "changeovers": [
            {
                "machine": row.machine,
                "from": row.source,
                "to": row.target,
                "duration": span(row.duration),
                "cost": row.cost or None,
            }
            for row in plant.changeovers
        ],
        "calendars": [
            {"calendar": shift.calendar, "days": days, "from": _wall(shift.opens), "to": _wall(shift.closes)}
            for shift in plant.shifts
            for days in _day_ranges(shift.days)
        ],
        "downtime": [
            {"machine": row.machine, "from": at(row.start), "to": until(row.end), "reason": row.reason or None}
            for row in plant.downtime
        ],
        "progress": [
            {
                "order": row.order,
                "step": row.step,
                "machine": row.machine,
                "start": at(row.start),
                "end": at(row.end),
                "result": row.result,
            }
            for row in plant.progress
        ],
        "settings": [{"setting": name, "value": value} for name, value in chosen.items() if value is not None],
    }


def _own_header(name: str) -> str:
    """The header for a planner's own column, marked if the reader would otherwise give it a meaning."""
    return name + OWN if name != "status" and (claims(ORDERS, name) or name.endswith(OWN)) else name


def _wall(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _day_ranges(days: Iterable[int]) -> Iterator[str]:
    chosen = set(days)
    for first in sorted(day for day in chosen if day - 1 not in chosen):
        last = first
        while last + 1 in chosen:
            last += 1
        yield DAY_NAMES[first] if first == last else f"{DAY_NAMES[first]}-{DAY_NAMES[last]}"
