"""Solves the user's own Pyomo model by its blocks."""

import math
from types import MappingProxyType
from typing import Any

import pyomo.environ as pyo

from scheduler.lagrange.blocks.extraction import Extract, extract
from scheduler.lagrange.blocks.partition import Partition, partition
from scheduler.lagrange.blocks.search import BlockSearch
from scheduler.lagrange.methods import TRAITS
from scheduler.planning.results.block_result import BlockResult
from scheduler.runtime.options import Options
from scheduler.runtime.run import Run, cluster_for
from scheduler.runtime.supervisor import Supervisor
from scheduler.runtime.watch import Sample, Watch

PATIENCE = 100  # sweeps without a gain, after which a run with no limit stops
SECONDS_TO_CONCLUDE = 0.05
FOR_PLANTS = {"decomposition", "polish", "move_cost"}


def solve_blocks(model: Any, blocks: Any, coupling: Any, options: Options, watch: Watch | None = None) -> BlockResult:
    watch = watch or Watch()
    _require_suitable(model, options)
    extracted = extract(model)
    parts, sense = partition(model, extracted, blocks, coupling), extracted.sense
    with cluster_for(options, watch) as cluster:
        run = Run(options, watch, cluster, SECONDS_TO_CONCLUDE)
        assert run.method is not None
        optimum, supervisor = options.dual_optimum, Supervisor(run)
        method = run.method._replace(dual_optimum=None if optimum is None else sense * optimum)
        search = BlockSearch(extracted.linear, parts, method, options.seed, supervisor.left)

        def signed(value: float | None) -> float | None:
            return sense * value if value is not None and math.isfinite(value) else None

        def report() -> None:
            iteration, surrogate, level, step = search.steering
            figures = signed(surrogate), signed(level), step, sense * search.bound, signed(search.repair.cost)
            watch.on_sample(Sample(round(run.seconds(), 3), iteration, *figures))

        patience = run.patience_for(PATIENCE)
        supervisor.supervise(lambda: search.run(options.iterations or math.inf, patience), report)
        report()
    return _concluded(extracted, parts, search)


def _require_suitable(model: Any, options: Options) -> None:
    if getattr(model, "ctype", None) is not pyo.Block or model.is_indexed():
        raise TypeError(f"solve_blocks() takes a Pyomo ConcreteModel, not a {type(model).__name__}")
    if not model.is_constructed():
        raise TypeError("solve_blocks() takes a model with its data: call create_instance() first")
    if options.method not in TRAITS:
        raise ValueError(f"solve_blocks() needs a step rule, not {options.method}. Choose from {', '.join(TRAITS)}.")
    if given := sorted(FOR_PLANTS & options.model_fields_set):
        raise ValueError(f"{given[0]} is an option for plants, and means nothing to solve_blocks().")


def _concluded(extracted: Extract, parts: Partition, search: BlockSearch) -> BlockResult:
    sense, duals, best, cost = extracted.sense, search.duals(), search.repair.best, search.repair.cost
    prices = MappingProxyType({extracted.constraints[row]: float(sense * duals[row]) + 0.0 for row in parts.coupling})
    bound = sense * min(search.bound, cost) + 0.0 if math.isfinite(search.bound) else None
    if best is None:
        return BlockResult("infeasible" if search.impossible else "unknown", None, bound, prices, search.impossible)
    for variable, value, whole in zip(extracted.variables, best.tolist(), extracted.linear.integer, strict=True):
        variable.set_value(round(value) if whole else value, skip_validation=True)
    return BlockResult("optimal" if search.bound >= cost else "feasible", sense * cost + 0.0, bound, prices)
