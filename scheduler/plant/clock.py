"""Between the seconds used inside and the dates and units that people use."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from typing import Literal
from zoneinfo import ZoneInfo

TimeUnit = Literal["seconds", "minutes", "hours", "days"]
UNIT_SECONDS: dict[TimeUnit, int] = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}


@dataclass(frozen=True)
class Clock:
    """Seconds are really elapsed ones, so a night with a clock change has 7 or 9 hours."""

    start: datetime | None
    timezone: str | None
    time_unit: TimeUnit

    @property
    def unit(self) -> int:
        """Seconds in one time unit."""
        return UNIT_SECONDS[self.time_unit]

    @property
    def dated(self) -> bool:
        return self.start is not None

    @cached_property
    def _zone(self) -> tzinfo:
        return ZoneInfo(self.timezone) if self.timezone else UTC

    @cached_property
    def _origin(self) -> datetime:
        if self.start is None:
            raise ValueError("this plant has no start date, so its times are plain numbers")
        return self._in_utc(self.start)

    def _in_utc(self, moment: datetime) -> datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self._zone)).astimezone(UTC)

    def seconds(self, moment: datetime) -> float:
        """Seconds from the start. A local time that a clock change repeats or skips takes the offset before it."""
        return (self._in_utc(moment) - self._origin).total_seconds()

    def moment(self, seconds: float) -> datetime:
        """The local date-time, which carries its zone only if the plant has one."""
        local = (self._origin + timedelta(seconds=seconds)).astimezone(self._zone)
        return local if self.timezone else local.replace(tzinfo=None)

    def instant(self, seconds: float) -> datetime | float:
        """An instant as results show it: a date-time if the plant has dates, else a number of time units."""
        return self.moment(seconds) if self.dated else seconds / self.unit

    def say_instant(self, seconds: float) -> str:
        if self.dated:
            return self.moment(seconds).strftime("%a %Y-%m-%d %H:%M")
        return f"{self.time_unit[:-1]} {_trimmed(seconds / self.unit)}"

    def say_duration(self, seconds: float) -> str:
        units = seconds / self.unit
        if 0 < abs(units) < 0.01:
            return f"{_trimmed(seconds)} s"
        return f"{_trimmed(units)} {_SYMBOLS[self.time_unit]}"


_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d"}


def _trimmed(number: float) -> str:
    return f"{number:,.2f}".rstrip("0").rstrip(".")
