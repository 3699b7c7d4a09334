"""The settings sheet, whose rows are read like the columns of a table with one row."""

from itertools import pairwise

from scheduler.plant.suggesting import Suggester
from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Block, SheetReading, check_width, data_lines, filled_lines
from scheduler.tables.layout.recognition import Heading
from scheduler.tables.parsing.headers import claims, match_headers, removal_field
from scheduler.tables.problems import Findings
from scheduler.tables.schema import SETTING_NAMES


def setting_blocks(
    grid: Grid, heading: Heading, reading: SheetReading, findings: Findings, adding: bool
) -> list[Block]:
    """One block for each setting. They stand in rows, with or without a header, or side by side."""
    lines = list(filled_lines(grid))
    removal = removal_field(heading.line.filled()) if adding and "setting" in heading.fields else None
    if heading.missing and not removal:
        for names, values in pairwise(lines):
            if len(fields := match_headers(SETTING_NAMES, names.filled(), {})) > 1:
                reading.rows, reading.columns = 1, [(found.header, name) for name, found in fields.items()]
                reading.ignored = [text for text in names.filled().values() if not claims(SETTING_NAMES, text)]
                return [Block(SETTING_NAMES, grid, reading, names.number, fields, [values])]
        name_at = min(min(line.filled()) for line in lines)
        value_at = name_at + 1
    else:
        name_at = heading.fields["setting"].position
        value_at = len(heading.line.cells) if heading.missing else heading.fields["value"].position
        whole = Block(heading.table, grid, reading, heading.line.number, heading.fields, [])
        lines = whole.lines = data_lines(whole, [], findings)
        check_width(whole, heading.line.filled(), findings)
    blocks = []
    suggest = Suggester(column.name for column in SETTING_NAMES.columns)
    for line in lines:
        name = line.text(name_at)
        if fields := match_headers(SETTING_NAMES, {value_at: name}, {}):
            fields |= {"remove": removal} if removal else {}
            blocks.append(Block(SETTING_NAMES, grid, reading, line.number, fields, [line]))
            reading.rows += bool(line.text(value_at))
        elif line.text(value_at) or (removal and line.text(removal.position)):
            place = grid.place(line.number, name_at)
            if cure := suggest(name):
                findings.error(place, f'"{name}" is not a setting.{cure}')
            else:
                known = ", ".join(column.name for column in SETTING_NAMES.columns)
                findings.warn(place, f'"{name}" is not a setting, and was ignored. The settings are {known}.')
    if lines and not blocks:
        findings.warn(grid.place(), "gives no setting. It needs a column of names and a column of values.")
    if heading.missing and not blocks:
        findings.warn(grid.place(), 'names no setting, and was ignored. Give it the columns "setting" and "value".')
    return blocks
