"""The task that prices the machines by job subproblems, proves bounds, and repairs the orders' solutions."""

import math
from itertools import takewhile

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.divergence import RateTest
from scheduler.pacing.budget import SLICE, Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Floats
from scheduler.solve.model.scales import last_of_interest
from scheduler.solve.relax.jobs.branching import branch
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES, JobDecomposition
from scheduler.solve.relax.jobs.grid import MOST_CELLS, make_grid
from scheduler.solve.relax.jobs.price_loop import CELLS_PER_SLICE, PriceLoop, warm_start

FEWEST_BATCHES, MOST_BATCHES = 6, 16  # with fewer, the bound stops short
CELLS_PER_PRICE = 40  # in a batch, so that a step does not take longer than its subproblems
FEWEST_SWEEPS = 400  # the grid is made coarse enough for these
PATIENCE = 40  # proofs over which the bound must gain something
ABSURD = 1000  # a bound so many times the first cost only says that the hard rules cannot be kept
BRANCHING_CELLS = 1_000_000  # up to here a sweep is quick enough for branching to pay
LARGE_GRID = 400_000  # cells
LEAST_ROUGHNESS, MOST_ROUGHNESS = 2.5, 8  # how many times longer the slots of a first, rough climb are
ROUGHEST_SLOT = 0.5  # of a typical operation
BOLDNESS = 4  # of that climb: the prices have far to go, and long steps do no harm yet
HEADROOM = 0.4  # of what the rough prices gained: how far above their bound the level starts


class Pricing:
    """`climb` can be paused and taken up again. `refine` may follow once it has ended."""

    def __init__(self, incumbent: Incumbent, seconds: float, cells: float | None = None) -> None:
        """`seconds` is about how long the prices may take. `cells` overrules the usual size of the grid."""
        self._incumbent, p = incumbent, incumbent.problem
        self._alone, self._repairer = incumbent.empty_floor, Repairer(p)
        # With a makespan, only ends that could beat this cost are looked at.
        self._cutoff = incumbent.ceiling if p.makespan_rate else math.inf
        origin, affordable = int(p.orders["release"].min()), seconds / SLICE * CELLS_PER_SLICE
        horizon = last_of_interest(p, incumbent.best)
        horizon = min(origin + 1.05 * (horizon - origin), max(self._last_end(), self._alone.makespan))
        grid = make_grid(p, horizon, cells or min(MOST_CELLS, max(affordable / FEWEST_SWEEPS, 50_000)))
        self._jobs = JobDecomposition(p, grid, self._last_end(), self._alone.makespan)
        self._coordinator: Coordinator | None = None
        self._sweeps = 0
        self._prices: SlotPrices | None = None  # the latest
        self._rough_prices: SlotPrices | None = None

    def climb(self) -> Task:
        """Until the bound stops rising."""
        if not self._incumbent.saved_prices:
            yield from self._climb_roughly()
        yield from self._climb()

    def _climb(self, boldness: float = 1.0) -> Task:
        """`boldness` is a factor on the first level."""
        incumbent, jobs = self._incumbent, self._jobs
        if self._rules_out(np.zeros(len(jobs.equations))):
            return
        # A level that starts low gives short steps, with which the prices never get far.
        level = boldness * max(
            2 * incumbent.best.cost - incumbent.bound, 1.3 * incumbent.bound + self._repairer.scales.cost
        )
        coordinator = self._coordinator = self._new_coordinator(level)
        loop = PriceLoop(jobs, coordinator)

        def enough() -> bool:
            if coordinator.bound > ABSURD * level:
                return True
            self._publish(coordinator, loop)
            if incumbent.method.traits.rule:
                coordinator.ceiling = incumbent.ceiling
            if incumbent.problem.makespan_rate and incumbent.ceiling < self._cutoff:
                self._cutoff = incumbent.ceiling
                jobs.limit_ends(self._last_end())
                if self._rules_out(coordinator.prices):
                    return True
            return loop.gain(PATIENCE, incumbent.rounded) <= 0.005 * (incumbent.best.cost - coordinator.bound)

        yield from loop.run(enough)

    def _climb_roughly(self) -> Task:
        """On a large, fine grid, find first prices in longer slots, where a sweep is far quicker."""
        grid = self._jobs.grid
        roughness = min(MOST_ROUGHNESS, ROUGHEST_SLOT * self._repairer.scales.work / grid.slot)
        if grid.cells > LARGE_GRID and roughness >= LEAST_ROUGHNESS:
            rough = Pricing(self._incumbent, 0, grid.cells / roughness)
            yield from takewhile(lambda _: rough._sweeps < FEWEST_SWEEPS / 2, rough._climb(BOLDNESS))
            self._rough_prices = rough._prices

    def _new_coordinator(self, level: float) -> Coordinator:
        incumbent, jobs = self._incumbent, self._jobs
        affordable = jobs.grid.cells // (CELLS_PER_PRICE * len(jobs.equations))
        batches = min(jobs.count, max(FEWEST_BATCHES, min(MOST_BATCHES, affordable)))
        start = warm_start(jobs, self._rough_prices or incumbent.saved_prices)
        if self._rough_prices is None or start is None or not start.any():
            return Coordinator(jobs, level, start, batches, RateTest.for_batches(batches, hasty=True), incumbent.method)
        unpriced, priced = jobs.prove(0 * start), jobs.prove(start)
        level = priced + HEADROOM * (priced - unpriced) + self._repairer.scales.cost
        return Coordinator(jobs, level, start, batches, RateTest.for_batches(batches), incumbent.method)

    @property
    def usable(self) -> bool:
        """Whether the prices are good enough for the augmented Lagrangian to start from."""
        return self._sweeps >= (FEWEST_SWEEPS / 2 if self._rough_prices else FEWEST_SWEEPS)

    def refine(self) -> Task:
        """Branch, if the problem is small enough."""
        if self._coordinator and self._jobs.grid.cells <= BRANCHING_CELLS and math.isfinite(self._incumbent.ceiling):
            yield from branch(self._incumbent, self._jobs, self._coordinator, self._repairer, self._cutoff)

    def _publish(self, coordinator: Coordinator, loop: PriceLoop) -> None:
        incumbent, jobs = self._incumbent, self._jobs
        incumbent.raise_bound(coordinator.bound, JOB_PRICES, self._cutoff)
        incumbent.steering, self._sweeps = coordinator.steering, loop.sweeps
        incumbent.prices = self._prices = loop.best_prices()
        incumbent.offer(self._repairer.repair(jobs.starts(mean=not coordinator.finished)))

    def _last_end(self) -> float:
        return self._alone.last_end(self._incumbent.problem, self._incumbent.below(self._cutoff))

    def _rules_out(self, prices: Floats) -> bool:
        """Whether some order alone shows that no timetable beats the best."""
        if out := math.isinf(self._jobs.prove(prices)):
            self._incumbent.raise_bound(math.inf, JOB_PRICES, self._cutoff)
            self._coordinator = None
        return out
