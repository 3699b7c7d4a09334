"""The tasks of local search. Each cools from one temperature to another, and offers what it finds."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.list_search import ListSearch
from scheduler.solve.improve.penalties import set_penalties
from scheduler.solve.improve.sequence_annealing import SequenceSearch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Timetable, best_of, staffed
from scheduler.solve.schedule.decoder import DEPTH

WORK_PER_SLICE = 300_000


class LocalSearch:
    """Temperatures are multiples of the problem's typical cost. `result` is the best of the latest task."""

    def __init__(self, incumbent: Incumbent, repairer: Repairer, *seed: int) -> None:
        self._incumbent, self._scales, p = incumbent, repairer.scales, incumbent.problem
        self._repairer, self._sequences = repairer, SequenceSearch(p, *seed)
        self._list = cache(lambda whole: ListSearch(p, repairer, whole, *seed, 1))
        self.result = incumbent.best

    def sequences(self, start: Timetable, seconds: float, hot: float, cold: float, waste: float = 0.0) -> Task:
        """Move operations on and between machines. `waste` prices machine time, as a share of the cost of delay.

        With people or tools only the decoder can give times, so the moves are made in its list.
        """
        p, search = self._incumbent.problem, self._sequences
        if staffed(p):
            yield from self.listed(start, seconds, hot, cold, whole=False)
            self.result = best_of(self.result, self._repairer.timed(start))
            return
        self.result = search.start_from(start)
        for temperature in self._cooling(seconds, hot, cold):
            set_penalties(p, self._scales, search.totals, search.makespan, search.totals["excess"] > 0)
            search.totals["waste_rate"] = waste * self._scales.rate * temperature / (hot * self._scales.cost)
            search.run(temperature, _slice_work(seconds))
            if search.rank < self.result.rank:
                self._keep(search.best())
            yield

    def listed(
        self, start: Timetable, seconds: float, hot: float, cold: float, whole: bool, depth: int = DEPTH
    ) -> Task:
        """Change the order in which the decoder places whole orders, or operations on the machines that they have."""
        search = self._list(whole)
        search.criteria = search.criteria._replace(depth=depth)
        search.start_from(start, forced=not whole)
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
            self._incumbent.offer(timetable)

    def _cooling(self, seconds: float, hot: float, cold: float) -> Iterator[float]:
        return (self._scales.cost * hot * (cold / hot) ** passed for passed in self._incumbent.budget.lasting(seconds))


def _slice_work(seconds: float) -> int:
    """Less in a short task, which must still cool by steps."""
    return int(WORK_PER_SLICE * min(1.0, max(0.2, 10 * seconds)))
