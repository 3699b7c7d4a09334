"""The dispatch list: what the floor follows where no timetable can be kept."""

from typing import NamedTuple

from scheduler.plant.schedule import Schedule


class DispatchLine(NamedTuple):
    order: str
    step: int
    runs_on: str  # a machine or a group
    priority: float
    not_before: int | None


class UnusableList(ValueError):
    """A dispatch list that does not fit its plant. The message is meant for the user."""


def dispatch_list(schedule: Schedule) -> tuple[DispatchLine, ...]:
    """Where nothing can fail: each open step on its machine, in the order of the starts and not before its own."""
    waiting = sorted((op for op in schedule if op.status not in ("done", "running")), key=lambda op: (op.start, op.end))
    return tuple(DispatchLine(op.order, op.step, op.machine, rank, op.start) for rank, op in enumerate(waiting, 1))
