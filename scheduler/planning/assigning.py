"""Solves a generalized assignment problem."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from scheduler.assignment.board import Board
from scheduler.assignment.branch_and_cut import branch_and_cut
from scheduler.assignment.instance import Instance, Solution
from scheduler.assignment.outposts import searches_abroad
from scheduler.assignment.rehearsal import rehearse
from scheduler.assignment.search import Approach, work
from scheduler.planning.options import Options
from scheduler.planning.result import Sample, StoppedBy
from scheduler.planning.running import Run, cluster_for
from scheduler.planning.warming import not_counting_compiles
from scheduler.planning.watch import Watch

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
            rehearse()
        run = Run(options, watch, cluster, SECONDS_TO_CONCLUDE)
        board = Board(instance, run.budget)
        _search(run, board, Approach(run.method, options.polish, options.seed, run.workers, first_prices))
    solution = instance.judged(board.best.agent)
    if not solution.excess and board.bound > solution.cost:
        raise AssertionError(f"The bound {board.bound} lies above the cost {solution.cost} of a valid assignment")
    run.sample(board.steering, board.bound, board.ceiling)
    stopped_by = "interrupt" if watch.stop.is_set() else run.stopped_by
    return Assignment(instance, solution, board.bound, tuple(run.samples), run.seconds(), options, stopped_by)


def _search(run: Run, board: Board, approach: Approach) -> None:
    budget, whole = run.budget, run.options.method == "milp"
    patience = run.patience_for(LEAST_PATIENCE + PATIENCE_PER_JOB * board.instance.cost.shape[1])

    def enough() -> bool:
        stalled = not whole and budget.now() - board.improved_at > patience
        run.stopped_by = "gap" if board.closed else "stall" if stalled else "limit"
        return board.closed or stalled

    def stop() -> bool:
        return run.watch.stop.is_set() or budget.spent() or board.closed

    def leave_it_to_highs() -> Iterator[None]:
        everything = board.instance.use <= board.instance.capacity[:, None]
        branch_and_cut(board, everything, budget.limits(budget.left(), "mip_max_nodes", NODES_PER_SECOND), stop)
        yield

    tasks = [leave_it_to_highs()] if whole else [work(board, approach, worker, stop) for worker in range(run.workers)]
    if run.cluster and not whole and math.isfinite(board.bound):
        tasks.append(searches_abroad(board, approach, run.cluster))
    run.run(tasks, budget, lambda: (board.steering, board.unrounded, board.ceiling), enough)
    enough()
