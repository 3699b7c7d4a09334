"""Improves a dispatch list by simulation.

This is simultaneous perturbation (Spall 1992). All priorities and holds are perturbed at once, one way and the
opposite way, and both lists meet the same failures. Each number then moves a little toward the better side. One pair
says almost nothing; a hundred thousand say a lot.
"""

import math
import threading

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.pacing.budget import Budget, Task
from scheduler.solve.model.problem import Floats, Ints, Records
from scheduler.solve.model.resolution import common_tick
from scheduler.solve.stochastic.lists import changed
from scheduler.solve.stochastic.perturbations import HOLD, HOLD_SHARE, PRIORITY, Directions, directions
from scheduler.solve.stochastic.rerouting import Rerouting
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator, new_scenarios
from scheduler.solve.stochastic.state import LARGEST_VALUE, LINE

RADIUS = 1.1  # of a perturbation, in typical operations' work
NARROWING = 0.27  # of the radius, from the beginning to the end
SLACK = 3  # in perturbations: a hold so far below its operation's earliest start hardly ever binds
STRIDE = 0.016  # of the radius, for a pair whose scores differ as much as usual
RELAXING = 0.005  # of a stride: a hold that gains nothing should lapse, for nobody trusts idle time with no reason
AVERAGING = 0.05  # the share of the time over which the result is averaged
MOST_PAIRS = 64  # between two steps
VARIANCE_MEMORY, COST_MEMORY = 500, 4000  # pairs

Noise = NDArray[np.float32]


class Tuning:
    """Shared by the tasks of all workers, each of which steps as soon as it has results."""

    def __init__(self, shop: Shop, lines: Records, seed: int) -> None:
        self._shop, self._lines, self._seed = shop, lines, seed
        p, self._work = shop.problem, shop.scales.work
        tick = common_tick(p)
        self._tick = tick * math.ceil(self._work / 16 / tick)
        # Without a reason to wait, perturbing the holds only blurs what the priorities do.
        holds = p.has_earliness or shop.limits_waits or bool(lines["not_before"].any())
        self._directions = directions(shop, holds)
        self._head = p.operations["head"]
        self._noise = np.random.default_rng(seed).standard_normal((1 << 16) + 2 * len(lines), np.float32)
        self._radius = RADIUS * self._work
        self._slack = self._head - SLACK * HOLD_SHARE * self._radius
        self._parameters = np.array(
            [lines["rank"], np.where(lines["not_before"] > 0, lines["not_before"], self._slack)]
        )
        self._first_holds, self._mean = self._parameters[HOLD].copy(), self._parameters.copy()
        self._rerouting = Rerouting(shop, lines["place"])
        self._variance, self._pairs, self._passed = 0.0, 0, 0.0
        self._lock = threading.Lock()
        self._cost = 0.0

    @property
    def cost(self) -> float:
        """The mean of the latest perturbed lists, which is somewhat more than that of the list itself."""
        return self._cost if self._pairs >= COST_MEMORY / 4 else math.inf

    def result(self) -> Records:
        holds = np.rint(self._mean[HOLD] / self._tick) * self._tick
        ranks = self._mean[PRIORITY] - self._mean[PRIORITY].min()
        return changed(self._lines, rank=ranks, not_before=holds * (holds > self._head), place=self._rerouting.places)

    def task(self, budget: Budget, worker: int) -> Task:
        simulator, random = Simulator(self._shop), np.random.default_rng([self._seed, worker])
        while True:
            pairs = max(1, simulator.runs_per_slice // 2)
            batches = min(8, math.ceil(pairs / MOST_PAIRS))
            for _ in range(batches):
                self._step(simulator, random, min(MOST_PAIRS, pairs // batches), budget.now() / max(budget.total, 1e-9))
            yield

    def _step(self, simulator: Simulator, random: np.random.Generator, pairs: int, passed: float) -> None:
        passed = min(passed, 1.0)
        radius = self._radius * NARROWING**passed
        perturbations, lists = self._perturbed(self._parameters, self._rerouting.places, random, pairs, radius)
        detours = self._rerouting.try_out(lists, random)
        tallies = simulator.runs(lists, np.repeat(new_scenarios(random, pairs), 2)).tallies
        scores = simulator.scores(tallies)
        if not np.isfinite(scores[-1]):
            self._rerouting.forbid(detours, len(scores) - 1)
            return
        gains = scores[1::2] - scores[::2]
        with self._lock:
            self._pairs += pairs
            weight = pairs / min(self._pairs, VARIANCE_MEMORY)
            self._variance += weight * (float(np.mean(gains**2)) - self._variance)
            weight = pairs / min(self._pairs, COST_MEMORY)
            self._cost += weight * (float(tallies["cost"].mean()) - self._cost)
            gains = np.clip(gains / (math.sqrt(self._variance) or 1.0), -3, 3)
            self._move(perturbations, gains, STRIDE * (1 - 0.9 * passed), radius)
            self._rerouting.learn(detours, gains)
            self._mean += min(1.0, max(0.0, passed - self._passed) / AVERAGING) * (self._parameters - self._mean)
            self._passed = max(passed, self._passed)

    def _move(self, perturbations: Noise, gains: Floats, stride: float, radius: float) -> None:
        self._parameters += np.einsum("p,plo->lo", (stride * gains).astype(np.float32), perturbations)
        holds = self._parameters[HOLD]
        holds -= np.clip(holds - self._first_holds, 0, RELAXING * stride * len(gains) * HOLD_SHARE * radius)
        np.maximum(holds, self._slack, out=holds)

    def _perturbed(
        self, parameters: Floats, places: Ints, random: np.random.Generator, pairs: int, radius: float
    ) -> tuple[Noise, Records]:
        """[pair, parameter, operation] the perturbations, and two lists for each pair."""
        # Stretches of one long row of normal numbers are as good as new ones, and cost nothing.
        offsets = random.integers(len(self._noise) - len(places), size=(pairs, len(self._directions.parameter)))
        perturbations, lists = (
            np.zeros((pairs, *parameters.shape), np.float32),
            np.empty((2 * pairs, len(places)), LINE),
        )
        _add_noise(self._directions, self._noise, offsets, radius, perturbations)
        _write_lists(parameters, places, perturbations, self._tick, lists)
        return perturbations, lists


@kernel
def _add_noise(d: Directions, noise: Noise, offsets: Ints, radius: float, perturbations: Noise) -> None:
    for pair in range(len(perturbations)):
        for direction, parameter in enumerate(d.parameter):
            offset = offsets[pair, direction]
            for number in range(perturbations.shape[2]):
                perturbations[pair, parameter, number] += (
                    np.float32(radius) * d.reach[direction, number] * noise[offset + d.kin[direction, number]]
                )


@kernel
def _write_lists(parameters: Floats, places: Ints, perturbations: Noise, tick: int, lists: Records) -> None:
    lift, per_tick = LARGEST_VALUE // 2, 1 / tick  # a rank must not be negative
    for row in range(len(lists)):
        pair, sign = row // 2, 1 - 2 * (row % 2)
        for number, place in enumerate(places):
            line = lists[row, number]
            line.rank = lift + int(16 * (parameters[PRIORITY, number] + sign * perturbations[pair, PRIORITY, number]))
            hold = max(0.0, parameters[HOLD, number] + sign * perturbations[pair, HOLD, number])
            line.not_before, line.place = int(hold * per_tick + 0.5) * tick, place
