"""Proves that the hard rules cannot all be kept, where that is because the machines lack the time."""

import math

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.solve.budget import Task
from scheduler.solve.grid import make_grid
from scheduler.solve.hub import Hub
from scheduler.solve.jobs import JobDecomposition
from scheduler.solve.problem import NEVER

SWEEPS, SWEEPS_PER_PROOF = 400, 5
CELLS = 500_000


def seek_overload(hub: Hub) -> Task:
    """With every cost taken away, any valid timetable costs 0. So a bound above 0 shows that there is none."""
    p = hub.problem
    p = p._replace(orders=p.orders.copy(), options=p.options.copy(), makespan_rate=0.0, sunk_cost=0.0)
    p.orders["late_rate"] = p.orders["early_rate"] = p.options["cost"] = 0
    limits = np.concatenate([p.orders["deadline"], p.machines["closes"]])
    grid = make_grid(p, min(limits[limits < NEVER].max(initial=0), 2 * hub.best.end.max()), CELLS)
    jobs = JobDecomposition(p, grid, math.inf, 0)
    if math.isfinite(jobs.prove(np.zeros(len(jobs.equations)))):
        coordinator = Coordinator(jobs, level=1.0)
        for _ in range(SWEEPS // SWEEPS_PER_PROOF):
            for _ in range(SWEEPS_PER_PROOF):
                coordinator.sweep()
            if coordinator.prove() > 1e-6:
                break
            if coordinator.finished or not hub.best.excess:
                return
            yield
        else:
            return
    hub.raise_bound(math.inf, "jobs")
