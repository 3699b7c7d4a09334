"""Coordinates one stage's prizes in rounds, and proves what they are worth."""

from collections.abc import Iterator

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.divergence import RateTest
from scheduler.solve.hub import Hub
from scheduler.solve.units.decomposition import UnitDecomposition
from scheduler.solve.units.demands import Demands

Work = Iterator[int]
"""Yields how much it has just done, in units of about 7 ns."""

BATCHES = 4
FIRST_RATE, SLOWEST_RATE = 0.05, 0.015  # of the divergence test
MEMORY = 0.95  # of the mean prices, which zigzag less than the last ones
SPENT = 0.03  # of a round's headroom: with less left, its steps are too short to matter
SETTLED = 0.005  # headroom as a share of the estimate
SHRINK = 0.5  # of the headroom from round to round, unless the round gained more


class Ascent:
    """`bound` is proven; `estimate` rests on local search, and may lie above the truth.

    The level rule lifts a collapsed level from the best value seen. Here that may be an overestimate, so each round
    starts a new coordinator, from the mean prices of the last.
    """

    def __init__(self, hub: Hub, demands: Demands, seed: int, headroom: float) -> None:
        """`headroom` is a guess from above at how much the prizes can add to the bound."""
        self._hub = hub
        self.split = UnitDecomposition(hub.problem, demands, seed)
        self.bound = self.estimate = float(self.split.alone.sum())
        self.prices = self.split.prices(np.where(np.isfinite(self.split.alone), self.split.alone, 0))
        self.headroom, self._rate = headroom, FIRST_RATE
        self._first_headroom = headroom
        self.finished = self.split.count == 0 or np.isinf(self.bound)

    def climb(self, sweeps: int) -> Work:
        if self.finished:
            return
        split, began = self.split, self.estimate
        coordinator = Coordinator(split, self.estimate + self.headroom, self.prices, BATCHES, RateTest(self._rate))
        self._rate = max(SLOWEST_RATE, self._rate * 0.7)
        coordinator.iteration = self._hub.steering.iteration
        for sweep in range(sweeps):
            coordinator.sweep()
            self._hub.note(coordinator)
            self.prices = self.prices + max(1 - MEMORY, 1 / (1 + sweep)) * (coordinator.prices - self.prices)
            yield split.sweep_work
            if coordinator.finished:
                self.prices = coordinator.prices
                break
            if sweep > 20 and coordinator.rule.level - coordinator.surrogate < SPENT * self.headroom:
                break
        for _ in range(4):
            split.improve(range(split.count), self.prices)
            yield split.sweep_work
        self.estimate = split.cost() + float(self.prices @ split.violation())
        self.headroom = max(SHRINK * self.headroom, min(2 * self.headroom, 2 * (self.estimate - began)))

    @property
    def settled(self) -> bool:
        """Whether more rounds could add next to nothing."""
        return self.finished or self.headroom < SETTLED * max(abs(self.estimate), self._first_headroom / 10)

    def prove(self, allowance: int, enough: float = np.inf) -> Work:
        if self.finished:
            return
        for work in self.split.proving(self.prices, allowance, enough):
            self.bound = max(self.bound, self.split.proven)
            yield work
        self.bound = max(self.bound, self.split.proven)
        self.estimate = self.split.estimate(self.prices)
