"""Where the plan starts, and every instant as seconds from there."""

import math
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from scheduler.plant.clock import Clock
from scheduler.tables import limits
from scheduler.tables.parsing.cells import shown
from scheduler.tables.problems import Findings, Place
from scheduler.tables.records.cell_reader import Instant
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import TABLES

NEVER = 2099  # ERP systems write "no date" as a day in this year or in 9999


class Timeline:
    def __init__(self, clock: Clock, findings: Findings) -> None:
        self.clock, self._findings = clock, findings
        self._known: dict[tuple[Instant, bool], float] = {}
        self._told_never = self._told_offset = False

    def of(self, record: Record, column: str) -> float | None:
        """The instant in a cell, as its column declares it."""
        value = record.values.get(column)
        if value is None:
            return None
        declared = record.block.table.column(column)
        day_end = declared.day_end
        if (value, day_end) in self._known:
            return self._known[value, day_end]
        if day_end and not (declared.clamped or declared.required) and isinstance(value, date) and value.year >= NEVER:
            if not self._told_never:
                self._findings.warn(record.place(column), f'{column} "{shown(value)}" was read as no date at all.')
            self._told_never = True
            return None
        seconds = self.seconds(value, record.place(column), column, day_end)
        if abs(seconds) <= limits.SECONDS:
            self._known[value, day_end] = seconds
            return seconds
        if declared.clamped == "both" or (declared.clamped == "past" and seconds < 0):
            return math.copysign(limits.SECONDS, seconds)
        self.refuse_far(value, record.place(column), column)
        record.unreadable |= {column}
        return None

    def refuse_far(self, value: Instant, place: Place, column: str) -> None:
        text = shown(value if isinstance(value, date) else value / self.clock.unit)
        start = f", {self.clock.say_instant(0)}" if self.clock.dated else ""
        cure = "Check the year." if isinstance(value, date) else f"Is it in {self.clock.time_unit}?"
        message = f'{column} "{text}" is more than the limit of {limits.YEARS} years from the start{start}. {cure}'
        self._findings.error(place, message)

    def seconds(self, value: Instant, place: Place, column: str, day_end: bool = False) -> float:
        if not isinstance(value, date):
            return round(value, 3)
        if not 1900 < value.year < 9000:
            return math.copysign(math.inf, value.year - 2000)
        if isinstance(value, datetime):
            doubt_clock_change(value, self.clock.timezone, place, column, self._findings)
            if value.utcoffset() and not self.clock.timezone and not self._told_offset:
                self._told_offset = True
                message = f'{column} "{value.isoformat(" ", "minutes")}" was turned into UTC, as no timezone is set.'
                self._findings.warn(place, f"{message} Set one, so that shifts and other times match it.")
        return round(self.clock.seconds(as_moment(value, day_end)), 3)


def as_moment(value: date, day_end: bool = False) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value + timedelta(days=day_end), time())


def clock_change(moment: datetime, zone: str | None) -> float:
    """Positive if a clock change repeats this local time, negative if it skips it, else 0."""
    if zone is None or moment.tzinfo:
        return 0
    first, second = (moment.replace(tzinfo=ZoneInfo(zone), fold=fold).timestamp() for fold in (0, 1))
    return second - first


def doubt_clock_change(moment: datetime, zone: str | None, place: Place, column: str, findings: Findings) -> None:
    if zone is None or not (change := clock_change(moment, zone)):
        return
    if change < 0:
        later = moment - timedelta(seconds=change)
        rule = f"is skipped by the clock change in {zone}, and was read as {later:%H:%M}."
    else:
        second = moment.replace(tzinfo=ZoneInfo(zone), fold=1).isoformat(" ", "minutes")
        rule = f"comes twice with the clock change in {zone}, and was read as the first. For the second write {second}."
    findings.warn(place, f'{column} "{shown(moment)}" {rule}')


def wall_clock(zone: str | None) -> datetime:
    """This minute at the plant; without a time zone, on this computer."""
    return datetime.now(ZoneInfo(zone) if zone else None).replace(second=0, microsecond=0, tzinfo=None)


def _local(value: date, zone: str | None) -> datetime:
    moment = as_moment(value)
    if moment.tzinfo:
        moment = moment.astimezone(ZoneInfo(zone) if zone else UTC).replace(tzinfo=None)
    return moment.replace(microsecond=0)


def plan_start(records: Records, now: Instant | None, findings: Findings) -> tuple[datetime | None, Instant | None]:
    """The start, which is None for a plant of plain numbers, and the `now` that goes with it."""
    zone, given = records.setting("timezone"), records.setting("start")
    if isinstance(given, date) and 1970 <= given.year < NEVER:
        doubt_clock_change(as_moment(given), zone, records.settings["start"].place("start"), "start", findings)
        return _local(given, zone), now
    if given:
        findings.error(
            records.settings["start"].place("start"), "start is not a date of our time. Write it like 2027-03-25 06:00."
        )
    dated = {
        name: [
            value
            for column in TABLES[name].columns
            if column.kind == "instant"
            for record in rows
            if isinstance(value := record.values.get(column.name), date)
        ]
        for name, rows in records.tables.items()
    }
    if not (any(dated.values()) or records.tables["calendars"] or isinstance(now, date)):
        return None, now
    present = _local(now, zone) if isinstance(now, date) and 1970 <= now.year < NEVER else wall_clock(zone)
    reported = [
        _local(value, zone) for value in dated.get("progress", []) if abs(value.year - present.year) <= limits.YEARS
    ]
    if reported and now is None:
        now = max(present, *reported)
    # What has happened must not lie before the start.
    return min([present, *reported]), now
