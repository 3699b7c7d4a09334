"""Runs a dispatch list through many scenarios."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.plant.consistency import MOST_REPEATS
from scheduler.solve.model.problem import Floats, Ints, Problem, Records
from scheduler.solve.stochastic.floor_rule import follow
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.state import RUN, Floor

# Failures of one order in one run. No order of an accepted plant comes near this on the right machines.
PATIENCE = 30 * MOST_REPEATS
ATTEMPTS_PER_SLICE = 60_000
OVERRUN = 3  # how much worse a second past a deadline is than a second's delay of the most urgent order


class Runs(NamedTuple):
    tallies: Records  # [run]
    ends: Ints  # [run, order]
    waited_too_long: NDArray[np.bool_]  # [run, order]
    missed_pin: NDArray[np.bool_]  # [run, order]
    overran: NDArray[np.bool_]  # [run, machine]


class Simulator:
    """Has arrays of its own, so each task needs its own."""

    def __init__(self, shop: Shop, spread: float = 0.0, patience: int = PATIENCE) -> None:
        self._p, self.floor = shop.problem, shop.new_floor()
        self.floor.conditions[0] = (1.0, spread, patience)
        self._attempts = float(len(self._p.operations))
        self.usual_runs_per_slice = self.runs_per_slice  # if few attempts fail
        dearest = self._p.orders["late_rate"].max() + self._p.makespan_rate
        self._wait_rate = shop.scales.rate
        self._overrun_rate = OVERRUN * max(dearest, shop.scales.cost / shop.scales.work)

    @property
    def runs_per_slice(self) -> int:
        """Going by the latest runs."""
        return max(1, int(ATTEMPTS_PER_SLICE / (self._attempts + len(self._p.machines) + 10)))

    def runs(self, lists: Records, scenarios: Ints) -> Runs:
        """`lists` is one list for all scenarios, or one for each. Ends early, after a run that was given up."""
        runs = self._blank(len(scenarios))
        done = _replay(self._p, self.floor, np.atleast_2d(lists), scenarios, runs)
        self._attempts = float(runs.tallies["attempts"][:done].mean())
        return Runs._make(array[:done] for array in runs)

    def scores(self, tallies: Records) -> Floats:
        """What the search minimises: the cost, and a charge for the hard rules that the floor rule does not keep."""
        charge = self._wait_rate * tallies["overwaited"] + self._overrun_rate * tallies["overrun"]
        return np.where(tallies["stuck"] < 0, tallies["cost"] + charge, np.inf)

    def without_failures(self, lines: Records) -> tuple[Records, bool]:
        """Each operation's visit, and whether the run kept the hard rules."""
        self.floor.conditions["failure_factor"] = 0.0
        _replay(self._p, self.floor, lines[None], np.zeros(1, np.int64), self._blank(1))
        self.floor.conditions["failure_factor"] = 1.0
        tally = self.floor.run[0]
        return self.floor.visits.copy(), tally["stuck"] < 0 and tally["overwaited"] + tally["overrun"] == 0

    def _blank(self, count: int) -> Runs:
        orders, machines = (count, len(self._p.orders)), (count, len(self._p.machines))
        return Runs(
            np.zeros(count, RUN),
            np.zeros(orders, np.int64),
            np.zeros(orders, bool),
            np.zeros(orders, bool),
            np.zeros(machines, bool),
        )


def new_scenarios(random: np.random.Generator, count: int) -> Ints:
    return random.integers(1 << 62, size=count)


@kernel
def _replay(p: Problem, f: Floor, lists: Records, scenarios: Ints, runs: Runs) -> int:
    for index in range(len(scenarios)):
        follow(p, f, lists[min(index, len(lists) - 1)], scenarios[index])
        runs.tallies[index] = f.run[0]
        for order in range(len(f.parts)):
            runs.ends[index, order] = f.parts[order].end
            runs.waited_too_long[index, order] = f.parts[order].waited_too_long
            runs.missed_pin[index, order] = f.parts[order].missed_pin
        for machine in range(len(f.machines)):
            runs.overran[index, machine] = f.machines[machine].overran
        if f.run[0].stuck >= 0:
            return index + 1
    return len(scenarios)
