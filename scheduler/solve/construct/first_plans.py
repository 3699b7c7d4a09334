"""Timetables by rules of thumb, so that there is one to hand within moments."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.construct.repair import Repairer
from scheduler.solve.model.problem import NEVER, Floats, Problem, Timetable
from scheduler.solve.schedule.empty_floor import EmptyFloor


def wanted_ends(p: Problem) -> Floats:
    """[order] its due date or deadline. One with neither can wait, unless the makespan counts."""
    orders, alone, first = p.orders, EmptyFloor.of(p), p.operations[p.orders["first"]]
    leisure = max(alone.makespan + (alone.end - orders["release"]).sum(), orders["due"].max())
    undated = alone.makespan if p.makespan_rate else leisure
    wanted = np.minimum(np.where(orders["late_rate"] > 0, orders["due"], undated), orders["deadline"])
    running_out = (first["last_start"] < NEVER) & ~first["pinned"]  # a hold time
    return np.where(running_out, wanted.min() - leisure, wanted)


def first_plans(p: Problem, repairer: Repairer) -> Iterator[Timetable]:
    orders, owner, wanted, latest = p.orders, p.operations["order"], wanted_ends(p), p.operations["latest"]
    yield repairer.repair(np.minimum(wanted[owner], latest))
    yield repairer.repair(np.minimum(wanted[owner] - p.operations["tail"], latest))
    if min(orders["deadline"].min(), latest.min()) < NEVER:
        turn = np.lexsort((wanted, orders["deadline"])).argsort()[owner]
        yield repairer.repair(np.lexsort((turn, latest)).argsort().astype(float))
