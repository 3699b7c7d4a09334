"""Random arcs for a problem."""

import numpy as np

from scheduler.solve.compile import derived
from scheduler.solve.model.problem import ARC, NEVER, with_arcs
from tests.oracles import HOUR


def with_random_arcs(p, seed, limited=0.3):
    """They all point forward in one random turn of the operations, and so form no circle."""
    rng, count = np.random.default_rng(seed), len(p.operations)
    turn = np.argsort(np.lexsort((rng.random(count), np.arange(count) - p.orders["first"][p.operations["order"]])))
    pairs = [sorted(rng.choice(count, 2, replace=False), key=turn.__getitem__) for _ in range(1 + count // 3)]
    arcs = np.zeros(len(pairs), ARC)
    arcs[["before", "after"]], arcs["least"] = list(map(tuple, pairs)), rng.integers(3, size=len(arcs)) * HOUR
    arcs["most"] = np.where(
        rng.random(len(arcs)) < limited, arcs["least"] + rng.integers(6, size=len(arcs)) * HOUR, NEVER
    )
    return derived(with_arcs(p, arcs))


def lags(p, timetable):
    return timetable.start[p.arcs["after"]] - timetable.end[p.arcs["before"]]
