"""Runs several methods on one problem, one after the other and for equal time."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from scheduler.assignment.instance import Instance
from scheduler.lagrange.methods import TRAITS
from scheduler.planning.results.facts import FALLBACK
from scheduler.plant.model import Plant
from scheduler.plant.refusal import Refusal
from scheduler.runtime.options import ONLY_WITH, Options
from scheduler.runtime.watch import Sample, Watch, elapsed

WITH_PENALTY = "slblr+penalty"
CONTENDERS = (*TRAITS, WITH_PENALTY, "milp", "none")
SECONDS_EACH = 5.0
NEAR = 0.05  # of the gap between the best cost and the best bound


class Entry(NamedTuple):
    method: str
    samples: tuple[Sample, ...] = ()
    cost: float | None = None  # None if it found no valid solution
    refusal: str = ""  # why it did not run

    @property
    def bound(self) -> float | None:
        return self.samples[-1].lower_bound if self.samples else None


class Standing(NamedTuple):
    """A row of the table."""

    method: str
    lower_bound: float | None
    cost: float | None
    gap: float | None
    price_steps: int | None
    seconds_to_near_best: float | None
    note: str


def compare(problem: Plant | Instance, methods: Sequence[str], options: Options, watch: Watch) -> Iterator[Entry]:
    """`options.time_limit` is for all together. Once `watch` is stopped, no further method begins.

    Polyak's rules need the best possible bound, so they go last, and are given the best that the others have proven.
    """
    methods = sorted(dict.fromkeys(methods), key=lambda method: method in ONLY_WITH["dual_optimum"])
    _run(problem, Options(iterations=1, workers=1), watch)  # or the first method alone would pay for loading the code
    spent, best = elapsed(watch) + watch.reserve, -math.inf
    each = max(0.2, (options.time_limit - spent) / len(methods)) if options.time_limit else SECONDS_EACH
    for method in methods:
        if watch.stop.is_set():
            return
        own = {"method": method.partition("+")[0], "penalty": method == WITH_PENALTY, "time_limit": each}
        known = options.dual_optimum or (best if math.isfinite(best) else None)
        own["dual_optimum"] = known if method in ONLY_WITH["dual_optimum"] else None
        try:
            entry = Entry(method, *_run(problem, options.model_copy(update=own), watch))
        except Refusal as refusal:
            entry = Entry(method, refusal=str(refusal))
        best = best if entry.bound is None else max(best, entry.bound)
        yield entry


def standings(entries: Sequence[Entry]) -> list[Standing]:
    """The best bound first."""
    best_bound = max((entry.bound for entry in entries if entry.bound is not None), default=0.0)
    best_cost = min((entry.cost for entry in entries if entry.cost is not None), default=best_bound)
    near = best_bound - NEAR * max(0.0, best_cost - best_bound) - 1e-9 * abs(best_bound)
    rows = []
    for entry in entries:
        bound, cost, gap = entry.bound, entry.cost, None
        if cost is not None and bound is not None:
            gap = max(0.0, cost - bound) / (max(abs(cost), abs(bound)) or 1)
        steps = max((sample.iteration for sample in entry.samples), default=None)
        reached = next((sample.seconds for sample in entry.samples if sample.lower_bound >= near), None)
        note = entry.refusal or ("no valid solution" if cost is None else "")
        rows.append(Standing(entry.method, bound, cost, gap, steps, reached, note))
    return sorted(rows, key=_place)


def _place(row: Standing) -> tuple[float, float]:
    bound, seconds = row.lower_bound, row.seconds_to_near_best
    return math.inf if bound is None else -bound, math.inf if seconds is None else seconds


def _run(problem: Plant | Instance, options: Options, watch: Watch) -> tuple[tuple[Sample, ...], float | None]:
    from scheduler.planning import assigning, planner  # late: the table and the chart need no compiler

    own = replace(watch, started=time.monotonic(), reserve=0.0, compiling=0.0)
    try:
        if isinstance(problem, Instance):
            # Rounded up to a whole number, as in the last sample, the rules' bounds would mostly be the same.
            result = assigning.assign(problem, options, own)
            return result.convergence[:-1], None if result.solution.excess else result.solution.cost
        plan = planner.plan(problem, options, own)
        return plan.convergence, None if plan.violations or plan.method == FALLBACK else plan.expected_cost
    finally:
        watch.compiling += own.compiling
