"""The one loop in which the coordinator moves job prices, whatever they are wanted for."""

import math
from collections.abc import Callable

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.pacing.budget import Task
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Floats
from scheduler.solve.relax.jobs.decomposition import JobDecomposition

CELLS_PER_SLICE = 2_000_000
RISKY_CELL = 8  # how many times longer a cell takes where steps can fail
SWEEPS_PER_PROOF = 10
SHARES = (0.0, 0.5, 1.0)  # of the saved prices


class PriceLoop:
    def __init__(self, jobs: JobDecomposition, coordinator: Coordinator, overhead: float = 1 / 30) -> None:
        """`overhead` is the share of a slice that a sweep takes beside its subproblems."""
        self._jobs, self._coordinator, self.sweeps = jobs, coordinator, 0
        self._sweep_work = jobs.grid.cells * (RISKY_CELL if jobs.risky else 1) + overhead * CELLS_PER_SLICE
        self._bounds = [coordinator.bound]  # after each proof

    def run(self, enough: Callable[[], bool], after_sweep: Callable[[], object] = lambda: None) -> Task:
        """Sweep and prove, until no step is left to take or `enough` says so after a proof."""
        coordinator, work = self._coordinator, 0.0
        while True:
            for _ in range(SWEEPS_PER_PROOF):
                coordinator.sweep()
                after_sweep()
                if (work := work + self._sweep_work) >= CELLS_PER_SLICE:
                    work = 0.0
                    yield
            coordinator.prove()
            self.sweeps += SWEEPS_PER_PROOF
            self._bounds.append(coordinator.bound)
            if enough() or coordinator.finished:
                return

    def gain(self, proofs: int, rounded: Callable[[float], float] = float) -> float:
        """Of the bound over so many proofs. Infinite until there have been as many."""
        return rounded(self._bounds[-1]) - rounded(self._bounds[-proofs]) if len(self._bounds) > proofs else math.inf

    def best_prices(self) -> SlotPrices:
        """The latest, as long as none has proven more than no prices do."""
        coordinator, grid = self._coordinator, self._jobs.grid
        prices = coordinator.best_prices if coordinator.best_prices.any() else coordinator.prices
        return SlotPrices(grid.origin, grid.slot, self._jobs.slot_prices(prices))


def warm_start(jobs: JobDecomposition, saved: SlotPrices | None) -> Floats | None:
    """The share of the saved prices that proves most. They are too high where much work is gone."""
    if saved is None:
        return None
    grid = jobs.grid
    by_slot = saved.in_slots(grid.origin, grid.slot, grid.capacity.shape[1])
    prices = jobs.multipliers(np.maximum(by_slot, 0))
    return max((share * prices for share in SHARES), key=jobs.prove)
