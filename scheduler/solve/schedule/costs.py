"""The costs of a timetable, written for speed. The plain twin is `scheduler.plant.cost`."""

from scheduler.compiling import inline
from scheduler.solve.model.problem import Record


@inline
def lateness_cost(order: Record, end: float) -> float:
    return order.late_rate * max(0.0, end - order.due)


@inline
def earliness_cost(order: Record, end: float) -> float:
    return order.early_rate * max(0.0, order.due - end)


@inline
def moves_of(operation: Record, option: int, start: int) -> int:
    """Another start than in the old plan is one move, and another machine two."""
    if operation.old_option < 0:
        return 0
    return 2 if option != operation.old_option else int(start != operation.old_start)
