"""The value of a cell, by the kind of its column."""

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import available_timezones

from scheduler.plant.clock import UNIT_SECONDS, TimeUnit
from scheduler.plant.consistency import timezone_problem
from scheduler.plant.model import NO_MACHINE
from scheduler.tables import limits
from scheduler.tables.layout.blocks import NOTHING
from scheduler.tables.options import DateOrder
from scheduler.tables.parsing.cells import EPOCH_1900, ERROR_TEXT, Cell, Percentage, Unreadable, error_cell, shown
from scheduler.tables.parsing.dates import TIME_SPAN, incomplete_date, parse_date, parse_days, parse_time_of_day
from scheduler.tables.parsing.formula_guard import unguarded
from scheduler.tables.parsing.headers import SPAN, UNITS, Field, squashed, words
from scheduler.tables.parsing.numbers import (
    Ambiguous,
    BadValue,
    DecimalMark,
    parse_amount,
    parse_duration,
    parse_number,
    parse_positive,
    parse_rate,
    parse_step,
    signed_duration,
    significant,
    time_cell_seconds,
)

Instant = float | date | datetime  # seconds after the start, a whole day, or a time on the plant's clock

NO_DATE = re.compile(r"0+[-./]0+[-./]0+( [0:]+)?|0{8}")
FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "x", "on", "ja", "j", "wahr", "oui", "si", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "off", "nein", "falsch", "non", "faux"), False),
}
RESULTS = {
    **dict.fromkeys(("ok", "good", "done", "pass", "passed", "complete", "completed", "finished"), "ok"),
    **dict.fromkeys(("running", "started", "inprogress"), "ok"),
    **dict.fromkeys(("scrapped", "scrap", "ausschuss"), "scrapped"),
    **dict.fromkeys(("rework", "reworked", "redo", "nacharbeit"), "rework"),
}
PHASES = {
    **dict.fromkeys(("work", "run", "running", "production", "processing", "operation", "bearbeitung"), "work"),
    **dict.fromkeys(("changeover", "changeovers", "setup", "cleaning", "rusten"), "changeover"),
}
NO_DAY = "is not a date. Write it like 2027-03-25."
DITTO = ('"', "''", "〃", "”", "„", '-"-', "ditto")
SERIALS = range(36526, 73051)  # Excel's day numbers of the years 2000 to 2099
FIVE_YEARS_OF_HOURS = 43900
SMALLEST_PERCENTAGE = 3  # under a header with a % sign, 0.85 is a percentage cell that lost its format
NO_SUMMER_TIME = {"EST": "America/New_York", "MST": "America/Denver", "GMT": "Europe/London"}


@dataclass
class CellReader:
    """Reads the cells of one column. None is an empty cell; BadValue says why a cell cannot be read."""

    field: Field
    unit: TimeUnit
    mark: DecimalMark
    date_order: DateOrder | None
    has_start: bool = False
    epoch: datetime = EPOCH_1900
    doubt: str | None = None  # about the last cell: the rest of a sentence, as in BadValue

    def read(self, cell: Cell) -> object:
        kind = self.field.column.kind
        if isinstance(cell, str):
            cell = cell.strip()
            if kind != "text" and ERROR_TEXT.fullmatch(cell):
                cell = error_cell(cell)
            elif self._is_empty(cell):
                return None
            elif cell[0] == "'" and kind not in ("name", "names", "text"):
                cell = cell[1:]
            elif cell.startswith('="') and cell.endswith('"'):
                return self.read(cell[2:-1])  # how exports keep Excel from dropping leading zeros
            else:
                cell = unguarded(cell)
        if isinstance(cell, Unreadable) and kind != "text":
            raise BadValue(cell.problem)
        return _READERS[kind](self, cell)

    def _is_empty(self, text: str) -> bool:
        column = self.field.column
        if column.kind == "text":
            return not text
        if column.kind == "name" and (column.required or column.name == "product"):
            return text in ("", "-")
        if column.kind == "name" and text.casefold() in ("na", "nan", "nat", *[NO_MACHINE] * column.may_be_none):
            return False
        return text.casefold() in NOTHING

    def name(self, cell: Cell) -> str | None:
        text = shown(cell)
        if text.casefold() in DITTO:
            raise BadValue("is a ditto mark. Write the name out.")
        if isinstance(cell, date | time | timedelta):
            self.doubt = "is a date or time, not a name. If Excel changed it, format the column as text and retype it."
        elif re.fullmatch(r"\d[.,]\d+E\+\d\d", text):
            self.doubt = "looks like a long number that Excel shortened. Format the column as text and export again."
        return clean_name(text) or None

    def names(self, cell: Cell) -> tuple[str, ...] | None:
        return tuple(filter(None, map(clean_name, re.split("[,;|，、\n]", shown(cell))))) or None

    def instant(self, cell: Cell, unread: str = "") -> Instant | None:
        if isinstance(cell, date) and cell.year > 1904:
            return _to_milliseconds(cell) if isinstance(cell, datetime) else cell
        if time_cell_seconds(cell) is not None:
            if isinstance(cell, timedelta) and not self.has_start:
                return cell.total_seconds()
            raise BadValue("has no real date. Write it like 2027-03-25 14:30, or leave the cell empty.")
        text = shown(cell)
        if NO_DATE.fullmatch(text):
            return None
        if isinstance(cell, str) and (moment := parse_date(text, self.date_order)):
            return moment
        if re.fullmatch(r"(19|20|99)\d{6}(T?\d{6})?", text) and (self.unit != "seconds" or self._says_date):
            with suppress(ValueError):
                day = date.fromisoformat(text[:8])
                return datetime.combine(day, time.fromisoformat(text[-6:])) if len(text) > 8 else day
        if ":" in text and self.has_start:
            raise BadValue(incomplete_date(text) or "has no readable date. Write it like 2027-03-25 14:30.")
        if ":" in text:
            self.doubt = "was read as hours and minutes after the start, not as a time of day."
        elif (self.has_start or self._says_date) and not self.field.unit:
            if re.fullmatch(r"[0-3]?\d\.[01]\d", text):
                self.doubt = f"was read as {self.unit} after the start. If it is a date, add its year."
            elif text == "0" and self.field.column.day_end:
                self.doubt = "was read as the very start of the plan. For no date, leave the cell empty."
        try:
            seconds = signed_duration(cell, self.mark, self.unit)
        except Ambiguous:
            raise
        except BadValue:
            usual = f"is not a date. Write it like 2027-03-25 14:30, or as a number of {self.unit} after the start."
            raise BadValue(incomplete_date(text) or unread or usual) from None
        return self._serial_date(seconds / UNIT_SECONDS[self.unit]) or seconds

    @property
    def _says_date(self) -> bool:
        return bool({"date", "datum", "termin", "liefertermin"} & set(words(self.field.header)))

    def _serial_date(self, number: float) -> date | None:
        """A date cell that lost its format shows Excel's day number, which as a time after the start is years off."""
        if int(number) not in SERIALS or self.field.unit:
            return None
        moment = self.epoch + timedelta(seconds=round(number * 86400))
        far = self.unit == "days" or (self.unit == "hours" and (self.has_start or number > FIVE_YEARS_OF_HOURS))
        if far or self._says_date:
            self.doubt = f"was read as Excel's number for {moment:%Y-%m-%d}. Format the column as dates to be sure."
            return moment.date() if moment.time() == time() else moment
        if self.has_start:
            self.doubt = f"was read as {self.unit} after the start. If it means {moment:%Y-%m-%d}, format it as a date."
        return None

    def day(self, cell: Cell) -> date | None:
        # Counted in days, a number is Excel's for a date or nothing of use.
        in_days = replace(self, unit="days", has_start=True)
        value = in_days.instant(cell, NO_DAY)
        if value is not None and not isinstance(value, date):
            raise BadValue(NO_DAY)
        self.doubt = in_days.doubt
        return value.date() if isinstance(value, datetime) else value

    def factor(self, cell: Cell) -> float:
        """1 is the norm, and so is 100%."""
        marked = isinstance(cell, str) and "%" in cell
        number = parse_number(str(cell).replace("%", "") if marked else cell, self.mark)
        least, beyond = limits.EFFICIENCIES
        bare = not marked and not isinstance(cell, Percentage)
        scaled = marked or (bare and number >= (SMALLEST_PERCENTAGE if self.field.percent else beyond))
        number = significant(number / 100) if scaled else number
        if not least <= number < beyond:
            raise BadValue(f"is not from {least:.0%} to below {beyond:.0%}. Write it like 85% or 0.85.")
        if bare and scaled != self.field.percent:
            self.doubt = f"was read as {number * 100:g}%. Write it with its % sign to be sure."
        return number

    def clock(self, cell: Cell) -> int:
        span = TIME_SPAN.fullmatch(shown(cell)) if isinstance(cell, str) else None
        if self.field.remark != SPAN:
            return parse_time_of_day(cell)
        if span is None:
            raise BadValue('is not one span of opening hours. Write it like "06:00-14:00", with a row for each shift.')
        return parse_time_of_day(span[1 if self.field.column.name == "from" else 2])

    def duration(self, cell: Cell) -> float | None:
        if self.field.is_speed:
            speed = parse_amount(cell, self.mark)
            return parse_duration(1 / speed, self.mark, self.unit) if speed else None
        seconds = parse_duration(cell, self.mark, self.unit)
        if self.field.pieces > 1:
            seconds = significant(seconds / self.field.pieces)
        if isinstance(cell, str) and cell.count(":") == 1:
            if self.field.remark == "mm ss":
                return seconds / 60
            if self.unit in ("minutes", "seconds"):
                self.doubt = 'was read as hours:minutes. For minutes:seconds, put "(mm:ss)" in the header.'
        return seconds


def clean_name(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = re.sub(r"[\x00-\x1f\x7f]|_x000[9AD]_", " ", unicodedata.normalize("NFC", text))
        text = re.sub("[\u200b\u200e\u200f\u2060\ufeff\u00ad]", "", text)
    return " ".join(text.split())


def _to_milliseconds(moment: datetime) -> datetime:
    """Excel's date-times are a little off, as 13:59:59.999997 for 14:00."""
    if moment.year == 9999:
        return moment
    return moment.replace(microsecond=0) + timedelta(milliseconds=round(moment.microsecond / 1000))


def _word(
    choices: dict[str, bool] | dict[str, str] | dict[str, TimeUnit], cure: str
) -> Callable[[CellReader, Cell], object]:
    def choose(_: CellReader, cell: Cell) -> object:
        if (word := squashed(shown(cell))) not in choices:
            raise BadValue(f"is not known. Write {cure}.")
        return choices[word]

    return choose


def _zone(reader: CellReader, cell: Cell) -> str:
    name = shown(cell).replace(" ", "_")
    if name.count("/") != 1 or not name.istitle():
        name = _zones().get(name.casefold(), name)
    if problem := timezone_problem(name):
        raise BadValue(problem)
    if name in NO_SUMMER_TIME:
        reader.doubt = f'has no summer time. If your clocks change, name a city, such as "{NO_SUMMER_TIME[name]}".'
    return name


@cache
def _zones() -> dict[str, str]:
    return {zone.casefold(): zone for zone in available_timezones()}


_READERS: dict[str, Callable[[CellReader, Cell], object]] = {
    "name": CellReader.name,
    "names": CellReader.names,
    "phase": _word(PHASES, "work or changeover"),
    "text": lambda _, cell: shown(cell),
    "step": lambda reader, cell: parse_step(cell, reader.mark),
    "number": lambda reader, cell: parse_amount(cell, reader.mark),
    "positive": lambda reader, cell: parse_positive(cell, reader.mark),
    "factor": CellReader.factor,
    "date": CellReader.day,
    "rate": lambda reader, cell: parse_rate(cell, reader.mark, reader.field.percent),
    "duration": CellReader.duration,
    "instant": CellReader.instant,
    "days": lambda _, cell: parse_days(cell),
    "clock": CellReader.clock,
    "flag": _word(FLAGS, "yes or no"),
    "result": _word(RESULTS, "ok, scrapped or rework"),
    "unit": _word(UNITS, "seconds, minutes, hours or days"),
    "zone": _zone,
}
