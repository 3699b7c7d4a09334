"""An added row updates the one with the same key, where its blank cells keep the old values, or is a new row."""

from collections import Counter
from collections.abc import Callable, Hashable

from scheduler.tables.building.flat import ORDER_COLUMNS, STEP_COLUMNS
from scheduler.tables.building.names import Names
from scheduler.tables.building.timeline import Timeline
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records

KEYS = {
    "routings": ("product", "step", "machine"),
    "machines": ("machine",),
    "products": ("product",),
    "changeovers": ("machine", "from", "to"),
    "calendars": ("calendar", "days", "from", "to"),
    "downtime": ("machine", "from"),  # without `to`, so that a repair can run late
    "progress": ("order", "step", "machine", "start"),
}
INSTANTS = {("downtime", "from"), ("progress", "start")}

Source = Callable[[Record], int]  # 0 for a row of the old plant, and rising with each addition


def merge_orders(records: Records, source: Source, findings: Findings) -> None:
    """Before the names are resolved, for that gives an order with no product one of its own name."""
    tables = records.tables
    added = [record for record in tables["orders"] + tables["flat"] if source(record)]
    names = Names(record.values["order"] for record in tables["orders"] if not source(record))
    names.refer(added, "order", findings)
    names.define(added, "order")
    tables["orders"] = _merged(tables["orders"], lambda record: record.values.get("order", record), source)
    _update_from_flat(records, findings)


def merge_tables(records: Records, source: Source, timeline: Timeline) -> None:
    for table, columns in KEYS.items():

        def key(record: Record, table: str = table, columns: tuple[str, ...] = columns) -> Hashable:
            return tuple(
                _second(timeline.of(record, name)) if (table, name) in INSTANTS else record.values.get(name)
                for name in columns
            )

        if any(map(source, records.tables[table])):
            records.tables[table] = _merged(records.tables[table], key, source)


def drop_corrected(records: Records, source: Source, findings: Findings) -> None:
    """A running attempt may only have been assumed. A report of that step with another start or machine is it."""
    rows = records.tables["progress"]
    reports = {(row.values.get("order"), row.values.get("step")): row for row in reversed(rows) if source(row)}
    for row in [row for row in rows if not source(row) and "end" not in row.values]:
        if report := reports.get((row.values["order"], row.values["step"])):
            rows.remove(row)
            message = f"replaces the running attempt at this step that the old run has on {row.values['machine']}."
            findings.warn(report.place("start"), message)


def _second(seconds: float | None) -> int | None:
    return None if seconds is None else round(seconds)


def _merged(rows: list[Record], key: Callable[[Record], Hashable], source: Source) -> list[Record]:
    """Two rows of one source with the same key both stay, to be found as the mistake that they may be."""
    merged: list[Record] = []
    places: dict[Hashable, int] = {}
    for record in rows:
        place = places.setdefault(key(record), len(merged))
        if place < len(merged) and source(merged[place]) < source(record):
            merged[place] = _updated(merged[place], record)
        else:
            merged.append(record)
    return merged


def _updated(old: Record, new: Record) -> Record:
    values = old.values | new.values
    if "setup" in new.values and "duration" not in new.values and "setup" not in old.values:
        values.pop("duration", None)  # a run keeps only the sum, so this holds the old setup already
    if "extra" in old.values:
        values["extra"] = old.values["extra"] | values["extra"]
    return Record(new.block, new.row, values, old.unreadable | new.unreadable)


def _update_from_flat(records: Records, findings: Findings) -> None:
    """Rows for the steps of a known order change that order and its routing. Those of a new order are left."""
    tables = records.tables
    places = {record.values.get("order"): place for place, record in enumerate(tables["orders"])}
    shared = Counter(record.values.get("product") for record in tables["orders"])
    known = [row for row in tables["flat"] if "product" in _order_values(tables["orders"], places, row)]
    tables["flat"] = [row for row in tables["flat"] if row not in known]
    for row in known:
        place = places[row.values["order"]]
        product = tables["orders"][place].values["product"]
        if shared[product] > 1:
            message = f'order "{row.values["order"]}" shares the steps of "{product}" with other orders.'
            findings.error(row.place("order"), f"{message} Change them in a routings table, and it in an orders table.")
        own = {name: row.values[name] for name in (*ORDER_COLUMNS, "extra") if name in row.values and name != "product"}
        tables["orders"][place] = _updated(tables["orders"][place], Record(row.block, row.row, own))
        step = {name: row.values[name] for name in STEP_COLUMNS if name in row.values}
        tables["routings"].append(Record(row.block, row.row, step | {"product": product}, row.unreadable))


def _order_values(orders: list[Record], places: dict[object, int], row: Record) -> dict[str, object]:
    place = places.get(row.values.get("order", row))
    return {} if place is None else orders[place].values
