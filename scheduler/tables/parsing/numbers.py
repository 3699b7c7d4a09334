"""Numbers, rates and durations as people type them."""

import math
import re
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from scheduler.plant.clock import UNIT_SECONDS, TimeUnit
from scheduler.tables import limits
from scheduler.tables.parsing.cells import Cell, Measured, Percentage
from scheduler.tables.parsing.headers import UNITS

PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?")
GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<group>[., '’])(?:\d{2,3}(?P=group))*\d{3}(?:(?!(?P=group))[.,]\d*)?")
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250 is a thousand and more, or one and a quarter
DIGITS = re.compile(r"\d[\d.,]*\d")
CURRENCY = re.compile(
    r"^(?:[$€£¥]|EUR|USD|GBP|CHF) ?| ?(?:[$€£¥]|EUR|USD|GBP|CHF|(?:pcs?|pieces|units|ea|stk?|kg|lbs?|l)\.?)$",
    re.IGNORECASE,
)
NUMBERED_STEP = re.compile(r"(\d{1,9})[ .:–-]+[^\W\d]{2}.*")  # "10 - Saw"
CLOCK_SPAN = re.compile(r"(?:(\d+) ?(?:d|days?),? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?))?")
SPAN_PART = re.compile(r"([\d.,]+(?: \d{3})*) ?([a-z]+)\.?(?:,? ?(?:and )?)")


class BadValue(ValueError):
    """The rest of a sentence that begins with the column and the value: what is wrong, and the cure."""


class Ambiguous(BadValue):
    """A value that can be read in two ways. One setting cures all of its kind."""


class NoNumber(BadValue):
    def __init__(self) -> None:
        super().__init__("is not a number. Write one, such as 2.5.")


class DecimalMark(NamedTuple):
    """How to take a number that can be read two ways, by the mark in it. None: nothing shows."""

    point_is_decimal: bool | None = True
    comma_is_decimal: bool | None = False


def tidy(text: str) -> str:
    """One plain space for any run of white space, and plain signs for typographic ones."""
    return " ".join(text.split()) if text.isascii() else " ".join(text.translate(_TYPOGRAPHY).split())


_TYPOGRAPHY = {0x2212: "-", 0x2013: "-", 0x2014: "-", 0x200B: None, 0x200E: None, 0x200F: None} | {
    code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)
}


def shown_mark(digits: str) -> str | None:
    """The decimal mark that a run of digits and marks proves, if it does."""
    if TWO_WAYS.fullmatch(digits):
        return None
    if grouped := GROUPED.fullmatch(digits):
        return "," if grouped["group"] == "." else "."
    return next((mark for mark in ".," if mark in digits), None) if PLAIN.fullmatch(digits) else None


def parse_number(cell: Cell, mark: DecimalMark) -> float:
    if isinstance(cell, str):
        value = _from_text(CURRENCY.sub("", tidy(cell)), mark)
    elif isinstance(cell, float | int) and not isinstance(cell, bool):
        value = float(cell)
    elif isinstance(cell, date):
        raise BadValue("is a date, not a number. Excel may have changed it: format the cell as a number and retype it.")
    else:
        raise NoNumber
    if not math.isfinite(value) or abs(value) > limits.NUMBER:
        raise BadValue(f"is too large; the limit is {limits.NUMBER:,.0f}.")
    return value


def _from_text(text: str, mark: DecimalMark) -> float:
    if text.endswith("-"):
        text = "-" + text[:-1]  # as SAP writes a negative number
    if TWO_WAYS.fullmatch(text):
        decimal = mark.point_is_decimal if "." in text else mark.comma_is_decimal
        whole, part = re.split("[.,]", text)
        if decimal is None:
            raise Ambiguous(
                f"could be {whole}{part} or {float(f'{whole}.{part}'):g}. "
                'Set decimal = "," or decimal = "." in the config, or write it without a thousands mark.'
            )
        return float(f"{whole}.{part}" if decimal else whole + part)
    if grouped := GROUPED.fullmatch(text):
        text = text.replace(grouped["group"], "")
    if PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    raise NoNumber


def parse_amount(cell: Cell, mark: DecimalMark) -> float:
    value = parse_number(cell, mark)
    if value < 0:
        raise BadValue("is negative. Write 0 or more.")
    return value


def parse_positive(cell: Cell, mark: DecimalMark) -> float:
    value = parse_number(cell, mark)
    if value < limits.SMALLEST:
        raise BadValue(
            f"is {'too small' if value > 0 else 'not above 0'}. Write a larger number, or leave the cell empty."
        )
    return value


def parse_rate(cell: Cell, mark: DecimalMark, in_percent: bool) -> float:
    marked = isinstance(cell, str) and "%" in cell
    number = parse_amount(str(cell).replace("%", "") if marked else cell, mark)
    scaled = marked or (in_percent and not isinstance(cell, Percentage))
    rate = significant(number / 100) if scaled else number
    if rate < 1:
        return rate
    if rate < 100 and not scaled and not isinstance(cell, Percentage):
        raise BadValue(f"is not below 1. Did you mean {rate:g}%? Write {rate:g}% or {rate / 100:g}.")
    raise BadValue("is not below 100%, so the step could never succeed. Write the chance of failure, such as 2%.")


def parse_step(cell: Cell, mark: DecimalMark) -> int:
    if isinstance(cell, str) and (labelled := re.fullmatch(r"[^\W\d]+[ .#-]*(\d{1,9})", cell.strip())):
        return int(labelled[1])
    if isinstance(cell, str) and (described := NUMBERED_STEP.fullmatch(cell.strip())):
        return int(described[1])
    try:
        number = parse_number(cell, mark)
    except BadValue:
        number = math.nan
    if not number.is_integer():
        raise BadValue("is not a whole number. Number the steps in their order, such as 10, 20, 30.")
    return int(number)


def significant(value: float) -> float:
    """Without the noise that a change of unit leaves, so that a written plant reads back the same."""
    return float(f"{value:.13g}")


def parse_duration(cell: Cell, mark: DecimalMark, unit: TimeUnit) -> float:
    """In seconds."""
    seconds = signed_duration(cell, mark, unit)
    if seconds < 0:
        raise BadValue("is negative. Write 0 or more.")
    if seconds > limits.SECONDS:
        raise BadValue(f"is longer than the limit of {limits.YEARS} years. Is it in {unit}?")
    return seconds


def signed_duration(cell: Cell, mark: DecimalMark, unit: TimeUnit) -> float:
    if (seconds := time_cell_seconds(cell)) is not None:
        return seconds
    if isinstance(cell, Measured):
        unit = cell.unit
    if isinstance(cell, str) and re.search(r"[:a-df-zA-DF-Z]", cell):
        return _spelled_duration(tidy(cell).lower(), mark)
    try:
        return significant(parse_number(cell, mark) * UNIT_SECONDS[unit])
    except NoNumber:
        raise _no_duration() from None


def time_cell_seconds(cell: Cell) -> float | None:
    """The length of an Excel time cell. One of 24 hours or more may come as a date just after either epoch."""
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    elif isinstance(cell, date) and cell.year in (1899, 1900, 1904):
        # Excel counts a 29 February 1900 that never was.
        epoch = datetime(1904, 1, 1) if cell.year == 1904 else datetime(1899, 12, 31 if cell.month < 3 else 30)
        cell = (cell if isinstance(cell, datetime) else datetime.combine(cell, time())) - epoch
    return round(cell.total_seconds(), 3) if isinstance(cell, timedelta) else None


def _spelled_duration(text: str, mark: DecimalMark) -> float:
    if text.startswith("-"):
        return -_spelled_duration(text.lstrip("- "), mark)
    if clock := CLOCK_SPAN.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if re.fullmatch(r"p(\d+d)?(t[\d.hms]+)?", text):
        text = text.replace("p", "").replace("t", "")  # ISO 8601
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1m", text)
    parts = SPAN_PART.findall(text)
    if not parts or SPAN_PART.sub("", text):
        raise _no_duration()
    total = 0.0
    for number, word in parts:
        if word not in UNITS and word not in ("w", "wk", "week", "weeks"):
            raise _no_duration()
        total += _from_text(number, mark) * (UNIT_SECONDS[UNITS[word]] if word in UNITS else 7 * 86400)
    return significant(total)


def _no_duration() -> BadValue:
    return BadValue('is not a duration. Write a number, or "1:30", "90 min" or "2h 30m".')
