"""From the search's timetable to a checked schedule, and to words for what cannot be done."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from scheduler.planning.result import CapacityPrices, Odds
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import NO_MACHINE, Plant
from scheduler.solve.alone import Alone
from scheduler.solve.compile import Compiled
from scheduler.solve.hub import SlotPrices
from scheduler.solve.problem import Timetable

# The search may fail to keep these. To break any other would be a bug.
HARD_TO_KEEP = {"deadline", "max_wait", "work", "pause", "changeover"}


def checked(plant: Plant, compiled: Compiled, timetable: Timetable, bound: float) -> dict[str, Any]:
    """A Plan's `schedule`, `lower_bound`, `violations` and `impossible`. An infinite bound proves it impossible."""
    schedule = compiled.schedule(timetable)
    broken = violations(plant, schedule)
    if unexpected := [violation for violation in broken if violation.rule not in HARD_TO_KEEP]:
        raise AssertionError(f"The search broke a rule that it should always keep: {unexpected[0]}")
    if not broken:
        if not plant.can_fail:
            cost = cost_of(plant, schedule).total
            if bound > cost + 1e-6 * max(1.0, cost):
                raise AssertionError(f"The bound {bound} lies above the cost {cost} of a valid schedule")
            bound = min(bound, cost)
        return {"schedule": schedule, "lower_bound": bound}
    reasons = tuple(_impossible_alone(plant, compiled))
    if not reasons and math.isinf(bound):
        reasons = ("Each order alone could keep the rules, but the machines lack the time for all of them together.",)
    return {"schedule": schedule, "lower_bound": None, "violations": tuple(broken), "impossible": reasons}


def stated_bound(proven: float, odds: Odds) -> float:
    """A mean of runs can meet the bound by luck, which proves nothing. So the gap is never less than the mean's error.

    A mean below the proven bound is off by that much at least, even if the runs were too few to differ.
    """
    error = max(odds.standard_error, proven - odds.expected_cost)
    return max(0.0, min(proven, odds.expected_cost - error))


def capacity_prices(plant: Plant, compiled: Compiled, prices: SlotPrices | None) -> CapacityPrices | None:
    if prices is None or not np.isfinite(prices.values).all():
        return None
    pools: dict[int, list[str]] = {}
    for name, pool in zip(compiled.machines, compiled.problem.machines["pool"].tolist(), strict=True):
        if name != NO_MACHINE:
            pools.setdefault(pool, []).append(name)
    values = prices.values[list(pools)] * plant.clock.unit / prices.slot
    return CapacityPrices(tuple(map(tuple, pools.values())), prices.origin, prices.slot, values)


def _impossible_alone(plant: Plant, compiled: Compiled) -> Iterator[str]:
    p, clock = compiled.problem, plant.clock
    alone = Alone.of(p)
    for index in np.flatnonzero((alone.stuck >= 0) | (alone.end > p.orders["deadline"])).tolist():
        name, order = compiled.orders[index], p.orders[index]
        if alone.stuck[index] >= 0:
            step = compiled.steps[alone.stuck[index]][1]
            yield f"Order {name} cannot finish step {step} before every machine that may run it has closed for good."
            continue
        steps = p.operations[order["resume"] : order["last"] + 1]
        work = sum(int(p.options["work"][step["options_from"] : step["options_to"]].min()) for step in steps)
        yield (
            f"Order {name} needs {clock.say_duration(work)} of work and has "
            f"{clock.say_duration(max(0, int(order['deadline'] - order['release'])))} to its deadline, "
            f"{clock.say_instant(int(order['deadline']))}. "
            f"Even on an empty floor it could not end before {clock.say_instant(int(alone.end[index]))}."
        )
    for name, step in compiled.oversized:
        yield f"Order {name}, step {step} is longer than any stretch of open time that its machines have for it."
