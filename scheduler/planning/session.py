"""One run of the planner on a plant."""

from typing import Any

from scheduler.lagrange.cluster import Cluster
from scheduler.pacing.budget import Budget
from scheduler.planning.options import DEFAULT_TIME_LIMIT, Options
from scheduler.planning.result import Plan
from scheduler.planning.running import Figures, Run
from scheduler.planning.watch import Watch
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.hub import Hub
from scheduler.solve.outposts import searches_abroad
from scheduler.solve.search import Approach, Search, open_hub
from scheduler.solve.vast import VAST

LEAST_PATIENCE = 2.0  # seconds without a gain before a run with no limit may stop,
PATIENCE_PER_OPERATION = 0.1  # and more on a bigger plant
SECONDS_TO_CONCLUDE = 0.15, 4e-5  # to tidy and check a schedule: in any case, and per operation
# Saving a vast plan takes so long that a busy moment would overrun the limit by seconds.
SPARE_SHARE, SPARE_SECONDS = 0.05, 2e-4  # of the limit, but per operation at most


class Session(Run):
    def __init__(self, plant: Plant, options: Options, watch: Watch, cluster: Cluster | None) -> None:
        self.plant, self.compiled = plant, compile_plant(plant)
        operations = len(self.compiled.steps)
        to_conclude = SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * operations
        if operations > VAST:
            to_conclude += min(SPARE_SHARE * (options.time_limit or DEFAULT_TIME_LIMIT), SPARE_SECONDS * operations)
        super().__init__(options, watch, cluster, to_conclude)
        self.approach = Approach(self.method, options.decomposition, options.polish, self.workers, options.seed)
        self.patience = self.patience_for(LEAST_PATIENCE + PATIENCE_PER_OPERATION * operations)

    def search(self, budget: Budget, shown: bool = True) -> Hub:
        """Search as if nothing could fail. Needs at least one open operation."""
        hub = open_hub(self.compiled.problem, budget)
        search = Search(hub, self.approach)
        tasks = [search.work(worker) for worker in range(self.workers)]
        if self.cluster:
            tasks.append(searches_abroad(search, self.cluster))

        def enough() -> bool:
            stalled = budget.now() - hub.improved_at > self.patience
            self.stopped_by = "gap" if hub.closed else "stall" if stalled else "limit"
            return hub.closed or stalled

        def figures() -> Figures:
            return hub.steering, hub.bound, hub.ceiling

        self.run(tasks, budget, figures if shown else None, enough)
        enough()
        return hub

    def conclude(self, **findings: Any) -> Plan:
        """A plan from its findings, and what the session knows of the run."""
        return Plan(
            self.plant,
            convergence=tuple(self.samples),
            seconds=self.seconds(),
            seed=self.options.seed,
            method=self.options.method,
            stopped_by="interrupt" if self.watch.stop.is_set() else self.stopped_by,
            **findings,
        )
