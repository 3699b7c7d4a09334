"""What a row leaves unsaid, taken from the rows around it. What is still missing then is an error."""

import re
from collections import Counter, defaultdict
from datetime import datetime, time
from itertools import pairwise

from scheduler.tables.layout.blocks import Block
from scheduler.tables.parsing.cells import Cell, shown
from scheduler.tables.parsing.headers import squashed
from scheduler.tables.parsing.numbers import NUMBERED_STEP, significant
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record

CURES = {"machine": 'Name one, or write "none" for a step that needs no machine.'}


def are_stage_names(cells: list[Cell]) -> bool:
    """Words such as "Mix" and "Coat 2". Not "Op 10" and "Op 20", nor "10 - Saw": those are numbers."""
    if not cells or not all(isinstance(cell, str) and re.search(r"[^\W\d]", cell) for cell in cells):
        return False
    texts = {shown(cell) for cell in cells}
    if all(NUMBERED_STEP.fullmatch(text) for text in texts):
        return False
    return all(text[-1].isalpha() for text in texts) or len({squashed(text).rstrip("0123456789") for text in texts}) > 1


def number_rows(block: Block, records: list[Record]) -> None:
    owner, last = block.fields[block.table.required[0]].position, ""
    counts: Counter[str] = Counter()
    for line, record in zip(block.lines, records, strict=True):
        last = line.text(owner).casefold() or last
        counts[last] += 1
        record.values["step"] = counts[last]


def number_stages(block: Block, cells: list[Cell], records: list[Record], findings: Findings) -> None:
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


def filled_down(rows: list[Record], findings: Findings) -> list[Record]:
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


def spread_over_base_quantity(rows: list[Record], findings: Findings) -> None:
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


def midnights_as_days(rows: list[Record]) -> None:
    """Exports give a list of holidays the time 00:00, which must not close the plant until further notice."""
    for record in rows:
        start = record.values.get("from")
        has_no_end = "to" not in record.block.fields and "duration" not in record.values
        if has_no_end and isinstance(start, datetime) and start.time() == time():
            record.values["from"] = start.date()


def require_filled(rows: list[Record], findings: Findings) -> None:
    required = rows[0].block.table.required if rows else []
    for record in rows:
        for name in required:
            if record.values.get(name) is None and name not in record.unreadable:
                cure = CURES.get(name, "Fill it in, or delete the row.") if "duration" in record.block.fields else None
                findings.error(record.place(name), f"{name} is empty. {cure or 'Fill it in, or delete the row.'}")
                record.unreadable |= {name}
                record.values.pop(name, None)
