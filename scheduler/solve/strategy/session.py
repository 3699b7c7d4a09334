"""One run of the solver on a plant, and what it gives back."""

import math
from dataclasses import dataclass
from typing import Any

from scheduler.lagrange.cluster import Cluster
from scheduler.lagrange.coordinator import Steering
from scheduler.pacing.budget import Budget
from scheduler.plant.cost import cost_of
from scheduler.plant.dispatch import DispatchLine, dispatch_list
from scheduler.plant.model import Plant
from scheduler.plant.odds import Odds
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Schedule
from scheduler.runtime.options import DEFAULT_TIME_LIMIT, Options
from scheduler.runtime.run import Figures, Run
from scheduler.runtime.watch import Sample, StoppedBy, Watch
from scheduler.solve.compile import compiled_once
from scheduler.solve.improve.tie_breaking import break_ties
from scheduler.solve.model.problem import Problem, Timetable
from scheduler.solve.strategy.conflicts import TOGETHER, conflicts
from scheduler.solve.strategy.remote import remote_searches
from scheduler.solve.strategy.search import Search, first_incumbent
from scheduler.solve.strategy.table import VAST
from scheduler.solve.strategy.worker import Approach

LEAST_PATIENCE = 2.0  # seconds without a gain before a run with no limit may stop,
PATIENCE_PER_OPERATION = 0.1  # and more on a bigger plant
SECONDS_TO_CONCLUDE = 0.15, 4e-5  # to break ties and check a schedule: in any case, and per operation
# Saving a vast plan takes so long that a busy moment would overrun the limit by seconds.
SPARE_SHARE, SPARE_SECONDS = 0.05, 2e-4  # of the limit, but per operation at most


@dataclass(frozen=True)
class Solution:
    """It has not been through the checker yet."""

    schedule: Schedule
    bound: float  # infinite if it is proven that no schedule keeps the hard rules
    impossible: tuple[str, ...]  # the proof of that, in sentences
    dispatch: tuple[DispatchLine, ...]
    samples: tuple[Sample, ...]
    stopped_by: StoppedBy
    odds: Odds | None = None
    prices: CapacityPrices | None = None
    decomposition: str = "jobs"
    stand_in: bool = False  # the method that was asked for found no schedule, so this one is by a rule of thumb
    move_cost: float = 0.0


class Session(Run):
    def __init__(self, plant: Plant, options: Options, watch: Watch, cluster: Cluster | None) -> None:
        self.plant, self.compiled = plant, compiled_once(plant)
        operations = len(self.compiled.steps)
        to_conclude = SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * operations * (3 if plant.needs else 1)
        if operations > VAST:
            to_conclude += min(SPARE_SHARE * (options.time_limit or DEFAULT_TIME_LIMIT), SPARE_SECONDS * operations)
        super().__init__(options, watch, cluster, to_conclude)
        self.approach = Approach(self.method, options.decomposition, options.polish, self.workers, options.seed)
        self.patience = self.patience_for(LEAST_PATIENCE + PATIENCE_PER_OPERATION * operations)

    def search(self, budget: Budget, shown: bool = True) -> Search:
        """Search as if nothing could fail. Needs at least one open operation."""
        search = Search(incumbent := first_incumbent(self.compiled.problem, budget), self.approach)
        tasks = [search.work(worker) for worker in range(self.workers)]
        if self.cluster:
            tasks.append(remote_searches(search, self.cluster))

        def enough() -> bool:
            stalled = incumbent.stalled(self.patience)
            self.stopped_by = "gap" if incumbent.closed else "stall" if stalled else "limit"
            return incumbent.closed or stalled

        def figures() -> Figures:
            return incumbent.steering, incumbent.bound, incumbent.ceiling

        self.run(tasks, budget, figures if shown else None, enough)
        enough()
        return search

    def polished(self, p: Problem, timetable: Timetable) -> Timetable:
        return break_ties(p, timetable) if self.options.polish else timetable

    def conclude(self, timetable: Timetable, bound: float, proof: str = TOGETHER, **findings: Any) -> Solution:
        """`proof` stands for an infinite bound, if no order or machine can be named as its reason."""
        schedule, broken = self.compiled.schedule(timetable), timetable.excess or self.compiled.oversized
        impossible = (tuple(conflicts(self.compiled)) or (proof,) * math.isinf(bound)) if broken else ()
        dispatch = findings.pop("dispatch", None) or dispatch_list(schedule)
        stopped_by = "interrupt" if self.watch.stop.is_set() else self.stopped_by
        return Solution(schedule, bound, impossible, dispatch, tuple(self.samples), stopped_by, **findings)

    def nothing_to_plan(self) -> Solution:
        """Every step is done or running."""
        cost = cost_of(self.plant, self.compiled.settled).total
        self.sample(Steering(), cost, cost)
        self.stopped_by = "gap"
        return self.conclude(self.compiled.timetable(()), cost, move_cost=self.options.move_cost or 0.0)
