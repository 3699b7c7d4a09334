"""Where the coordinator starts if an earlier run has left its prices."""

import numpy as np

from scheduler.solve.hub import SlotPrices
from scheduler.solve.jobs import JobDecomposition
from scheduler.solve.problem import Floats

SHARES = (0.0, 0.5, 1.0)  # of the saved prices


def warm_start(jobs: JobDecomposition, saved: SlotPrices | None) -> Floats | None:
    """The share of the saved prices that proves most. They are too high where much work is gone."""
    if saved is None:
        return None
    grid = jobs.grid
    by_slot = saved.in_slots(grid.origin, grid.slot, grid.capacity.shape[1])
    prices = jobs.multipliers(np.maximum(by_slot, 0))
    return max((share * prices for share in SHARES), key=jobs.prove)
