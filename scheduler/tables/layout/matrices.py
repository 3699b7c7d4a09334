"""Changeovers written as from/to matrices: one or several to a sheet, with the rows as "from"."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import NOTHING, NUMBER, TOTAL, Block, Line, SheetReading, filled_lines, stated_unit
from scheduler.tables.layout.regions import column_bands
from scheduler.tables.parsing.headers import Field, claims, split_header, squashed, words
from scheduler.tables.problems import Findings
from scheduler.tables.schema import CHANGEOVERS

TO = ("to", "nach")
CORNER = re.compile(r"(from|von|to|nach)\b")


@dataclass
class Matrix:
    header: Line
    label_position: int
    labels: dict[int, str]  # of the columns, by position
    titles: list[str]
    lines: list[Line] = field(default_factory=list)

    @property
    def corner(self) -> str:
        return self.header.text(self.label_position)

    @property
    def says_from(self) -> bool:
        return bool(CORNER.match(" ".join(words(self.corner))))

    @property
    def rows_are_targets(self) -> bool:
        """By the corner, else by a word over the columns or beside the rows."""
        if self.says_from:
            return words(self.corner)[0] in TO
        beside = [words(line.text(self.label_position - 1)) for line in self.lines if self.label_position]
        over = [words(title) for title in self.titles[-1:] if _is_axis(title)]
        return any(said[0] not in TO for said in over) or any(said and said[0] in TO for said in beside)

    def pairs(self) -> set[tuple[str, str]]:
        """The labels of the row and the column of each filled cell."""
        return {
            (line.text(self.label_position), label)
            for position, label in self.labels.items()
            for line in self.filled(position)
        }

    def filled(self, position: int) -> list[Line]:
        """The rows with an entry in a column. A cross on the diagonal is none; elsewhere it may mean "forbidden"."""
        return [
            line
            for line in self.lines
            if (text := line.text(position).casefold()) not in NOTHING
            and not (text == "x" and line.text(self.label_position).casefold() == self.labels[position].casefold())
        ]


def _is_axis(title: str) -> bool:
    said = words(title)
    return bool(said) and said[0] in (*TO, "from", "von") and set(said[1:]) <= {"product", "family", "item"}


def find_matrices(grid: Grid) -> list[Matrix]:
    bands = column_bands(grid)
    beside = [_matrices(band) for band in bands] if len(bands) > 1 else []
    return [matrix for band in beside for matrix in band] if sum(map(bool, beside)) > 1 else _matrices(grid)


def _matrices(grid: Grid) -> list[Matrix]:
    """A header is a row whose labels come again down the column to their left, or whose corner says "from"."""
    lines = list(filled_lines(grid))
    columns: dict[int, set[str]] = defaultdict(set)
    matrices: list[Matrix] = []
    titles: list[str] = []
    known: set[str] = set()
    for line in lines:
        filled = line.filled()
        if matrices and len(filled) == 1 and _is_axis(*filled.values()):
            titles += filled.values()
            continue
        label = line.text(matrices[-1].label_position) if matrices else ""
        values = [text for position, text in filled.items() if matrices and position in matrices[-1].labels]
        is_data = label.casefold() in known or (label != "" and bool(values) and all(map(_is_value, values)))
        if is_data and values and values == list(matrices[-1].labels.values()) and label.casefold() not in known:
            is_data = False  # the same numbered products head the next matrix
        if not is_data and (matrix := _as_header(line, filled, lines, columns, titles)):
            matrices.append(matrix)
            titles, known = [], {text.casefold() for text in matrix.labels.values()}
        elif values and not (TOTAL.fullmatch(label) and label.casefold() not in known):
            matrices[-1].lines.append(line)
        elif not is_data:
            titles.append(" ".join(filled.values()))
    return [matrix for matrix in matrices if matrix.lines or matrix.says_from]


def _is_value(text: str) -> bool:
    return text.casefold() in NOTHING | {"x"} or text[0].isdigit()


def _as_header(
    line: Line, filled: dict[int, str], lines: list[Line], columns: dict[int, set[str]], titles: list[str]
) -> Matrix | None:
    best, most = None, 0
    for position in range(max(0, min(filled) - 1), min(filled) + 2):
        if position not in columns:
            columns[position] = {other.text(position).casefold() for other in lines}
        labels = {at: text for at, text in filled.items() if at > position and squashed(text) not in ("total", "sum")}
        matrix = Matrix(line, position, labels, titles)
        shared = sum(text.casefold() in columns[position] for text in labels.values())
        merit = shared + matrix.says_from
        if labels and merit > most and (matrix.says_from or 2 * shared >= len(labels)):
            best, most = matrix, merit
    return best


def is_evident(matrices: list[Matrix]) -> bool:
    """Whether a sheet whose name says nothing can be taken for changeovers."""
    return bool(matrices) and all(
        (matrix.says_from and {"to", "nach"} & set(words(matrix.corner)) and len(words(matrix.corner)) > 1)
        or (
            len(matrix.labels) > 1
            and not any(NUMBER.fullmatch(text) for text in matrix.labels.values())
            and {line.text(matrix.label_position) for line in matrix.lines} == set(matrix.labels.values())
        )
        for matrix in matrices
    )


def _is_half_filled(matrix: Matrix) -> bool:
    pairs, size = {(one, other) for one, other in matrix.pairs() if one != other}, len(matrix.labels)
    return size > 2 and 2 * len(pairs) == size * (size - 1) and not any(pair[::-1] in pairs for pair in pairs)


def matrix_blocks(
    grid: Grid, matrices: list[Matrix], reading: SheetReading, sheet_caption: str, findings: Findings
) -> list[Block]:
    """One block for each column of each matrix."""
    blocks = []
    for matrix in matrices:
        texts = [matrix.corner, *reversed(matrix.titles), grid.name]
        unit = split_header(matrix.corner).unit or stated_unit([*texts, *matrices[0].titles])
        captions = (matrix.corner, *[title for title in matrix.titles if not _is_axis(title)][-1:], sheet_caption)
        content = "cost" if {"cost", "costs", "kosten"} & set(words(" ".join(captions))) and not unit else "duration"
        down, across = ("to", "from") if matrix.rows_are_targets else ("from", "to")
        shared = {down: Field(CHANGEOVERS.column(down), matrix.label_position, down)}
        left = matrix.header.text(matrix.label_position - 1) if matrix.label_position else ""
        if "machine" in claims(CHANGEOVERS, left):
            shared["machine"] = Field(CHANGEOVERS.column("machine"), matrix.label_position - 1, left)
        grid.spread_across(matrix.labels, matrix.header.number)
        matrix.lines = [Line(line.number, grid.rows[line.number - 1]) for line in matrix.lines]
        if _is_half_filled(matrix):
            message = "only one half of this matrix is filled, so the other direction needs no changeover."
            findings.warn(grid.place(matrix.header.number), f"{message} If both are alike, fill both halves.")
        for position, label in matrix.labels.items():
            fields = shared | {content: Field(CHANGEOVERS.column(content), position, grid.name, unit)}
            lines = matrix.filled(position)
            block = Block(CHANGEOVERS, grid, reading, matrix.header.number, fields, lines, captions=captions)
            block.fixed[across] = (label, grid.place(matrix.header.number, position))
            blocks.append(block)
            reading.rows += len(lines)
        reading.notes.append(
            f"a matrix at row {matrix.header.number}: {down} down the side, {across} along the top, "
            f"{content}s{f' in {unit}' if unit else ''} in the cells"
        )
    return blocks
