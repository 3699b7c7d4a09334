"""Adds up what has been proven about the parts of the cost."""

import math

import numpy as np

from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import NEVER, Ints
from scheduler.solve.model.rules import Bound, Rule

UNIT_PRICES = Bound(
    "unit prices",
    "units",
    models={Rule.CALENDARS, Rule.PAUSE_LIMITS, Rule.CHANGEOVERS, Rule.DEADLINES, Rule.TIME_WINDOWS, Rule.EARLINESS},
    ignores={Rule.MIN_WAITS, Rule.MAX_WAITS, Rule.ARCS, Rule.NEEDS},
    stands_down=frozenset({Rule.FAILURES, Rule.STAFFED_HOURS}),
)


class StageBounds:
    """The makespan, and each stage's routing and changeover costs, are bounded one by one. An order's lateness can be
    laid on one stage only, so the bound takes the stage where that adds most."""

    def __init__(self, incumbent: Incumbent, stages: list[Ints]) -> None:
        p, self._incumbent = incumbent.problem, incumbent
        alone, cheapest = incumbent.empty_floor.lateness, incumbent.empty_floor.cheapest
        self.makespan = incumbent.empty_floor.makespan
        self._cutoff = math.inf
        self._running = np.array([cheapest[stage].sum() for stage in stages])
        passing = [alone[np.unique(p.operations["order"][stage])].sum() for stage in stages]
        self._bypassing = alone.sum() - np.array(passing)  # the lateness of the orders that skip each stage
        self._bearing = self._running + passing
        self._publish()

    def last_end(self) -> int:
        """Timetables that end later cost more than the best one, so from now on the stages may leave them out."""
        p, ceiling = self._incumbent.problem, self._incumbent.ceiling
        if p.makespan_rate == 0 or math.isinf(ceiling):
            return NEVER
        self._cutoff = ceiling
        return min(NEVER, math.ceil((ceiling - p.sunk_cost) / p.makespan_rate))

    def note_makespan(self, makespan: int) -> None:
        self.makespan = max(self.makespan, makespan)
        self._publish()

    def note_stage(self, stage: int, bound: float, bears_lateness: bool) -> None:
        if np.isinf(bound):
            self._incumbent.raise_bound(bound, UNIT_PRICES, self._cutoff)
            return
        bounds = self._bearing if bears_lateness else self._running
        bounds[stage] = max(bounds[stage], bound)
        self._publish()

    def added(self, stage: int, value: float) -> float:
        """What lateness adds to the bound, if the stage bears it and costs this much in all."""
        return float(value - self._running[stage] + self._bypassing[stage])

    def _publish(self) -> None:
        p = self._incumbent.problem
        lateness = max(0.0, *(self.added(stage, bound) for stage, bound in enumerate(self._bearing)))
        bound = p.sunk_cost + p.makespan_rate * self.makespan + float(self._running.sum()) + lateness
        self._incumbent.raise_bound(bound, UNIT_PRICES, self._cutoff)
