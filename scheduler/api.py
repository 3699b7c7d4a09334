"""The library's few entry points. Import them from `scheduler`."""

import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

from scheduler.lagrange.cluster import ClusterError
from scheduler.planning.results.block_result import BlockResult
from scheduler.planning.results.plan import Plan
from scheduler.planning.results.promise import Promise
from scheduler.plant.model import Plant
from scheduler.runs import RunError, read_run, save_run
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from scheduler.tables import InputError, InputOptions, Problem, read_duration, read_plant, update_plant

__all__ = [
    "BlockResult",
    "ClusterError",
    "InputError",
    "InputWarning",
    "Plan",
    "Plant",
    "Promise",
    "RunError",
    "Watch",
    "load",
    "open_run",
    "plan",
    "promise",
    "reschedule",
    "save",
    "solve_blocks",
]


class InputWarning(UserWarning):
    """Something in the input that could be read, but may not be what was meant."""


def load(path: str | Path, *more: str | Path, now: str | datetime | float | None = None, **options: Any) -> Plant:
    """Read a plant from workbooks, folders or CSV files. `options` are the keys of the config's `[input]` table.

    Raises InputError, which lists every problem with its place.
    """
    reading = read_plant([Path(source) for source in (path, *more)], InputOptions(**options), now)
    _warn(reading.warnings)
    return reading.plant


def plan(
    plant: Plant, *, previous: Plan | None = None, freeze: str | float = 0, watch: Watch | None = None, **options: Any
) -> Plan:
    """Find a schedule. `options` are the keys of the config's `[plan]` table, such as `time_limit` and `seed`.

    With a `previous` plan, work stays where that has it unless moving pays, and its next `freeze` hours are kept.
    If the hard rules cannot all be met, the result's `status` is "infeasible" and its `violations` name them.
    """
    if not isinstance(plant, Plant):
        raise TypeError(f"plan() takes a Plant, not a {type(plant).__name__}: read it with scheduler.load() first")
    chosen = Options(**options)
    frozen_for = read_duration(freeze, plant.clock, "freeze")
    if previous is None and frozen_for:
        raise ValueError("freeze needs a previous plan")

    from scheduler.planning import planner, replanner  # late: reading plants and runs needs no compiler

    if previous is not None:
        return replanner.replan(_a_plan(previous), plant, chosen, watch, frozen_for)
    return planner.plan(plant, chosen, watch)


def reschedule(
    previous: Plan,
    *add: str | Path,
    now: str | datetime | float,
    freeze: str | float = 0,
    reported_only: bool = False,
    watch: Watch | None = None,
    **options: Any,
) -> Plan:
    """Revise a plan at `now`, with the tables in `add` merged into its plant. The result's `revision` says what moved.

    `options` are the keys of the config's `[plan]` and `[input]` tables. Raises InputError.
    """
    reading = InputOptions(**{key: options.pop(key) for key in InputOptions.model_fields if key in options})
    chosen, update = (
        Options(**options),
        update_plant(_a_plan(previous).plant, [Path(path) for path in add], now, reading),
    )
    _warn(update.warnings)
    frozen_for = read_duration(freeze, update.plant.clock, "freeze")

    from scheduler.planning import replanner

    reported = None if reported_only else update.reported
    return replanner.reschedule(previous, update.plant, reported, chosen, watch, frozen_for)


def promise(plan: Plan, product: str, quantity: float = 1, *, now: str | datetime | float | None = None) -> Promise:
    """When one more order could end. Raises ValueError if it cannot be made at all."""
    plant = _a_plan(plan).plant
    if now is not None:
        plant = update_plant(plant, (), now).plant

    from scheduler.planning import promising

    return promising.promise(plan, plant, product, quantity)


def save(plan: Plan, folder: str | Path | None = None) -> Path:
    """Write a run folder, by default a new dated one under reports/, and return its path. Raises RunError."""
    return save_run(_a_plan(plan), None if folder is None else Path(folder))


def open_run(path: str | Path) -> Plan:
    """The plan that was saved there. Raises RunError if the folder is no run, is damaged or is too new."""
    reading = read_run(path)
    _warn(reading.warnings)
    return reading.plan


def solve_blocks(model: Any, *, blocks: Any, coupling: Any, watch: Watch | None = None, **options: Any) -> BlockResult:
    """Solve a linear Pyomo model by pricing its `coupling` constraints, and load the best solution into its variables.

    Each of `blocks` is a Pyomo block or a group of variables. `options` are `method`, `penalty`, `first_step`,
    `dual_optimum`, `time_limit`, `iterations`, `seed`, `cluster` and `workers`. Raises ValueError, which names the
    component, for a model that is not linear or does not fall apart into these blocks.
    """
    chosen = Options(**options)

    from scheduler.planning import blocks as by_blocks  # late: Pyomo is slow to load

    return by_blocks.solve_blocks(model, blocks, coupling, chosen, watch)


def _warn(problems: tuple[Problem, ...]) -> None:
    for problem in problems:
        warnings.warn(str(problem), InputWarning, stacklevel=3)


def _a_plan(given: Plan) -> Plan:
    if not isinstance(given, Plan):
        raise TypeError(f"this needs a Plan, not a {type(given).__name__}: read a run folder with scheduler.open_run()")
    return given
