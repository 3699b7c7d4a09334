"""An earlier plan as the search sees it: a place to return to for each operation."""

from typing import NamedTuple

import numpy as np

from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Schedule
from scheduler.solve.model.problem import NEVER, Ints, Problem, Timetable
from scheduler.solve.model.scales import Scales

WORTH_A_MOVE = 180  # seconds of a typical order's delay,
USUAL_RANGE = 0.005, 0.04  # but within these shares of a typical decision's cost, for very long or short steps
ALLOWANCE, LEAST_ALLOWANCE = 0.4, 20  # moves with no surcharge: as a share of the operations, and in any case
LEAST_MOVE_COST = 1e-6  # of a decision: even where moves are free, one that gains nothing is not made


class OldPlan(NamedTuple):
    """The plan that is being revised, on the new plant's clock."""

    schedule: Schedule
    dispatch: tuple[DispatchLine, ...]
    prices: CapacityPrices | None

    @property
    def planned(self) -> Schedule:
        """The steps that had not begun."""
        return tuple(op for op in self.schedule if op.status in ("planned", "frozen"))


def count_moves(old_option: Ints, old_start: Ints, timetable: Timetable) -> int:
    """One for each other start, and two for each other machine."""
    return int(np.where(timetable.option != old_option, 2, timetable.start != old_start)[old_option >= 0].sum())


def anchored(p: Problem, old: Timetable, move_cost: float | None) -> Problem:
    """The problem in which leaving the old places costs something."""
    operations, machines, scales = p.operations.copy(), p.machines.copy(), Scales.of(p)
    # A step that a pin draws forward has no old start to wait for.
    operations["old_option"] = old.option
    operations["old_start"] = np.where(old.start > operations["latest"], -1, old.start)
    operations["old_changeover"] = np.where(old.changeover_start < operations["old_start"], old.changeover_start, NEVER)
    machines["pool"] = np.arange(len(machines))  # identical machines differ now, by what was planned on them
    if move_cost is None:
        move_cost = min(max(WORTH_A_MOVE * scales.rate, USUAL_RANGE[0] * scales.cost), USUAL_RANGE[1] * scales.cost)
    move_cost = float(max(move_cost, LEAST_MOVE_COST * scales.cost))
    allowance = max(LEAST_ALLOWANCE, int(ALLOWANCE * np.sum(old.option >= 0)))
    return p._replace(operations=operations, machines=machines, move_cost=move_cost, move_allowance=allowance)
