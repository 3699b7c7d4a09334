"""From a record to a row of the plant, as its table declares. A row with a bad cell is kept as far as possible, so
that one fault gives one message."""

import math
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from scheduler.plant.model import NO_MACHINE, Row, whole_seconds
from scheduler.tables.building.statuses import is_cancelled
from scheduler.tables.building.timeline import Timeline
from scheduler.tables.parsing.numbers import significant
from scheduler.tables.records.record import Record
from scheduler.tables.schema import CALENDARS, DOWNTIME, NEEDS, ORDERS, PINS, PROGRESS, ROUTINGS, Table

STAND_IN_STEP = -(10**15)  # for a step that could not be read; with the row added, it repeats no other
ROUNDINGS: dict[str, Callable[[float], int]] = {
    "up": whole_seconds,
    "down": lambda seconds: math.floor(round(seconds, 3)),
    "nearest": round,
}

Attributes = dict[str, Any]


def built_rows(table: Table, records: Iterable[Record], timeline: Timeline) -> Iterator[tuple[Record, Row]]:
    """Without the records that lack too much to be rows."""
    assert table.row
    convert, complete = converter(table, timeline), _COMPLETIONS.get(table)
    needed = {attribute for attribute, column in table.stored.items() if column.required}
    for record in records:
        given = convert(record)
        if complete:
            given = complete(given, record, timeline)
        if given.keys() >= needed:
            yield record, table.row(**given)


def converter(table: Table, timeline: Timeline) -> Callable[[Record], Attributes]:
    """Gives what a record's filled cells say, by the attributes of the table's row class."""
    steps = {
        column.name: (attribute, column.kind == "instant", ROUNDINGS.get(column.rounded or ""))
        for attribute, column in table.stored.items()
    }

    def convert(record: Record) -> Attributes:
        given = {}
        for name, value in record.values.items():
            if name in steps:
                attribute, is_instant, rounded = steps[name]
                if not is_instant or (value := timeline.of(record, name)) is not None:
                    given[attribute] = rounded(value) if rounded else value
        return given

    return convert


def _order(given: Attributes, record: Record, _: Timeline) -> Attributes:
    status = record.values.get("status", "")
    given["cancelled"] = is_cancelled(status)
    given["extra"] = record.values.get("extra", {}) | ({"status": status} if status and not given["cancelled"] else {})
    return given


def _routing(given: Attributes, record: Record, _: Timeline) -> Attributes:
    if "step" not in given or "machine" not in given:
        given |= {"step": STAND_IN_STEP + record.row, "machine": given.get("machine", NO_MACHINE)}
    if "setup" in record.values:
        given["duration"] = significant(given.get("duration", 0.0) + record.values["setup"])
    return given


def _shift(given: Attributes, _: Record, __: Timeline) -> Attributes:
    return {"days": (0,), "opens": 0, "closes": 0} | given


def _downtime(given: Attributes, record: Record, timeline: Timeline) -> Attributes:
    if "start" in given and "end" not in given:
        if "duration" in record.values:
            given["end"] = whole_seconds(given["start"] + record.values["duration"])
        elif type(day := record.values["from"]) is date:
            given["end"] = whole_seconds(timeline.of(record.changed(to=day), "to") or 0)
    return given


def _only_if_readable(given: Attributes, record: Record, _: Timeline) -> Attributes:
    return {} if record.unreadable else given


# What a table's declaration cannot say.
_COMPLETIONS: dict[Table, Callable[[Attributes, Record, Timeline], Attributes]] = {
    ORDERS: _order,
    ROUTINGS: _routing,
    CALENDARS: _shift,
    DOWNTIME: _downtime,
    PROGRESS: _only_if_readable,
    PINS: _only_if_readable,
    NEEDS: _only_if_readable,
}
