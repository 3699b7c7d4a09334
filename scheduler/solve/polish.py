"""The tasks of local search. Each cools from one temperature to another, and offers what it finds."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.annealer import Annealer
from scheduler.solve.hub import Hub
from scheduler.solve.list_search import ListSearch
from scheduler.solve.pressure import apply_pressure
from scheduler.solve.problem import Timetable
from scheduler.solve.repair import DEPTH, Repairer

WORK_PER_SLICE = 300_000


class Polisher:
    """Temperatures are multiples of the problem's typical cost. `result` is the best of the latest task."""

    def __init__(self, hub: Hub, repairer: Repairer, *seed: int) -> None:
        self._hub, self._scales, p = hub, repairer.scales, hub.problem
        self._annealer = Annealer(p, *seed)
        self._list = cache(lambda whole: ListSearch(p, repairer, whole, *seed, 1))
        self.result = hub.best

    def sequences(self, start: Timetable, seconds: float, hot: float, cold: float, thrift: float = 0.0) -> Task:
        """Move operations on and between machines. `thrift` prices machine time, as a share of the cost of delay."""
        p, annealer = self._hub.problem, self._annealer
        self.result = annealer.start_from(*start[:3])
        for temperature in self._cooling(seconds, hot, cold):
            apply_pressure(p, self._scales, annealer.tally, annealer.makespan, annealer.tally["excess"] > 0)
            annealer.tally["thrift"] = thrift * self._scales.rate * temperature / (hot * self._scales.cost)
            annealer.run(temperature, _slice_work(seconds))
            if annealer.rank < self.result.rank:
                self._keep(annealer.best())
            yield

    def listed(
        self, start: Timetable, seconds: float, hot: float, cold: float, whole: bool, depth: int = DEPTH
    ) -> Task:
        """Change the order in which the builder places whole orders, or operations on the machines that they have."""
        search = self._list(whole)
        search.taste = search.taste._replace(depth=depth)
        search.start_from(start, pinned=not whole)
        seen, self.result = (np.inf, np.inf), start.ranked_last()
        for temperature in self._cooling(seconds, hot, cold):
            search.run(temperature, _slice_work(seconds))
            if search.rank < seen:
                seen = search.rank
                self._keep(search.best())
            yield
        if seen[0] == np.inf:
            self.result = start

    def _keep(self, timetable: Timetable) -> None:
        if timetable.rank < self.result.rank:
            self.result = timetable
            self._hub.offer(timetable)

    def _cooling(self, seconds: float, hot: float, cold: float) -> Iterator[float]:
        return (self._scales.cost * hot * (cold / hot) ** passed for passed in self._hub.budget.lasting(seconds))


def _slice_work(seconds: float) -> int:
    """Less in a short task, which must still cool by steps."""
    return int(WORK_PER_SLICE * min(1.0, max(0.2, 10 * seconds)))
