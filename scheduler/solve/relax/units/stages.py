"""Splits the plant into stages: groups of machines that share no operation with any other group."""

import numpy as np

from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import Ints, Problem
from scheduler.solve.model.scales import Scales

NOTABLE = 0.05  # of an operation's work, or of what its delay costs


def units_matter(p: Problem) -> bool:
    """Whether changeovers or the choice of machine weigh enough to be worth subproblems of their own."""
    if not len(p.operations):
        return False
    scales = Scales.of(p)
    operation, option = choices(p, np.arange(len(p.operations)))
    costs, firsts = p.options["cost"][option], np.searchsorted(operation, np.arange(len(p.operations)))
    spread = np.maximum.reduceat(costs, firsts) - np.minimum.reduceat(costs, firsts)
    at_stake = float(spread.mean() + p.changeovers["cost"].mean())
    delay = float(p.orders["late_rate"].mean() + p.makespan_rate) * scales.work
    return scales.changeover > NOTABLE * scales.work or at_stake > NOTABLE * delay


def find_stages(p: Problem) -> list[Ints]:
    """The operations of each stage, the busiest stage first. Those that never need a machine form one too."""
    operation, option = choices(p, np.arange(len(p.operations)))
    machine = p.options["machine"][option]
    real = ~p.machines["unlimited"][machine]
    label = np.arange(len(p.machines))
    while True:
        stage_of = np.full(len(p.operations), len(p.machines) - 1)
        np.minimum.at(stage_of, operation, label[machine])
        before = label.copy()
        np.minimum.at(label, machine[real], stage_of[operation[real]])
        label = label[label]
        if np.array_equal(before, label):
            break
    shortest = np.full(len(p.operations), np.inf)
    np.minimum.at(shortest, operation, p.options["work"][option] * real)
    load = np.bincount(stage_of, shortest, len(label)) / np.maximum(np.bincount(label, minlength=len(label)), 1)
    return [np.flatnonzero(stage_of == stage) for stage in sorted(np.unique(stage_of), key=lambda stage: -load[stage])]


def count_machines(p: Problem, stage: Ints) -> int:
    machines = np.unique(p.options["machine"][choices(p, stage)[1]])
    return int(np.count_nonzero(~p.machines["unlimited"][machines]))
