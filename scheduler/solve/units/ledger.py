"""Adds up what has been proven about the parts of the cost."""

import numpy as np

from scheduler.solve.empty_floor import fill_alone
from scheduler.solve.hub import Hub
from scheduler.solve.problem import Ints
from scheduler.solve.units.stages import choices


class Ledger:
    """The makespan, and each stage's routing and changeover costs, are bounded one by one. An order's lateness can be
    laid on one stage only, so the bound takes the stage where that adds most."""

    def __init__(self, hub: Hub, stages: list[Ints]) -> None:
        p, self._hub = hub.problem, hub
        ends = np.zeros(len(p.orders), np.int64)
        fill_alone(p, ends, np.zeros_like(ends), np.zeros(len(ends)))
        alone = p.orders["late_rate"] * np.maximum(ends - p.orders["due"], 0)
        operation, option = choices(p, np.arange(len(p.operations)))
        cheapest = np.full(len(p.operations), np.inf)
        np.minimum.at(cheapest, operation, p.options["cost"][option])
        self.makespan = max(p.least_makespan, int(ends.max()))
        self._running = np.array([cheapest[stage].sum() for stage in stages])
        passing = [alone[np.unique(p.operations["order"][stage])].sum() for stage in stages]
        self._bypassing = alone.sum() - np.array(passing)  # the lateness of the orders that skip each stage
        self._bearing = self._running + passing
        self._publish()

    def note_makespan(self, makespan: int) -> None:
        self.makespan = max(self.makespan, makespan)
        self._publish()

    def note_stage(self, stage: int, bound: float, bears_lateness: bool) -> None:
        if np.isinf(bound):
            self._hub.raise_bound(bound, "units")
            return
        bounds = self._bearing if bears_lateness else self._running
        bounds[stage] = max(bounds[stage], bound)
        self._publish()

    def added(self, stage: int, value: float) -> float:
        """What lateness adds to the bound, if the stage bears it and costs this much in all."""
        return float(value - self._running[stage] + self._bypassing[stage])

    def _publish(self) -> None:
        p = self._hub.problem
        lateness = max(0.0, *(self.added(stage, bound) for stage, bound in enumerate(self._bearing)))
        bound = p.sunk_cost + p.makespan_rate * self.makespan + float(self._running.sum()) + lateness
        self._hub.raise_bound(bound, "units")
