"""Moves the prices toward those that give the best bound, a few subproblems at a time."""

import math
from itertools import pairwise

import numpy as np

from scheduler.lagrange.decomposition import Decomposition, Vector, dot
from scheduler.lagrange.divergence import DivergenceTest, LinearTest, RateTest
from scheduler.lagrange.level import LevelRule

RATE = 0.09  # for the rate test, per sweep
ENDLESS = 1e60  # a level that rises so high shows that the rows cannot all be kept
FEW_PRICES = 12  # up to here the linear test notices divergence soon enough


class Coordinator:
    """`bound` is proven. `surrogate` is not a bound: it rests on solutions to earlier prices."""

    def __init__(
        self,
        decomposition: Decomposition,
        level: float,
        prices: Vector | None = None,
        batches: int = 8,
        test: DivergenceTest | None = None,
    ) -> None:
        """`level` is a guess from above at the best bound, such as the cost of any feasible solution."""
        self._decomposition = decomposition
        self._lowest = np.where(decomposition.equations, -np.inf, 0.0)
        self.prices = np.zeros(len(self._lowest)) if prices is None else np.maximum(prices, self._lowest)
        self.rule = LevelRule(
            level,
            test
            or (
                LinearTest(self._lowest)
                if len(self.prices) <= FEW_PRICES
                else RateTest(RATE / min(batches, decomposition.count))
            ),
        )
        edges = np.linspace(0, decomposition.count, min(batches, decomposition.count) + 1).astype(int).tolist()
        self._batches = [range(*pair) for pair in pairwise(edges)]
        self.ceiling = math.inf  # the cost of the best feasible solution, for the caller to keep up to date
        self.bound, self.best_prices = -math.inf, self.prices
        self.surrogate, self.step, self.iteration = -math.inf, 0.0, 0
        self.finished = False  # no step is left to take: the subproblems' own best solutions fit together, or never can
        self._record = -math.inf  # the best priced total with no subproblem left to improve
        self.prove()

    def sweep(self) -> None:
        """Visit every subproblem once, and step whenever the surrogate optimality condition holds."""
        stepped = False
        for batch in self._batches:
            if self._decomposition.improve(batch, self.prices):
                stepped = self._step(settled=False) or stepped
        if not stepped:
            self._step(settled=True)

    def prove(self) -> float:
        """Solve all subproblems at the present prices, which gives a true bound."""
        bound = self._decomposition.prove(self.prices)
        if bound > self.bound:
            self.bound, self.best_prices = bound, self.prices
        self._note_settled(self._evaluate()[0])
        return bound

    def _evaluate(self) -> tuple[float, Vector]:
        """The surrogate value, and the violation without the rows that have slack and are already free."""
        violation = self._decomposition.violation()
        self.surrogate = self._decomposition.cost() + dot(self.prices, violation)
        return self.surrogate, np.where((self.prices > self._lowest) | (violation > 0), violation, 0.0)

    def _note_settled(self, value: float) -> None:
        self._record = max(self._record, value)
        self.rule.note_bound(self._record, self.ceiling)

    def _step(self, settled: bool) -> bool:
        surrogate, direction = self._evaluate()
        if not settled and surrogate >= self.rule.level:
            self._decomposition.improve(range(self._decomposition.count), self.prices)
            (surrogate, direction), settled = self._evaluate(), True
        if settled:
            self._note_settled(surrogate)
        if self.rule.level > ENDLESS:
            self.finished = True
            return False
        if dot(direction, direction) < 1e-18:
            if settled:
                self.prove()
                self.finished = not np.any(np.abs(self._evaluate()[1]) > 1e-9)
            return False
        self.step = self.rule.step_size(surrogate, direction, 1 / len(self._batches))
        before, self.prices = self.prices, np.maximum(self.prices + self.step * direction, self._lowest)
        self.rule.note_step(surrogate, before, self.prices)
        self.iteration += 1
        return True
