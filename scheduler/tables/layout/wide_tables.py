"""Wide tables, with a column for each machine or each day of the week. Each such column becomes a block."""

import re
from dataclasses import replace

from scheduler.tables.layout.blocks import NOTHING, Block, Line, stated_unit
from scheduler.tables.layout.marks import MARKS, UNMARKED
from scheduler.tables.layout.skills_matrix import skill_blocks
from scheduler.tables.layout.unused_columns import PRIORITY
from scheduler.tables.parsing.dates import TIME_SPAN, parse_days
from scheduler.tables.parsing.headers import SPAN, Field, claims, match_headers, split_header, words
from scheduler.tables.parsing.numbers import BadValue
from scheduler.tables.problems import Findings
from scheduler.tables.schema import CALENDARS, CHANGEOVERS, CREWS, FLAT, ROUTINGS

NO_MACHINES = PRIORITY | {"total", "sum", "size", "qty", "quantity", "price", "cost", "weight", "customer", "date"}
NO_MACHINES |= {"operators", "crew", "yield", "version", "revision", "rev", "lead", "no", "nr", "id"}


def wide_blocks(block: Block, free: dict[int, str], findings: Findings) -> list[Block]:
    """No blocks if the table is not wide."""
    if block.table is CALENDARS:
        return _day_blocks(block, free, findings)
    if block.table is CREWS and "crew" in block.fields:
        return skill_blocks(block, free, findings)
    if "machine" in block.fields:
        return []
    if block.table is CHANGEOVERS and not {"duration", "cost"} & block.fields.keys():
        return [_on_machine(block, *column) for column in _machine_columns(block, free).items()]
    if block.table in (ROUTINGS, FLAT) and block.table.required[0] in block.fields:
        return _numbered_blocks(block, free) or _routing_blocks(block, _machine_columns(block, free), findings)
    return []


def _part(block: Block, lines: list[Line], fields: dict[str, Field], position: int, **fixed: object) -> Block:
    place = block.grid.place(block.header_row, position)
    given = {name: (value, place) for name, value in fixed.items()}
    return replace(block, lines=lines, fields=block.fields | fields, fixed=given)


def _machine_columns(block: Block, free: dict[int, str]) -> dict[int, str]:
    """The columns headed by a machine, which hold durations, or marks beside a duration column."""
    marked = "duration" in block.fields
    block.grid.spread_across(free, block.header_row)
    found = {}
    for position, text in list(free.items()):
        values = [value for line in block.lines if (value := line.text(position).casefold()) not in NOTHING]
        fitting = sum(value in MARKS | UNMARKED if marked else value[0].isdigit() for value in values)
        if 2 * fitting > len(values) and words(text)[-1:] and words(text)[-1] not in NO_MACHINES:
            if not claims(block.table, text):
                found[position] = free.pop(position)
    return found


def _on_machine(block: Block, position: int, header: str) -> Block:
    unit = split_header(header).unit if header[-1] in ")]" else None
    name = header[: max(header.rfind("("), header.rfind("["))].strip() if unit else header
    if "duration" in block.fields:
        lines, fields = [line for line in block.lines if line.text(position).casefold() in MARKS], {}
    else:
        lines = [line for line in block.lines if line.text(position).casefold() not in NOTHING]
        column = block.table.column("duration")
        fields = {"duration": Field(column, position, header, unit or stated_unit(block.titles))}
    block.reading.columns.append((header, f"{'duration' if fields else 'may run'} on machine {name}"))
    return _part(block, lines, fields, position, machine=name)


def _routing_blocks(block: Block, machines: dict[int, str], findings: Findings) -> list[Block]:
    grid, blocks = block.grid, [_on_machine(block, *column) for column in machines.items()]
    if not blocks:
        return []
    for position, part in zip(machines, blocks, strict=True):
        if zero := next((line for line in part.lines if line.text(position) == "0"), None):
            message = f'0 was read as "not on {part.fixed["machine"][0]}". For a step that takes no time there,'
            findings.warn(grid.place(zero.number, position), f'{message} write "0 min".')
            part.lines = [line for line in part.lines if line.text(position) != "0"]
    for number in {line.number for line in block.lines} - {line.number for part in blocks for line in part.lines}:
        findings.error(grid.place(number), "no machine's column is filled in this row. Fill one, or delete the row.")
    if "step" not in block.fields and block.has_one_row_each():
        for step, part in enumerate(blocks, 1):
            part.fixed["step"] = (step, part.fixed["machine"][1])
        message = "there is no step column, so the machines' columns were read as steps from left to right."
        findings.warn(grid.place(block.header_row), f"{message} For alternatives, add a step column.")
    return blocks


def _numbered_blocks(block: Block, free: dict[int, str]) -> list[Block]:
    """A route along its row: "Machine 1", "Time 1", "Machine 2", "Time 2"."""
    steps: dict[int, dict[int, str]] = {}
    for position, text in free.items():
        if number := re.search(r"(?:\b(?:op|step|operation) ?)?(\d{1,4})", text, re.IGNORECASE):
            steps.setdefault(int(number[1]), {})[position] = text.replace(number[0], " ", 1).strip()
    fields = {step: match_headers(ROUTINGS, headers, {}) for step, headers in steps.items()}
    if "step" in block.fields or not any({"machine", "duration"} <= found.keys() for found in fields.values()):
        return []
    blocks = []
    for step, found in sorted(fields.items(), key=lambda entry: "machine" not in entry[1]):
        if positions := [field.position for field in found.values()]:
            lines = [line for line in block.lines if any(line.text(at).casefold() not in NOTHING for at in positions)]
            blocks.append(_part(block, lines, found, positions[0], step=step))
            block.reading.columns += [(free.pop(f.position), f"{name} of step {step}") for name, f in found.items()]
    return blocks


def _day_blocks(block: Block, free: dict[int, str], findings: Findings) -> list[Block]:
    """Opening hours as "06:00-14:00" in one cell, and days as columns that hold such hours or marks."""

    def hours(position: int) -> dict[str, Field]:
        return {name: Field(CALENDARS.column(name), position, name, remark=SPAN) for name in ("from", "to")}

    has_hours = "from" in block.fields and "to" in block.fields
    if "days" in block.fields:
        for position in [] if has_hours else list(free):
            if any(TIME_SPAN.fullmatch(line.text(position)) for line in block.lines):
                block.reading.columns.append((free.pop(position), "from and to"))
                return [_part(block, block.lines, hours(position), position)]
        return []
    block.grid.spread_across(free, block.header_row)
    blocks = []
    for position, text in list(free.items()):
        try:
            days = parse_days(text)
        except BadValue:
            continue
        lines = [line for line in block.lines if line.text(position).casefold() not in UNMARKED]
        for line in lines:
            if has_hours and line.text(position).casefold() not in MARKS:
                message = f'"{line.text(position)}" does not say whether the shift runs. Write x, or leave it empty.'
                findings.error(block.grid.place(line.number, position), message)
        blocks.append(_part(block, lines, {} if has_hours else hours(position), position, days=days))
        block.reading.columns.append((free.pop(position), "open on these days" if has_hours else "from and to"))
    return blocks
