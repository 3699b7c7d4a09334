"""From blocks to records: the settings first, then every other table a column at a time."""

from collections import defaultdict
from dataclasses import replace

from scheduler.plant.clock import TimeUnit
from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import NOTHING, Block
from scheduler.tables.parsing.cells import Cell, Measured, Unreadable, shown
from scheduler.tables.parsing.headers import UNITS, Field, split_header, squashed
from scheduler.tables.parsing.numbers import Ambiguous, BadValue, NoNumber
from scheduler.tables.problems import Findings, Problem
from scheduler.tables.records.blank_cells import (
    are_stage_names,
    filled_down,
    midnights_as_days,
    number_rows,
    number_stages,
    require_filled,
    spread_over_base_quantity,
)
from scheduler.tables.records.cell_reader import CellReader
from scheduler.tables.records.conventions import Conventions
from scheduler.tables.records.midnights import with_midnights_settled
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import DOWNTIME, FLAT, ROUTINGS, SETTING_NAMES, Column


def read_records(
    blocks: list[Block], conventions: Conventions, findings: Findings, earlier: Records | None = None
) -> Records:
    """Blocks that will be added to `earlier` records take the time unit and the start from them."""
    records, earlier = Records(), earlier or Records()
    settings = [block for block in blocks if block.table is SETTING_NAMES]
    # The time unit decides how the other settings are read.
    for block in settings:
        if "time_unit" in block.fields:
            _read_settings(
                replace(block, fields={"time_unit": block.fields["time_unit"]}), records, conventions, findings
            )
    if "time_unit" in earlier.settings:
        records.settings.setdefault("time_unit", earlier.settings["time_unit"])
    for block in settings:
        _read_settings(block, records, conventions, findings)
    unit, has_start = records.setting("time_unit", "hours"), "start" in records.settings | earlier.settings
    sheets: dict[Grid, list[Record]] = defaultdict(list)
    for block in blocks:
        if block.table is not SETTING_NAMES:
            sheets[block.grid] += block_records(block, unit, has_start, conventions, findings)
    for rows in filter(None, sheets.values()):
        rows.sort(key=lambda record: record.row)
        if rows[0].block.table in (ROUTINGS, FLAT):
            rows = filled_down(rows, findings)
            spread_over_base_quantity(rows, findings)
        elif rows[0].block.table is DOWNTIME:
            midnights_as_days(rows)
        require_filled(rows, findings)
        records.tables[rows[0].block.table.name] += rows
    return records


def _read_settings(block: Block, records: Records, conventions: Conventions, findings: Findings) -> None:
    for record in block_records(block, records.setting("time_unit", "hours"), False, conventions, findings):
        if record.is_removal:
            records.tables["settings"].append(record)
            continue
        for name in {*record.values, *record.unreadable} - {"remove"}:
            earlier = records.settings.setdefault(name, record)
            if earlier.values.get(name) != record.values.get(name):
                findings.error(record.place(name), f"{name} is already set in {earlier.place(name)}. Keep one.")


def block_records(
    block: Block, unit: TimeUnit, has_start: bool, conventions: Conventions, findings: Findings
) -> list[Record]:
    def reader(found: Field, default: TimeUnit = unit) -> CellReader:
        mark = conventions.marks[block.grid]
        return CellReader(found, found.unit or default, mark, conventions.date_order, has_start, block.grid.epoch)

    fixed = {}
    for name, (value, place) in block.fixed.items():
        try:
            fixed[name] = (
                reader(Field(block.table.column(name), 0, name)).read(value) if isinstance(value, str) else value
            )
        except BadValue as problem:
            findings.error(place, f"the header {problem}")
            return []
    records = [Record(block, line.number, fixed.copy()) for line in block.lines]
    if block.steps_by_row:
        number_rows(block, records)
    for name, found in block.fields.items():
        cells = [line.cell(found.position) for line in block.lines]
        if name == "step" and block.table in (ROUTINGS, FLAT) and are_stage_names(cells):
            number_stages(block, cells, records, findings)
        elif found.unit_position is not None:
            for own, (some, theirs) in _by_unit(block, found, records, findings).items():
                _read_column(reader(found._replace(unit=own or found.unit)), some, theirs, findings)
        else:
            if found.column.day_end:
                cells = with_midnights_settled(block, name, cells, findings)
            _read_column(reader(found), cells, records, findings)
    for position, header in block.extras.items():
        own_column = reader(Field(Column(header, "text"), position, header))
        for line, record in zip(block.lines, records, strict=True):
            if (text := own_column.read(line.cell(position))) is not None:
                record.values.setdefault("extra", {})[header] = text
    return records


def _by_unit(
    block: Block, found: Field, records: list[Record], findings: Findings
) -> dict[TimeUnit | None, tuple[list[Cell], list[Record]]]:
    """The cells and records of a column of durations, by the unit that another column gives each row."""
    assert found.unit_position is not None
    groups: dict[TimeUnit | None, tuple[list[Cell], list[Record]]] = defaultdict(lambda: ([], []))
    is_stated = "time_unit" in block.fields and block.fields["time_unit"].position == found.unit_position
    for line, record in zip(block.lines, records, strict=True):
        text = line.text(found.unit_position)
        unit = UNITS.get(text.casefold().rstrip("."))
        if unit is None and text.casefold() not in NOTHING and not is_stated:
            message = f'unit "{text}" is not known. Write seconds, minutes, hours or days.'
            findings.error(block.grid.place(line.number, found.unit_position), message)
        groups[unit][0].append(line.cell(found.position))
        groups[unit][1].append(record)
    return groups


def _read_column(reader: CellReader, cells: list[Cell], records: list[Record], findings: Findings) -> None:
    name = reader.field.column.name
    # The type is part of the key because 1.0, True and 100% are equal in Python.
    known: dict[tuple[object, Cell], object] = {}
    doubted = False
    ambiguous: list[Problem] = []
    for cell, record in zip(cells, records, strict=True):
        key = (cell.unit if isinstance(cell, Measured) else type(cell), cell)
        if key not in known:
            try:
                known[key] = reader.read(cell)
            except BadValue as problem:
                known[key] = problem
            if reader.doubt and not doubted:
                doubted = True
                findings.warn(record.place(name), f"{_quoted(name, cell)} {reader.doubt}")
        value = known[key]
        if isinstance(value, BadValue) and _may_mean_something_else(reader.field, cell, value):
            findings.warn(record.place(name), f"{_quoted(name, cell)} {value} The cell was left out.")
        elif isinstance(value, BadValue):
            problems = ambiguous if isinstance(value, Ambiguous) else findings.errors
            problems.append(Problem(record.place(name), f"{_quoted(name, cell)} {value}"))
            record.unreadable |= {name}
        elif value is not None:
            record.values[name] = value
    if ambiguous:
        more = f" The same goes for {len(ambiguous) - 1:,} more below it." if len(ambiguous) > 1 else ""
        findings.error(ambiguous[0].place, ambiguous[0].message + more)


def _may_mean_something_else(found: Field, cell: Cell, problem: BadValue) -> bool:
    """Under a tentative column's own name, only a number or date that is wrong is surely a mistake."""
    if not found.column.tentative or isinstance(problem, Ambiguous):
        return False
    is_own_name = split_header(found.header).stem == squashed(found.column.name)
    return not is_own_name or isinstance(problem, NoNumber) or not any(map(str.isdigit, shown(cell)))


def _quoted(column: str, cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    return column if isinstance(cell, Unreadable) else f'{column} "{text[:60]}{"..." * (len(text) > 60)}"'
