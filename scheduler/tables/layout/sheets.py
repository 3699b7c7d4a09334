"""From all the sheets of the input to the blocks of its tables."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice

from scheduler.plant.suggesting import Suggester
from scheduler.tables import limits
from scheduler.tables.files.grids import Grid
from scheduler.tables.files.sheet_names import configured_table, is_named_as_notes
from scheduler.tables.layout.blocks import Block, SheetReading, filled_lines
from scheduler.tables.layout.columns import table_blocks
from scheduler.tables.layout.matrices import find_matrices, is_evident, matrix_blocks
from scheduler.tables.layout.people_columns import SIDE_COLUMNS, lists_absences
from scheduler.tables.layout.recognition import (
    Heading,
    guessed_heading,
    header_mapping,
    named_heading,
    sheet_hints,
    table_names,
)
from scheduler.tables.layout.regions import tables_on
from scheduler.tables.layout.settings import setting_blocks
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import EXTRA, IGNORE, claims, squashed
from scheduler.tables.problems import Findings, Place
from scheduler.tables.schema import CHANGEOVERS, DOWNTIME, FLAT, ROUTINGS, SETTINGS, TABLES, Table

MOST_ROWS = {"orders": limits.ORDERS, "machines": limits.MACHINES}
MATRIX_SEARCH = 5000  # rows of a sheet whose name does not speak of changeovers


@dataclass
class Layout:
    blocks: list[Block] = field(default_factory=list)
    sheets: list[SheetReading] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # tables with a sheet that lacks a column
    # The blocks that may only resemble their table, each with what is to be said about it if it stays.
    tentative: dict[Block, Findings] = field(default_factory=dict)


def lay_out(sources: list[list[Grid]], options: InputOptions, findings: Findings, adding: bool = False) -> Layout:
    """`sources` holds the sheets of each file or folder that the user named. `adding`: they change a plant."""
    _check_mapping(options, findings)
    layout = Layout()
    sources = [[part for grid in grids for part in _parts(grid, options)] for grids in sources]
    names = {grid: _table_by_name(grid, options) for grids in sources for grid in grids}
    has_routings = any(table in (ROUTINGS, FLAT) for table in names.values())
    for grids in sources:
        named = {table.name for grid in grids if (table := names[grid]) and not _is_empty(grid)}
        for grid in grids:
            reading = SheetReading(grid.place(), None)
            layout.sheets.append(reading)
            if _is_empty(grid) or configured_table(grid, options) == IGNORE:
                ignored = configured_table(grid, options) == IGNORE
                reading.notes.append(
                    "ignored, as the config says" if ignored else "notes" if grid.too_large else "empty"
                )
                if names[grid] and grid.sheet is None:
                    findings.warn(grid.place(), "is empty, without even a header. Did its export fail?")
                continue
            said = Findings()
            if table := names[grid]:
                heading = named_heading(grid, table, options, has_routings)
                blocks = _blocks(grid, heading, reading, options, said, adding)
            else:
                blocks = _guessed_blocks(grid, named, len(grids) == 1, reading, options, said)
            if reading.table and not blocks and reading.table != "settings":
                layout.unreadable.add(reading.table)
            if blocks and not table and (blocks[0].table.tentative or _may_be_of_people(blocks[0])):
                layout.tentative[blocks[0]] = said
            else:
                findings.extend(said)
            if reading.table:
                _doubt_sheet(grid, reading, findings)
            layout.blocks += blocks
    return layout


def _may_be_of_people(block: Block) -> bool:
    """Absences must not close a plant that has no people."""
    return (
        block.table is DOWNTIME
        and "machine" not in block.fields
        and ("who" in block.fields or lists_absences(block.grid))
    )


def _parts(grid: Grid, options: InputOptions) -> list[Grid]:
    if configured_table(grid, options) or is_named_as_notes(grid):
        return [grid]
    return tables_on(grid, _table_by_name(grid, options), options)


def _is_empty(grid: Grid) -> bool:
    return next(filled_lines(grid), None) is None


def _table_by_name(grid: Grid, options: InputOptions) -> Table | None:
    """The name of a tentative table is only a hint: "Pins" may be what the plant makes."""
    if told := configured_table(grid, options):
        return TABLES.get(told)
    table = table_names().get(squashed(grid.name))
    return None if table and table.tentative else table


def _blocks(
    grid: Grid, heading: Heading, reading: SheetReading, options: InputOptions, findings: Findings, adding: bool = False
) -> list[Block]:
    reading.table = heading.table.name
    caption = "" if squashed(grid.name) in table_names() else grid.name
    if heading.table is SETTINGS:
        return setting_blocks(grid, heading, reading, findings, adding)
    is_list = not heading.missing or ("duration" in heading.fields and len(heading.fields) > 1)
    if heading.table is CHANGEOVERS and not is_list and (matrices := find_matrices(grid)):
        return matrix_blocks(grid, matrices, reading, caption, findings)
    blocks = table_blocks(grid, heading, header_mapping(options, heading.table), reading, findings, adding)
    for block in blocks:
        block.captions = (caption,)
    return blocks


def _guessed_blocks(
    grid: Grid, named: set[str], alone: bool, reading: SheetReading, options: InputOptions, findings: Findings
) -> list[Block]:
    """Of a sheet whose name is no table's. `named` are the tables that sheets beside it are named for."""
    place, hints = grid.place(), sheet_hints(grid)
    say_so = f'Rename it, or name its table under [input.sheets] in the config; "{grid.name}" = "ignore" silences this.'
    if not alone and is_named_as_notes(grid) and not hints:
        reading.notes.append("notes")
        return []
    resembled = table_names().get(squashed(grid.name))  # a tentative table
    # Pins that were copied from a schedule have more columns of a flat table than of their own.
    taken = named | {"flat"} if "routings" in named else named
    heading = guessed_heading(grid, options, taken if resembled else ())
    matrices = []
    if heading is None and ("changeovers" in hints or len(grid.rows) < MATRIX_SEARCH):
        matrices = find_matrices(grid)
        matrices = matrices if "changeovers" in hints or is_evident(matrices) else []
    table = heading.table.name if heading else "changeovers" if matrices else None
    # "Orders old" beside "Orders" is a copy; a second changeover or downtime sheet is a further part.
    rivals = {"orders", "routings", "flat"} if table == "flat" and "routings" in named else {table}
    if table and (grid.hidden or (named & rivals and table not in ("changeovers", "downtime"))):
        why = "is hidden" if grid.hidden else "another sheet has that name"
        findings.warn(
            place, f"looks like a table of {table}, but was not read, since {'it ' * grid.hidden}{why}. {say_so}"
        )
    elif heading:
        if resembled is not heading.table:
            reading.notes.append("known by its columns")
        return _blocks(grid, heading, reading, options, findings)
    elif matrices:
        reading.table = table
        return matrix_blocks(grid, matrices, reading, grid.name, findings)
    elif alone:
        findings.error(place, f"is no table that is known by its name or its headers ({_headers(grid)}). {_NEEDS}")
    elif resembled and not grid.hidden:
        wanted = ", ".join(column.name for column in resembled.columns if column.note)
        message = f"was not read as {resembled.name}, whose columns are {wanted}: it has {_headers(grid)}."
        findings.warn(place, f'{message} If it is something else, set "{grid.name}" = "ignore" under [input.sheets].')
    elif close := get_close_matches(squashed(grid.name), table_names(), n=1, cutoff=0.8):
        findings.warn(place, f'was not read. Did you mean "{table_names()[close[0]].name}"? {say_so}')
    elif not grid.hidden and (hints or sum(len(line.filled()) > 1 for line in islice(filled_lines(grid), 20)) > 1):
        findings.warn(place, f"was not read: neither its name nor its headers are known ({_headers(grid)}). {say_so}")
    reading.notes.append(
        "not a known table" if table is None else "hidden" if grid.hidden else f"a second {table} table"
    )
    return []


_NEEDS = (
    "A plant in one table needs the columns order, step, machine and duration. "
    "Rename the headers, or map them under [input.sheets] and [input.columns] in the config."
)


def _headers(grid: Grid) -> str:
    widest = max((line.filled() for line in islice(filled_lines(grid), 10)), key=len)
    return ", ".join(f'"{" ".join(text[:24].split())}"' for text in islice(widest.values(), 6))


def _doubt_sheet(grid: Grid, reading: SheetReading, findings: Findings) -> None:
    for doubt in grid.doubts:
        # The files of one export share their encoding, and one warning about it is enough.
        if grid.sheet or not any(earlier.message[:30] == doubt[:30] for earlier in findings.warnings):
            findings.warn(grid.place(), doubt)
    if grid.hidden:
        findings.warn(grid.place(), "is hidden, but was read like any other sheet.")
    if grid.hidden_rows:
        message = f"hides {grid.hidden_rows:,} of its rows. They were read too: delete those that do not count."
        findings.warn(grid.place(), message)
    most = MOST_ROWS.get(reading.table or "")
    if most and reading.rows > most:
        findings.error(
            grid.place(), f"has {reading.rows:,} {reading.table}; the limit is {most:,}. Plan a part at a time."
        )
        findings.stop_on_errors(grid.file)


def _check_mapping(options: InputOptions, findings: Findings) -> None:
    for name, columns in options.columns.items():
        known = [column.name for column in TABLES[name].columns]
        for header, target in columns.items():
            beside = SIDE_COLUMNS.get(TABLES[name], TABLES[name])
            if target not in (EXTRA, IGNORE) and not claims(TABLES[name], target) and not claims(beside, target):
                cure = Suggester(known)(target, f"Choose from {', '.join(known)}, {EXTRA} and {IGNORE}.")
                message = f'[input.columns.{name}] maps "{header}" to "{target}", which is no column.{cure}'
                findings.error(Place("config"), message)
