"""Runs the solver's tasks without threads or a clock."""

import math
from itertools import islice

from scheduler.pacing.budget import Budget
from scheduler.solve.strategy.search import Search, first_incumbent


def incumbent_for(problem, slices=10**6):
    return first_incumbent(problem, Budget(float, math.inf, slices))


def finish(incumbent, task, most=None):
    for _ in islice(task, most):
        incumbent.budget.note_slice()


def in_turns(incumbent, tasks):
    while tasks and not incumbent.budget.spent():
        tasks = [task for task in tasks if next(task, True) is None]
        incumbent.budget.note_slice()


def searched(problem, slices, approach):
    incumbent = incumbent_for(problem, slices)
    search = Search(incumbent, approach)
    in_turns(incumbent, [search.work(worker) for worker in range(approach.workers)])
    return incumbent
