"""What the tasks of one search share: the best timetable and the best proven bound."""

import math
import threading
from functools import cached_property

from scheduler.lagrange.coordinator import Steering
from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import Budget
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Problem, Timetable
from scheduler.solve.model.resolution import cost_quantum, round_up
from scheduler.solve.model.rules import Bound, Rule, rules_of
from scheduler.solve.schedule.empty_floor import EMPTY_FLOOR, EmptyFloor

TOLERANCE = 1e-6  # of a cost, for the arithmetic


class FalseBound(AssertionError):
    """A bound lies above the cost of a valid timetable, so one of the two is a bug."""


def require_true(bound: float, cost: float, source: str) -> None:
    if bound > cost + TOLERANCE * max(1.0, abs(cost)):
        raise FalseBound(f"The bound {bound} by {source} lies above the cost {cost} of a valid schedule")


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget, first: Timetable) -> None:
        self.problem, self.budget, self.best = problem, budget, first
        self.bound = problem.sunk_cost  # infinite once it is proven that no timetable keeps the hard rules
        self.proven_by = EMPTY_FLOOR
        self.method, self.steering = SLBLR, Steering()  # of every coordinator that works for this search
        self.prices: SlotPrices | None = None
        self.saved_prices: SlotPrices | None = None  # of an earlier run, for the coordinator to start from
        self.improved_at = 0.0  # the budget's time when the cost or the bound last gained enough to matter
        self._noted = (first.excess, first.cost, self.bound)
        self._lock = threading.Lock()

    @cached_property
    def rules(self) -> set[Rule]:
        return rules_of(self.problem)

    @cached_property
    def empty_floor(self) -> EmptyFloor:
        """Its makespan rises with what is proven."""
        return EmptyFloor.of(self.problem)

    @cached_property
    def _quantum(self) -> float:
        return cost_quantum(self.problem)

    @property
    def ceiling(self) -> float:
        """The cost of the best timetable that keeps every rule."""
        best = self.best
        return math.inf if best.excess else best.cost

    @property
    def closed(self) -> bool:
        """Whether the best timetable is proven optimal."""
        ceiling = self.ceiling
        return math.isfinite(ceiling) and self.bound >= ceiling - 1e-9 * max(1.0, ceiling)

    def below(self, cost: float) -> float:
        """The most that a cheaper timetable can cost."""
        return cost - self._quantum

    def stalled(self, patience: float) -> bool:
        """Never while there is no valid timetable, unless it is proven that there is none."""
        hopeful = self.best.excess and math.isfinite(self.bound)
        return not hopeful and self.budget.now() - self.improved_at > patience

    def offer(self, timetable: Timetable) -> bool:
        """True if it is the new best."""
        with self._lock:
            if better := timetable.rank < self.best.rank:
                self.best = timetable
                self._note_gain()
        return better

    def raise_bound(self, bound: float, source: Bound, cutoff: float = math.inf) -> None:
        """`bound` must hold for every timetable that keeps the rules and costs less than `cutoff`.

        It is not cut off at the best cost: only a source that has relied on a cutoff may name one.
        """
        if not source.holds_for(self.rules):
            return
        with self._lock:
            if (bound := min(self.rounded(bound), cutoff)) > self.bound:
                self.bound, self.proven_by = bound, source
                self._note_gain()

    def rounded(self, bound: float) -> float:
        return round_up(bound, self._quantum, self.problem.sunk_cost)

    def _note_gain(self) -> None:
        require_true(self.bound, self.ceiling, self.proven_by.name)
        excess, cost, bound = self._noted
        if self.best.excess < excess or max(cost - self.best.cost, self.bound - bound) > 1e-3 * self.best.cost:
            self._noted, self.improved_at = (self.best.excess, self.best.cost, self.bound), self.budget.now()
