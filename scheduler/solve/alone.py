"""What is sure about a problem from looking at each order alone."""

from typing import NamedTuple

import numpy as np

from scheduler.solve.empty_floor import fill_alone
from scheduler.solve.problem import Floats, Ints, Problem


class Alone(NamedTuple):
    end: Ints  # [order] at the earliest
    stuck: Ints  # [order] an operation that cannot end before its machines close, or -1
    cost: Floats  # [order] its least lateness and routing cost
    makespan: int
    bound: float  # on the cost of any timetable

    @staticmethod
    def of(p: Problem) -> "Alone":
        end, stuck, cost = (np.zeros(len(p.orders), kind) for kind in (np.int64, np.int64, float))
        fill_alone(p, end, stuck, cost)
        cost += p.orders["late_rate"] * np.maximum(0, end - p.orders["due"])
        makespan = max(p.least_makespan, int(end.max()))
        return Alone(end, stuck, cost, makespan, p.sunk_cost + float(cost.sum()) + p.makespan_rate * makespan)

    def possible(self, p: Problem) -> bool:
        """False if some order could not keep the hard rules even on an empty floor."""
        return not np.any((self.stuck >= 0) | (self.end > p.orders["deadline"]))

    def last_end(self, p: Problem, cost: float) -> float:
        """No timetable of at most this cost ends later."""
        return self.makespan + (cost - self.bound) / p.makespan_rate + 1e-6 if p.makespan_rate else np.inf
