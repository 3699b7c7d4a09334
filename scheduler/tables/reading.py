"""Read a plant: files, to grids, to blocks, to records, to a checked Plant."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from pathlib import Path

from scheduler.plant.model import Plant
from scheduler.tables.building.checks import check_plant
from scheduler.tables.building.earliest_ends import MISSED_DEADLINE
from scheduler.tables.building.flat import split_flat, with_variants
from scheduler.tables.building.implied_needs import with_implied_needs
from scheduler.tables.building.names import resolve_names
from scheduler.tables.building.plant import build_plant
from scheduler.tables.building.plausibility import assumed_units, doubts, late_start
from scheduler.tables.building.time_warnings import lone_late_booking
from scheduler.tables.building.timeline import wall_clock
from scheduler.tables.files.sources import load_grids, source_name
from scheduler.tables.layout.blocks import SheetReading
from scheduler.tables.layout.sheets import Layout, lay_out
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import Field
from scheduler.tables.parsing.numbers import BadValue, DecimalMark
from scheduler.tables.problems import MOST_ALIKE, Findings, InputError, Place, Problem, condensed
from scheduler.tables.records.cell_reader import CellReader, Instant
from scheduler.tables.records.conventions import Conventions, settle_conventions
from scheduler.tables.records.conversion import read_records
from scheduler.tables.records.lookalikes import drop_lookalikes
from scheduler.tables.records.record import Records
from scheduler.tables.schema import SETTING_NAMES


@dataclass(frozen=True)
class Reading:
    """A plant, and how its files were understood."""

    plant: Plant
    warnings: tuple[Problem, ...]
    sheets: tuple[SheetReading, ...]
    notes: tuple[str, ...]  # what was settled for the input as a whole
    starts_now: bool  # the plant has dates or calendars, and nothing but today's date says when it starts

    @property
    def misses_a_deadline(self) -> bool:
        """Whatever the plan, as one of the warnings explains."""
        return any(MISSED_DEADLINE in warning.message for warning in self.warnings)


def read_plant(
    sources: Sequence[Path], options: InputOptions | None = None, now: str | datetime | float | None = None
) -> Reading:
    """Read workbooks, text files and folders of them as one plant, or raise an InputError with every problem.

    `now` replaces the setting of that name: a date-time, a number of time units after the start, or either as text.
    """
    paths = [Path(sources)] if isinstance(sources, str | PathLike) else [Path(source) for source in sources]
    name = source_name(paths[0]) if len(paths) == 1 else "The input"
    options, findings = options or InputOptions(), Findings()
    with collector_paused():
        layout = _read_layout(paths, name, options, findings)
        conventions = settle_conventions(layout.blocks, options, findings)
        records = read_records(layout.blocks, conventions, findings)
        resolve_names(records, findings)
        variants = split_flat(records, findings)
        built = build_plant(records, read_now(now, records, conventions, findings), findings)
        built = with_implied_needs(built, records.ticks, variants, findings)
        check_plant(built, layout.unreadable, Place(name), findings)
        if findings.errors and len(paths) == 1:
            _refuse_rival_plants(layout, name, findings)
        findings.stop_on_errors(name)
        findings.warnings += [*doubts(built), *late_start(built.plant, records)]
        if now is None and "now" not in records.settings:
            findings.warnings += lone_late_booking(built)
        if not records.setting("time_unit"):
            findings.warnings += assumed_units(layout.blocks)
        plant = with_variants(built.plant, variants, Place(name), findings) if variants else built.plant
        findings.stop_on_errors(name)
    unset = plant.clock.dated and not records.setting("start")
    starts_now = unset and now is None and "now" not in records.settings
    if unset:
        conventions.notes.append(
            f"No start is set, so the plan starts at {plant.clock.say_instant(plant.settings.now)}."
        )
    if variants:
        own, real = next(iter(variants.items()))
        conventions.notes.append(
            f'Orders whose steps differ from the first of their product get their own: "{own}" for "{real}".'
        )
    return Reading(plant, condensed(findings.warnings), tuple(layout.sheets), tuple(conventions.notes), starts_now)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes millions of objects that all stay alive; searching them for garbage doubles its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read_layout(paths: list[Path], name: str, options: InputOptions, findings: Findings) -> Layout:
    for path in paths:
        if path.stem == "schedule" and path.with_name("summary.json").is_file():
            cure = f'Name the workbook with your orders, or the folder "{path.parent}" for the plant of that run.'
            findings.error(Place(path.name), f"is the result of a run, not a plant. {cure}")
    prefixes = [f"{source_name(path)}/" * (len(paths) > 1) for path in paths]
    grids = [load_grids(path, options, findings, prefix) for path, prefix in zip(paths, prefixes, strict=True)]
    # A file that cannot be opened may hold any table, so whatever else is found might only follow from it.
    findings.stop_on_errors(name)
    layout = lay_out(grids, options, findings)
    drop_lookalikes(layout, options, findings)
    found = {sheet.table for sheet in layout.sheets}
    for table, columns in (("orders", "order, product, due"), ("routings", "product, step, machine, duration")):
        if not found & {table, "flat"}:
            layout.unreadable.add(table)
            if not any(problem.place.row is None for problem in findings.errors if problem.place.file != name) and (
                any(found) or not findings.errors
            ):
                findings.error(Place(name), f'has no {table} table. Add a sheet or file "{table}" with {columns}.')
    return layout


def _refuse_rival_plants(layout: Layout, name: str, findings: Findings) -> None:
    """In a folder with a workbook and its copies, every row is a repeat, and a list of them would hide the cause."""
    orders, routings = (
        {sheet.place.file for sheet in layout.sheets if sheet.table == table} for table in ("orders", "routings")
    )
    if len(whole := sorted(orders & routings)) > 1 and any("listed twice" in one.message for one in findings.errors):
        named = ", ".join(whole[:MOST_ALIKE]) + " and more" * (len(whole) > MOST_ALIKE)
        message = f"holds {len(whole)} whole plants. Read as one, they clash: {named}. Name one of them instead."
        raise InputError(name, [Problem(Place(name), message)])


def read_now(
    now: str | datetime | float | None, records: Records, conventions: Conventions, findings: Findings
) -> tuple[Instant, Place] | None:
    if now is None:
        given = records.setting("now")
        return None if given is None else (given, records.settings["now"].place("now"))
    place = Place("--now")
    if isinstance(now, str) and now.strip().lower() == "now":
        return wall_clock(records.setting("timezone")), place
    column = Field(SETTING_NAMES.column("now"), 0, "now")
    unit, has_start = records.setting("time_unit", "hours"), "start" in records.settings
    try:
        value = CellReader(column, unit, DecimalMark(), conventions.date_order, has_start).instant(now)
    except BadValue as problem:
        findings.error(place, f'"{now}" {problem}')
        return None
    return None if value is None else (value, place)
