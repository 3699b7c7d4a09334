"""Columns of people and tools on the sheets of other tables: an Operator beside a step, an Employee beside a date."""

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Block
from scheduler.tables.parsing.headers import match_headers, squashed, words
from scheduler.tables.schema import ABSENCES, DOWNTIME, FLAT, MACHINES, NEED_COLUMNS, OVERTIME, ROUTINGS, WHO_COLUMN

# On orders and progress, an Operator is who booked the row.
SIDE_COLUMNS = dict.fromkeys((ROUTINGS, FLAT, MACHINES), NEED_COLUMNS) | dict.fromkeys((DOWNTIME, OVERTIME), WHO_COLUMN)
_MEANINGS = {
    "operator": "who does the work",
    "operators": "the people that it takes",
    "tool": "the tools that it takes",
    "who": "a crew or tool",
}


def lists_absences(grid: Grid) -> bool:
    return not ABSENCES.isdisjoint(words(grid.name))


def take_people_columns(
    blocks: list[Block], free: dict[int, str], mapped: dict[int, str], mapping: dict[str, str]
) -> None:
    """`blocks` are those of one sheet. The columns that are taken leave `free` and `mapped`."""
    first = blocks[0]
    if first.table not in SIDE_COLUMNS:
        return
    fields = match_headers(SIDE_COLUMNS[first.table], free | mapped, mapping)
    reason = first.fields.get("reason")
    if not fields and reason and squashed(reason.header) == "name" and lists_absences(first.grid):
        fields = {"who": first.fields.pop("reason")._replace(column=WHO_COLUMN.column("who"))}
        first.reading.columns.remove((reason.header, "reason"))
    for name, found in fields.items():
        for block in blocks:
            block.fields[name] = found
        first.reading.columns.append((found.header, _MEANINGS[name]))
        if first.table is FLAT:
            first.extras[found.position] = " ".join(found.header.split())
        free.pop(found.position, None)
        mapped.pop(found.position, None)
