"""The odds of a plan's dispatch list."""

from collections.abc import Callable

from scheduler import solve
from scheduler.planning.results.plan import Plan
from scheduler.plant.odds import Odds


def simulate(
    plan: Plan, runs: int, seed: int = 1, spread: float = 0.0, stop: Callable[[], bool] = lambda: False
) -> Odds:
    """Follow the list `runs` times, or until `stop`, with work up to `spread` shorter or longer."""
    return solve.simulate(plan.plant, plan.schedule, plan.dispatch, runs, seed, spread, stop)
