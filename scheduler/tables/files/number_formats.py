"""The few cell formats that change what a stored number means to the person who sees it."""

import re
from collections.abc import Callable
from datetime import date, datetime, time

from scheduler.tables.parsing.cells import Cell, Measured, Percentage
from scheduler.tables.parsing.headers import UNITS

Restyle = Callable[[Cell], Cell]


def restyler(number_format: str) -> Restyle | None:
    """What to do to a cell with this Excel format, if anything."""
    code = re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", number_format.split(";")[0]).lower()
    if "%" in code:
        return lambda cell: Percentage(cell) if type(cell) is float else cell
    if re.fullmatch("00+", number_format):
        return lambda cell: f"{cell:0{len(code)}.0f}" if type(cell) is float and cell.is_integer() else cell
    if "d" in code and "h" in code:
        # With its time on show, midnight is an instant and not a whole day.
        return lambda cell: datetime.combine(cell, time()) if type(cell) is date else cell
    literal = re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])
    return suffix_restyler("".join(map("".join, literal)))


def suffix_restyler(suffix: str) -> Restyle | None:
    """For a format that only writes a text after the number."""
    suffix = suffix.strip(" .").lower()
    if suffix == "%":
        return lambda cell: Percentage(cell / 100) if type(cell) is float else cell
    if unit := UNITS.get(suffix):
        return lambda cell: Measured.of(cell, unit) if type(cell) is float else cell
    return None
