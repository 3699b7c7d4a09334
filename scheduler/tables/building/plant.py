"""From records to a Plant."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scheduler.plant.clock import Clock
from scheduler.plant.consistency import Steps, steps_by_product
from scheduler.plant.model import (
    Attempt,
    Plant,
    Row,
    Settings,
    whole_seconds,
)
from scheduler.tables import limits
from scheduler.tables.building.rows import built_rows, converter
from scheduler.tables.building.timeline import Timeline, plan_start
from scheduler.tables.problems import Findings, Place
from scheduler.tables.records.cell_reader import Instant
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import CHANGEOVERS, PLANT_TABLES, PROGRESS, ROUTINGS, SETTING_NAMES, Table


@dataclass
class Built:
    plant: Plant
    origins: dict[str, list[Record]]  # for each table of the plant, the record behind each row

    @cached_property
    def steps(self) -> Steps:
        return steps_by_product(self.plant)


def build_plant(records: Records, now: tuple[Instant, Place] | None, findings: Findings) -> Built:
    start, present = plan_start(records, now[0] if now else None, findings)
    clock = Clock(start, records.setting("timezone"), records.setting("time_unit", "hours"))
    timeline, tables = Timeline(clock, findings), records.tables
    chosen = {
        "routings": _without_copies(ROUTINGS, tables["routings"], findings),
        "changeovers": _joined(_without_copies(CHANGEOVERS, tables["changeovers"], findings)),
    }
    origins, rows = {"products": tables["products"]}, dict[str, Any]()
    for table in PLANT_TABLES:
        if table.row:
            built = list(built_rows(table, chosen.get(table.name, tables[table.name]), timeline))
            if table is PROGRESS:
                built = _without_spoiled_orders(built, tables["progress"])
            origins[table.name] = [record for record, _ in built]
            rows[table.attribute or table.name] = tuple(row for _, row in built)
    convert = converter(SETTING_NAMES, timeline)
    settings = Settings(
        start=start,
        now=_now(present, now[1] if now else Place("now"), rows["progress"], timeline),
        **{name: given[name] for name, record in records.settings.items() if name in (given := convert(record))},
    )
    return Built(Plant(**rows, families=_families(tables["products"], findings), settings=settings), origins)


def _without_spoiled_orders(built: list[tuple[Record, Row]], records: list[Record]) -> list[tuple[Record, Row]]:
    """One booking that cannot be read would make its order's others look contradictory."""
    spoiled = {record.values.get("order") for record in records if record.unreadable}
    return [(record, row) for record, row in built if record.values["order"] not in spoiled]


def _now(now: Instant | None, place: Place, progress: tuple[Attempt, ...], timeline: Timeline) -> int:
    latest = max([0, *(row.start if row.end is None else row.end for row in progress)])
    if now is None:
        return latest
    seconds = timeline.seconds(now, place, "now")
    if abs(seconds) > limits.SECONDS:
        timeline.refuse_far(now, place, "now")
        return latest
    return max(0, whole_seconds(seconds))


def _families(rows: list[Record], findings: Findings) -> dict[str, str]:
    families: dict[str, str] = {}
    for record in rows:
        product, family = record.values.get("product"), record.values.get("family")
        if product and family and families.setdefault(product, family) != family:
            message = f'product "{product}" is in family "{families[product]}" already, so not in "{family}". Keep one.'
            findings.error(record.place("family"), message)
    return families


def _joined(rows: list[Record]) -> list[Record]:
    """A matrix of durations and one of costs describe the same changeovers."""
    if all({"duration", "cost"} & record.block.fields.keys() != {"cost"} for record in rows):
        return rows
    joined: list[Record] = []
    positions: dict[tuple[object, ...], int] = {}
    for record in rows:
        position = positions.setdefault(
            tuple(record.values.get(column.name) for column in CHANGEOVERS.key), len(joined)
        )
        if position < len(joined) and not {"duration", "cost"} & joined[position].values.keys() & record.values.keys():
            joined[position] = joined[position].changed(**record.values)
        else:
            joined.append(record)
    return joined


def _without_copies(table: Table, rows: list[Record], findings: Findings) -> list[Record]:
    """A row that says exactly what another does is harmless, but may be a slip."""
    first: dict[tuple[object, ...], Record] = {}
    kept, names = [], [column.name for column in table.key]
    for record in rows:
        values = record.values
        key = tuple(map(values.get, names))
        earlier = first.setdefault(key, record)
        if earlier is not record and earlier.values == values and not record.unreadable:
            findings.warn(record.place(), f"repeats {earlier.place().within_file()} exactly, and counts only once.")
        else:
            kept.append(record)
    return kept
