"""The dispatch list that goes with a schedule where nothing can fail."""

from scheduler.planning.result import DispatchLine
from scheduler.plant.schedule import Schedule


def dispatch_list(schedule: Schedule) -> tuple[DispatchLine, ...]:
    """Each open step on its machine, in the order of the starts and not before its own."""
    waiting = sorted((op for op in schedule if op.status not in ("done", "running")), key=lambda op: (op.start, op.end))
    return tuple(DispatchLine(op.order, op.step, op.machine, rank, op.start) for rank, op in enumerate(waiting, 1))
