"""One run of a solver: its clock, its workers, and what it tells its caller on the way."""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from scheduler.lagrange.cluster import LOCAL, Cluster, open_cluster
from scheduler.lagrange.coordinator import Steering
from scheduler.lagrange.methods import TRAITS, Method
from scheduler.pacing.budget import Budget, Task
from scheduler.pacing.threads import run_tasks
from scheduler.runtime.options import DEFAULT_TIME_LIMIT, Options
from scheduler.runtime.watch import Sample, StoppedBy, Watch, elapsed

Figures = tuple[Steering, float, float]  # with the bound, and the cost (infinite while there is no valid solution)
SECONDS_TO_DISMISS = 1.0  # a cluster


class Run:
    def __init__(self, options: Options, watch: Watch, cluster: Cluster | None, to_conclude: float) -> None:
        """`to_conclude` is how many seconds of the time limit to keep for after the search."""
        self.options, self.watch, self.cluster, self.seconds = options, watch, cluster, partial(elapsed, watch)
        # A local cluster's workers have the cores, so this process keeps to one.
        self.workers = 1 if options.cluster == LOCAL else options.workers or _cores()
        self.method: Method | None = None  # None where no prices are wanted
        if options.method in TRAITS:
            self.method = Method(options.method, options.penalty, options.first_step, options.dual_optimum, cluster)
        self.samples: list[Sample] = []
        self.stopped_by: StoppedBy = "limit"
        limit = options.time_limit or (math.inf if options.iterations else DEFAULT_TIME_LIMIT)
        reserve = watch.reserve + to_conclude + SECONDS_TO_DISMISS * bool(cluster)
        # Even a limit too short for the reports should leave the search a moment.
        self.budget = Budget(self.seconds, max(limit - reserve, min(limit, self.seconds() + 0.2)), options.iterations)

    def patience_for(self, seconds: float) -> float:
        """How long to go on without a gain: these seconds, unless the caller has set a limit."""
        return seconds if self.options.time_limit is None and self.options.iterations is None else math.inf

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


@contextmanager
def cluster_for(options: Options, watch: Watch) -> Iterator[Cluster | None]:
    """The cluster that the options ask for, if any. Raises ClusterError."""
    if options.cluster is None:
        yield None
    else:
        with open_cluster(options.cluster, options.workers or _cores(), watch.on_notice) as cluster:
            yield cluster


def _cores() -> int:
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, 16)  # beyond that the threads mostly wait for the interpreter
