"""The library's few entry points. Import them from `scheduler`."""

import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

from scheduler.planning.options import Options
from scheduler.planning.result import Plan
from scheduler.planning.watch import Watch
from scheduler.plant.model import Plant
from scheduler.runs import RunError, open_run, save_run
from scheduler.tables import InputError, InputOptions, read_plant

__all__ = ["InputError", "InputWarning", "Plan", "Plant", "RunError", "Watch", "load", "open_run", "plan", "save"]


class InputWarning(UserWarning):
    """Something in the input that could be read, but may not be what was meant."""


def load(path: str | Path, *more: str | Path, now: str | datetime | float | None = None, **options: Any) -> Plant:
    """Read a plant from workbooks, folders or CSV files. `options` are the keys of the config's `[input]` table.

    Raises InputError, which lists every problem with its place.
    """
    reading = read_plant([Path(source) for source in (path, *more)], InputOptions(**options), now)
    for problem in reading.warnings:
        warnings.warn(str(problem), InputWarning, stacklevel=2)
    return reading.plant


def plan(plant: Plant, *, watch: Watch | None = None, **options: Any) -> Plan:
    """Find a schedule. `options` are the keys of the config's `[plan]` table, such as `time_limit` and `seed`.

    If the hard rules cannot all be met, the result's `status` is "infeasible" and its `violations` name them.
    """
    if not isinstance(plant, Plant):
        raise TypeError(f"plan() takes a Plant, not a {type(plant).__name__}: read it with scheduler.load() first")
    chosen = Options(**options)

    from scheduler.planning import planner  # late: reading plants and runs needs no compiler

    return planner.plan(plant, chosen, watch)


def save(plan: Plan, folder: str | Path | None = None) -> Path:
    """Write a run folder, by default a new dated one under reports/, and return its path. Raises RunError."""
    return save_run(plan, None if folder is None else Path(folder))
