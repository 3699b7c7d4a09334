"""How many of each crew and tool there are at each moment, and so when an operation has its people."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from scheduler.plant.calendars import OpenTime, Span, both, merged, open_times, shift_spans, without
from scheduler.plant.model import Amounts, Plant

TRIFLE = 1e-6  # of a person or a tool: sums of shares are inexact


class Levels(NamedTuple):
    """An amount that changes over time. It is 0 before the first instant, and the last one lasts for ever."""

    instants: list[float]
    amounts: list[float]

    @staticmethod
    def of(blocks: Iterable[tuple[float, float, float]]) -> "Levels":
        """The sum of (start, end, amount) blocks, but never less than nothing."""
        changes: dict[float, float] = defaultdict(float)
        for start, end, amount in blocks:
            changes[start] += amount
            changes[end] -= amount
        instants = sorted(changes.keys() - {math.inf})
        totals = accumulate(changes[instant] for instant in instants)
        return Levels(instants, [max(0.0, round(total, 7)) for total in totals])

    def at(self, instant: float) -> float:
        index = bisect_right(self.instants, instant)
        return self.amounts[index - 1] if index else 0.0

    def blocks(self) -> Iterable[tuple[float, float, float]]:
        return zip(self.instants, [*self.instants[1:], math.inf], self.amounts, strict=False)

    def reaching(self, amount: float) -> list[Span]:
        return merged((start, end) for start, end, level in self.blocks() if level >= amount - TRIFLE)


class Supply:
    """The machines, people and tools of a plant over time, with shifts spelled out to `horizon` at least."""

    def __init__(self, plant: Plant, horizon: float, endless: bool = False) -> None:
        """`endless` drops available_until."""
        self._plant, self._horizon = plant, horizon
        self.machines = open_times(plant, horizon, endless)
        self._staffed: dict[tuple[OpenTime, Amounts], OpenTime] = {}
        self._enough: dict[tuple[str, float], list[Span]] = {}

    @cached_property
    def levels(self) -> Mapping[str, Levels]:
        """By crew and by tool. Those that are alike share one object."""
        plant = self._plant
        rows: dict[str, list[tuple[str | None, float]]] = defaultdict(list)
        for crew in plant.crews:
            rows[crew.name].append((crew.calendar, crew.size))
        holidays = merged([(-math.inf, 0), *((row.start, row.until) for row in plant.downtime if row.machine is None)])
        regular = {
            name: without(
                shift_spans(plant.clock, plant.calendars[name], self._horizon) if name else [(0, math.inf)], holidays
            )
            for name in {crew.calendar for crew in plant.crews}
        }
        levels: dict[str, Levels] = {}
        shared: dict[object, Levels] = {}
        for name in (*rows, *plant.tool_named):
            away = tuple((row.start, row.until, -(row.amount or 1e6)) for row in plant.downtime if row.machine == name)
            extra = tuple((max(0, row.start), row.end) for row in plant.overtime if row.machine in (None, name))
            tool = plant.tool_named.get(name)
            if (key := (tool.count if tool else tuple(rows[name]), away, extra)) not in shared:
                there = [(0.0, math.inf, tool.count)] if tool else []
                there += [
                    (*span, size)
                    for calendar, size in rows.get(name, ())
                    for span in merged([*regular[calendar], *extra])
                ]
                shared[key] = Levels.of([*there, *away])
            levels[name] = shared[key]
        return levels

    def open_for(self, machine: str, people: Amounts) -> OpenTime:
        """When the machine is open and each of these needs has enough people at work. Equal ones are one object."""
        time = self.machines[machine]
        if not people:
            return time
        if (time, people) not in self._staffed:
            spans = time.spans
            for need in people:
                spans = both(spans, self._enough_for(*need))
            known = (other for other in (time, *self._staffed.values()) if other.spans == spans)
            self._staffed[time, people] = next(known, None) or OpenTime(spans)
        return self._staffed[time, people]

    def working_time(self, product: str, step: int, machine: str) -> OpenTime:
        return self.open_for(machine, self._plant.demand(product, step, machine).work)

    def changeover_time(self, product: str, step: int, machine: str) -> OpenTime:
        return self.open_for(machine, self._plant.demand(product, step, machine).changeover)

    def together(self, names: Iterable[str]) -> Levels:
        """The sum of these crews or tools."""
        alike: dict[int, list[Levels]] = defaultdict(list)
        for name in names:
            alike[id(self.levels[name])].append(self.levels[name])
        return Levels.of(
            (start, end, len(same) * amount) for same in alike.values() for start, end, amount in same[0].blocks()
        )

    def _enough_for(self, need: str, amount: float) -> list[Span]:
        if (need, amount) not in self._enough:
            self._enough[need, amount] = self.together(self._plant.serving.get(need, ())).reaching(amount)
        return self._enough[need, amount]
