"""A schedule, and the same schedule as each machine sees it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Literal, NamedTuple

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.model import NO_MACHINE, Attempt, Plant

Status = Literal["planned", "frozen", "running", "done"]


class Operation(NamedTuple):
    """One step of one order, on a machine, in seconds from the plant's start."""

    order: str
    step: int
    machine: str
    start: int
    end: int
    status: Status = "planned"
    changeover_start: int | None = None  # only for a planned changeover, in a plant with needs


Schedule = tuple[Operation, ...]


class Visit(NamedTuple):
    """One job in a machine's sequence, with the changeover before it."""

    operation: Operation
    free_from: int  # when the machine's earlier work ends
    changeover: int  # seconds of open time
    changeover_cost: float  # the row's own cost, without the changeover weight
    wasted: bool  # an attempt that was scrapped or had to be repeated, and so is not in the schedule


def split_progress(plant: Plant) -> tuple[dict[tuple[str, int], Attempt], list[Attempt]]:
    """The attempts that count, by order and step, and those that were wasted."""
    standing: dict[str, dict[int, Attempt]] = defaultdict(dict)
    wasted = []
    for attempt in sorted(plant.progress, key=lambda attempt: (attempt.start, attempt.step)):
        if attempt.order not in plant.active_orders:
            continue
        if attempt.result == "ok":
            standing[attempt.order][attempt.step] = attempt
        else:
            wasted.append(attempt)
        if attempt.result == "scrapped":
            wasted += standing.pop(attempt.order, {}).values()
    return {(order, step): row for order, steps in standing.items() for step, row in steps.items()}, wasted


def wasted_operations(plant: Plant) -> list[Operation]:
    now = plant.settings.now
    return [
        Operation(row.order, row.step, row.machine, row.start, now if row.end is None else row.end, "done")
        for row in split_progress(plant)[1]
    ]


def lanes(plant: Plant, schedule: Iterable[Operation]) -> dict[str, list[Visit]]:
    """Every machine's jobs in time order, wasted attempts included. Work that needs no machine is left out."""
    jobs: dict[str, list[tuple[Operation, bool]]] = {name: [] for name in plant.machine_named}
    for operations, wasted in ((schedule, False), (wasted_operations(plant), True)):
        for operation in operations:
            if operation.machine != NO_MACHINE:
                jobs[operation.machine].append((operation, wasted))
    rules = ChangeoverRules(plant)
    visits: dict[str, list[Visit]] = {name: [] for name in jobs}
    for machine, lane in jobs.items():
        free, before = 0, plant.machine_named[machine].initial_product
        for operation, wasted in sorted(lane, key=lambda job: (job[0].start, job[0].end, job[0].order)):
            product = plant.active_orders[operation.order].product
            row = rules.between(machine, before, product)
            visits[machine].append(Visit(operation, free, row.duration if row else 0, row.cost if row else 0, wasted))
            free, before = max(free, operation.end), product
    return visits


def order_ends(schedule: Iterable[Operation]) -> dict[str, int]:
    """When each order's last step ends."""
    return {operation.order: operation.end for operation in sorted(schedule, key=lambda operation: operation.step)}
