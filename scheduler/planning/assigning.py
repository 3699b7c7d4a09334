"""Solves a generalized assignment problem."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from scheduler.assignment.branch_and_cut import branch_and_cut
from scheduler.assignment.incumbent import Incumbent
from scheduler.assignment.instance import Instance, Solution
from scheduler.assignment.precompile import precompile
from scheduler.assignment.remote import remote_searches
from scheduler.assignment.search import Approach, work
from scheduler.planning.first_compile import not_counting_compiles
from scheduler.runtime.options import Options
from scheduler.runtime.run import Run, cluster_for
from scheduler.runtime.watch import Sample, StoppedBy, Watch

LEAST_PATIENCE, PATIENCE_PER_JOB = 2.0, 0.01  # seconds without a gain before a run with no limit may stop
SECONDS_TO_CONCLUDE = 0.3
NODES_PER_SECOND = 100


@dataclass(frozen=True)
class Assignment:
    instance: Instance
    solution: Solution
    bound: float  # infinite if it is proven that the jobs cannot all fit
    convergence: tuple[Sample, ...]
    seconds: float
    options: Options
    stopped_by: StoppedBy

    @property
    def lower_bound(self) -> float | None:
        return None if self.solution.excess else self.bound

    @property
    def gap(self) -> float | None:
        cost = self.solution.cost
        return None if self.solution.excess else (cost - self.bound) / max(abs(cost), abs(self.bound), 1)

    @property
    def status(self) -> Literal["optimal", "feasible", "infeasible"]:
        return "infeasible" if self.solution.excess else "optimal" if self.gap == 0 else "feasible"


def assign(
    instance: Instance, options: Options, watch: Watch | None = None, first_prices: tuple[float, float] | None = None
) -> Assignment:
    watch = watch or Watch()
    with cluster_for(options, watch) as cluster, not_counting_compiles(watch):
        if options.method != "milp":
            precompile()
        run = Run(options, watch, cluster, SECONDS_TO_CONCLUDE)
        incumbent = Incumbent(instance, run.budget)
        _search(run, incumbent, Approach(run.method, options.polish, options.seed, run.workers, first_prices))
    solution = instance.judged(incumbent.best.agent)
    if not solution.excess and incumbent.bound > solution.cost:
        raise AssertionError(f"The bound {incumbent.bound} lies above the cost {solution.cost} of a valid assignment")
    run.sample(incumbent.steering, incumbent.bound, incumbent.ceiling)
    stopped_by = "interrupt" if watch.stop.is_set() else run.stopped_by
    return Assignment(instance, solution, incumbent.bound, tuple(run.samples), run.seconds(), options, stopped_by)


def _search(run: Run, incumbent: Incumbent, approach: Approach) -> None:
    budget, whole = run.budget, run.options.method == "milp"
    patience = run.patience_for(LEAST_PATIENCE + PATIENCE_PER_JOB * incumbent.instance.cost.shape[1])

    def enough() -> bool:
        stalled = not whole and budget.now() - incumbent.improved_at > patience
        run.stopped_by = "gap" if incumbent.closed else "stall" if stalled else "limit"
        return incumbent.closed or stalled

    def stop() -> bool:
        return run.watch.stop.is_set() or budget.spent() or incumbent.closed

    def leave_it_to_highs() -> Iterator[None]:
        everything = incumbent.instance.use <= incumbent.instance.capacity[:, None]
        branch_and_cut(incumbent, everything, budget.limits(budget.left(), "mip_max_nodes", NODES_PER_SECOND), stop)
        yield

    tasks = (
        [leave_it_to_highs()] if whole else [work(incumbent, approach, worker, stop) for worker in range(run.workers)]
    )
    if run.cluster and not whole and math.isfinite(incumbent.bound):
        tasks.append(remote_searches(incumbent, approach, run.cluster))
    run.run(tasks, budget, lambda: (incumbent.steering, incumbent.unrounded, incumbent.ceiling), enough)
    enough()
