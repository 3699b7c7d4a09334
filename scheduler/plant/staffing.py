"""Names for the work: which crew or tool serves each need of a schedule, and when."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from scheduler.plant.matching import Matching
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule
from scheduler.plant.supply import TRIFLE, Levels, Supply
from scheduler.plant.uses import Use, uses


class Stint(NamedTuple):
    """So much of one crew or tool, serving one use without a break."""

    crew: str  # or a tool
    amount: float
    start: int
    end: int
    use: Use


def staffing(plant: Plant, schedule: Schedule, supply: Supply) -> list[Stint]:
    """In time order. Where the schedule needs more than there is, as past work may, the rest is left out."""
    skills: dict[str, int] = defaultdict(int)
    for crews in plant.serving.values():
        for crew in crews:
            skills[crew] += 1
    # Sorted, so that a run that is opened again gives the same names. Work in hand has the first choice.
    wanted = sorted(uses(plant, schedule, supply), key=lambda use: (use.start, not use.in_hand, use))
    return assign(wanted, plant.serving, supply.levels, skills)


def assign(
    wanted: Sequence[Use], serving: Mapping[str, Sequence[str]], levels: Mapping[str, Levels], skills: Mapping[str, int]
) -> list[Stint]:
    """Nobody leaves a use before its end, unless they go home or another use can be served no other way."""
    named = {str(index): use for index, use in enumerate(wanted) if use.start < use.end}
    starting: dict[float, list[str]] = defaultdict(list)
    ending: dict[float, list[str]] = defaultdict(list)
    for key, use in named.items():
        starting[use.start].append(key)
        ending[use.end].append(key)
    changing: dict[float, list[tuple[str, float, float]]] = defaultdict(list)
    last = max(ending, default=-math.inf)
    for crew, own in levels.items():
        for start, end, amount in own.blocks():
            if start >= last:
                break
            changing[start].append((crew, amount, end))
    roster = _Roster(named, serving, skills)
    for instant in sorted({*starting, *ending, *changing}):
        for key in ending.get(instant, ()):
            roster.finish(key)
        for change in changing.get(instant, ()):
            roster.resize(*change)
        roster.fill(starting.get(instant, ()))
        roster.record(int(instant))
    return sorted(roster.stints, key=lambda stint: (stint.start, stint.crew, stint.use))


class _Roster:
    """Who does what at one moment. Each use is a need of its own in the matching, so that it keeps its own people."""

    def __init__(self, named: dict[str, Use], serving: Mapping[str, Sequence[str]], skills: Mapping[str, int]) -> None:
        self._uses, self._skills = named, skills
        self._serving = {key: serving.get(use.need, ()) for key, use in named.items()}
        self._matching = Matching(self._serving, {})
        self._short: dict[str, float] = {}  # by use
        self._held: dict[str, dict[str, float]] = defaultdict(dict)  # by use, then by crew
        self._holders: dict[str, dict[str, None]] = defaultdict(dict)  # by crew
        self._size: dict[str, float] = defaultdict(float)
        self._free: dict[str, float] = defaultdict(float)
        self._stays_until: dict[str, float] = {}
        self._last_at: dict[str, dict[str, Use]] = defaultdict(dict)  # by machine, then by crew
        self._turn: dict[tuple[str, str], int] = {}  # when each crew last began something at each machine
        self._changed: dict[str, None] = {}
        self._open: dict[str, dict[str, tuple[float, int]]] = defaultdict(dict)  # amount and start, by use and crew
        self.stints: list[Stint] = []

    def finish(self, key: str) -> None:
        self._matching.release(key, math.inf)
        self._short.pop(key, None)
        self._follow(key)

    def resize(self, crew: str, amount: float, until: float) -> None:
        self._free[crew] += amount - self._size[crew]
        self._size[crew], self._stays_until[crew] = amount, until
        for key, lost in self._matching.resize(crew, amount).items():
            self._short[key] = self._short.get(key, 0) + lost
            self._follow(key)

    def fill(self, starting: Sequence[str]) -> None:
        """Serve the uses that begin, and those that lack somebody."""
        self._short |= {key: self._uses[key].amount for key in starting}
        exhausted = set()
        for key, amount in list(self._short.items()):
            if (need := self._uses[key].need) in exhausted:
                continue
            self._short[key] -= self._matching.serve(key, amount, self._best_first(key, amount))
            self._follow(key)
            if self._short[key] > TRIFLE:
                exhausted.add(need)
            else:
                del self._short[key]

    def record(self, instant: int) -> None:
        """Only once the moment is settled, since a person may be moved more than once within it."""
        for key in self._changed:
            use, held, begun = self._uses[key], self._held[key], self._open[key]
            for crew, (amount, start) in list(begun.items()):
                if abs(held.get(crew, 0) - amount) > TRIFLE:
                    self.stints.append(Stint(crew, round(amount, 7), start, instant, use))
                    del begun[crew]
            for crew, amount in held.items():
                if crew not in begun and amount > TRIFLE:
                    begun[crew] = amount, instant
                    self._last_at[use.machine][crew], self._turn[use.machine, crew] = use, instant
        self._changed.clear()

    def _best_first(self, key: str, amount: float) -> list[str]:
        use, free = self._uses[key], self._free
        known = self._last_at[use.machine]

        def rank(crew: str) -> tuple[float, ...]:
            before = known.get(crew)
            return (
                free[crew] < amount - TRIFLE,  # two halves are no substitute for one whole person
                before is None or before[:2] != use[:2],  # back to the same job after a pause
                self._stays_until[crew] < use.end,
                free[crew] % 1 < TRIFLE,  # whoever tends one machine takes the second, which keeps others whole
                self._skills.get(crew, 0),
                -self._turn[use.machine, crew] if before else math.inf,
            )

        return sorted((crew for crew in self._serving[key] if free[crew] > TRIFLE), key=rank)

    def _follow(self, first: str) -> None:
        """Copy a use's people from the matching, and those of every use that has made way for it."""
        queue = [first]
        for key in queue:
            if (given := self._matching.given[key]) != self._held[key]:
                queue += self._copy(key, given)

    def _copy(self, key: str, given: dict[str, float]) -> Iterator[str]:
        """Yields the uses that must have given somebody up."""
        held, self._held[key], self._changed[key] = self._held[key], dict(given), None
        for crew, amount in held.items():
            self._free[crew] += amount
            del self._holders[crew][key]
        for crew, amount in given.items():
            self._free[crew] -= amount
            if self._free[crew] < -TRIFLE:
                yield from self._holders[crew]
            self._holders[crew][key] = None
