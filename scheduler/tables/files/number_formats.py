"""The few cell formats that change what a stored number means to the person who sees it."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from functools import partial

from scheduler.tables.parsing.cells import Cell, Measured, Percentage
from scheduler.tables.parsing.headers import UNITS

Restyle = Callable[[Cell], Cell]

# Excel stores only the number of a built-in format. The code of an East Asian date or time varies with the country.
EAST_ASIAN = "(East Asian date or time)"
BUILT_IN = {9: "0%", 10: "0.00%", 22: "m/d/yy h:mm"} | dict.fromkeys((*range(27, 37), *range(50, 59)), EAST_ASIAN)
FIRST_REAL_DAY = 367  # a smaller number is a length of time


def _placeholders(number_format: str) -> str:
    """The format for positive numbers, without its texts, colours and countries."""
    return re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format).split(";")[0].lower()


def shows_date(number_format: str) -> bool:
    return not {"d", "y"}.isdisjoint(_placeholders(number_format))


def _date_or_time(cell: Cell, epoch: datetime) -> Cell:
    if type(cell) is not float or not 0 <= cell < (datetime.max - epoch).days:
        return cell
    elapsed = timedelta(milliseconds=round(cell * 86_400_000))
    return elapsed if cell < FIRST_REAL_DAY else (epoch + elapsed).date() if cell.is_integer() else epoch + elapsed


def restyler(number_format: str, epoch: datetime) -> Restyle | None:
    """What to do to a cell with this Excel format, if anything."""
    if number_format == EAST_ASIAN:
        return partial(_date_or_time, epoch=epoch)
    code = _placeholders(number_format)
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
