"""A sheet or text file as plain rows of cells, before anything is known about its meaning."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from scheduler.plant.clock import TimeUnit
from scheduler.tables import limits
from scheduler.tables.problems import Place


class Percentage(float):
    """A number that its cell shows as a percentage: 0.02 shown as 2%."""


class Measured(float):
    """A number whose cell format adds a unit of time: 90 shown as "90 min"."""

    unit: TimeUnit

    @classmethod
    def of(cls, number: float, unit: TimeUnit) -> "Measured":
        measured = cls(number)
        measured.unit = unit
        return measured


class Unreadable(NamedTuple):
    """A cell that looks empty to a reader of values but is not: an error, or a formula that was never calculated."""

    problem: str


NEVER_CALCULATED = Unreadable("is a formula with no saved value. Open the workbook in Excel and save it again.")

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)

Cell = str | float | bool | date | datetime | time | timedelta | Unreadable  # "" when empty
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


def error_cell(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code}. Repair its formula, or type the value.")


def require_size(sheet: str, rows: int, columns: int) -> None:
    if rows > limits.ROWS or rows * columns > limits.CELLS:
        raise FileRefused(
            f'"{sheet}" spans {rows:,} rows and {columns:,} columns; the limits are {limits.ROWS:,} rows and '
            f"{limits.CELLS:,} cells. Delete stray cells far from the table (Ctrl+End finds the last)."
        )


def shown(cell: Cell) -> str:
    """A cell as text, much as Excel shows it."""
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, Percentage):
        return f"{cell * 100:.12g}%"
    if isinstance(cell, float | int):
        return f"{cell:.0f}" if abs(cell) < 1e21 and cell == int(cell) else f"{cell:.15g}"
    if isinstance(cell, Unreadable):
        return "#N/A"
    return str(cell).removesuffix(":00") if isinstance(cell, datetime | time) else str(cell)
