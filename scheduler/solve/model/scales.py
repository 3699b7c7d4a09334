"""What counts as a typical time and a typical cost in a problem. Every setting of the search is a multiple of these."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.model.problem import Floats, Problem, Timetable


class Scales(NamedTuple):
    work: float  # seconds of one operation
    changeover: float  # seconds, on average over the operations; 0 with no changeovers
    rate: float  # the cost of one order's delay, per second
    cost: float  # of one typical decision

    @staticmethod
    def of(p: Problem) -> "Scales":
        work = max(1.0, float(by_operation(p, p.options["work"]).mean()))
        between = p.changeovers[1:] if len(p.changeovers) > 1 else p.changeovers
        changeover = float(between["time"].mean() * by_operation(p, p.options["same"] > 0).mean())
        rate = float(p.orders["late_rate"].mean() + p.makespan_rate) or float(p.orders["early_rate"].mean())
        choice = by_operation(p, p.options["cost"] ** 2) - by_operation(p, p.options["cost"]) ** 2
        cost = rate * work + float(np.sqrt(np.maximum(choice, 0)).mean() + between["cost"].std()) / 4 or 1.0
        return Scales(work, changeover, rate or 1e-3 * cost / work, cost)


def by_operation(p: Problem, values: NDArray[Any]) -> Floats:
    """The mean over each operation's options."""
    total = np.concatenate([[0.0], np.cumsum(values, dtype=float)])
    begins, ends = p.operations["options_from"], p.operations["options_to"]
    return (total[ends] - total[begins]) / (ends - begins)


def last_of_interest(p: Problem, timetable: Timetable) -> float:
    """The timetable's last end, or a later due date to which an early order would be held back."""
    return max(int(timetable.end.max()), p.orders["due"][p.orders["early_rate"] > 0].max(initial=0))
