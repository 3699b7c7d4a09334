"""What the tasks of one search share: the best timetable and the best proven bound."""

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheduler.lagrange.coordinator import Steering
from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import Budget
from scheduler.solve.problem import Floats, Problem, Timetable
from scheduler.solve.resolution import cost_quantum, round_up


class SlotPrices(NamedTuple):
    origin: int  # seconds
    slot: int
    values: Floats  # [pool, slot] the cost of one machine for the length of a slot

    def in_slots(self, origin: int, slot: int, count: int) -> Floats:
        """[pool, slot] the same prices, cut into other slots. They are 0 where these have none."""
        edges = self.origin + self.slot * np.arange(self.values.shape[1] + 1)
        wanted = origin + slot * np.arange(count + 1)
        return np.array([np.diff(np.interp(wanted, edges, np.append(0, np.cumsum(row)))) for row in self.values])


class Hub:
    def __init__(self, problem: Problem, budget: Budget, first: Timetable) -> None:
        self.problem, self.budget, self.best = problem, budget, first
        self.bound = problem.sunk_cost  # infinite once it is proven that no timetable keeps the hard rules
        self.proven_by = "jobs"  # the decomposition that gave the bound
        self.method, self.steering = SLBLR, Steering()  # of every coordinator that works for this hub
        self.prices: SlotPrices | None = None
        self.saved_prices: SlotPrices | None = None  # of an earlier run, for the coordinator to start from
        self.improved_at = 0.0  # the budget's time when the cost or the bound last gained enough to matter
        self._noted = (first.excess, first.cost, self.bound)
        self._lock = threading.Lock()

    @cached_property
    def _quantum(self) -> float:
        return cost_quantum(self.problem)

    @property
    def ceiling(self) -> float:
        """The cost of the best timetable that keeps every rule."""
        best = self.best
        return math.inf if best.excess else best.cost

    @property
    def to_beat(self) -> float:
        """The most that a better timetable can cost."""
        return self.ceiling - self._quantum

    @property
    def closed(self) -> bool:
        """Whether the best timetable is proven optimal."""
        ceiling = self.ceiling
        return math.isfinite(ceiling) and self.bound >= ceiling - 1e-9 * max(1.0, ceiling)

    def offer(self, timetable: Timetable) -> bool:
        """True if it is the new best."""
        with self._lock:
            if better := timetable.rank < self.best.rank:
                self.best = timetable
                self._note_gain()
        return better

    def raise_bound(self, bound: float, source: str) -> None:
        """`bound` must hold for every timetable that keeps the rules and costs less than `ceiling`."""
        with self._lock:
            bound = min(self.rounded(bound), self.ceiling)
            if bound > self.bound:
                self.bound, self.proven_by = bound, source
                self._note_gain()

    def rounded(self, bound: float) -> float:
        return round_up(bound, self._quantum, self.problem.sunk_cost)

    def _note_gain(self) -> None:
        excess, cost, bound = self._noted
        if self.best.excess < excess or max(cost - self.best.cost, self.bound - bound) > 1e-3 * self.best.cost:
            self._noted, self.improved_at = (self.best.excess, self.best.cost, self.bound), self.budget.now()
