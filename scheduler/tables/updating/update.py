"""A plant with tables added to it: new, changed and removed rows of any table, and a later `now`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import cast

from scheduler.plant.clock import Clock
from scheduler.plant.model import Downtime, Plant
from scheduler.tables.building.checks import check_plant
from scheduler.tables.building.flat import split_flat, with_variants
from scheduler.tables.building.implied_needs import with_implied_needs
from scheduler.tables.building.names import resolve_names
from scheduler.tables.building.plant import Built, build_plant
from scheduler.tables.building.plausibility import doubts
from scheduler.tables.building.rows import built_rows
from scheduler.tables.building.timeline import Timeline
from scheduler.tables.files.sheet_names import configured_table
from scheduler.tables.files.sources import load_grids, source_name
from scheduler.tables.files.text import text_grid
from scheduler.tables.layout.blocks import Block
from scheduler.tables.layout.recognition import WORK
from scheduler.tables.layout.sheets import lay_out
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import Field
from scheduler.tables.parsing.numbers import BadValue, DecimalMark
from scheduler.tables.problems import Findings, InputError, Place, Problem, condensed
from scheduler.tables.reading import collector_paused, read_now
from scheduler.tables.records.cell_reader import CellReader, Instant
from scheduler.tables.records.conventions import settle_conventions
from scheduler.tables.records.conversion import read_records
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import DOWNTIME, SETTING_NAMES
from scheduler.tables.updating.added_sheets import name_hints, with_tables_named
from scheduler.tables.updating.merging import Source, drop_corrected, merge_orders, merge_tables
from scheduler.tables.updating.periods import crews_on_other_shifts, ineffective_periods, unclear_downtime
from scheduler.tables.updating.removals import drop_absences, drop_dependents, drop_outdated_needs
from scheduler.tables.writing import plant_texts

OLD = "the run's plant/"  # goes before the names of its files in messages


@dataclass(frozen=True)
class Update:
    plant: Plant
    reported: frozenset[str]  # the orders for which progress was added
    warnings: tuple[Problem, ...]


def update_plant(
    plant: Plant, sources: Sequence[Path], now: str | datetime | float, options: InputOptions | None = None
) -> Update:
    """Merge the tables in `sources` into the plant, one after another. Raises InputError with every problem."""
    name = source_name(sources[0]) if len(sources) == 1 else "The input" if sources else "The command"
    options, findings = options or InputOptions(), Findings()
    with collector_paused():
        additions = [_blocks(path, plant, options, len(sources) > 1, findings) for path in sources]
        conventions = settle_conventions([block for blocks in additions for block in blocks], options, findings)
        records = _records_of(plant, any(block.table.name == "machines" for one in additions for block in one))
        numbers = {block: number for number, blocks in enumerate(additions, 1) for block in blocks}

        def source(record: Record) -> int:
            return numbers.get(record.block, 0)

        for blocks in additions:
            _add(records, read_records(blocks, conventions, findings, records), plant.clock, findings)
        if (present := read_now(now, records, conventions, findings)) is None and not findings.errors:
            findings.error(Place("--now"), 'is empty. Give a time, or "now" for this minute.')
        if not plant.clock.dated:
            _refuse_dates(records, present, plant.clock, findings)
        findings.stop_on_errors(name)
        reported = _merge(records, source, plant, options, findings)
        findings.stop_on_errors(name)
        variants = split_flat(records, splitting := Findings(findings.errors))
        # That a flat table's new order is not among the old ones is no cause for doubt here.
        findings.warnings += [one for one in splitting.warnings if "not in the orders table" not in one.message]
        built = build_plant(records, present, findings)
        built = with_implied_needs(built, records.ticks, variants, findings)
        _check_time(built.plant, plant, findings)
        check_plant(built, set(), Place(name), findings)
        findings.warnings += _bookings_ahead(built)
        findings.stop_on_errors(name)
        findings.warnings += [*doubts(built), *ineffective_periods(built, plant)] if sources else ()
        updated = with_variants(built.plant, variants, Place(name), findings) if variants else built.plant
        findings.stop_on_errors(name)
    # The old plant's warnings were given when it was planned.
    return Update(updated, reported, condensed(one for one in findings.warnings if not one.place.file.startswith(OLD)))


def _merge(records: Records, source: Source, plant: Plant, options: InputOptions, findings: Findings) -> frozenset[str]:
    """Returns the orders whose progress was added to or corrected."""
    tables, timeline = records.tables, Timeline(plant.clock, Findings())
    removals = [record for rows in tables.values() for record in rows if record.is_removal]
    merge_orders(records, source, timeline, findings)
    resolve_names(records, findings)
    nameless = [row for row in tables["downtime"] if source(row) and not _is_named_downtime(row.block, options)]
    periods = cast(list[tuple[Record, Downtime]], list(built_rows(DOWNTIME, nameless, timeline)))
    findings.errors += unclear_downtime(periods, plant)
    reported = {row.values["order"] for row in tables["progress"] if source(row)}
    for pin in filter(source, tables["pins"]):
        pin.values.setdefault("carry_over", True)
    findings.warnings += crews_on_other_shifts(tables["crews"], source)
    drop_outdated_needs(records, source)
    merge_tables(records, source, timeline, findings)
    drop_dependents(records, removals, source, findings)
    drop_absences(records, removals, source)
    drop_corrected(records, source, findings)
    return frozenset(reported)


def _is_named_downtime(block: Block, options: InputOptions) -> bool:
    return bool(configured_table(block.grid, options)) or "downtime" in name_hints(block.grid)


def read_duration(text: str | float, clock: Clock, flag: str) -> float:
    """The seconds in text such as "8h" or "90 min", or in a number of time units. Raises InputError."""
    column = Field(SETTING_NAMES.column("max_wait"), 0, flag)
    try:
        return CellReader(column, clock.time_unit, DecimalMark(), None, False).duration(text) or 0
    except BadValue as problem:
        raise InputError("The command", [Problem(Place(flag), f'"{text}" {problem}')]) from None


def _blocks(path: Path, plant: Plant, options: InputOptions, several: bool, findings: Findings) -> list[Block]:
    errors, grids = len(findings.errors), load_grids(path, options, findings, f"{source_name(path)}/" * several)
    blocks = lay_out([grids], with_tables_named(grids, plant, options, findings), findings, adding=True).blocks
    if not blocks and len(findings.errors) == errors:
        findings.error(Place(source_name(path)), "holds no table to add. Name each sheet or file after its table.")
    for block in blocks:
        if WORK & block.fields.keys() == {"setup"}:
            message = "a run keeps setup and duration as one sum, so this replaces both. To keep the duration, add it."
            findings.warn(block.header_place("setup"), message)
    return blocks


def _records_of(plant: Plant, list_machines: bool) -> Records:
    """By way of its own CSV files, so that old and new rows are checked alike."""
    if list_machines:  # else the first machine added would be the only one
        plant = plant.replace(machines=tuple(plant.machine_named.values()))
    grids = [text_grid(f"{OLD}{name}.csv", name, text) for name, text in plant_texts(plant).items() if text]
    options, findings = InputOptions(sheets={grid.name: grid.name for grid in grids}), Findings()
    blocks = lay_out([grids], options, findings).blocks
    conventions = settle_conventions(blocks, options, findings)
    return read_records(blocks, conventions, findings)


def _add(records: Records, added: Records, clock: Clock, findings: Findings) -> None:
    for removal in added.tables.pop("settings", []):
        _remove_setting(records, removal, findings)
    for table, rows in added.tables.items():
        records.tables[table] += rows
    for name, record in added.settings.items():
        if name == "time_unit" and record.values.get(name) != clock.time_unit:
            continue  # it only says how the added tables are written
        if name in ("start", "timezone") and not _keeps_clock(name, record, clock):
            cure = "Leave it out, or plan the whole plant with `scheduler plan --previous`."
            findings.error(record.place(name), f"{name} cannot change in a run that is under way. {cure}")
        elif name != "start":
            records.settings[name] = record


def _remove_setting(records: Records, removal: Record, findings: Findings) -> None:
    (name,) = removal.block.fields.keys() - {"remove"}
    if name in ("start", "now", "timezone", "time_unit"):
        findings.error(removal.place("remove"), f"{name} cannot be removed from a run that is under way.")
    elif records.settings.pop(name, None) is None:
        findings.error(removal.place("remove"), f"{name} is not set in the run, so there is nothing to remove.")


def _keeps_clock(name: str, record: Record, clock: Clock) -> bool:
    if name == "timezone":
        return record.values.get(name) == clock.timezone
    return clock.dated and Timeline(clock, Findings()).of(record, name) == 0


def _refuse_dates(records: Records, now: tuple[Instant, Place] | None, clock: Clock, findings: Findings) -> None:
    places = [now[1]] if now and isinstance(now[0], date) else []
    for row in (row for rows in records.tables.values() for row in rows):
        places += [row.place(column) for column, value in row.values.items() if isinstance(value, date)]
    for place in places:
        findings.error(place, f"is a date, but this run has none. Give the {clock.time_unit} after its start.")
    for row in records.tables["calendars"][:1]:
        findings.error(row.place(), "shifts need dates, but this run has none. Set a start, and plan afresh.")


def _bookings_ahead(built: Built) -> Iterator[Problem]:
    """Pins have the columns of progress, and this explains the error that they then get."""
    for row, record in zip(built.plant.progress, built.origins["progress"], strict=True):
        if row.start > built.plant.settings.now:
            yield Problem(
                record.block.grid.place(), 'was read as progress. If this work is only planned, name it "pins".'
            )


def _check_time(new: Plant, old: Plant, findings: Findings) -> None:
    if new.settings.now < old.settings.now:
        given, then = map(old.clock.say_instant, (new.settings.now, old.settings.now))
        findings.error(Place("--now"), f"{given} lies before the run's own now, {then}. Give that time or a later one.")
