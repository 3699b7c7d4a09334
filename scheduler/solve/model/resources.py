"""People and tools as arrays: what each option claims, which crews can serve that, and how many of them there are."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations, groupby

import numpy as np

from scheduler.plant.calendars import OpenTime
from scheduler.plant.model import NO_MACHINE, Amounts, Demand, Plant
from scheduler.plant.schedule import Schedule
from scheduler.plant.supply import TRIFLE, Supply
from scheduler.solve.model.calendars import closing_time
from scheduler.solve.model.problem import BLOCK, CLAIM, NEVER, NOTHING, SERVICE, SETUP, TOOL, WORK, Records

Row = tuple[float, ...]
END: Row = (-1, NOTHING, 1, -1, 0.0, NEVER)
MOST_COMBINED = 3  # needs of one step that are tried together, beside all of them


class ResourceTables:
    """`crews` holds the names that each numbered crew stands for, and `needs` the number of each need."""

    def __init__(self, plant: Plant, supply: Supply, for_floor: bool) -> None:
        self._plant, self._supply, self._for_floor = plant, supply, for_floor
        served_by = {name: frozenset(plant.serving.get(name, ())) for name in sorted({row.need for row in plant.needs})}
        numbers: dict[object, int] = {}
        self.needs = {name: numbers.setdefault(crews or name, len(numbers)) for name, crews in served_by.items()}
        skills: dict[str, set[int]] = defaultdict(set)
        for name, crews in served_by.items():
            for crew in crews:
                skills[crew].add(self.needs[name])
        alike: dict[tuple[int, ...], list[str]] = defaultdict(list)
        for crew in sorted(skills):
            alike[tuple(sorted(skills[crew]))].append(crew)
        for need in set(numbers.values()).difference(*skills.values()):
            alike[(need,)] = []
        # Those with the fewest skills are asked first, which leaves the others free for what only they can do.
        kinds = sorted(alike, key=lambda needs: (len(needs), needs))
        self.crews = [tuple(alike[needs]) for needs in kinds]
        self._roster = _connected(len(numbers), kinds)
        pairs = sorted((need, crew, self._roster[need]) for crew, needs in enumerate(kinds) for need in needs)
        self.services: Records = np.array(pairs, SERVICE)
        self._rows = [END]
        self._firsts: dict[tuple[Row, ...], int] = {(): 0}
        self._known: dict[tuple[Demand, OpenTime], int] = {}

    def first_claim(self, demand: Demand, machine: str, calendar: Callable[[OpenTime], int]) -> int:
        """`calendar` numbers an open time."""
        if (key := (demand, self._supply.machines[machine])) not in self._known:
            rows = tuple(self._claims(demand, machine, calendar))
            if rows not in self._firsts:
                self._firsts[rows] = len(self._rows)
                self._rows += [*rows, END]
            self._known[key] = self._firsts[rows]
        return self._known[key]

    def claims(self) -> Records:
        return np.array(self._rows, CLAIM)

    def blocks(self, settled: Schedule) -> Records:
        plant, now = self._plant, max(0, self._plant.settings.now)
        rows = [
            (crew, -1, max(now, start), min(end, NEVER), amount)
            for crew, names in enumerate(self.crews)
            for start, end, amount in self._supply.together(names).blocks()
            if amount > 0 and end > now
        ]
        for op in settled if plant.needs else ():
            if op.end > now:
                demand = plant.demand(plant.active_orders[op.order].product, op.step, op.machine)
                spans = self._holding(op.machine, demand.work).within(now, op.end)
                rows += [(-1, self.needs[need], *span, amount) for span in spans for need, amount in demand.work]
                rows += [(-1, self.needs[tool], now, op.end, amount) for tool, amount in demand.tools]
        return np.array(rows, BLOCK)

    def last_to_come(self, people: Amounts, instant: int) -> str:
        """Of needs that can all be met at this instant, the one for which that has been so for the shortest time."""

        def since(need: tuple[str, float]) -> float:
            spans = self._supply.open_for(NO_MACHINE, (need,)).spans
            return spans[bisect_right(spans, (instant, math.inf)) - 1][0] if spans else math.inf

        return max(people, key=since)[0]

    def _claims(self, demand: Demand, machine: str, calendar: Callable[[OpenTime], int]) -> Iterator[Row]:
        for during, amounts in ((WORK, demand.work), (TOOL, demand.tools), (SETUP, demand.changeover)):
            time = None if during == TOOL else self._holding(machine, amounts)
            by_roster = sorted(amounts, key=self.roster_of)
            for own in (tuple(group) for _, group in groupby(by_roster, self.roster_of)):
                totals: dict[int, float] = defaultdict(float)
                for name, amount in own:
                    totals[self.needs[name]] += amount
                closes = min(self._runs_out(own), closing_time(time) if time else NEVER)
                for place, (need, amount) in enumerate(totals.items()):
                    yield need, during, len(totals) - place, calendar(time) if time else -1, amount, closes

    def roster_of(self, need: tuple[str, float]) -> int:
        return self._roster[self.needs[need[0]]]

    def _holding(self, machine: str, people: Amounts) -> OpenTime:
        """The time in which a job keeps its people. On the floor, those who keep no shifts stay through its pauses."""
        if self._for_floor and all(len(self._supply.levels[crew].instants) == 1 for crew in self._serving(people)):
            machine = NO_MACHINE
        return self._supply.open_for(machine, people)

    def _serving(self, amounts: Amounts) -> set[str]:
        return {crew for need, _ in amounts for crew in self._plant.serving.get(need, ())}

    def _runs_out(self, amounts: Amounts) -> int:
        """From when on there are never enough for all of these at once."""
        some = (part for size in range(1, MOST_COMBINED + 1) for part in combinations(amounts, size))
        last = math.inf
        for part in {*some, amounts}:
            enough = self._supply.together(self._serving(part)).reaching(sum(amount for _, amount in part) - TRIFLE)
            last = min(last, enough[-1][1] if enough else -1)
        return int(min(last, NEVER))


def _connected(count: int, kinds: list[tuple[int, ...]]) -> list[int]:
    """[need] a number that it shares with all to which a chain of shared crews leads."""
    label = np.arange(count)
    for needs in kinds:
        label[np.isin(label, label[list(needs)])] = label[list(needs)].min()
    return np.unique(label, return_inverse=True)[1].tolist()
