"""Dates, times of day and days of the week as people type them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from itertools import groupby

from scheduler.tables.options import DateOrder
from scheduler.tables.parsing.cells import Cell, shown
from scheduler.tables.parsing.headers import squashed
from scheduler.tables.parsing.numbers import Ambiguous, BadValue, tidy, time_cell_seconds

MONTH_NAMES = (
    "january januar janvier enero jänner",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
DAY_NAMES = (
    "monday montag lundi lunes",
    "tuesday dienstag mardi martes",
    "wednesday weds mittwoch mercredi miércoles",
    "thursday donnerstag jeudi jueves",
    "friday freitag vendredi viernes",
    "saturday samstag samedi sábado",
    "sunday sonntag dimanche domingo",
)
DAY_SETS = {
    **dict.fromkeys(("daily", "everyday", "all", "alldays", "taglich"), range(7)),
    **dict.fromkeys(("weekdays", "workdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}

_TIME = (
    r"(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?"
    r" ?(?P<half>[ap]\.?m?\.?)?(?: ?uhr| ?h)?"
)
TIME_OF_DAY = re.compile(_TIME)
TIME_SPAN = re.compile(r"(\d[\d:.apm ]*?) ?(?:[-–]|to|bis) ?(\d[\d:.apm ]*)", re.IGNORECASE)
TIME_AND_OFFSET = re.compile(_TIME + r" ?(?P<offset>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?")
_REST = r"(?:\.?(?:t|,? (?:at )?)(?P<rest>.+)|\.)?"
YEAR_FIRST = re.compile(r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?" + _REST)
YEAR_LAST = re.compile(r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)" + _REST)
_DAY, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<month>[^\W\d]{3,})", r"(?P<year>\d{4}|\d\d)"
NAMED_MONTH = (
    re.compile(f"{_DAY}[-/. ]*{_MONTH}[-/., ]*{_YEAR}{_REST}"),
    re.compile(f"{_MONTH}[-/. ]+{_DAY}[-/., ]+{_YEAR}{_REST}"),
    re.compile(rf"(?P<year>\d{{4}})[-/. ]{_MONTH}[-/. ]{_DAY}{_REST}"),
)
NO_YEAR = (
    re.compile(rf"(?:[0-2]?\d|3[01])(?:/(?:[0-2]?\d|3[01])|\.[01]?\d\.|-[0-3]?\d)(?: {_TIME})?"),
    re.compile(rf"{_DAY}[-/. ]*{_MONTH}\.?(?:,? {_TIME})?"),
    re.compile(rf"{_MONTH}[-/. ]+{_DAY}(?:,? {_TIME})?"),
)
WEEK = re.compile(r"(?:\d{4}[-/ ]?)?(?:w|wk|week|cw|kw)[-. ]*\d\d?(?:[-/., ]+\d{2,4})?")
AT_ONCE = ("asap", "urgent", "rush", "immediately", "sofort")
UNDECIDED = ("tbd", "tba", "tbc", "open", "unknown", "offen")


def _by_prefix(names: tuple[str, ...], shortest: int) -> dict[str, int]:
    """Every abbreviation that fits only one entry. English, which comes first, settles the clashes it is part of."""
    found: dict[str, set[int]] = {}
    english = {}
    for number, spellings in enumerate(names):
        for rank, name in enumerate(map(squashed, spellings.split())):
            for size in range(shortest, len(name) + 1):
                found.setdefault(name[:size], set()).add(number)
                if rank == 0:
                    english[name[:size]] = number
    return {prefix: min(numbers) for prefix, numbers in found.items() if len(numbers) == 1} | english


MONTHS, WEEKDAYS = _by_prefix(MONTH_NAMES, 3), _by_prefix(DAY_NAMES, 2) | {"m": 0, "w": 2, "f": 4}


def _without_weekday(text: str) -> str:
    text = tidy(text).lower()
    lead = re.match(r"([^\W\d]{2,})\.?,? ", text)
    return text[lead.end() :] if lead and squashed(lead[1]) in WEEKDAYS and squashed(lead[1]) not in MONTHS else text


def shown_order(text: str) -> DateOrder | None:
    """The order of day and month that a date proves, if it does."""
    if found := YEAR_LAST.fullmatch(_without_weekday(text)):
        first, second = int(found["first"]), int(found["second"])
        if 0 < second <= 12 < first <= 31:
            return "day-first"
        if 0 < first <= 12 < second <= 31:
            return "month-first"
    return None


def parse_date(text: str, order: DateOrder | None) -> date | datetime | None:
    """A date, or a date-time if a time is given. None if the text has no date's shape."""
    text = _without_weekday(text)
    if found := YEAR_FIRST.fullmatch(text):
        month, day = int(found["month"]), int(found["day"])
    elif found := YEAR_LAST.fullmatch(text):
        month, day = _month_and_day(found, order)
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in NAMED_MONTH)), None):
        if squashed(found["month"]) not in MONTHS:
            return None
        month, day = MONTHS[squashed(found["month"])] + 1, int(found["day"])
    else:
        return None
    try:
        calendar_day = date(_year(found["year"]), month, day)
    except ValueError:
        if 1 <= month <= 12:
            raise BadValue(f"is not a date: {_month_name(month)} {_year(found['year'])} has no day {day}.") from None
        hint = f" Other dates, or the config, say that dates are {order}." if order and found.re is YEAR_LAST else ""
        raise BadValue(f"is not a date: there is no month {month}.{hint} Write it like 2027-03-25.") from None
    return calendar_day if found["rest"] is None else _with_time(calendar_day, found["rest"])


def incomplete_date(text: str) -> str | None:
    """What text lacks that a person would take for a date, as the rest of a sentence."""
    text = _without_weekday(text)
    for found in filter(None, (pattern.fullmatch(text) for pattern in NO_YEAR)):
        if "month" not in found.groupdict() or squashed(found["month"]) in MONTHS:
            # Neither the last such day nor the next is a safe guess: an order may be overdue.
            return "has no year. Write it like 2027-03-25."
    if WEEK.fullmatch(text):
        return "is a week, not a date. Write the day that you mean, like 2027-03-25."
    if squashed(text) in AT_ONCE:
        return (
            "is not a date. Write the first day that would do, like 2027-03-25. A larger weight makes an order urgent."
        )
    if squashed(text) in UNDECIDED:
        return "is not a date. Leave the cell empty until there is one."
    return None


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _month_name(month: int) -> str:
    return MONTH_NAMES[month - 1].split()[0].title()


def _month_and_day(found: re.Match[str], order: DateOrder | None) -> tuple[int, int]:
    first, second = int(found["first"]), int(found["second"])
    if order is None and first != second and 0 < min(first, second) <= max(first, second) <= 12:
        raise Ambiguous(
            f"could be {first} {_month_name(second)} or {_month_name(first)} {second}. "
            f'Set date_order = "day-first" or "month-first" in the config\'s [input], '
            f"or write {_year(found['year'])}-{second:02}-{first:02}."
        )
    return (first, second) if order == "month-first" or (order is None and second > 12) else (second, first)


def _with_time(day: date, text: str) -> datetime:
    found = TIME_AND_OFFSET.fullmatch(text)
    seconds = _seconds_of_day(found) if found else None
    if found and seconds is not None:
        with suppress(ValueError, OverflowError):
            return datetime.combine(day, time(), _zone(found["offset"])) + timedelta(seconds=seconds)
    raise BadValue("has no readable time of day. Write it like 2027-03-25 14:30.")


def _zone(offset: str | None) -> timezone | None:
    if offset is None or offset.isalpha():
        return UTC if offset else None
    digits = offset[1:].replace(":", "")
    return timezone(timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0)) * int(offset[0] + "1"))


def _seconds_of_day(found: re.Match[str]) -> float | None:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * found["half"].startswith("p")
    seconds = hour * 3600 + minute * 60 + second
    return seconds if minute < 60 and second < 60 and seconds <= 86400 else None


def parse_time_of_day(cell: Cell) -> int:
    """Seconds after midnight."""
    seconds = time_cell_seconds(cell)
    if seconds is None:
        text = tidy(shown(cell)).lower()
        text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
        if isinstance(cell, float) and not cell.is_integer():
            # Below 1 it is a time cell that lost its format. 6.5 is plain; 6.3 could be 06:18 or 06:30.
            seconds = cell * 86400 if cell < 1 else cell * 3600 if (cell * 2).is_integer() else None
        elif re.fullmatch(r"0[.,]\d{3,}|\d\d?[.,]5", text):
            return parse_time_of_day(float(text.replace(",", ".")))
        elif found := TIME_OF_DAY.fullmatch(re.sub(r"^(\d\d?)(\d\d)$", r"\1:\2", text)):
            seconds = _seconds_of_day(found)
    if seconds is None or not 0 <= seconds <= 86400:
        raise BadValue('is not a time of day. Write it like "06:00" or "6am".')
    return round(seconds)


def parse_days(cell: Cell) -> tuple[int, ...]:
    """Monday is 0. Numbers count as in ISO 8601, from 1 for Monday."""
    text = re.sub(r" ?(-|\.\.+|\b(?:to|through|thru|bis)\b) ?", "-", tidy(shown(cell)).lower())
    if squashed(text) in DAY_SETS:
        return tuple(DAY_SETS[squashed(text)])
    days: set[int] = set()
    for part in re.split(r"[,;/&+| ]+", re.sub(r"\b(and|und)\b", ",", text).strip(",; ")):
        if squashed(part) in DAY_SETS:
            days.update(DAY_SETS[squashed(part)])
            continue
        named = [_weekday(word) for word in part.split("-")]
        if len(named) == 2:
            named = [(named[0] + later) % 7 for later in range((named[1] - named[0]) % 7 + 1)]
        days.update(named)
    return tuple(sorted(days))


def day_ranges(days: Iterable[int]) -> Iterator[tuple[int, ...]]:
    """The runs of days that follow each other."""
    for _, run in groupby(enumerate(sorted(set(days))), key=lambda entry: entry[1] - entry[0]):
        yield tuple(day for _, day in run)


def _weekday(word: str) -> int:
    if word in tuple("1234567"):
        return int(word) - 1
    if squashed(word) not in WEEKDAYS:
        raise BadValue('does not name days of the week. Write them like "Mon-Fri" or "Mon, Wed, Sat".')
    return WEEKDAYS[squashed(word)]
