"""A plant as clean UTF-8 CSV, and the one way in which the product writes CSV."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

from scheduler.plant.clock import Clock
from scheduler.plant.model import Plant, Row
from scheduler.tables.parsing.dates import day_ranges
from scheduler.tables.parsing.formula_guard import guarded
from scheduler.tables.parsing.headers import OWN, claims
from scheduler.tables.schema import (
    CALENDARS,
    MACHINES,
    ORDERS,
    PLANT_TABLES,
    PRODUCTS,
    SETTING_NAMES,
    SETTINGS,
    TABLES,
    Column,
    Table,
)

DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Cells = dict[str, Any]  # of one row, by header


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], for_excel: bool = False) -> None:
    """Text that a spreadsheet would run as a formula goes behind an apostrophe. None is an empty cell."""
    with Path(path).open("w", encoding=_encoding(for_excel), newline="") as file:
        _write_rows(file, header, rows)


def _encoding(for_excel: bool) -> str:
    """Without a byte-order mark Excel garbles accents, and with one a script misses the first header."""
    return "utf-8-sig" if for_excel else "utf-8"


def _write_rows(file: TextIO, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    writer = csv.writer(file)
    writer.writerow(map(_csv_text, header))
    writer.writerows(map(_csv_text, row) for row in rows)


def _csv_text(value: object) -> object:
    if isinstance(value, str):
        return guarded(value)
    if value is None or type(value) is int:
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return value.isoformat() if isinstance(value, date) else value


def write_plant(plant: Plant, folder: Path, for_excel: bool = False) -> None:
    """One file per table that has rows. Reading the folder gives the same plant."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in plant_texts(plant).items():
        if text:
            (folder / f"{name}.csv").write_text(text, encoding=_encoding(for_excel), newline="")
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)


def plant_texts(plant: Plant) -> dict[str, str]:
    """Each table as CSV, which is empty if it has no rows."""
    texts = {}
    for name, rows in plant_tables(plant).items():
        always = {column.name for column in TABLES[name].columns if column.always_written}
        columns, file = dict.fromkeys(chain.from_iterable(rows)), io.StringIO(newline="")
        header = [column for column in columns if column in always or any(row.get(column) is not None for row in rows)]
        if rows:
            _write_rows(file, header, (map(row.get, header) for row in rows))
        texts[name] = file.getvalue()
    return texts


def plant_tables(plant: Plant) -> dict[str, list[Cells]]:
    """The plant in the contract's tables and units. A cell that holds its column's default is None."""
    return {
        table.name: _OWN_WAYS[table](plant)
        if table in _OWN_WAYS
        else _cells(table, getattr(plant, table.attribute or table.name), plant.clock)
        for table in PLANT_TABLES
    }


def _cells(table: Table, rows: Iterable[Row], clock: Clock) -> list[Cells]:
    assert table.row
    columns = [
        (column.name, attribute, None if column.always_written else table.row.model_fields[attribute].default, show)
        for attribute, column in table.stored.items()
        for show in [_presentation(column, clock)]
    ]
    return [
        {
            name: None if (value := getattr(row, attribute)) == default else show(value) if show else value
            for name, attribute, default, show in columns
        }
        for row in rows
    ]


def _presentation(column: Column, clock: Clock) -> Callable[[Any], object] | None:
    if column.kind == "instant":
        return partial(_instant, clock, day_end=column.day_end)
    if column.kind == "names":
        return ", ".join
    return partial(_span, clock) if column.kind == "duration" else _wall if column.kind == "clock" else None


def _span(clock: Clock, seconds: float) -> float:
    return float(f"{seconds / clock.unit:.15g}")


def _instant(clock: Clock, seconds: float, day_end: bool = False) -> date | float:
    if not clock.dated:
        return _span(clock, seconds)
    moment: datetime = clock.moment(seconds)
    return moment.date() - timedelta(days=1) if day_end and moment.time() == time() and not moment.fold else moment


def _wall(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def _orders(plant: Plant) -> list[Cells]:
    rows = _cells(ORDERS, plant.orders, plant.clock)
    for row, order in zip(rows, plant.orders, strict=True):
        row |= {"status": None} | {_own_header(name): text for name, text in order.extra.items()}
        if order.cancelled:
            row["status"] = "cancelled"
    return rows


def _own_header(name: str) -> str:
    """The header for a planner's own column, marked if the reader would otherwise give it a meaning."""
    return name + OWN if name != "status" and (claims(ORDERS, name) or name.endswith(OWN)) else name


def _machines(plant: Plant) -> list[Cells]:
    # Outside a machines table, a name such as "Mill, large" would read as a list.
    listed = plant.machines or any(re.search("[,;|/]| or ", name) for name in plant.machine_named)
    return _cells(MACHINES, plant.machine_named.values() if listed else (), plant.clock)


def _products(plant: Plant) -> list[Cells]:
    return [{"product": product, "family": family} for product, family in plant.families.items()]


def _calendars(plant: Plant) -> list[Cells]:
    return [
        row | {"days": "-".join(dict.fromkeys((DAY_NAMES[days[0]], DAY_NAMES[days[-1]])))}
        for row in _cells(CALENDARS, plant.shifts, plant.clock)
        for days in day_ranges(row["days"])
    ]


def _settings(plant: Plant) -> list[Cells]:
    start, now, clock = plant.settings.start, plant.settings.now, plant.clock
    chosen: Cells = {
        "start": clock.moment(0) if start and (start.fold or start.tzinfo) else start,
        "now": _instant(clock, now) if now or plant.progress else None,
    }
    chosen |= _cells(SETTING_NAMES, [plant.settings], clock)[0]
    return [{"setting": name, "value": value} for name, value in chosen.items() if value is not None]


# The tables whose rows are not just what their declaration says.
_OWN_WAYS = {ORDERS: _orders, MACHINES: _machines, PRODUCTS: _products, CALENDARS: _calendars, SETTINGS: _settings}
