"""Leaves the whole problem to HiGHS, or all of it that could still beat the best solution."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from scheduler.assignment.incumbent import Incumbent
from scheduler.assignment.instance import Floats
from scheduler.assignment.models import Pairs, agents_in, integer_model


def promising_pairs(incumbent: Incumbent, rents: Floats) -> Pairs:
    """Those that a cheaper solution than the best could use. Any rents give a bound, and a pair adds its loss to it."""
    rented = incumbent.instance.rented(rents)
    least = rented.min(axis=0)
    bound = least.sum() - (rents * incumbent.instance.capacity).sum()
    return rented - least <= incumbent.ceiling - 1 - bound + 1e-5 + 1e-12 * np.abs(least).sum()


def branch_and_cut(incumbent: Incumbent, pairs: Pairs, limits: dict[str, float], stop: Callable[[], bool]) -> None:
    """`pairs` must hold every solution that beats the incumbent's. `limits` are options of HiGHS."""
    instance, ceiling = incumbent.instance, incumbent.ceiling
    if not pairs.any(axis=0).all():
        incumbent.raise_bound(ceiling)
        return
    highs = integer_model(instance, pairs, None, limits | {"objective_bound": ceiling - 0.5})

    def note_bound(bound: float) -> None:
        if bound > -math.inf:
            incumbent.raise_bound(min(bound, ceiling), 1e-9 * instance.spread)

    def note_progress(event: Any) -> None:
        note_bound(event.data_out.mip_dual_bound)
        if stop():
            event.interrupt()

    highs.cbMipInterrupt += note_progress
    highs.cbMipImprovingSolution += lambda event: incumbent.offer(
        instance.judged(agents_in(pairs, event.data_out.mip_solution))
    )
    highs.run()
    if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        incumbent.offer(instance.judged(agents_in(pairs, highs.getSolution().col_value)))
    infeasible = highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    note_bound(math.inf if infeasible else highs.getInfo().mip_dual_bound)
