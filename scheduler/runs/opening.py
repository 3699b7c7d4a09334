"""Reading a run folder back into a plan. It needs nothing outside the folder."""

import csv
import json
import math
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast, get_args

import numpy as np
from pydantic import TypeAdapter

from scheduler.planning.results.plan import Plan
from scheduler.planning.results.revision import Revision
from scheduler.plant.checker import Violation, is_known, violations
from scheduler.plant.clock import Clock
from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import Plant
from scheduler.plant.odds import Odds
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Operation, Schedule, Status
from scheduler.runs.formats import NEWEST_FORMAT
from scheduler.runs.layout import PLANT, SUMMARY, RunError
from scheduler.runtime.watch import Sample
from scheduler.tables import InputError, Place, Problem, read_plant, unguarded

Content = TypeVar("Content")
# What the readers of CSV, JSON and NumPy files raise on a file that is cut short or is something else.
UNREADABLE = (OSError, ValueError, LookupError, TypeError, EOFError, OverflowError)
UNREADABLE_FORMATS = (csv.Error, zipfile.BadZipFile, zlib.error, InputError)


class RunReading(NamedTuple):
    plan: Plan
    warnings: tuple[Problem, ...]  # where the rules or the clocks have changed since it was saved


def read_run(path: Path | str) -> RunReading:
    """The plan that `save_run` wrote there. Raises RunError if the folder is no run, is damaged or is too new."""
    folder = Path(path)
    if not folder.is_dir():
        reason = "it is a file" if folder.exists() else "it does not exist"
        raise RunError(f"{folder} is not a run folder: {reason}. {_run_meant(folder)}")
    if not (folder / SUMMARY).exists():
        raise RunError(f"{folder} is not a run folder, or not a whole one: it has no {SUMMARY}. {_run_meant(folder)}")
    for name, command in (("assignment.csv", "assign"), ("comparison.csv", "compare")):
        if (folder / name).exists():
            raise RunError(f"{folder} was written by `scheduler {command}`, and holds no plan of a plant.")

    def read(name: str, reader: Callable[[Path], Content]) -> Content:
        if not (folder / name).exists():
            raise _damaged(folder, f"{name} is missing")
        try:
            return reader(folder / name)
        except (*UNREADABLE, *UNREADABLE_FORMATS) as error:
            detail = f"it has no {error}" if isinstance(error, KeyError) else str(error).strip()
            raise _damaged(folder, f"{name} cannot be read ({detail})") from error

    stated_cost, simulated, revised, figures = read(SUMMARY, _summary)
    plant = read(PLANT, lambda tables: read_plant([tables]).plant)
    plan = Plan(
        plant=plant,
        schedule=read("schedule.csv", partial(_schedule, plant)),
        dispatch=read("dispatch.csv", partial(_dispatch, plant.clock)),
        convergence=read("convergence.csv", _convergence),
        prices=read("prices.npz", _prices),
        odds=read("odds.json", _odds) if simulated else None,
        revision=read("revision.json", _revision) if revised else None,
        **figures,
    )
    broken = violations(plant, plan.schedule)
    if problem := _gap(plan, broken):
        raise _damaged(folder, problem)
    warnings = []
    if read("schedule.csv", partial(_has_other_offsets, plant.clock)):
        # Shifts and bare dates have moved against the saved instants, so the saved bound is that of another plant.
        plan = replace(plan, violations=tuple(broken), impossible=(), lower_bound=None if broken else 0.0)
        warnings.append(
            f"was saved under other clock rules for {plant.clock.timezone}. Its times keep their saved UTC offsets, "
            "so they may no longer fit the shifts. Reschedule it before the floor follows it."
        )
    elif problem := _contradiction(plan, broken, stated_cost):
        raise _damaged(folder, problem)
    listed = set(plan.violations)
    if pauses := [one for one in broken if one.rule == "long_pause" and one not in listed]:
        others = f" In all, {len(pauses):,} steps pause for too long." * (len(pauses) > 1)
        warnings.append(f"was planned before max_wait also limited the pauses within a step. {pauses[0]}{others}")
    return RunReading(plan, tuple(Problem(Place(str(folder)), message) for message in warnings))


def _run_meant(path: Path) -> str:
    if path.exists() and (path.parent / SUMMARY).exists():
        return f"Name the folder that holds it, {path.parent}."
    summaries = [summary for summary in path.glob(f"*/{SUMMARY}") if not summary.parent.name.startswith(".")]
    if summaries:
        return f"The newest run in it is {max(summaries, key=lambda summary: summary.stat().st_mtime).parent}."
    return "Name a folder that `scheduler plan` wrote; by default they are under reports."


def _damaged(folder: Path, problem: str) -> RunError:
    return RunError(f"The run in {folder} is damaged: {problem}. Restore it from a copy, or plan again.")


def _misfit(violation: Violation) -> str:
    return f"schedule.csv does not fit its plant ({str(violation).rstrip('.')})"


def _contradiction(plan: Plan, broken: list[Violation], stated_cost: float) -> str | None:
    """Checked by meaning, not by checksum, so that a run survives a copy that changes its line ends."""
    # The first release allowed long pauses, so one of them is no sign of damage.
    if not plan.violations and (faults := [one for one in broken if one.rule != "long_pause"]):
        return _misfit(faults[0])
    if not math.isclose(plan.cost, stated_cost, rel_tol=1e-6, abs_tol=1e-3):
        return f"its schedule costs {plan.cost:,.2f}, but {SUMMARY} says {stated_cost:,.2f}"
    return None


def _gap(plan: Plan, broken: list[Violation]) -> str | None:
    """What the files lack, whatever their times."""
    if faults := [one for one in broken if one.rule == "steps"]:
        return _misfit(faults[0])
    if not all(is_known(plan.plant, op) for op in plan.schedule):
        return "schedule.csv names a machine that its plant does not have"
    listed = {(line.order, line.step) for line in plan.dispatch}
    if any(op.status == "planned" and (op.order, op.step) not in listed for op in plan.schedule):
        return "dispatch.csv lacks some steps"
    if plan.odds and plan.odds.orders.keys() != plan.plant.active_orders.keys():
        return "odds.json is about other orders"
    return None


def _summary(path: Path) -> tuple[float, bool, bool, dict[str, Any]]:
    """The stated cost, whether there are odds and changes, and the fields of the plan that the summary holds."""
    summary = json.loads(path.read_bytes())
    version = summary["format"]
    if isinstance(version, int) and version > NEWEST_FORMAT:
        raise RunError(
            f"The run in {path.parent} was saved by a newer version of scheduler (format {version}; "
            f"this version reads up to format {NEWEST_FORMAT}). Upgrade scheduler to open it."
        )
    if version not in range(1, NEWEST_FORMAT + 1):
        raise ValueError(f"unknown format {version!r}")
    figures = {
        "lower_bound": _number(summary["lower_bound"]),
        "violations": tuple(Violation(**violation) for violation in summary.get("violations", ())),
        "impossible": tuple(summary.get("impossible", ())),
        "seconds": float(summary["seconds"]),
        "seed": int(summary["seed"]),
        "method": str(summary["method"]),
        "decomposition": str(summary["decomposition"]),
        "stopped_by": summary.get("stopped_by", "limit"),
    }
    return float(summary["cost"]), "simulated_runs" in summary, "changes" in summary, figures


def _rows(path: Path, *columns: str) -> list[list[str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = [*filter(None, csv.reader(file))] or [[]]
    if missing := [column for column in columns if column not in header]:
        raise KeyError(missing[0])
    if any(len(row) != len(header) for row in rows):
        raise ValueError("a row is cut short")
    places = [header.index(column) for column in columns]
    return [[row[place] for place in places] for row in rows]


def _text(cell: str) -> str:
    return unguarded(cell)


def _number(cell: str | float | None) -> float | None:
    return None if cell is None or cell == "" else float(cell)


def _seconds(clock: Clock, cell: str) -> int:
    return round(clock.seconds(datetime.fromisoformat(cell)) if clock.dated else float(cell) * clock.unit)


def _schedule(plant: Plant, path: Path) -> Schedule:
    rows = _rows(path, "order", "step", "machine", "start", "end", "status", *["changeover_start"] * bool(plant.needs))
    if unknown := {row[5] for row in rows} - set(get_args(Status)):
        raise ValueError(f"unknown status {min(unknown)!r}")
    seconds = partial(_seconds, plant.clock)
    return tuple(
        Operation(
            *(_text(order), int(step), _text(machine), seconds(start), seconds(end), cast(Status, status)),
            changeover_start=seconds(changeover[0]) if any(changeover) else None,
        )
        for order, step, machine, start, end, status, *changeover in rows
    )


def _has_other_offsets(clock: Clock, path: Path) -> bool:
    """Whether this computer's time zone data put any of the saved instants at another time of day."""
    if not (clock.dated and clock.timezone):
        return False
    saved = map(datetime.fromisoformat, {cell for row in _rows(path, "start", "end") for cell in row})
    return any(at.tzinfo and at.utcoffset() != clock.moment(clock.seconds(at)).utcoffset() for at in saved)


def _dispatch(clock: Clock, path: Path) -> tuple[DispatchLine, ...]:
    rows = _rows(path, "order", "step", "runs_on", "priority", "not_before")
    return tuple(
        DispatchLine(_text(order), int(step), _text(runs_on), float(priority), _seconds(clock, hold) if hold else None)
        for order, step, runs_on, priority, hold in rows
    )


def _convergence(path: Path) -> tuple[Sample, ...]:
    return tuple(
        Sample(float(seconds), int(iteration), _number(value), _number(level), _number(step), float(low), _number(cost))
        for seconds, iteration, value, level, step, low, cost in _rows(path, *Sample._fields)
    )


def _prices(path: Path) -> CapacityPrices | None:
    if not zipfile.is_zipfile(path):  # NumPy's own message would suggest loading it as a pickle.
        raise ValueError("it is not a NumPy archive")
    with np.load(path, allow_pickle=False) as saved:
        pools = _sets(saved["machines"].tolist(), saved["pool_sizes"].tolist())
        priced = "resources" in saved
        resources = _sets(saved["resources"].tolist(), saved["resource_sizes"].tolist()) if priced else ()
        resource_values = saved["resource_values"].astype(np.float64) if priced else np.zeros((0, 0))
        values, origin, slot = saved["values"].astype(np.float64), int(saved["origin"]), int(saved["slot"])
    if values.ndim != 2 or len(values) != len(pools):
        raise ValueError("the prices do not match the machines")
    if resource_values.ndim != 2 or len(resource_values) != len(resources):
        raise ValueError("the prices do not match the crews and tools")
    if slot < 0 or not (np.isfinite(values).all() and np.isfinite(resource_values).all()):
        raise ValueError("the prices are not numbers")
    return CapacityPrices(pools, origin, slot, values, resources, resource_values) if slot else None


def _sets(names: list[str], sizes: list[int]) -> tuple[tuple[str, ...], ...]:
    rest = iter(names)
    return tuple(tuple(islice(rest, size)) for size in sizes)


def _revision(path: Path) -> Revision:
    return TypeAdapter(Revision).validate_json(path.read_bytes())


def _odds(path: Path) -> Odds:
    return TypeAdapter(Odds).validate_json(path.read_bytes())
