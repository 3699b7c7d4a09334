"""Prices the machines for orders that can fail, which proves a bound for every policy and suggests starts."""

import math

import numpy as np

from scheduler.lagrange.coordinator import Coordinator, Steering
from scheduler.lagrange.methods import SLBLR, Method
from scheduler.pacing.budget import SLICE, Task
from scheduler.plant.cost import cost_of
from scheduler.solve.compile import compile_plant
from scheduler.solve.model.options import View
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Floats
from scheduler.solve.model.resolution import round_up
from scheduler.solve.model.rules import Bound, rules_of
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES, JobDecomposition
from scheduler.solve.relax.jobs.grid import MOST_CELLS, make_grid
from scheduler.solve.relax.jobs.price_loop import CELLS_PER_SLICE, RISKY_CELL, PriceLoop, warm_start
from scheduler.solve.schedule.empty_floor import EMPTY_FLOOR, EmptyFloor
from scheduler.solve.stochastic.shop import Shop

FEWEST_SWEEPS = 150  # the grid is made coarse enough for these, and the starts are worth using after them
PATIENCE = 30  # proofs over which the bound must gain something


class ExpectedCostBound:
    def __init__(self, shop: Shop, method: Method = SLBLR) -> None:
        self._shop, self._method = shop, method
        # Here a running attempt is sure to succeed. That can only lower the cost, but for the earliness of a last step.
        # Pins are left out, as they lapse with the first attempt and so do not hold for the second.
        plant = shop.plant.replace(pins=()) if shop.plant.live_pins else shop.plant
        self.compiled = compile_plant(plant, View.FLOOR) if shop.running or plant is not shop.plant else shop.compiled
        self._rules = rules_of(self.compiled.problem)
        closing = tuple(op for name, op in shop.running.items() if name not in self.compiled.orders)
        self._allowance = cost_of(shop.plant, closing).earliness
        self._alone = EmptyFloor.of(self.compiled.problem)
        self.bound = 0.0
        self._raise_bound(self._alone.bound, EMPTY_FLOOR)
        self.steering, self.sweeps = Steering(), 0
        self.ceiling = math.inf  # about the best list's expected cost, for the caller to keep up to date
        self.prices: SlotPrices | None = None
        self.saved_prices: SlotPrices | None = None  # of an earlier run, to start from
        self._jobs: JobDecomposition | None = None

    def starts(self) -> Floats | None:
        """[operation of the shop] when it starts in the priced solutions if nothing fails. None before the first."""
        if self._jobs is None:
            return None
        p, priced = self.compiled.problem, self._jobs.starts()
        # A step that a scrap brings back is as urgent as the order's next.
        priced = priced[np.maximum(np.arange(len(priced)), p.orders["resume"][p.operations["order"]])]
        starts = self._shop.problem.operations["head"].astype(float)
        starts[[self._shop.number[step] for step in self.compiled.steps]] = priced
        return starts

    def task(self, horizon: float, cost: float, seconds: float) -> Task:
        """`horizon` is a typical last end and `cost` a typical cost, with failures. `seconds` sizes the grid."""
        p = self.compiled.problem
        horizon = max(horizon, p.orders["due"][p.orders["early_rate"] > 0].max(initial=0))
        grid = make_grid(p, horizon, min(MOST_CELLS, seconds / SLICE * CELLS_PER_SLICE / RISKY_CELL / FEWEST_SWEEPS))
        jobs = JobDecomposition(p, grid, math.inf, self._alone.makespan)
        level = max(cost, self.bound + self._shop.scales.cost)
        coordinator = Coordinator(jobs, level, warm_start(jobs, self.saved_prices), method=self._method)
        self._jobs = jobs
        self._raise_bound(max(coordinator.bound, self._longest_order_bound(jobs)), JOB_PRICES)
        loop = PriceLoop(jobs, coordinator)

        def enough() -> bool:
            self._raise_bound(coordinator.bound, JOB_PRICES)
            self.steering, self.sweeps, self.prices = coordinator.steering, loop.sweeps, loop.best_prices()
            coordinator.ceiling = self.ceiling
            return loop.gain(PATIENCE) <= 0.002 * abs(cost - coordinator.bound)

        yield from loop.run(enough)

    def _longest_order_bound(self, jobs: JobDecomposition) -> float:
        """The mean of the last end is at least any one order's mean end, which the prices do not see."""
        p = self.compiled.problem
        mean_end = (p.orders["release"] + jobs.jobs.steps["rest"][p.orders["resume"]] * jobs.grid.slot).max()
        return self._alone.bound + p.makespan_rate * max(0.0, float(mean_end) - self._alone.makespan)

    def _raise_bound(self, bound: float, source: Bound) -> None:
        if source.holds_for(self._rules):
            self.bound = max(self.bound, round_up(bound - self._allowance, 0.0, 0.0))
