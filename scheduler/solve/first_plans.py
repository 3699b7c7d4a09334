"""Timetables by rules of thumb, so that there is one to hand within moments."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.alone import Alone
from scheduler.solve.problem import NEVER, Floats, Problem, Timetable
from scheduler.solve.repair import Repairer


def wanted_ends(p: Problem) -> Floats:
    """[order] its due date or deadline. One with neither can wait, unless the makespan counts."""
    orders, alone = p.orders, Alone.of(p)
    leisure = max(alone.makespan + (alone.end - orders["release"]).sum(), orders["due"].max())
    undated = alone.makespan if p.makespan_rate else leisure
    wanted = np.minimum(np.where(orders["late_rate"] > 0, orders["due"], undated), orders["deadline"])
    return np.where(orders["expires"] < NEVER, wanted.min() - leisure, wanted)  # a hold time is running out


def first_plans(p: Problem, repairer: Repairer) -> Iterator[Timetable]:
    orders, owner, wanted = p.orders, p.operations["order"], wanted_ends(p)
    yield repairer.repair(wanted[owner])
    yield repairer.repair(wanted[owner] - p.operations["tail"])
    if np.any(orders["deadline"] < NEVER):
        yield repairer.repair(
            np.lexsort((wanted, orders["deadline"], orders["expires"])).argsort()[owner].astype(float)
        )
