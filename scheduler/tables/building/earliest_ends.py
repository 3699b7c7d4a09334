"""Warnings about orders that would miss their dates even with the plant to themselves."""

import math
from collections.abc import Iterator

from scheduler.plant.calendars import OpenTime, open_times
from scheduler.plant.consistency import Steps
from scheduler.plant.model import Order, Plant, Routing
from scheduler.tables.building.plant import Built
from scheduler.tables.problems import Problem

MISSED_DEADLINE = "cannot meet its deadline"
LOOK_AHEAD = 60 * 86400  # past the last due date, so that most late ends can still be dated


def unreachable_dates(built: Built, steps: Steps) -> Iterator[Problem]:
    plant, clock = built.plant, built.plant.clock
    promises = [max(order.due or 0, order.deadline or 0) for order in plant.active_orders.values()]
    horizon = max(*promises, plant.settings.now) + LOOK_AHEAD
    times = open_times(plant, horizon)
    efficiency = {name: machine.efficiency for name, machine in plant.machine_named.items()}
    choices = {
        place: list(dict.fromkeys((times[name], efficiency.get(name, 1)) for name in names))
        for place, names in plant.members.items()
    }
    begun = {row.order for row in plant.progress}
    ends: dict[tuple[str, float, int], float] = {}
    for order, record in zip(plant.orders, built.origins["orders"], strict=True):
        if order.cancelled or order.name in begun or (order.due is None and order.deadline is None):
            continue
        key = (order.product, order.quantity, plant.release(order))
        if key not in ends:
            ends[key] = _end_alone(plant, order, steps, choices)
        end = ends[key]
        for column, promise in (("deadline", order.deadline), ("due", order.due)):
            if promise is not None and end > promise + 0.5:
                what = MISSED_DEADLINE if column == "deadline" else "cannot be on time"
                if end <= horizon:
                    why = f"it ends {clock.say_instant(end)} at best, {clock.say_duration(end - promise)} late"
                else:
                    why = "its steps do not fit into the machines' open time until long after"
                yield Problem(record.place(column), f'order "{order.name}" {what} even alone: {why}.')
                break


def _end_alone(plant: Plant, order: Order, steps: Steps, choices: dict[str, list[tuple[OpenTime, float]]]) -> float:
    """No later than the true earliest end: changeovers, pins, max_wait, people and tools are left out."""
    end = ready = float(max(0, plant.release(order), plant.settings.now))
    for rows in steps[order.product].values():
        if ready == math.inf:
            break
        runs: list[tuple[float, Routing]] = [
            (time.run(ready, row.work(order.quantity, efficiency), row.pausable)[1], row)
            for row in rows
            for time, efficiency in choices[row.machine]
        ]
        end = min(finish for finish, _ in runs)
        ready = min(finish + row.min_wait for finish, row in runs)
    return end
