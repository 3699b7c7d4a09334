"""An earlier plan as the search sees it: a place to return to for each operation."""

import numpy as np

from scheduler.plant.schedule import Schedule
from scheduler.solve.compile import Compiled
from scheduler.solve.problem import SURCHARGE, Ints, Problem, Timetable
from scheduler.solve.scales import Scales

WORTH_A_MOVE = 180  # seconds of a typical order's delay,
USUAL_RANGE = 0.005, 0.04  # but within these shares of a typical decision's cost, for very long or short steps
ALLOWANCE, LEAST_ALLOWANCE = 0.4, 20  # moves with no surcharge: as a share of the operations, and in any case
LEAST_MOVE_COST = 1e-6  # of a decision: even where moves are free, one that gains nothing is not made


def timetable_of(compiled: Compiled, schedule: Schedule) -> Timetable:
    """The schedule's places, with no cost. The option is -1 where it lacks a step, or the machine may not run it."""
    p, number_of = compiled.problem, {name: number for number, name in enumerate(compiled.machines)}
    placed, machines = {(op.order, op.step): op for op in schedule}, p.options["machine"].tolist()
    option, start, end = np.full((3, len(compiled.steps)), -1, np.int64)
    for number, (first, stop) in enumerate(p.operations[["options_from", "options_to"]].tolist()):
        if (op := placed.get(compiled.steps[number])) and number_of.get(op.machine) in machines[first:stop]:
            option[number] = machines.index(number_of[op.machine], first, stop)
            start[number], end[number] = op.start, op.end
    return Timetable(option, start, end, np.nan, 0)


def count_moves(old_option: Ints, old_start: Ints, option: Ints, start: Ints) -> int:
    """One for each other start, and two for each other machine."""
    return int(np.where(option != old_option, 2, start != old_start)[old_option >= 0].sum())


def trouble(p: Problem, moves: int) -> float:
    return p.move_cost * (moves + SURCHARGE * max(0, moves - p.move_allowance))


def anchored(p: Problem, old: Timetable, move_cost: float | None) -> Problem:
    """The problem in which leaving the old places costs something."""
    operations, machines, scales = p.operations.copy(), p.machines.copy(), Scales.of(p)
    operations["old_option"], operations["old_start"] = old.option, old.start
    machines["pool"] = np.arange(len(machines))  # identical machines differ now, by what was planned on them
    if move_cost is None:
        move_cost = min(max(WORTH_A_MOVE * scales.rate, USUAL_RANGE[0] * scales.cost), USUAL_RANGE[1] * scales.cost)
    move_cost = float(max(move_cost, LEAST_MOVE_COST * scales.cost))
    allowance = max(LEAST_ALLOWANCE, int(ALLOWANCE * np.sum(old.option >= 0)))
    return p._replace(operations=operations, machines=machines, move_cost=move_cost, move_allowance=allowance)
