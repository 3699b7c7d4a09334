"""From wishes about when and where operations run to a timetable that the floor can run."""

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.annealer import Annealer
from scheduler.solve.builder import Taste, build
from scheduler.solve.lanes import empty_lanes
from scheduler.solve.problem import Floats, Ints, Problem, Records, Timetable
from scheduler.solve.scales import Scales
from scheduler.solve.sketch import sketch_pools

DEPTH = 60


class Repairer:
    """Has arrays of its own, so each task needs its own."""

    def __init__(self, problem: Problem) -> None:
        self._p = problem
        self._nodes, self._placed_to = empty_lanes(problem), np.zeros(len(problem.orders), np.int64)
        self._timer = Annealer(problem, 0)
        self.scales = Scales.of(problem)
        self.pool_of = sketch_pools(problem)

    def repair(self, wishes: Floats, pools: Ints | None = None, thrift: float = 0.5, depth: int = DEPTH) -> Timetable:
        """Place the operations by rising `wishes`, each in the earliest gap that fits.

        `pools` holds each one to a value of `pool_of`, or leaves it free with -1. A free one weighs a second of machine
        time at `thrift` seconds of delay. With a `depth` of 0 no gaps are filled, so the wishes' sequences are kept.
        """
        self.attempt(wishes, pools, thrift, depth)
        return self.latest()

    def attempt(self, wishes: Floats, pools: Ints | None, thrift: float = 0.5, depth: int = DEPTH) -> tuple[int, float]:
        """The quick part of `repair`. Returns about the rank that `latest` would have, but without earliness."""
        p, rate = self._p, self.scales.rate
        pinned = np.full(len(wishes), -1) if pools is None else pools.astype(np.int64)
        taste = Taste(rate, thrift * rate, pinned, self.pool_of, depth)
        return build(p, self._nodes, taste, wishes.argsort(kind="stable"), self._placed_to)

    def let_stay(self, staying: NDArray[np.bool_]) -> None:
        """From now on these operations wait for their old starts, if they are put on their old machines."""
        self._nodes["stays"][: len(staying)] = staying

    def latest(self) -> Timetable:
        return self.timed_nodes(self._nodes)

    def timed_nodes(self, nodes: Records) -> Timetable:
        nodes = nodes[: len(self._p.operations)]
        return self.timed(nodes["option"].astype(np.int64), nodes["start"].copy(), nodes["end"].copy())

    def timed(self, option: Ints, start: Ints, end: Ints) -> Timetable:
        """Keep these options and the machines' sequences, and work out the times and the cost.

        The times only give the sequences, but an order's steps must stand in step order.
        """
        return self._timer.start_from(option, start, end)
