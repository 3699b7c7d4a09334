"""A sheet or text file as plain rows of cells, before anything is known about its meaning."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from scheduler.tables import limits
from scheduler.tables.parsing.cells import EPOCH_1900, Cell
from scheduler.tables.problems import Place

Corner = tuple[int, int]  # row and column, from 0


class FileRefused(Exception):
    """The whole file cannot be read. The message says why, and what to do."""

    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


@dataclass(eq=False)
class Grid:
    file: str
    sheet: str | None  # None for a text file
    name: str  # of the sheet, or of the file without its ending
    rows: list[list[Cell]]  # from A1, and not all of one length
    separator: str | None = None  # of a text file
    hidden: bool = False
    hidden_rows: int = 0
    too_large: FileRefused | None = None  # why it has no rows
    epoch: datetime = EPOCH_1900  # the day that Excel numbers 0
    doubts: list[str] = field(default_factory=list)
    merged_across: list[tuple[Corner, Corner]] = field(default_factory=list)

    def place(self, row: int | None = None, index: int | None = None) -> Place:
        """`row` counts from 1 as in Excel; `index` is the cell's position in its row."""
        return Place(self.file, self.sheet, row, None if index is None else index + 1)

    def spread(self, first: Corner, last: Corner) -> None:
        """Repeat a merged cell's value down its rows. Not across: a title or a total must stay one cell."""
        top, column = first
        if top >= len(self.rows) or column >= len(self.rows[top]):
            return
        for cells in self.rows[top + 1 : last[0] + 1]:
            cells.extend([""] * (column + 1 - len(cells)))
            cells[column] = self.rows[top][column]
        if last[1] > column:
            self.merged_across.append((first, last))

    def spread_across(self, positions: Collection[int], header_row: int) -> None:
        """Repeat merged cells across these columns too, where each column stands for a machine, a product or a day."""
        for (top, left), (bottom, right) in self.merged_across:
            if top >= header_row and left in positions:
                for cells in self.rows[top : bottom + 1]:
                    for position in (at for at in positions if left < at <= right):
                        cells.extend([""] * (position + 1 - len(cells)))
                        cells[position] = cells[left]


def require_size(sheet: str, rows: int, columns: int) -> None:
    if rows > limits.ROWS or rows * columns > limits.CELLS:
        raise FileRefused(
            f'"{sheet}" spans {rows:,} rows and {columns:,} columns; the limits are {limits.ROWS:,} rows and '
            f"{limits.CELLS:,} cells. Delete stray cells far from the table (Ctrl+End finds the last)."
        )
