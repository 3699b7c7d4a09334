"""The benchmark's one table, in Markdown: a row for each plant and solver, with medians over the seeds."""

import csv
import math
from collections import defaultdict
from pathlib import Path
from statistics import median

from benchmarks.trials import US, Outcome, Trial

Targets = dict[str, dict[str, str]]  # by plant, the cells of its row
HEADER = ("plant", "solver", "cost", "bound", "gap", "seconds", "peak MB", "remarks")
FIGURES = range(2, 7)


def read_targets(path: Path) -> Targets:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["case"]: row for row in csv.DictReader(file)}


def table(outcomes: dict[Trial, Outcome], targets: Targets) -> str:
    groups = defaultdict(list)
    for trial, outcome in outcomes.items():
        groups[trial.plant, trial.solver].append(outcome)
    rows = [
        (plant, solver, *cells(seeds, targets.get(plant, {}) if solver == US else {}))
        for (plant, solver), seeds in groups.items()
    ]
    widths = [max(map(len, column)) for column in zip(HEADER, *rows, strict=True)]
    rule = tuple("-" * (width - 1) + (":" if index in FIGURES else "-") for index, width in enumerate(widths))

    def line(row: tuple[str, ...]) -> str:
        padded = (cell.rjust(widths[at]) if at in FIGURES else cell.ljust(widths[at]) for at, cell in enumerate(row))
        return f"| {' | '.join(padded)} |"

    return "\n".join(map(line, (HEADER, rule, *rows)))


def cells(seeds: list[Outcome], target: dict[str, str]) -> tuple[str, ...]:
    """Time and memory are the worst of the seeds, because they are limits. A seed with no schedule ranks last."""
    cost = median(math.inf if seed.cost is None or seed.fault else seed.cost for seed in seeds)
    bound = median(0 if seed.bound is None or seed.fault else seed.bound for seed in seeds)
    remarks = dict.fromkeys(f"FAULT {seed.fault}" if seed.fault else seed.note for seed in seeds)
    figures = ("", "", "")
    if math.isfinite(cost):
        figures = (f"{cost:,.2f}", f"{bound:,.2f}", f"{max(0, 1 - bound / cost) if cost else 0:.1%}")
    return (
        *figures,
        f"{max(seed.seconds for seed in seeds):.1f}",
        f"{max(seed.megabytes for seed in seeds):,.0f}",
        "; ".join(filter(None, [*remarks, *_against(target, cost, bound)])).replace("|", "/"),
    )


def _against(target: dict[str, str], cost: float, bound: float) -> list[str]:
    remarks = []
    for name, miss in (("must_cost", "MISSED"), ("must_bound", "MISSED"), ("aim_cost", "not reached")):
        if wanted := target.get(name):
            shortfall = float(wanted) - bound if name == "must_bound" else cost - float(wanted)
            remarks.append(f"{name} {wanted} {miss if shortfall > 1e-6 else 'met'}")
    return remarks
