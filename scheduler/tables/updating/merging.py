"""An added row updates the one with the same key, where its blank cells keep the old values, or is a new row.
One that says "remove" deletes it."""

from collections import Counter
from collections.abc import Callable, Hashable

from scheduler.tables.building.flat import ORDER_COLUMNS, STEP_COLUMNS
from scheduler.tables.building.names import refer_all
from scheduler.tables.building.spellings import Names
from scheduler.tables.building.timeline import Timeline
from scheduler.tables.parsing.dates import day_ranges
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import ORDERS, PLANT_TABLES, Column, Table

Source = Callable[[Record], int]  # 0 for a row of the old plant, and rising with each addition


def merge_orders(records: Records, source: Source, timeline: Timeline, findings: Findings) -> None:
    """Before the names are resolved, for that gives an order with no product one of its own name."""
    tables = records.tables
    added = [record for record in tables["orders"] + tables["flat"] if source(record)]
    names = Names(record.values["order"] for record in tables["orders"] if not source(record))
    names.refer(added, "order", findings)
    names.define(added, "order")
    refer_all(names, "order", tables, findings)
    tables["orders"] = _merged(ORDERS, tables["orders"], source, timeline, findings)
    _update_from_flat(records, findings)


def merge_tables(records: Records, source: Source, timeline: Timeline, findings: Findings) -> None:
    tables = records.tables
    # A run keeps one range of days in a row, so "Mon, Wed" has to meet two rows.
    tables["calendars"] = [
        row.changed(days=days) for row in tables["calendars"] for days in day_ranges(row.values["days"])
    ]
    for table in PLANT_TABLES:
        if table is not ORDERS and any(map(source, tables[table.name])):
            tables[table.name] = _merged(table, tables[table.name], source, timeline, findings)


def drop_corrected(records: Records, source: Source, findings: Findings) -> None:
    """A running attempt may only have been assumed. A report of that step with another start or machine is it."""
    rows = records.tables["progress"]
    reports = {(row.values.get("order"), row.values.get("step")): row for row in reversed(rows) if source(row)}
    for row in [row for row in rows if not source(row) and "end" not in row.values]:
        if report := reports.get((row.values["order"], row.values["step"])):
            rows.remove(row)
            message = f"replaces the running attempt at this step that the old run has on {row.values['machine']}."
            findings.warn(report.place("start"), message)


def _key(table: Table, record: Record, timeline: Timeline) -> Hashable:
    def part(column: Column) -> object:
        if column.kind == "phase":
            return record.values.get(column.name, "work")
        if column.kind != "instant":
            return record.values.get(column.name)
        seconds = timeline.of(record, column.name)
        return None if seconds is None else round(seconds)

    return tuple(map(part, table.key))


def _merged(table: Table, rows: list[Record], source: Source, timeline: Timeline, findings: Findings) -> list[Record]:
    """Two rows of one source with the same key both stay, to be found as the mistake that they may be.

    A source's removals come first, so that it can replace a row by removing it and adding it again.
    """
    merged: dict[int, Record] = {}
    places: dict[Hashable, list[int]] = {}
    for place, record in enumerate(sorted(rows, key=lambda row: (source(row), not row.is_removal))):
        key = _key(table, record, timeline)
        if record.is_removal:
            if key not in places:
                findings.error(record.place(table.required[0]), _no_such_row(table))
            for old in places.get(key, ()):
                del merged[old]
            places[key] = []
        elif (same := places.setdefault(key, [])) and source(merged[same[0]]) < source(record):
            merged[same[0]] = _updated(merged[same[0]], record)
        else:
            merged[place] = record
            same.append(place)
    return list(merged.values())


def _no_such_row(table: Table) -> str:
    *first, last = (column.name for column in table.key)
    key = f"{', '.join(first)} and {last}" if first else last
    return f"there is no row with this {key} in {table.name} to remove. The run's folder plant/ shows what there is."


def _updated(old: Record, new: Record) -> Record:
    values = old.values | new.values
    for column in new.block.table.columns:
        if (
            column.replaces
            and column.name in new.values.keys() - old.values.keys()
            and column.replaces not in new.values
        ):
            values.pop(column.replaces, None)
    if "extra" in old.values:
        values["extra"] = old.values["extra"] | values["extra"]
    return Record(new.block, new.row, values, old.unreadable | new.unreadable, frozenset(values.keys() - new.values))


def _update_from_flat(records: Records, findings: Findings) -> None:
    """Rows for the steps of a known order change that order and its routing. Those of a new order are left."""
    tables = records.tables
    places = {record.values.get("order"): place for place, record in enumerate(tables["orders"])}
    shared = Counter(record.values.get("product") for record in tables["orders"])
    known = [row for row in tables["flat"] if "product" in _order_values(tables["orders"], places, row)]
    tables["flat"] = [row for row in tables["flat"] if row not in known]
    for row in tables["flat"]:
        if row.is_removal:
            findings.error(
                row.place("order"), f'order "{row.values["order"]}" is not in the run, so it has no step to remove.'
            )
    for row in known:
        place = places[row.values["order"]]
        product = tables["orders"][place].values["product"]
        if shared[product] > 1:
            message = f'order "{row.values["order"]}" shares the steps of "{product}" with other orders.'
            findings.error(row.place("order"), f"{message} Change them in a routings table, and it in an orders table.")
        own = {name: row.values[name] for name in (*ORDER_COLUMNS, "extra") if name in row.values and name != "product"}
        tables["orders"][place] = _updated(tables["orders"][place], Record(row.block, row.row, own))
        step = {name: row.values[name] for name in (*STEP_COLUMNS, "remove") if name in row.values}
        tables["routings"].append(Record(row.block, row.row, step | {"product": product}, row.unreadable))


def _order_values(orders: list[Record], places: dict[object, int], row: Record) -> dict[str, object]:
    place = places.get(row.values.get("order", row))
    return {} if place is None else orders[place].values
