"""Coordinates one stage's prizes in rounds, and proves what they are worth."""

from collections.abc import Iterator

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.divergence import RateTest
from scheduler.pacing.budget import SLICE
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Floats
from scheduler.solve.relax.units.decomposition import UnitDecomposition
from scheduler.solve.relax.units.demands import Demands

Work = Iterator[int]
"""Yields how much it has just done, in units of about 7 ns."""

WORK_PER_SLICE = 1_400_000
BATCHES = 4
FIRST_RATE, SLOWEST_RATE = 0.05, 0.015  # of the divergence test
MEMORY = 0.95  # of the mean prices, which zigzag less than the last ones
SPENT = 0.03  # of a round's headroom: with less left, its steps are too short to matter
SHRINK = 0.35  # of the headroom from round to round, unless the round gained more


class Ascent:
    """`bound` is proven; `estimate` rests on local search, and may lie above the truth.

    The level rule lifts a collapsed level from the best value seen. Here that may be an overestimate, so each round
    starts a new coordinator, from the mean prices of the last.
    """

    def __init__(
        self, incumbent: Incumbent, demands: Demands, seed: int, headroom: float, prizes: Floats | None = None
    ) -> None:
        """`headroom` is a guess from above at how much the prizes can add to the bound."""
        self._incumbent = incumbent
        self.split = UnitDecomposition(incumbent.problem, demands, seed)
        self.bound = self.estimate = float(self.split.alone.sum())
        self.prices = self.split.prices(np.nan_to_num(self.split.alone, posinf=0) if prizes is None else prizes)
        self.headroom, self._rate = headroom, FIRST_RATE
        self.finished = self.split.count == 0 or np.isinf(self.bound)

    def can_afford(self, sweeps: int, seconds: float) -> bool:
        return sweeps * self.split.sweep_work / WORK_PER_SLICE * SLICE <= max(1.0, seconds)

    def climb(self, sweeps: int) -> Work:
        if self.finished:
            return
        split, began = self.split, self.estimate - self.split.slack * self._stakes()
        test, method = RateTest(self._rate), self._incumbent.method.bare
        coordinator = Coordinator(split, began + self.headroom, self.prices, BATCHES, test, method)
        self._rate = max(SLOWEST_RATE, self._rate * 0.7)
        coordinator.iteration = self._incumbent.steering.iteration
        for sweep in range(sweeps):
            coordinator.sweep()
            self._incumbent.steering = coordinator.steering
            self.prices = self.prices + max(1 - MEMORY, 1 / (1 + sweep)) * (coordinator.prices - self.prices)
            yield split.sweep_work
            if coordinator.finished:
                self.prices = coordinator.prices
                break
            level = coordinator.rule.level
            if sweep > 20 and level is not None and level - coordinator.surrogate < SPENT * self.headroom:
                break
        for _ in range(4):
            split.improve(range(split.count), self.prices)
            yield split.sweep_work
        self.estimate = split.surrogate(self.prices)
        gain = self.estimate - split.slack * self._stakes() - began
        self.headroom = 4 * self.headroom if gain > 0.9 * self.headroom else max(SHRINK * self.headroom, 2 * gain)

    def set_slack(self, slack: float) -> None:
        """The best prizes move with it, so the next round needs room to follow them."""
        self.headroom = max(self.headroom, 2 * abs(slack - self.split.slack) * self._stakes())
        self.split.slack = slack

    def prove(self, allowance: int, enough: float = np.inf) -> Work:
        if self.finished:
            return
        for work in self.split.proving(self.prices, allowance, enough):
            self.bound = max(self.bound, self.split.proven)
            yield work
        self.bound = max(self.bound, self.split.proven)
        self.estimate = self.split.estimate(self.prices)

    def _stakes(self) -> float:
        return 0.0 if self.finished else float((self.split.prizes(self.prices) - self.split.alone).sum())
