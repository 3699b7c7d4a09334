"""Compares dispatch lists in the same scenarios."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import Floats, Ints, Records
from scheduler.solve.stochastic.simulator import Simulator, new_scenarios

MOST_RUNS = 4000


class ListMeans(NamedTuple):
    score: Floats  # [list] means; infinite if a run did not end
    cost: Floats
    last_end: Floats


def compare_lists(
    simulator: Simulator, lists: Sequence[Records], random: np.random.Generator, slices: int
) -> ListMeans:
    """`slices` is about the work to spend on all of them together."""
    keys = [lines.tobytes() for lines in lists]
    distinct = dict(zip(keys, lists, strict=True))
    scenarios = new_scenarios(random, min(MOST_RUNS, max(2, simulator.usual_runs_per_slice * slices // len(distinct))))
    means = {key: _means(simulator, lines, scenarios, 2 * slices) for key, lines in distinct.items()}
    return ListMeans(*np.array([means[key] for key in keys]).T)


def _means(simulator: Simulator, lines: Records, scenarios: Ints, most_slices: int) -> Floats:
    """Over fewer scenarios if the list makes for very long runs."""
    sums, done = np.zeros(3), 0
    for _ in range(1 + most_slices):
        runs = simulator.runs(lines, scenarios[done : done + (simulator.runs_per_slice if done else 1)])
        sums += simulator.scores(runs.tallies).sum(), runs.tallies["cost"].sum(), runs.ends.max(axis=1).sum()
        done += len(runs.tallies)
        if np.isinf(sums[0]):
            return np.full(3, np.inf)
        if done == len(scenarios):
            break
    return sums / done
