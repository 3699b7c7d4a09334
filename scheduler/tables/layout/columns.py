"""From a sheet with a known header row to its blocks: what each column means, and what is left out."""

import re
from dataclasses import replace
from datetime import date, time

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.auxiliary_columns import continue_header, join_dates_and_times, settle_units
from scheduler.tables.layout.blocks import Block, SheetReading, check_width, data_lines, filled_lines
from scheduler.tables.layout.people_columns import take_people_columns
from scheduler.tables.layout.recognition import WORK, Heading
from scheduler.tables.layout.unused_columns import doubt_header, meant_column
from scheduler.tables.layout.wide_tables import wide_blocks
from scheduler.tables.parsing.cells import shown
from scheduler.tables.parsing.headers import IGNORE, NAME_ENDINGS, OWN, Field, removal_field, squashed
from scheduler.tables.problems import Findings
from scheduler.tables.schema import CHANGEOVERS, DOWNTIME, FLAT, MACHINES, ORDERS, PRODUCTS, ROUTINGS

HARMLESS_REMARKS = {"hh mm", "h mm", "hh mm ss", "h mm ss", "h min", "mm ss", "optional", "required", "total", "fixed"}
DATE_OR_TIME = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|\d[- ][^\W\d]{3,}[- ]\d")
MEANINGS = {
    "setup": "added to duration",
    "alternatives": "more machines",
    "base_quantity": "pieces the run time is for",
}


def table_blocks(
    grid: Grid,
    heading: Heading,
    mapping: dict[str, str],
    reading: SheetReading,
    findings: Findings,
    adding: bool = False,
) -> list[Block]:
    """No blocks if a column is missing, which is then among the errors."""
    table = heading.table
    block = Block(table, grid, reading, heading.line.number, dict(heading.fields), [])
    titles = list(filled_lines(replace(grid, rows=grid.rows[: heading.line.number - 1])))
    block.titles = [text for line in titles for text in line.filled().values()]
    block.lines = data_lines(block, titles, findings)
    headers = continue_header(block, heading.line.filled(), mapping)
    check_width(block, headers, findings)
    _drop_numbered_alternatives(block)
    used = {found.position for found in block.fields.values()}
    others = {position: text for position, text in headers.items() if position not in used}
    # Each of the following steps takes out of `free` the columns that it gives a meaning.
    free = {position: text for position, text in others.items() if squashed(text) not in mapping}
    mapped = {position: text for position, text in others.items() if position not in free}
    _take_plain_key(block, free)
    if adding and (removal := removal_field(free)):
        block.fields["remove"] = removal
        del free[removal.position]
    reading.rows = len(block.lines)
    listed = len(reading.columns)
    settle_units(block, free)
    join_dates_and_times(block, free)
    in_order = sorted(block.fields.values(), key=lambda found: found.position)
    reading.columns[listed:listed] = [(found.header, _meaning(found)) for found in in_order]
    blocks = wide_blocks(block, free, findings) or [block]
    take_people_columns(blocks, free, mapped, mapping)
    _imply_columns(blocks, free, findings)
    if not _has_required_columns(blocks[0], free, findings, adding):
        return []
    for position, text in sorted((free | mapped).items()):
        if position in free and any(line.text(position) for line in block.lines):
            doubt_header(block, position, text, findings)
        if table in (ORDERS, FLAT) and mapping.get(squashed(text)) != IGNORE:
            name = " ".join(text.removesuffix(OWN).split())
            block.extras[position] = name if name not in block.extras.values() else f"{name} {position + 1}"
            reading.columns.append((text, "kept for the reports"))
        else:
            reading.ignored.append(text)
    _refuse_unknown_units(block, findings)
    return blocks


def _meaning(found: Field) -> str:
    name = MEANINGS.get(found.column.name, found.column.name)
    if found.is_speed:
        return f"{name}, from pieces per {str(found.unit)[:-1]}"
    unit = found.unit or ("percent" if found.percent and found.column.kind in ("rate", "factor") else None)
    return name + f", in {unit}" * bool(unit) + f", for {found.pieces:,} pieces" * (found.pieces > 1)


def _drop_numbered_alternatives(block: Block) -> None:
    """Beside machines with real names, an "Alternative" of 1, 2, 3 counts the rows of a step."""

    def only_counts(column: str) -> bool:
        texts = (line.text(block.fields[column].position) for line in block.lines)
        return all(len(text) < 3 and text.isdigit() for text in texts if text)

    if {"alternatives", "machine"} <= block.fields.keys() and only_counts("alternatives"):
        if not only_counts("machine"):
            del block.fields["alternatives"]


def _take_plain_key(block: Block, free: dict[int, str]) -> None:
    """On a sheet of orders, "No." is the order, and on a sheet of machines, "Name" is the machine."""
    if block.table in (ORDERS, MACHINES, PRODUCTS) and (key := block.table.required[0]) not in block.fields:
        plain = [position for position, text in free.items() if squashed(text) in (*NAME_ENDINGS, "reference")]
        if len(plain) == 1 and not any(meant_column(block, text, 0.7) == key for text in free.values()):
            block.fields[key] = Field(block.table.column(key), plain[0], free.pop(plain[0]))


def _imply_columns(blocks: list[Block], free: dict[int, str], findings: Findings) -> None:
    """Supply the required columns that a table can do without."""
    block = blocks[0]
    table, place = block.table, block.grid.place(block.header_row)
    given = block.fields.keys() | block.fixed.keys()
    if table is DOWNTIME and "to" not in given and "from" in given:
        if free and "duration" not in given:
            findings.warn(place, 'there is no column "to", so a date closes that day, and a time has no end.')
    elif table is CHANGEOVERS and not {"from", "to"} & given and "duration" in given:
        target = [position for position, text in free.items() if squashed(text) in ("product", "family")]
        if len(target) == len(free) <= 1:
            block.fixed["from"] = ("*", place)
            if target:
                block.fields["to"] = Field(table.column("to"), target[0], free.pop(target[0]))
            else:
                block.fixed["to"] = ("*", place)
            change = "a change to its product" if target else "every change of product"
            findings.warn(place, f'there are no columns "from" and "to", so each row applies to {change}.')
    elif table in (ROUTINGS, FLAT) and "step" not in given and table.required[0] in given:
        if block.has_one_row_each():
            block.fixed["step"] = (1, place)
        elif "machine" in block.fields and not any(block.holds_numbers(position) for position in free):
            block.steps_by_row = True
            message = "there is no step column, so the rows were read as steps from top to bottom."
            findings.warn(place, f"{message} For alternatives, add a step column.")


def _has_required_columns(block: Block, free: dict[int, str], findings: Findings, adding: bool) -> bool:
    table, place = block.table, block.grid.place(block.header_row)
    given = block.fields.keys() | block.fixed.keys() | ({"step"} if block.steps_by_row else set())
    missing = [name for name in table.required if name not in given]
    # An added row may remove an old one, or change only something else about it.
    keeps_duration = adding and ("remove" in given or (not free and len(given) > len(table.required)))
    if table in (ROUTINGS, FLAT) and not WORK & given and (free or "cost" not in given) and not keeps_duration:
        missing.append("duration")
    if table is CHANGEOVERS and not {"duration", "cost", "remove"} & given:
        missing.append("duration")
    if (
        table is DOWNTIME
        and not {"to", "duration", "remove"} & given
        and any(_may_be_end(block, *one) for one in free.items())
    ):
        missing.append("to")
    for name in missing:
        alike = [text for text in free.values() if meant_column(block, text, 0.7) == name]
        found = ", ".join(f'"{text[:30]}"' for text in list(free.values())[:8])
        if alike:
            cure = f'Is it "{alike[0]}"? Rename that header'
        else:
            cure = f"Add it, or rename one of {found}" if free else "Add it"
        mapped = f", or map it under [input.columns.{table.name}] in the config" if free else ""
        findings.error(place, f'the {table.name} table has no column "{name}". {cure}{mapped}.')
    return not missing


def _may_be_end(block: Block, position: int, header: str) -> bool:
    """Without it a machine would be down for one day, or for ever."""
    cells = (line.cell(position) for line in block.lines)
    has_times = any(isinstance(cell, date | time) or DATE_OR_TIME.search(shown(cell)) for cell in cells)
    return has_times or meant_column(block, header, 0.7) == "to"


def _refuse_unknown_units(block: Block, findings: Findings) -> None:
    for name, found in block.fields.items():
        if found.column.kind == "duration" and found.remark and found.remark not in HARMLESS_REMARKS:
            findings.error(
                block.header_place(name),
                f'"{found.header}" names a unit that is not known. Use seconds, minutes, hours or days, as in '
                f'"{name} (min)", and "/pc" for a time per piece.',
            )
