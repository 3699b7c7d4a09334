"""What a cell can hold, and how it shows."""

import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from scheduler.plant.clock import TimeUnit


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


ERROR_TEXT = re.compile(r"#(N/A|NV|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|WERT!|BEZUG!|SPILL!|#{2,})")
NEVER_CALCULATED = Unreadable("is a formula with no saved value. Open the workbook in Excel and save it again.")

EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)

Cell = str | float | bool | date | datetime | time | timedelta | Unreadable  # "" when empty


def error_cell(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code}. Repair its formula, or type the value.")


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
