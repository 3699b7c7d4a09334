"""How long a step may pause."""

import math
from functools import lru_cache

from scheduler.plant.calendars import YEAR, Span, both, last_change, shift_spans
from scheduler.plant.clock import Clock
from scheduler.plant.model import NO_MACHINE, Plant, Routing, Shift
from scheduler.plant.supply import Levels

Team = tuple[tuple[float, tuple[Shift, ...] | None], ...]  # the size and the shifts of each row of some crews


def pause_limit(plant: Plant, row: Routing, machine: str, work: int) -> float:
    """What may not wait after a step may not stand within it either.

    Work that is longer than every span of its machine's and its people's calendars has to pause in any case, so its
    hold time does not apply.
    """
    if not row.pausable:
        return 0
    most = plant.max_wait_after(row)
    if most is None or row.step == next(reversed(plant.routes[row.product])):
        return math.inf
    calendar = plant.machine_named[machine].calendar if machine != NO_MACHINE else None
    teams: list[tuple[float, Team]] = [(1.0, ((1.0, plant.calendars.get(calendar or "")),))]
    for need, amount in plant.demand(row.product, row.step, machine).work:
        crews = (crew for crew in plant.crews if crew.name in plant.serving.get(need, ()))
        teams.append((amount, tuple((crew.size, plant.calendars.get(crew.calendar or "")) for crew in crews)))
    return most if work <= _longest_span(plant.clock, tuple(teams)) else math.inf


@lru_cache(maxsize=1024)
def _longest_span(clock: Clock, teams: tuple[tuple[float, Team], ...]) -> float:
    """In which each team has its amount at work."""
    calendars = {shifts for _, team in teams for _, shifts in team if shifts}
    horizon = max((last_change(clock, shifts) for shifts in calendars), default=0) + YEAR
    spans: dict[tuple[Shift, ...] | None, list[Span]] = {None: [(0, math.inf)]}
    spans.update((shifts, shift_spans(clock, shifts, horizon)) for shifts in calendars)
    common: list[Span] = [(-math.inf, math.inf)]
    for amount, team in teams:
        blocks = ((start, end, size) for size, shifts in team for start, end in spans[shifts])
        common = both(common, Levels.of(blocks).reaching(amount))
    return max((end - start for start, end in common), default=0)
