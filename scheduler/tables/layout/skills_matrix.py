"""People against machines, groups or skills, with ticks in the cells. Each ticked column becomes a block of crews."""

from dataclasses import replace
from itertools import islice

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Block, Line, filled_lines
from scheduler.tables.layout.marks import MARKS, UNMARKED
from scheduler.tables.parsing.headers import Field, claims, match_headers, squashed
from scheduler.tables.problems import Findings
from scheduler.tables.schema import CREWS

TICKS = MARKS | {"✔", "☑", "√", "×", "ja", "j", "wahr", "2", "3", "4", "5"}  # the numbers are levels of skill
BLANKS = UNMARKED | {"nein", "falsch", "☐"}
NO_SKILLS = {"no", "nr", "id", "number", "total", "sum", "level", "grade", "age", "active", "fte"}
HEADER_SEARCH = 10  # rows that hold anything


def matrix_header(grid: Grid) -> tuple[Line, dict[str, Field]] | None:
    """For a matrix whose corner does not say who is listed: the first row that has names and ticks under it."""
    lines = list(islice(filled_lines(grid), 200))
    for index, line in enumerate(lines[:-1][:HEADER_SEARCH]):
        below = lines[index + 1 :]
        side = min(below[0].filled())
        labels = {position: text for position, text in line.filled().items() if position > side}
        if claims(CREWS, line.text(side)).keys() & {"calendar", "size"}:
            return None
        fields = match_headers(CREWS, labels, {})
        others = labels.keys() - {found.position for found in fields.values()}
        if 2 * sum(_holds_ticks(below, position) for position in others) > len(others):
            return line, fields | {"crew": Field(CREWS.column("crew"), side, line.text(side))}
    return None


def _holds_ticks(lines: list[Line], position: int) -> bool:
    texts = [text for line in lines if (text := line.text(position).casefold()) not in BLANKS]
    return 2 * sum(text in TICKS for text in texts) > len(texts)


def skill_blocks(block: Block, free: dict[int, str], findings: Findings) -> list[Block]:
    """The block itself, which lists the people, and one for each column of ticks."""
    blocks = [block]
    for position, header in list(free.items()):
        if squashed(header) in NO_SKILLS or not _holds_ticks(block.lines, position):
            continue
        for line in block.lines:
            if line.text(position).casefold() not in TICKS | BLANKS:
                message = f'"{line.text(position)[:40]}" is no tick, so it does not count. Write x if it should.'
                findings.warn(block.grid.place(line.number, position), message)
        lines = [line for line in block.lines if line.text(position).casefold() in TICKS]
        label = (" ".join(free.pop(position).split()),), block.grid.place(block.header_row, position)
        blocks.append(replace(block, lines=lines, fields={"crew": block.fields["crew"]}, fixed={"machines": label}))
        block.reading.columns.append((header, f"{len(lines):,} ticked"))
    for position in list(free) if len(blocks) > 1 else ():
        if all(line.text(position).casefold() in BLANKS for line in block.lines):
            message = f'nothing is ticked under "{free[position]}", so it was left out, and asks for nobody.'
            findings.warn(block.grid.place(block.header_row, position), f"{message} Tick somebody if it should.")
            block.reading.ignored.append(free.pop(position))
    return blocks
