"""What the tasks of one search share: the best solution, the best proven bound, and the prices."""

import math
import threading
from typing import NamedTuple

from scheduler.assignment.instance import Floats, Instance, Solution
from scheduler.lagrange.coordinator import Steering
from scheduler.pacing.budget import Budget


class Prices(NamedTuple):
    prizes: Floats  # [job] for taking it
    rents: Floats  # [agent] for each unit of its capacity
    profits: Floats  # [agent] the most that it can earn


class Incumbent:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.best = instance.judged(instance.use.argmin(axis=0))
        self.unrounded = float(instance.cost.min(axis=0).sum())  # the bound; infinite once nothing can fit
        self._dearest = int(instance.cost.max(axis=0).sum())
        self.steering = Steering()
        self.prices: Prices | None = None  # None until they are worth using
        self.proving = True  # until the coordinator has ended
        self.improved_at = 0.0
        self._lock = threading.Lock()
        if (instance.use > instance.capacity[:, None]).all(axis=0).any():
            self.unrounded = math.inf

    @property
    def bound(self) -> float:
        """Rounded up, as all costs are whole."""
        bound = self.unrounded
        return bound if math.isinf(bound) else math.ceil(bound)

    @property
    def ceiling(self) -> float:
        best = self.best
        return math.inf if best.excess else best.cost

    @property
    def closed(self) -> bool:
        """Whether the best solution is proven optimal."""
        return self.ceiling <= self.bound < math.inf

    def offer(self, solution: Solution) -> None:
        """One that is only as good replaces the best too, so that the searches keep moving."""
        with self._lock:
            if solution.rank < self.best.rank:
                self.improved_at = self.budget.now()
            self.best = min(solution, self.best, key=lambda one: one.rank)

    def raise_bound(self, bound: float, noise: float = 0.0) -> None:
        """`noise` is how much too high rounding errors may have made it."""
        bound -= noise + 1e-5
        with self._lock:
            before, self.unrounded = (
                self.bound,
                math.inf if bound > self._dearest else max(self.unrounded, float(bound)),
            )
            if self.bound > before:
                self.improved_at = self.budget.now()
