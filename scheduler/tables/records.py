"""Rows with their values read but nothing yet checked across rows. A blank cell has no entry, and no default."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from itertools import pairwise
from typing import Any

from scheduler.plant.clock import TimeUnit
from scheduler.tables.blocks import NOTHING, Block
from scheduler.tables.cells import CellReader
from scheduler.tables.conventions import Conventions
from scheduler.tables.grids import Cell, Grid, Measured, Unreadable, shown
from scheduler.tables.headers import UNITS, Field, squashed
from scheduler.tables.midnights import DAY_ENDS, with_midnights_settled
from scheduler.tables.numbers import NUMBERED_STEP, Ambiguous, BadValue, significant
from scheduler.tables.problems import Findings, Place, Problem
from scheduler.tables.schema import DOWNTIME, FLAT, ROUTINGS, SETTING_NAMES, Column

CURES = {"machine": 'Name one, or write "none" for a step that needs no machine.'}


@dataclass(slots=True, eq=False)
class Record:
    """Durations are in seconds, and instants are `cells.Instant`s."""

    block: Block
    row: int
    values: dict[str, Any]
    unreadable: frozenset[str] = frozenset()  # columns whose fault is already among the errors

    def place(self, column: str | None = None) -> Place:
        if found := self.block.fields.get(column or ""):
            return self.block.grid.place(self.row, found.position)
        if column in self.block.fixed:
            return self.block.fixed[column][1]
        return self.block.grid.place(self.row)

    def changed(self, **values: Any) -> "Record":
        return Record(self.block, self.row, self.values | values, self.unreadable)


@dataclass
class Records:
    tables: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    settings: dict[str, Record] = field(default_factory=dict)  # the row that gives each setting

    def setting(self, name: str, default: Any = None) -> Any:
        return self.settings[name].values.get(name, default) if name in self.settings else default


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
            rows = _filled_down(rows, findings)
            _spread_over_base_quantity(rows, findings)
        elif rows[0].block.table is DOWNTIME:
            _end_bare_days(rows)
        require_filled(rows, findings)
        records.tables[rows[0].block.table.name] += rows
    return records


def _read_settings(block: Block, records: Records, conventions: Conventions, findings: Findings) -> None:
    for record in block_records(block, records.setting("time_unit", "hours"), False, conventions, findings):
        for name in (*record.values, *record.unreadable):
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
        _number_rows(block, records)
    for name, found in block.fields.items():
        cells = [line.cell(found.position) for line in block.lines]
        if name == "step" and block.table in (ROUTINGS, FLAT) and _are_stage_names(cells):
            _number_stages(block, cells, records, findings)
        elif found.unit_position is not None:
            for own, (some, theirs) in _by_unit(block, found, records, findings).items():
                _read_column(reader(found._replace(unit=own or found.unit)), some, theirs, findings)
        else:
            if (block.table.name, name) in DAY_ENDS:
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
        if isinstance(value, BadValue):
            problems = ambiguous if isinstance(value, Ambiguous) else findings.errors
            problems.append(Problem(record.place(name), f"{_quoted(name, cell)} {value}"))
            record.unreadable |= {name}
        elif value is not None:
            record.values[name] = value
    if ambiguous:
        more = f" The same goes for {len(ambiguous) - 1:,} more below it." if len(ambiguous) > 1 else ""
        findings.error(ambiguous[0].place, ambiguous[0].message + more)


def _quoted(column: str, cell: Cell) -> str:
    text = " ".join(shown(cell).split())
    return column if isinstance(cell, Unreadable) else f'{column} "{text[:60]}{"..." * (len(text) > 60)}"'


def _are_stage_names(cells: list[Cell]) -> bool:
    """Words such as "Mix" and "Coat 2". Not "Op 10" and "Op 20", nor "10 - Saw": those are numbers."""
    if not cells or not all(isinstance(cell, str) and re.search(r"[^\W\d]", cell) for cell in cells):
        return False
    texts = {shown(cell) for cell in cells}
    if all(NUMBERED_STEP.fullmatch(text) for text in texts):
        return False
    return all(text[-1].isalpha() for text in texts) or len({squashed(text).rstrip("0123456789") for text in texts}) > 1


def _number_rows(block: Block, records: list[Record]) -> None:
    owner, last = block.fields[block.table.required[0]].position, ""
    counts: Counter[str] = Counter()
    for line, record in zip(block.lines, records, strict=True):
        last = line.text(owner).casefold() or last
        counts[last] += 1
        record.values["step"] = counts[last]


def _number_stages(block: Block, cells: list[Cell], records: list[Record], findings: Findings) -> None:
    owner = block.fields[block.table.required[0]].position
    routes: dict[str, dict[str, int]] = defaultdict(dict)
    last = ""
    steps = {}
    # A wide routing's block holds only some rows of the sheet, so the stages are counted over all of them.
    for number, row in enumerate(block.grid.rows[block.header_row :], block.header_row + 1):
        if len(row) > max(owner, position := block.fields["step"].position) and shown(row[position]):
            last = shown(row[owner]).casefold() or last
            steps[number] = routes[last].setdefault(squashed(shown(row[position])), len(routes[last]) + 1)
    for record in records:
        record.values["step"] = steps.get(record.row, 1)
    message = "the steps have names but no numbers, so they run in the order of their rows. Number them to be sure."
    findings.warn(block.header_place("step"), message)


def _filled_down(rows: list[Record], findings: Findings) -> list[Record]:
    """Reports print a product or order only once, on its first row or on a row of its own; and a step likewise.

    A step number that falls shows that a name is really missing.
    """
    key = rows[0].block.table.required[0]
    filled, headings = [], set()
    for above, record in pairwise(rows):
        values = record.values
        if key in values or record.unreadable & {key, "step"} or key not in above.values:
            continue
        if "step" not in values and "step" in above.values and "machine" in values:
            values["step"] = above.values["step"]
        if values.get("step", -1) >= above.values.get("step", 0):
            values[key] = above.values[key]
            filled.append(record)
            if above.values.keys() == {key}:
                headings.add(above)
    if filled:
        message = f'{key} is empty here, and was taken from the row above: "{filled[0].values[key]}".'
        findings.warn(filled[0].place(key), f"{message} The same goes for later rows.")
    return [record for record in rows if record not in headings]


def _spread_over_base_quantity(rows: list[Record], findings: Findings) -> None:
    """ERP routings give a run time for so many pieces, and a setup time for the whole order."""
    block = rows[0].block
    if "base_quantity" not in block.fields:
        return
    run = "duration_per_unit" if "duration_per_unit" in block.fields else "duration"
    for record in rows:
        if (base := record.values.pop("base_quantity", None)) and run in record.values:
            record.values["duration_per_unit"] = significant(record.values.pop(run) / base)
    if run in block.fields:
        message = f'"{block.fields[run].header}" was read as the time for this many pieces, so it grows with the order.'
        findings.warn(block.header_place("base_quantity"), f"{message} If it does not, delete this column.")


def _end_bare_days(rows: list[Record]) -> None:
    """A holiday of one day needs no end. A machine's downtime does: with none, it may be broken for weeks."""
    for record in rows:
        start = record.values.get("from")
        has_no_end = record.place("to") == record.place("from") and "duration" not in record.values
        if has_no_end and isinstance(start, datetime) and start.time() == time():
            record.values["to"] = start.date()  # exports give a list of holidays the time 00:00
        if type(start) is date and "machine" not in record.values and not record.unreadable:
            record.values.setdefault("to", record.values["from"])


def require_filled(rows: list[Record], findings: Findings) -> None:
    required = rows[0].block.table.required if rows else []
    for record in rows:
        for name in required:
            if record.values.get(name) is None and name not in record.unreadable:
                cure = CURES.get(name, "Fill it in, or delete the row.") if "duration" in record.block.fields else None
                findings.error(record.place(name), f"{name} is empty. {cure or 'Fill it in, or delete the row.'}")
                record.unreadable |= {name}
                record.values.pop(name, None)
