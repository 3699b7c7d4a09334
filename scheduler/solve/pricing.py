"""The task that prices the machines by job subproblems, proves bounds, and repairs the orders' solutions."""

import math
from itertools import takewhile

import numpy as np

from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.divergence import RateTest
from scheduler.pacing.budget import SLICE, Task
from scheduler.solve.alone import Alone
from scheduler.solve.branching import branch
from scheduler.solve.grid import MOST_CELLS, make_grid
from scheduler.solve.hub import Hub, SlotPrices
from scheduler.solve.jobs import JobDecomposition
from scheduler.solve.problem import Floats
from scheduler.solve.repair import Repairer
from scheduler.solve.scales import last_of_interest
from scheduler.solve.warm_start import warm_start

CELLS_PER_SLICE = 2_000_000
FEWEST_BATCHES, MOST_BATCHES = 6, 16  # with fewer, the bound stops short
CELLS_PER_PRICE = 40  # in a batch, so that a step does not take longer than its subproblems
SWEEPS_PER_PROOF = 10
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

    def __init__(self, hub: Hub, seconds: float, cells: float | None = None) -> None:
        """`seconds` is about how long the prices may take. `cells` overrules the usual size of the grid."""
        self._hub, p = hub, hub.problem
        self._alone, self._repairer = Alone.of(p), Repairer(p)
        origin, affordable = int(p.orders["release"].min()), seconds / SLICE * CELLS_PER_SLICE
        horizon = last_of_interest(p, hub.best)
        horizon = min(origin + 1.05 * (horizon - origin), max(self._last_end(), self._alone.makespan))
        grid = make_grid(p, horizon, cells or min(MOST_CELLS, max(affordable / FEWEST_SWEEPS, 50_000)))
        self._jobs = JobDecomposition(p, grid, self._last_end(), self._alone.makespan)
        self._coordinator: Coordinator | None = None
        self._sweeps = 0
        self._prices: SlotPrices | None = None  # the latest
        self._rough_prices: SlotPrices | None = None

    def climb(self) -> Task:
        """Until the bound stops rising."""
        if not self._hub.saved_prices:
            yield from self._climb_roughly()
        yield from self._climb()

    def _climb(self, boldness: float = 1.0) -> Task:
        """`boldness` is a factor on the first level."""
        hub, jobs = self._hub, self._jobs
        if self._rules_out(np.zeros(len(jobs.equations))):
            return
        # A level that starts low gives short steps, with which the prices never get far.
        level = boldness * max(2 * hub.best.cost - hub.bound, 1.3 * hub.bound + self._repairer.scales.cost)
        coordinator = self._coordinator = self._new_coordinator(level)
        history, work, ceiling = [coordinator.bound], 0, hub.ceiling
        while not coordinator.finished:
            for _ in range(SWEEPS_PER_PROOF):
                coordinator.sweep()
                if (work := work + jobs.grid.cells + CELLS_PER_SLICE // 30) >= CELLS_PER_SLICE:
                    work = 0
                    yield
            if hub.problem.makespan_rate and hub.ceiling < ceiling:
                ceiling = hub.ceiling
                jobs.limit_ends(self._last_end())
                if self._rules_out(coordinator.prices):
                    return
            if hub.method.traits.rule:
                coordinator.ceiling = hub.ceiling
            if coordinator.prove() > ABSURD * level:
                return
            self._publish(coordinator)
            self._sweeps += SWEEPS_PER_PROOF
            history.append(hub.rounded(coordinator.bound))
            trifle = 0.005 * (hub.best.cost - coordinator.bound)
            if len(history) > PATIENCE and history[-1] - history[-PATIENCE] <= trifle:
                return

    def _climb_roughly(self) -> Task:
        """On a large, fine grid, find first prices in longer slots, where a sweep is far quicker."""
        grid = self._jobs.grid
        roughness = min(MOST_ROUGHNESS, ROUGHEST_SLOT * self._repairer.scales.work / grid.slot)
        if grid.cells > LARGE_GRID and roughness >= LEAST_ROUGHNESS:
            rough = Pricing(self._hub, 0, grid.cells / roughness)
            yield from takewhile(lambda _: rough._sweeps < FEWEST_SWEEPS / 2, rough._climb(BOLDNESS))
            self._rough_prices = rough._prices

    def _new_coordinator(self, level: float) -> Coordinator:
        hub, jobs = self._hub, self._jobs
        affordable = jobs.grid.cells // (CELLS_PER_PRICE * len(jobs.equations))
        batches = min(jobs.count, max(FEWEST_BATCHES, min(MOST_BATCHES, affordable)))
        start = warm_start(jobs, self._rough_prices or hub.saved_prices)
        if self._rough_prices is None or start is None or not start.any():
            return Coordinator(jobs, level, start, batches, RateTest.for_batches(batches, hasty=True), hub.method)
        unpriced, priced = jobs.prove(0 * start), jobs.prove(start)
        level = priced + HEADROOM * (priced - unpriced) + self._repairer.scales.cost
        return Coordinator(jobs, level, start, batches, RateTest.for_batches(batches), hub.method)

    @property
    def usable(self) -> bool:
        """Whether the prices are good enough to negotiate from."""
        return self._sweeps >= (FEWEST_SWEEPS / 2 if self._rough_prices else FEWEST_SWEEPS)

    def refine(self) -> Task:
        """Branch, if the problem is small enough."""
        if self._coordinator and self._jobs.grid.cells <= BRANCHING_CELLS and math.isfinite(self._hub.ceiling):
            yield from branch(self._hub, self._jobs, self._coordinator, self._repairer)

    def _publish(self, coordinator: Coordinator) -> None:
        hub, jobs = self._hub, self._jobs
        hub.raise_bound(coordinator.bound, "jobs")
        hub.steering = coordinator.steering
        prices = coordinator.best_prices if coordinator.best_prices.any() else coordinator.prices
        hub.prices = self._prices = SlotPrices(jobs.grid.origin, jobs.grid.slot, jobs.slot_prices(prices))
        hub.offer(self._repairer.repair(jobs.starts(mean=not coordinator.finished)))

    def _last_end(self) -> float:
        return self._alone.last_end(self._hub.problem, self._hub.to_beat)

    def _rules_out(self, prices: Floats) -> bool:
        """Whether some order alone shows that no timetable beats the best."""
        if out := math.isinf(self._jobs.prove(prices)):
            self._hub.raise_bound(math.inf, "jobs")
            self._coordinator = None
        return out
