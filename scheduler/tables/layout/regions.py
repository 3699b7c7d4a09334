"""Several tables on one sheet, side by side or under each other, taken apart into grids of their own."""

from dataclasses import replace
from itertools import islice, pairwise

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Line, filled_lines
from scheduler.tables.layout.recognition import guessed_heading, table_names
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.cells import shown
from scheduler.tables.parsing.headers import is_known_header, squashed
from scheduler.tables.schema import Table

MOST_ROWS = 20_000  # A longer sheet is an export of one table, and searching it would only cost time.
MOST_PARTS = 20


def tables_on(grid: Grid, named: Table | None, options: InputOptions) -> list[Grid]:
    """The sheet itself, unless it falls into parts that are each another table. Cells keep their places."""
    if grid.hidden or len(grid.rows) > MOST_ROWS:
        return [grid]
    parts = [part for band in column_bands(grid) for part in _row_bands(band)]
    if not 1 < len(parts) <= MOST_PARTS:
        return [grid]
    tables = [_table_of(part, options) for part in parts]
    known = [table for table in tables if table]
    if len(set(known)) < max(2, len(known)):
        return [grid]
    for part, table in zip(parts, tables, strict=True):
        if table and table is named:
            part.name = grid.name
    return parts


def _table_of(part: Grid, options: InputOptions) -> Table | None:
    heading = guessed_heading(part, options)
    return heading.table if heading else table_names().get(part.name)


def column_bands(grid: Grid) -> list[Grid]:
    """The stretches between columns that are empty from top to bottom."""
    width = max(map(len, grid.rows), default=0)
    used = [any(len(row) > at and row[at] != "" and shown(row[at]) for row in grid.rows) for at in range(width)]
    starts = [at for at in range(width) if used[at] and not (at and used[at - 1])]
    if not 1 < len(starts) <= MOST_PARTS:
        return [grid]
    return [
        replace(grid, rows=[[""] * first + row[first:last] for row in grid.rows])
        for first, last in pairwise([*starts, width])
    ]


def _row_bands(grid: Grid) -> list[Grid]:
    """A table begins after an empty row, with a header or with a title over one. Its title becomes its name."""
    lines = list(filled_lines(grid))
    starts = {lines[0].number: _title(lines[0])} if lines else {}
    for index, (above, line) in enumerate(pairwise(lines), 1):
        if line.number > above.number + 1 and index > 1:
            titled = _title(line) and any(map(_is_header, lines[index + 1 : index + 2]))
            if _title(line) in table_names() or titled or (_is_header(line) and not _title(above)):
                starts[line.number] = _title(line)
    edges = islice(pairwise([*starts, len(grid.rows) + 1]), MOST_PARTS + 1)
    return [
        replace(grid, name=starts[first], rows=[[]] * (first - 1) + grid.rows[first - 1 : last - 1])
        for first, last in edges
    ]


def _title(line: Line) -> str:
    texts = list(line.filled().values())
    return squashed(texts[0]) if len(texts) == 1 else ""


def _is_header(line: Line) -> bool:
    texts = list(line.filled().values())
    return sum(map(is_known_header, texts)) >= max(2, len(texts) / 2)
