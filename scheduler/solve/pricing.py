"""The task that prices the machines by job subproblems, proves bounds, and repairs the orders' solutions."""

import math

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.solve.alone import Alone
from scheduler.solve.budget import Task
from scheduler.solve.grid import make_grid
from scheduler.solve.hub import Hub, SlotPrices
from scheduler.solve.jobs import JobDecomposition
from scheduler.solve.repair import Repairer

CELLS_PER_SLICE = 1_500_000
SWEEPS_PER_PROOF = 10
PATIENCE = 30  # proofs over which the bound must gain something


class Pricing:
    def __init__(self, hub: Hub) -> None:
        self._hub, p = hub, hub.problem
        self._alone, self._repairer = Alone.of(p), Repairer(p)
        self._ceiling = math.inf
        self.decomposition: JobDecomposition | None = None
        self.coordinator: Coordinator | None = None
        self.settled = False  # whether more sweeps are not worth their time

    def task(self) -> Task:
        hub, p = self._hub, self._hub.problem
        origin = int(p.orders["release"].min())
        horizon = max(int(hub.best.end.max()), p.orders["due"][p.orders["early_rate"] > 0].max(initial=0))
        grid = make_grid(p, min(origin + 1.1 * (horizon - origin), max(self._last_end(), self._alone.makespan)))
        self.decomposition = jobs = JobDecomposition(p, grid, self._last_end(), self._alone.makespan)
        if self._rules_out(jobs, np.zeros(len(jobs.equations))):
            return
        level = max(hub.best.cost, hub.bound + self._repairer.scales.cost)
        self.coordinator = coordinator = Coordinator(jobs, level)
        history, work = [coordinator.bound], 0
        while not self.settled:
            for _ in range(SWEEPS_PER_PROOF):
                coordinator.sweep()
                if (work := work + grid.cells + CELLS_PER_SLICE // 30) >= CELLS_PER_SLICE:
                    work = 0
                    yield
            if hub.ceiling < coordinator.ceiling:
                coordinator.ceiling = hub.ceiling
                jobs.limit_ends(self._last_end())
                if p.makespan_rate and self._rules_out(jobs, coordinator.prices):
                    return
            coordinator.prove()
            hub.raise_bound(coordinator.bound, "jobs")
            hub.note(coordinator)
            hub.prices = SlotPrices(grid.origin, grid.slot, jobs.slot_prices(coordinator.best_prices))
            hub.offer(self._repairer.repair(jobs.starts(mean=not coordinator.finished)))
            history.append(coordinator.bound)
            gain = history[-1] - history[max(0, len(history) - PATIENCE)]
            stalled = len(history) > PATIENCE and gain <= 0.01 * (hub.best.cost - coordinator.bound)
            self.settled = coordinator.finished or stalled

    def _last_end(self) -> float:
        return self._alone.last_end(self._hub.problem, self._hub.to_beat)

    def _rules_out(self, jobs: JobDecomposition, prices: np.ndarray) -> bool:
        """Whether some order alone shows that no timetable beats the best."""
        if out := math.isinf(jobs.prove(prices)):
            self._hub.raise_bound(math.inf, "jobs")
        return out
