"""A block is the part of a sheet that holds one table's rows, with the meaning of its columns settled."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from scheduler.plant.clock import TimeUnit
from scheduler.tables.files.grids import Grid
from scheduler.tables.parsing.cells import Cell, shown
from scheduler.tables.parsing.headers import UNITS, Field, squashed, words
from scheduler.tables.problems import Findings, Place
from scheduler.tables.schema import Table

TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|gesamtsumme|zwischensumme)\b.{0,40}|.{1,40} total:?", re.IGNORECASE
)
FOOTER = re.compile(r"(page|seite|printed|exported|generated|end of|source|notes?)\b|#|\*|\(?\d+ (rows|records)", re.I)
RULE = re.compile(r"[-=_+|` ]+|```\w+")
NUMBER = re.compile(r"[-+]?[\d.,' :%]+")
STATED_UNIT = re.compile(
    r"(?:times?|durations?|values?|zeiten) (?:are )?in (\w+)|[(\[](?:in )?(\w+)[)\]]|(?:^|[-–,:] )(minutes|seconds)$"
)
CLOSING_ROWS = 4  # among which a total with no label is looked for
NOTHING = frozenset(("", "-", "–", "—", "--", "n/a", "n.a.", "na", "none", "null", "nan", "nat"))


class Line(NamedTuple):
    number: int  # of the row, from 1
    cells: list[Cell]

    def cell(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    def text(self, position: int) -> str:
        return shown(self.cell(position))

    def filled(self) -> dict[int, str]:
        return {position: text for position, cell in enumerate(self.cells) if (text := shown(cell))}


@dataclass
class SheetReading:
    """How one sheet or file was understood."""

    place: Place
    table: str | None  # None if the sheet was left out
    rows: int = 0
    columns: list[tuple[str, str]] = field(default_factory=list)  # header and meaning
    ignored: list[str] = field(default_factory=list)  # headers
    notes: list[str] = field(default_factory=list)


@dataclass(eq=False)
class Block:
    table: Table
    grid: Grid
    reading: SheetReading
    header_row: int
    fields: dict[str, Field]
    lines: list[Line]
    fixed: dict[str, tuple[object, Place]] = field(default_factory=dict)  # values that a header gives to all rows
    extras: dict[int, str] = field(default_factory=dict)  # the planner's own columns, by position
    captions: tuple[str, ...] = ()  # texts that may name the machine of these changeovers
    titles: list[str] = field(default_factory=list)  # the texts above and below the table
    steps_by_row: bool = False  # there is no step column, and each row is the next step

    def has_one_row_each(self) -> bool:
        """Whether no product, or no order, has two rows."""
        position = self.fields[self.table.required[0]].position
        return len({line.text(position) for line in self.lines}) == len(self.lines)

    def is_in_own_words(self) -> bool:
        """Whether the sheet and all its columns have the manual's names, which older input is unlikely to have."""
        plain = all(squashed(found.header) == squashed(name) for name, found in self.fields.items())
        return plain and squashed(self.grid.name) == self.table.name and not self.reading.ignored

    def holds_numbers(self, position: int) -> bool:
        return any(line.text(position)[:1].isdigit() for line in self.lines)

    def header_place(self, column: str) -> Place:
        return self.grid.place(self.header_row, self.fields[column].position)


def filled_lines(grid: Grid, first: int = 0) -> Iterator[Line]:
    """The rows after row number `first` that hold anything."""
    for number in range(first, len(grid.rows)):
        cells = grid.rows[number]
        for cell in cells:
            if cell != "" and (not isinstance(cell, str) or not cell.isspace()):
                yield Line(number + 1, cells)
                break


def stated_unit(texts: Iterable[str]) -> TimeUnit | None:
    """The unit in a caption such as "All times in minutes" or "Cleaning (h)"."""
    for text in texts:
        for pair in STATED_UNIT.findall(text.lower()):
            if (word := "".join(pair)) in UNITS and (len(word) > 1 or word == "h"):
                return UNITS[word]
    return None


def data_lines(block: Block, titles: list[Line], findings: Findings) -> list[Line]:
    """The rows under the header, without the repeated headers and titles, totals and footers of a printed report."""
    grid, header = block.grid, Line(block.header_row, block.grid.rows[block.header_row - 1])
    repeated = {_pattern(line): "repeated title" for line in titles} | {_pattern(header): "repeated header"}
    openings = {pattern[0] for pattern in repeated if pattern}
    keys = [found.position for found in block.fields.values() if found.column.kind == "name"]
    lines = list(filled_lines(grid, block.header_row))
    closing = lines[-CLOSING_ROWS:][0].number if lines else 0
    kept: list[Line] = []
    skipped: dict[str, list[int]] = {}
    reasons: dict[Cell, bool] = {}
    for line in lines:
        first = next(cell for cell in line.cells if not isinstance(cell, str) or cell.strip())
        if first not in reasons:
            text = shown(first)
            reasons[first] = _masked(text) in openings or bool(
                TOTAL.fullmatch(text) or FOOTER.match(text) or RULE.fullmatch(text)
            )
        reason = None
        if reasons[first] or line.number >= closing:
            alone = line is lines[-1] and bool(kept) and line.number > kept[-1].number + 1
            reason = repeated.get(_pattern(line)) or _why_no_data(block, line, keys, kept, alone)
        if reason:
            skipped.setdefault(reason, []).append(line.number)
        else:
            kept.append(line)
    for number in (*skipped.get("footer", ()), *skipped.get("note", ())):
        block.titles += Line(number, grid.rows[number - 1]).filled().values()
    if titles:
        skipped["title"] = [line.number for line in titles]
    block.reading.notes += [f"skipped as {reason}: {_rows(numbers)}" for reason, numbers in skipped.items()]
    for number in skipped.get("note", ()):
        text = next(iter(Line(number, grid.rows[number - 1]).filled().values()))
        findings.warn(grid.place(number), f'"{text[:60]}" stands alone in its row, and was skipped as a note.')
    return kept


def _masked(text: str) -> str:
    return re.sub(r"(?<=page)\d+|(?<=seite)\d+", "", squashed(text[:100]))


def _pattern(line: Line) -> tuple[str, ...]:
    return tuple(map(_masked, line.filled().values()))


def _why_no_data(block: Block, line: Line, keys: list[int], above: list[Line], after_gap: bool) -> str | None:
    filled = line.filled()
    first, *others = filled.values()
    if all(RULE.fullmatch(text) for text in filled.values()):
        return "ruled line"
    named = [position for position in keys if position in filled]
    if all(NUMBER.fullmatch(text) for text in others):
        # An order may be called "Total Energy", but then its row has a product or a date too.
        bare = len(words(first)) == 1 or len(keys) > 1 or len(filled) < len(block.fields)
        if TOTAL.fullmatch(first) and named in ([], [min(filled)]) and bare and (others or len(words(first)) == 1):
            return "total"
        if not named and all(_is_sum(line, position, above) for position in filled):
            return "total"
    if not others and len(block.fields) + len(block.extras) > 1:
        if FOOTER.match(first) and " " in first:
            return "footer"
        if after_gap and len(words(first)) > 3:
            return "note"
    return None


def _is_sum(line: Line, position: int, above: list[Line]) -> bool:
    try:
        total, *parts = (float(row.text(position).replace(",", ".") or 0) for row in (line, *above))
    except ValueError:
        return False
    return len(parts) > 1 and math.isclose(total, sum(parts), rel_tol=1e-4)


def check_width(block: Block, headed: dict[int, str], findings: Findings) -> None:
    """Report cells that have no header. In a text file, they show a separator that stands inside a value."""
    grid, lines = block.grid, block.lines
    width = max(headed) + 1
    loose = [
        position for position in range(max((len(line.cells) for line in lines), default=0)) if position not in headed
    ]
    for position in loose:
        strays = [line for line in lines if line.cell(position) != "" and line.text(position)]
        if grid.separator and position >= max(width, len(grid.rows[block.header_row - 1])):
            for line in strays:
                findings.error(
                    grid.place(line.number),
                    f'has more cells than the header, up to "{line.text(position)}". '
                    f'Put quotes around any value that holds a "{grid.separator}".',
                )
            if strays:
                return
        elif strays and position > min(headed):
            text = strays[0].text(position)[:40]
            message = f'"{text}" is in a column with no header, which was ignored. Give it a header if it matters.'
            findings.warn(grid.place(strays[0].number, position), message)


def _rows(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 5:,} more" if len(numbers) > 5 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"
