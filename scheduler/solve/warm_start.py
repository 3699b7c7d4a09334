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
    edges = saved.origin + saved.slot * np.arange(saved.values.shape[1] + 1)
    wanted = grid.origin + grid.slot * np.arange(grid.capacity.shape[1] + 1)
    by_slot = np.array([np.diff(np.interp(wanted, edges, np.append(0, np.cumsum(row)))) for row in saved.values])
    prices = jobs.multipliers(np.maximum(by_slot, 0))
    return max((share * prices for share in SHARES), key=jobs.prove)
