"""One run of the planner: its clock, its workers, and what it tells its caller on the way."""

import math
import os
import time
from collections.abc import Callable, Sequence
from typing import Any, Literal

from scheduler.planning.options import DEFAULT_TIME_LIMIT, Options
from scheduler.planning.result import Plan, Sample
from scheduler.planning.watch import Watch
from scheduler.plant.model import Plant
from scheduler.solve.budget import Budget, Task
from scheduler.solve.compile import compile_plant
from scheduler.solve.crew import run_tasks
from scheduler.solve.hub import Hub, Steering
from scheduler.solve.search import Approach, open_hub, search_tasks

Figures = tuple[Steering, float, float]  # with the bound, and the cost (infinite while there is no valid schedule)
LEAST_PATIENCE = 2.0  # seconds without a gain before a run with no limit may stop,
PATIENCE_PER_OPERATION = 0.1  # and more on a bigger plant
SECONDS_TO_CONCLUDE = 0.15, 3e-5  # to tidy and check a schedule: in any case, and per operation


class Session:
    def __init__(self, plant: Plant, options: Options, watch: Watch) -> None:
        self.plant, self.options, self.watch = plant, options, watch
        self.compiled = compile_plant(plant)
        self.workers = options.workers or _cores()
        self.samples: list[Sample] = []
        self.stopped_by: Literal["limit", "gap", "stall", "interrupt"] = "limit"
        operations = len(self.compiled.steps)
        limit = options.time_limit or (math.inf if options.iterations else DEFAULT_TIME_LIMIT)
        reserve = watch.reserve + SECONDS_TO_CONCLUDE[0] + SECONDS_TO_CONCLUDE[1] * operations
        # Even a limit too short for the reports should leave the search a moment.
        self.budget = Budget(self.seconds, max(limit - reserve, min(limit, self.seconds() + 0.2)), options.iterations)
        unlimited = options.time_limit is None and options.iterations is None
        self.patience = LEAST_PATIENCE + PATIENCE_PER_OPERATION * operations if unlimited else math.inf

    def seconds(self) -> float:
        """Since the run began, without compiling."""
        return time.monotonic() - self.watch.started - self.watch.compiling

    def search(self, budget: Budget, shown: bool = True) -> Hub:
        """Search as if nothing could fail. Needs at least one open operation."""
        hub, options = open_hub(self.compiled.problem, budget), self.options
        approach = Approach(options.method != "none", options.decomposition, options.polish, self.workers, options.seed)

        def enough() -> bool:
            stalled = budget.now() - hub.improved_at > self.patience
            self.stopped_by = "gap" if hub.closed else "stall" if stalled else "limit"
            return hub.closed or stalled

        def figures() -> Figures:
            return hub.steering, hub.bound, hub.ceiling

        self.run(search_tasks(hub, approach), budget, figures if shown else None, enough)
        enough()
        return hub

    def run(
        self,
        tasks: Sequence[Task],
        budget: Budget,
        figures: Callable[[], Figures] | None,
        enough: Callable[[], bool] = lambda: False,
    ) -> None:
        """Run the tasks side by side until they end, the budget is spent, `enough` says so or the caller stops them."""

        def beat() -> None:
            if figures:
                self.sample(*figures())

        beat()
        run_tasks(tasks, budget, lambda: self.watch.stop.is_set() or enough(), beat)

    def sample(self, steering: Steering, bound: float, cost: float) -> None:
        bound = bound if math.isfinite(bound) else self.samples[-1].lower_bound if self.samples else 0.0
        self.samples.append(Sample(round(self.seconds(), 3), *steering, bound, cost if math.isfinite(cost) else None))
        self.watch.on_sample(self.samples[-1])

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


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 16)  # beyond that the threads mostly wait for the interpreter
