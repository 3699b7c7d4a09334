"""Which table a sheet holds, and in which row its header stands: by the config, by its name, else by its columns."""

import re
from collections.abc import Collection
from functools import cache
from itertools import islice
from pathlib import PurePath
from typing import NamedTuple

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Line, filled_lines
from scheduler.tables.layout.people_columns import lists_absences
from scheduler.tables.layout.skills_matrix import matrix_header
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import Field, is_known_header, match_headers, split_header, squashed, words
from scheduler.tables.schema import CREWS, FLAT, ORDERS, PEOPLE_TABLES, ROUTINGS, TABLES, Table

HEADER_SEARCH = 60  # rows that hold anything
FIRST_MACHINE = re.compile(r"(machine|resource|workcenter|workcentre)0*1|(op|step)0*1machine")
WORK = {"duration", "duration_per_unit", "setup"}
_PEOPLE = {table.name for table in PEOPLE_TABLES}


class Heading(NamedTuple):
    table: Table
    line: Line
    fields: dict[str, Field]

    @property
    def missing(self) -> list[str]:
        return [name for name in self.table.required if name not in self.fields]


def header_mapping(options: InputOptions, table: Table) -> dict[str, str]:
    """The config's columns for a table. A flat sheet also takes those of orders and routings."""
    names = ("orders", "routings", "flat") if table is FLAT else (table.name,)
    return {
        squashed(header): column
        for name, columns in options.columns.items()
        if name in names
        for header, column in columns.items()
    }


@cache
def table_names() -> dict[str, Table]:
    names: dict[str, Table] = {}
    for table in TABLES.values():
        for name in filter(None, map(squashed, (table.name, *table.synonyms.split(",")))):
            names |= dict.fromkeys((name, name.removesuffix("s"), name.removesuffix("es"), name + "s"), table)
    return names


def hinted_tables(name: str) -> set[str]:
    """The tables that a longer name mentions, as "Open orders March" does."""
    parts = words(name)
    runs = {"".join(parts[first : first + size]) for first in range(len(parts)) for size in (1, 2)}
    hints = {table_names()[run].name for run in runs if run in table_names()}
    # "Staff overtime" and "Tool orders" list no people or tools, but "Machine operators" does.
    return hints - _PEOPLE if hints - _PEOPLE - {"machines", "products"} else hints


def sheet_hints(grid: Grid) -> set[str]:
    """The tables that a sheet's name mentions. A workbook's name counts for a tentative table, as "Overtime.xlsx"."""
    own, of_file = hinted_tables(grid.name), hinted_tables(PurePath(grid.file).stem) if grid.sheet else set()
    if squashed(PurePath(grid.file).stem) not in table_names():
        of_file -= _PEOPLE  # "Tool shop.xlsx" is a whole plant
    if lists_absences(grid):
        return own - _PEOPLE | {"downtime"}
    return own or {name for name in of_file if TABLES[name].tentative}


def ruled_out(hints: set[str]) -> set[str]:
    """A sheet named for overtime is never downtime, and one named for both is neither."""
    opposed = {name for hint in hints for name in TABLES[hint].opposites}
    return opposed | {hint for hint in hints if "downtime" in hints.intersection(TABLES[hint].opposites)}


def find_heading(grid: Grid, table: Table, options: InputOptions) -> Heading:
    """The row that names the most columns of the table. The sheet must not be empty."""
    mapping = header_mapping(options, table)
    best = None
    for line in islice(filled_lines(grid), HEADER_SEARCH):
        headers = {
            position: cell.strip()
            for position, cell in enumerate(line.cells)
            if isinstance(cell, str) and _may_be_header(cell.strip(), mapping, table)
        }
        heading = Heading(table, line, match_headers(table, headers, mapping))
        if best is None or _merit(heading) > _merit(best):
            best = heading
        if not best.missing and len(best.fields) > 2:
            break
    assert best is not None
    if table is CREWS and best.missing and (matrix := matrix_header(grid)):
        return Heading(table, *matrix)
    return best


def _may_be_header(text: str, mapping: dict[str, str], table: Table) -> bool:
    if not text or (text[0].isdigit() and not mapping):
        return False
    known = is_known_header(text) or split_header(text).unit is not None
    return known or table.name not in TABLES or (bool(mapping) and squashed(text) in mapping)


def _merit(heading: Heading) -> tuple[int, bool]:
    return len(heading.fields), len(heading.line.filled()) > 1


def named_heading(grid: Grid, table: Table, options: InputOptions, has_routings: bool) -> Heading:
    """A sheet called orders or routings may really have a row for each operation of each order."""
    heading = find_heading(grid, table, options)
    if table is ROUTINGS or (table is ORDERS and not has_routings):
        flat = find_heading(grid, FLAT, options)
        if "order" not in flat.fields:
            return heading
        if table is ORDERS:
            return flat if _has_work(flat) else heading
        # Beside a product, "Batch" or "Lot" is more likely a size than an order.
        if "product" not in flat.fields or squashed(flat.fields["order"].header) not in ("batch", "lot"):
            return flat
    return heading


def guessed_heading(grid: Grid, options: InputOptions, without: Collection[str] = ()) -> Heading | None:
    hints = sheet_hints(grid)
    tables = [table for table in TABLES.values() if table.name in hints or not table.tentative]
    without = {*without, *ruled_out(hints)}
    headings = [find_heading(grid, table, options) for table in tables if table.name not in without]
    has_steps = any("step" in heading.fields and len(heading.fields) > 2 for heading in headings)
    plausible = [heading for heading in headings if _is_plausible(heading, hints, has_steps)]
    return max(plausible, key=lambda one: (len(one.fields), one.table is FLAT, one.table.name in hints), default=None)


def _has_work(heading: Heading) -> bool:
    """Whether it says where and how long, in two columns or in a column for each machine."""
    fields = heading.fields.keys()
    if "machine" in fields:
        return bool(WORK & fields)
    numbered = any(FIRST_MACHINE.fullmatch(squashed(text)) for text in heading.line.filled().values())
    return numbered or ("step" in fields and len(heading.line.filled()) > len(fields))


def _is_plausible(heading: Heading, hints: set[str], has_steps: bool) -> bool:
    name, fields = heading.table.name, heading.fields
    if name in ("routings", "flat"):
        return heading.table.required[0] in fields and _has_work(heading) and ("step" in fields or name == "flat")
    # Any log has a date and a description, so downtime must show its end here.
    if heading.missing or (name == "downtime" and "to" not in fields):
        return False
    if heading.table in PEOPLE_TABLES:
        return True
    if name == "pins":
        return len(fields) > len(heading.table.required)
    if name == "progress":
        # An earlier schedule has the same columns, and must not be taken for what really happened.
        said = [found.header.casefold() for found in fields.values()]
        return name in hints or any("actual" in header or header in ("result", "outcome") for header in said)
    return not has_steps and (name in hints or not fields.keys().isdisjoint(heading.table.evidence))
