"""People and tools on the floor: a job holds them from when it is taken until it ends."""

from scheduler.compiling import inline, inner, rarely
from scheduler.solve.model.problem import Problem, Record
from scheduler.solve.schedule.calendars import span_at
from scheduler.solve.schedule.profiles import book, clash, clear
from scheduler.solve.schedule.staffing import SETTERS, WORKING, kinds_of
from scheduler.solve.schedule.timing import behind, changeover
from scheduler.solve.stochastic.state import Floor


@inline
def times_if_taken(p: Problem, status: Record, option: Record, now: int) -> tuple[int, int, int, int]:
    """As from `behind`. A changeover that needs people cannot begin before they are given the job."""
    free = now if rarely(option.claims > 0) and kinds_of(p, option) & SETTERS else status.free
    return behind(p, option, now, free, changeover(p, p.options[status.last], option).time)


@inner
def short_until(p: Problem, f: Floor, choice: int, now: int) -> int:
    """0 if the option's needs can be met beside those of the work in hand. Else it is no use asking again sooner."""
    option = p.options[choice]
    _, changed, _, end = times_if_taken(p, f.machines[option.machine], option, now)
    until = clash(p, f.profiles, option.claims, SETTERS, now, changed)
    if until:  # but once the setters' shift is over, the changeover falls into their next one
        return min(until, p.spans[span_at(p, p.calendars[option.changeover_calendar], now)].end)
    return clash(p, f.profiles, option.claims, WORKING, now, end)


@inline
def _hold(p: Problem, f: Floor, part: Record, now: int) -> None:
    book(p, f.profiles, part.claims, SETTERS, now, part.changed, 1)
    book(p, f.profiles, part.claims, WORKING, now, part.holds_until, 1)
    f.run[0].booked += 1


@inner
def take_people(p: Problem, f: Floor, order: int, claims: int, now: int, changed: int, end: int) -> None:
    """The profiles have room for each operation once. When repeats have filled them, the past is cleared away."""
    if f.run[0].booked >= len(p.operations):
        clear(f.profiles)
        f.run[0].booked = 0
        for other in f.parts:
            if other.holds_until > now:
                _hold(p, f, other, now)
    part = f.parts[order]
    part.claims, part.changed, part.holds_until = claims, changed, end
    _hold(p, f, part, now)
