"""The coarsest steps of time and of cost that lose nothing."""

import math
from fractions import Fraction

import numpy as np

from scheduler.solve.model.problem import NEVER, Problem
from scheduler.solve.model.rules import Rule, uses


def common_tick(p: Problem) -> int:
    """The longest time of which every duration and instant in the problem is a multiple."""
    options, orders, machines = p.options, p.orders, p.machines
    columns = [
        options["work"],
        options["min_wait"],
        options["max_wait"],
        orders["release"],
        p.arcs["least"],
        p.arcs["most"],
    ]
    columns += [p.operations[name] for name in ("first_start", "last_start", "last_end")]
    columns += [orders["deadline"], machines["free"], machines["closes"], p.spans["start"], p.spans["end"]]
    columns += [p.blocks["start"], p.blocks["end"], p.operations["old_changeover"]]
    times = np.abs(np.concatenate([*columns, p.changeovers["time"], [p.least_makespan]]))
    loose = np.append(orders["due"][orders["early_rate"] > 0], p.recovery)
    if np.any(loose != np.round(loose)):
        return 1
    return max(1, math.gcd(int(np.gcd.reduce(times[times < NEVER])), int(np.gcd.reduce(loose.astype(np.int64)))))


def exact_tick(p: Problem) -> int:
    """A tick on which some best schedule is sure to lie."""
    waits_pay = p.has_earliness or min(p.options["max_wait"].min(), p.arcs["most"].min(initial=NEVER)) < NEVER
    # Where waiting can pay, it may be best to leave a job's last second until after a break.
    straddles = waits_pay and not p.calendars["unbroken"].all()
    ties = len(p.changeovers) > 1 and not p.options["work"][len(p.machines) :].all()
    return 1 if straddles or ties else common_tick(p)


def cost_quantum(p: Problem) -> float:
    """A step by which the best cost is sure to lie above the sunk cost, or 0 if there is none to rely on."""
    tick, orders = exact_tick(p), p.orders
    if uses(p, Rule.FAILURES):
        return 0.0
    rates = np.concatenate([orders["late_rate"], orders["early_rate"], [p.makespan_rate]])
    offsets = [orders[rate] * (orders["due"] % tick) for rate in ("late_rate", "early_rate")]
    amounts = np.unique(np.concatenate([rates * tick, *offsets, p.options["cost"], p.changeovers["cost"]]))
    quantum = Fraction(0)
    for amount in amounts.tolist():
        exact = Fraction(amount).limit_denominator(36_000)
        if abs(exact - amount) > 1e-13 * amount:
            return 0.0
        shared = math.gcd(quantum.numerator * exact.denominator, exact.numerator * quantum.denominator)
        quantum = Fraction(shared, quantum.denominator * exact.denominator)
        if 0 < quantum < 1e-6:
            return 0.0
    return float(quantum)


def round_up(bound: float, quantum: float, sunk_cost: float) -> float:
    """The bound raised to the next cost that is possible, after an allowance for the arithmetic."""
    bound *= 1 - math.copysign(1e-10, bound)
    if not quantum or math.isinf(bound):
        return bound
    return sunk_cost + quantum * math.ceil((bound - sunk_cost) / quantum - 1e-6)
