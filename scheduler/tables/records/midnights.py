"""The time 00:00 in a column where a plain date means the end of its day, so that the two lie a day apart."""

from datetime import datetime, time

from scheduler.tables.layout.blocks import Block
from scheduler.tables.parsing.cells import Cell
from scheduler.tables.problems import Findings

PROMISES = ("due", "deadline")


def with_midnights_settled(block: Block, name: str, cells: list[Cell], findings: Findings) -> list[Cell]:
    """Exports give plain dates a time of 00:00, and so does Excel in a cell that is formatted with a time."""
    filled = [cell for cell in cells if cell != ""]
    midnights = [row for row, cell in enumerate(cells) if isinstance(cell, datetime) and cell.time() == time()]
    if midnights and len(midnights) == len(filled) and name in PROMISES:
        message = f"every {name} shows the time 00:00, so they were read as whole days, to the end of each day."
        findings.warn(block.header_place(name), message)
        return [cell.date() if isinstance(cell, datetime) else cell for cell in cells]
    if midnights:
        more = f" The same goes for {len(midnights) - 1:,} more below it." * (len(midnights) > 1)
        findings.warn(
            block.grid.place(block.lines[midnights[0]].number, block.fields[name].position),
            f'"{block.fields[name].header}" shows the time 00:00 here, and was read as the start of that day. '
            f"To include the day, format the cell as a date with no time.{more}",
        )
    elif filled and all(isinstance(cell, str) and cell.strip().endswith((" 00:00", " 00:00:00")) for cell in filled):
        message = f'every "{name}" is at 00:00, the start of its day. For the end of the day, leave the time out.'
        findings.warn(block.header_place(name), message)
    return cells
