"""Who does what, and when, in the search for a plant where nothing fails."""

from typing import NamedTuple

from scheduler.solve.alone import Alone
from scheduler.solve.budget import Budget, Task
from scheduler.solve.first_plans import first_plans
from scheduler.solve.hub import Hub
from scheduler.solve.polish import Polisher
from scheduler.solve.pricing import Pricing
from scheduler.solve.problem import Problem
from scheduler.solve.repair import Repairer


class Approach(NamedTuple):
    prices: bool = True
    decomposition: str = "auto"
    polish: bool = True
    workers: int = 1
    seed: int = 1


def open_hub(p: Problem, budget: Budget) -> Hub:
    """A hub that already holds a timetable and a bound."""
    hub = Hub(p, budget, min(first_plans(p, Repairer(p)), key=lambda timetable: timetable.rank))
    hub.raise_bound(Alone.of(p).bound, "jobs")
    return hub


def search_tasks(hub: Hub, approach: Approach) -> list[Task]:
    return [_work(hub, approach, worker) for worker in range(approach.workers)]


def _work(hub: Hub, approach: Approach, worker: int) -> Task:
    if approach.prices and worker == 0:
        yield from hub.budget.limited(Pricing(hub).task(), 0.4 * hub.budget.total)
    polisher = Polisher(hub, Repairer(hub.problem), approach.seed, worker)
    while approach.polish:
        yield from polisher.listed(hub.best, 1, 0.2, 0.02, whole=True, pinned=False)
        yield from polisher.sequences(hub.best, 1, 0.1, 0.02)
        yield
