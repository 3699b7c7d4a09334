"""Round moments along a time axis: whole hours, midnights and Mondays on the plant's own wall clock."""

import math
from datetime import datetime, timedelta
from itertools import count

from scheduler.plant.calendars import DAY
from scheduler.plant.clock import Clock
from scheduler.report import words

WEEK = 7 * DAY
CLOCK_STEPS = (1, 5, 15, 30, 60, 300, 600, 900, 1800, 3600, 7200, 10800, 14400, 21600, 43200, DAY, 2 * DAY, WEEK)
A_MONDAY = datetime(2001, 1, 1)


def round_step(clock: Clock, least: float) -> float:
    """The shortest round step of at least this many seconds."""
    least = max(least, 1)
    if clock.dated:
        return next((step for step in CLOCK_STEPS if step >= least), math.ceil(least / WEEK) * WEEK)
    return round_number(least / clock.unit) * clock.unit


def round_number(least: float) -> float:
    """The smallest 1, 2 or 5 times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def marks(clock: Clock, start: float, end: float, step: float) -> list[float]:
    """Round moments `step` apart, from the last one at or before `start` to the first at or after `end`."""
    if not clock.dated:
        first = math.floor(start / step + 1e-9)
        return [index * step for index in range(first, max(first + 1, math.ceil(end / step - 1e-9)) + 1)]
    stride = timedelta(seconds=step)
    wall = A_MONDAY + (clock.moment(start).replace(tzinfo=None) - A_MONDAY) // stride * stride
    found: set[float] = set()
    for index in count():
        # An hour that a clock change skips lands on the next one, and so counts once.
        found.add(seconds := clock.seconds(wall + index * stride))
        if seconds >= end and len(found) > 1:
            break
    return sorted(found)


def labelled(clock: Clock, moments: list[float]) -> list[tuple[str, str]]:
    """Two lines for each moment. The upper one, the day, is blank where it would repeat."""
    if not clock.dated:
        return [("", f"{moment / clock.unit:,.6f}".rstrip("0").rstrip(".")) for moment in moments]
    local = [clock.moment(moment) for moment in moments]
    days = [words.day(clock, moment) for moment in moments]
    if not any(time.hour or time.minute or time.second for time in local):
        return [("", day) for day in days]
    pattern = "%H:%M:%S" if any(time.second for time in local) else "%H:%M"
    return [
        (day if day != before else "", time.strftime(pattern))
        for day, before, time in zip(days, ["", *days], local, strict=False)
    ]


def clock_changes(clock: Clock, start: float, end: float) -> list[tuple[int, int]]:
    """(from this second on, wall time is this many seconds since 1970 ahead of it), for a reader with no zone data."""

    def shift(seconds: int) -> int:
        return round((clock.moment(seconds).replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds()) - seconds

    changes = [(int(start), shift(int(start)))]
    for low in range(int(start), int(end) + 1, WEEK) if clock.timezone else ():
        high = low + WEEK
        if shift(high) != changes[-1][1]:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if shift(middle) == changes[-1][1] else (low, middle)
            changes.append((high, shift(high)))
    return changes
