"""How much of each crew and tool a plan uses."""

from collections import defaultdict
from typing import NamedTuple

from scheduler.planning.results.facts import PlanFacts


class Workload(NamedTuple):
    """From the plant's start to the last end, in seconds of one person or one tool."""

    name: str
    there: float
    used: float

    @property
    def share(self) -> float:
        return min(1, self.used / self.there) if self.there else 0


def workloads(plan: PlanFacts) -> list[Workload]:
    """Crews and then tools, in the order of their tables. Empty where the plant has no needs."""
    if not plan.plant.needs:
        return []
    used: dict[str, float] = defaultdict(float)
    for stint in plan.stints:
        used[stint.crew] += stint.amount * (stint.end - stint.start)
    last = max((op.end for op in plan.schedule), default=0)
    return [
        Workload(
            name, sum(size * (min(end, last) - start) for start, end, size in own.blocks() if start < last), used[name]
        )
        for name, own in plan.supply.levels.items()
    ]


def busiest(plan: PlanFacts) -> Workload | None:
    return max((load for load in workloads(plan) if load.used), key=lambda load: load.share, default=None)
