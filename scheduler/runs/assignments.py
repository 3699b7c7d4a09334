"""Writing the folder of an assignment."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from scheduler.planning.assigning import Assignment
from scheduler.runs.layout import FORMAT, SUMMARY, write_json
from scheduler.runs.placing import publish
from scheduler.runtime.watch import Sample
from scheduler.tables import write_csv


def save_assignment(result: Assignment, out: Path | None, elapsed: Callable[[], float]) -> tuple[Path, dict[str, Any]]:
    """Returns the folder and the summary."""
    agents, jobs = result.instance.cost.shape
    summary = {
        "format": FORMAT,
        "status": result.status,
        "cost": result.solution.cost,
        "expected_cost": result.solution.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "seconds": 0.0,
        "seed": result.options.seed,
        "method": result.options.method,
        "stopped_by": result.stopped_by,
        "agents": agents,
        "jobs": jobs,
    }
    if result.solution.excess:
        summary |= {"overload": result.solution.excess, "proven_impossible": math.isinf(result.bound)}

    def write(folder: Path) -> None:
        write_csv(folder / "assignment.csv", ("job", "agent"), enumerate((result.solution.agent + 1).tolist(), 1))
        write_csv(folder / "convergence.csv", Sample._fields, result.convergence)
        summary["seconds"] = round(elapsed(), 3)
        write_json(folder / SUMMARY, summary, indent=2)

    return publish(write, out), summary
