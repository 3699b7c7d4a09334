"""What an annealing search adds to the true cost, to find its way."""

from scheduler.solve.model.problem import Problem, Record
from scheduler.solve.model.scales import Scales

PULL = 0.1  # of the makespan's rate, on each order that ends after the target
TARGET = 0.97  # of the best makespan


def set_penalties(p: Problem, scales: Scales, state: Record, makespan: int, broken: bool) -> None:
    """Set `penalty`, `pull` and `target`.

    The penalty on broken rules rises while the search is among infeasible plans and falls while it is not, so that
    it can pass through them. The makespan alone would tell only of the last order, so others near it are pulled too.
    """
    unit = scales.cost / scales.work
    state["penalty"] = min(1e5 * unit, max(unit, (state["penalty"] or 10 * unit) * (1.25 if broken else 0.9)))
    origin = int(p.orders["release"].min())
    state["pull"], state["target"] = PULL * p.makespan_rate, origin + int(TARGET * (makespan - origin))
