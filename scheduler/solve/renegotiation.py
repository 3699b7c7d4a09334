"""A walk from timetable to timetable, in which the orders bid again from where they stand.

Each step keeps the timetable's beginning, lowers the penalty on overlaps so that the rest comes loose, and raises it
again. Many orders then shift together, as the prices bid them, which no single move of the polish can do.
"""

import math

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.hub import Hub
from scheduler.solve.negotiation import Negotiator, Terms
from scheduler.solve.polish import Polisher
from scheduler.solve.repair import Repairer
from scheduler.solve.window import cut_window, with_all_before

MOST_KEPT = 0.7  # of the operations
SECONDS = 0.02, 0.08  # of bidding for 100 operations
LOOSENESS = 0.1, 0.7  # where the penalty begins, on the way from mild to harsh
POLISH = 0.6  # of the bidding's time


class Renegotiation:
    """`current` is where the walk stands."""

    def __init__(self, hub: Hub, repairer: Repairer, terms: Terms, heat: float, *seed: int) -> None:
        self._hub, self._repairer, self._terms, self._heat = hub, repairer, terms, heat
        self._rng, self.current = np.random.default_rng(seed), hub.best

    def step(self, tolerance: float) -> Task:
        """`tolerance` is by how much a timetable may typically be worse and still be taken."""
        hub, p, rng, start = self._hub, self._hub.problem, self._rng, self.current
        kept = rng.uniform(0, MOST_KEPT)
        fixed = with_all_before(p, start, start.start < np.quantile(start.start, kept))
        if fixed.all():
            return
        window, seed = cut_window(p, start, fixed, ~fixed[p.orders["last"]]), int(rng.integers(1 << 30))
        repairer = Repairer(window.problem)
        rest = Hub(window.problem, hub.budget, repairer.timed(*window.take(start)))
        rest.prices, negotiator, polisher = hub.prices, Negotiator(rest, repairer, seed), Polisher(rest, repairer, seed)
        seconds = math.exp(rng.uniform(*np.log(SECONDS))) * len(p.operations) / 100 * (1 - kept) ** 1.5
        yield from negotiator.task(seconds, self._terms.firmer(rng.uniform(*LOOSENESS)), rest.best)
        heat = self._heat
        yield from polisher.sequences(negotiator.result, POLISH * seconds, 0.45 * heat, 0.1 * heat, 0.5 * heat)
        hub.offer(reached := self._repairer.timed(*window.put(polisher.result, start)[:3]))
        if reached.rank <= (start.excess, start.rank[1] + tolerance * rng.exponential()):
            self.current = reached
