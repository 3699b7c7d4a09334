"""Timetables by rules of thumb, so that there is one to hand within moments."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.alone import Alone
from scheduler.solve.problem import NEVER, Problem, Timetable
from scheduler.solve.repair import Repairer


def first_plans(p: Problem, repairer: Repairer) -> Iterator[Timetable]:
    orders, operations = p.orders, p.operations
    owner, alone = operations["order"], Alone.of(p)
    length = alone.end - orders["release"]
    leisure = alone.makespan + length.sum()  # an order with no date can wait for all the others
    wanted = np.minimum(np.where(orders["late_rate"] > 0, orders["due"], leisure), orders["deadline"])
    wanted = np.where(orders["expires"] < NEVER, -leisure, wanted)  # a hold time is running out
    yield repairer.repair(np.maximum(wanted, orders["release"])[owner] + 1e-9 * wanted[owner])
    yield repairer.repair(wanted[owner] - operations["tail"])
    if np.any(orders["deadline"] < NEVER):
        yield repairer.repair(np.minimum(orders["deadline"], leisure + wanted)[owner].astype(float))
    weight = np.maximum(orders["late_rate"] / repairer.scales.rate, 0.01)
    for patience in (1, 4):
        yield repairer.repair((np.maximum(wanted, alone.end) + patience * length / weight)[owner])
