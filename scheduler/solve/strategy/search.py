"""The search for a plant where nothing fails: it leads each worker through the phases that the table gives it."""

import math

from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import Budget, Task
from scheduler.solve.construct.first_plans import first_plans
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.window_search import Draft
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Problem, best_of
from scheduler.solve.model.resolution import exact_tick
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES
from scheduler.solve.relax.machine_bounds import busiest, overloaded
from scheduler.solve.relax.units.stage_bounds import UNIT_PRICES
from scheduler.solve.schedule.empty_floor import EMPTY_FLOOR
from scheduler.solve.strategy.portfolio import Portfolio
from scheduler.solve.strategy.table import STRATEGIES, mix_for, strategy_for, traits_of
from scheduler.solve.strategy.worker import Approach, Shared, Worker


def first_incumbent(p: Problem, budget: Budget) -> Incumbent:
    """One that already holds a timetable, and the bounds that take no search."""
    incumbent = Incumbent(p, budget, best_of(*first_plans(p, Repairer(p))))
    alone = incumbent.empty_floor
    incumbent.raise_bound(math.inf if alone.hopeless(p).any() else alone.bound, EMPTY_FLOOR)
    if p.makespan_rate and (bottleneck := busiest(p)):
        tick = exact_tick(p)
        incumbent.empty_floor = alone.with_makespan(p, math.ceil(bottleneck.end / tick - 1e-9) * tick)
        incumbent.raise_bound(incumbent.empty_floor.bound, bottleneck.source)
    if incumbent.best.excess and (bottleneck := overloaded(p)):
        incumbent.raise_bound(math.inf, bottleneck.source)
    return incumbent


class Search:
    """Each worker runs its own `work`."""

    def __init__(self, incumbent: Incumbent, approach: Approach) -> None:
        p, self.incumbent, self.approach = incumbent.problem, incumbent, approach
        self._phases = STRATEGIES[strategy_for(p)]
        portfolio = Portfolio(mix_for(p, approach))
        self.shared = Shared(incumbent, approach, portfolio, Draft(incumbent))
        incumbent.method = approach.method or SLBLR

    @property
    def decomposition(self) -> str:
        """The one that gave the bound. Until one has, the one that the search relies on most."""
        if (source := self.incumbent.proven_by) in (JOB_PRICES, UNIT_PRICES):
            return source.decomposition
        return "units" if "units" in traits_of(self.incumbent.problem, self.approach, 0) else "jobs"

    def work(self, number: int) -> Task:
        worker, budget = Worker(self.shared, number), self.incumbent.budget
        traits = traits_of(self.incumbent.problem, self.approach, number)
        for run, needs, lasts, until in self._phases:
            if traits.issuperset(needs.split()):
                yield from run(worker, max(0.0, min(lasts * budget.total, until * budget.total - budget.now())))
