"""Numbers, dates and counts as the reports say them."""

from datetime import timedelta

from scheduler.planning.explain.reasons import say_span
from scheduler.plant.clock import Clock
from scheduler.plant.model import Pin

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def number(value: float) -> str:
    """Three figures or so, and never an exponent."""
    digits = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 else 4
    text = f"{value:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def percent(fraction: float) -> str:
    """Never rounds a possibility to 0% or a doubt to 100%."""
    if 0 < fraction < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= fraction < 1 else f"{fraction:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def total(clock: Clock, seconds: float) -> str:
    """A long duration, without decimals that nobody would read."""
    unit = 3600 if clock.dated and clock.time_unit != "days" else clock.unit
    return say_span(clock, round(seconds / unit) * unit if seconds >= 100 * unit else seconds)


def day(clock: Clock, seconds: float, year: bool = False) -> str:
    moment = clock.moment(seconds)
    return f"{DAYS[moment.weekday()]} {moment.day} {MONTHS[moment.month - 1]}" + (f" {moment.year}" if year else "")


def when(clock: Clock, seconds: float, year: bool = False, closing: bool = False) -> str:
    """An instant. A `closing` one at midnight belongs to the day before, as the planner typed it."""
    if not clock.dated:
        return clock.say_instant(seconds)
    moment = clock.moment(seconds)
    if closing and (moment - timedelta(seconds=1)).day != moment.day:
        return f"{day(clock, seconds - 1, year)} 24:00"
    return f"{day(clock, seconds, year)} {moment:%H:%M}"


def pinned(clock: Clock, pin: Pin) -> str:
    """What a pin decides, to follow the word "pinned"."""
    start = None if pin.start is None else when(clock, pin.start)
    return f"to {' at '.join(filter(None, (pin.machine, start)))}"


def period(clock: Clock, start: float, end: float, year: bool = False) -> str:
    if not clock.dated:
        return f"{clock.say_instant(start)} to {clock.say_instant(end).partition(' ')[2]}"
    return f"{when(clock, start)} to {when(clock, end, year, closing=True)}"
