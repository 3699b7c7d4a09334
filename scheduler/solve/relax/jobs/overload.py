"""For plants whose hard rules are hard to keep: the same problem with nothing else to think of."""

import math

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.pacing.budget import Task
from scheduler.solve.incumbent import TOLERANCE, Incumbent
from scheduler.solve.model.problem import NEVER, Problem
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES, JobDecomposition
from scheduler.solve.relax.jobs.grid import make_grid
from scheduler.solve.relax.jobs.price_loop import PriceLoop

SWEEPS = 400
CELLS = 500_000


def _without_costs(p: Problem) -> Problem:
    orders, options, changeovers = p.orders.copy(), p.options.copy(), p.changeovers.copy()
    orders["late_rate"] = orders["early_rate"] = options["cost"] = changeovers["cost"] = 0
    p = p._replace(orders=orders, options=options, changeovers=changeovers)
    return p._replace(makespan_rate=0.0, sunk_cost=0.0, has_earliness=False)


def deadlines_as_due_dates(p: Problem) -> Problem:
    """Its cost is the seconds by which deadlines are missed."""
    p = _without_costs(p)
    bound = p.orders["deadline"] < NEVER
    p.orders["due"], p.orders["late_rate"], p.orders["deadline"] = p.orders["deadline"] * bound, bound, NEVER
    return p


def seek_overload(incumbent: Incumbent) -> Task:
    """With every cost taken away, any valid timetable costs 0. So a bound above 0 shows that there is none."""
    p = _without_costs(incumbent.problem)
    limits = np.concatenate(
        [p.orders["deadline"], p.machines["closes"], p.operations["last_start"] + p.operations["quickest"]]
    )
    grid = make_grid(p, min(limits[limits < NEVER].max(initial=0), 2 * incumbent.best.end.max()), CELLS)
    jobs = JobDecomposition(p, grid, math.inf, 0)
    if math.isfinite(jobs.prove(np.zeros(len(jobs.equations)))):
        coordinator = Coordinator(jobs, level=1.0)
        loop = PriceLoop(jobs, coordinator)
        yield from loop.run(lambda: coordinator.bound > TOLERANCE or loop.sweeps >= SWEEPS or not incumbent.best.excess)
        if coordinator.bound <= TOLERANCE:
            return
    incumbent.raise_bound(math.inf, JOB_PRICES)
