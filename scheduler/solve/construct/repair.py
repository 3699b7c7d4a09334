"""From the operations' priorities, and perhaps their pools, to a timetable that the floor can run."""

import numpy as np

from scheduler.solve.model.pools import exchangeable_machines
from scheduler.solve.model.problem import Floats, Ints, Mask, Problem, Timetable
from scheduler.solve.model.scales import Scales
from scheduler.solve.schedule.decoder import DEPTH, decode, new_decoding
from scheduler.solve.schedule.evaluation import Evaluator
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.sequences import times_in


class Repairer:
    """Has arrays of its own, so each task needs its own."""

    def __init__(self, problem: Problem) -> None:
        self._p, self._decoding = problem, new_decoding(problem)
        self.timed = Evaluator(problem).timed
        self.scales = Scales.of(problem)
        self.pool_of = exchangeable_machines(problem)

    def repair(
        self, priorities: Floats, pools: Ints | None = None, waste: float = 0.5, depth: int = DEPTH
    ) -> Timetable:
        """Place the operations by rising `priorities`, each in the earliest gap that fits.

        `pools` holds each one to a value of `pool_of`, or leaves it free with -1. A free one weighs a second of machine
        time at `waste` seconds of delay. With a `depth` of 0 no gaps are filled, so the listed sequences are kept.
        """
        self.attempt(priorities, pools, waste, depth)
        return self.latest()

    def attempt(
        self, priorities: Floats, pools: Ints | None, waste: float = 0.5, depth: int = DEPTH
    ) -> tuple[int, float]:
        """The quick part of `repair`. Returns about the rank that `latest` would have, but without earliness."""
        forced = np.full(len(priorities), -1) if pools is None else pools.astype(np.int64)
        criteria = Criteria(self.scales.rate, waste * self.scales.rate, forced, self.pool_of, depth)
        return decode(self._p, self._decoding, criteria, priorities.argsort(kind="stable"))

    def let_stay(self, staying: Mask) -> None:
        """From now on these operations wait for their old starts, if they are put on their old machines."""
        self._decoding.nodes["stays"][: len(staying)] = staying

    def latest(self) -> Timetable:
        return self.timed(times_in(self._p, self._decoding.nodes))

    def pools(self, option: Ints) -> Ints:
        """[operation] the value of `pool_of` for these options."""
        return self.pool_of[self._p.options["machine"][option]]
