"""Improves a dispatch list by simulation.

All priorities and hold times are shaken at once, one way and the opposite way, and both lists meet the same failures.
Each number then moves a little toward the better side. One pair says almost nothing; a hundred thousand say a lot.
"""

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.solve.budget import Budget, Task
from scheduler.solve.floor.lists import changed
from scheduler.solve.floor.rerouting import Rerouting
from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.simulator import Simulator, new_scenarios
from scheduler.solve.floor.state import LARGEST_VALUE, LINE
from scheduler.solve.problem import Floats, Ints, Records
from scheduler.solve.resolution import common_tick

WIDEST_RADIUS = 0.8  # of a shake, in typical operations' work
BEARABLE = 0.05  # the share by which shaking may raise the score; beyond it, it tunes for another plant
NARROWING = 0.35  # of the radius, from the beginning to the end
HOLD_SHARE = 0.5  # of the radius, for hold times
STRIDE = 0.02  # of the radius, for a pair whose scores differ as much as usual
RELAXING = 0.005  # of a stride: a hold that gains nothing should lapse, for nobody trusts idle time with no reason
AVERAGING = 0.05  # the share of the time over which the result is averaged
MOST_PAIRS = 64  # between two steps
PRIORITY, HOLD = 0, 1

Noise = NDArray[np.float32]


class Shake(NamedTuple):
    noise: Noise  # standard normal numbers
    offsets: Ints  # [pair, lever, own or its order's] where in `noise` its numbers begin
    radius: Floats  # [lever] seconds
    owner: Ints  # [operation] its order


class Tuning:
    """Shared by the tasks of all workers, each of which steps as soon as it has results."""

    def __init__(self, shop: Shop, lines: Records, seed: int) -> None:
        self._shop, self._lines, self._seed = shop, lines, seed
        p, self._work = shop.problem, shop.scales.work
        tick = common_tick(p)
        self._tick = tick * math.ceil(self._work / 16 / tick)
        self._owner = p.operations["order"].astype(np.int64)
        self._head = p.operations["head"]
        self._noise = np.random.default_rng(seed).standard_normal((1 << 16) + 2 * len(lines), np.float32)
        self._radius = self._bearable_radius()
        self._slack = self._head - 2 * HOLD_SHARE * self._radius  # a hold down here hardly ever binds, even shaken
        self._levers = np.array([lines["rank"], np.where(lines["not_before"] > 0, lines["not_before"], self._slack)])
        self._first_holds, self._mean = self._levers[HOLD].copy(), self._levers.copy()
        self._rerouting = Rerouting(shop, lines["place"])
        self._variance, self._pairs, self._passed = 0.0, 0, 0.0
        self._lock = threading.Lock()
        self.cost = math.inf  # of the latest shaken lists, which is somewhat more than that of the list itself

    def result(self) -> Records:
        holds = np.rint(self._mean[HOLD] / self._tick) * self._tick
        ranks = np.argsort(np.argsort(self._mean[PRIORITY], kind="stable"))
        return changed(self._lines, rank=ranks, not_before=holds * (holds > self._head), place=self._rerouting.places)

    def task(self, budget: Budget, worker: int) -> Task:
        simulator, dice = Simulator(self._shop), np.random.default_rng([self._seed, worker])
        while True:
            pairs = max(1, simulator.runs_per_slice // 2)
            batches = min(8, math.ceil(pairs / MOST_PAIRS))
            for _ in range(batches):
                self._step(simulator, dice, min(MOST_PAIRS, pairs // batches), budget.now() / max(budget.total, 1e-9))
            yield

    def _step(self, simulator: Simulator, dice: np.random.Generator, pairs: int, passed: float) -> None:
        passed = min(passed, 1.0)
        shake = self._shake(dice, pairs, self._radius * NARROWING**passed)
        lists = np.empty((2 * pairs, len(self._owner)), LINE)
        _write_lists(self._levers, self._rerouting.places, shake, self._tick, lists)
        detours = self._rerouting.try_out(lists, dice)
        tallies = simulator.runs(lists, np.repeat(new_scenarios(dice, pairs), 2)).tallies
        scores = simulator.scores(tallies)
        if not np.isfinite(scores[-1]):
            self._rerouting.forbid(detours, len(scores) - 1)
            return
        gains = scores[1::2] - scores[::2]
        with self._lock:
            self._pairs += pairs
            weight = pairs / min(self._pairs, 500)
            self._variance += weight * (float(np.mean(gains**2)) - self._variance)
            weight, cost = pairs / min(self._pairs, 2000), float(tallies["cost"].mean())
            self.cost = cost if weight == 1 else self.cost + weight * (cost - self.cost)
            gains = np.clip(gains / (math.sqrt(self._variance) or 1.0), -3, 3)
            self._move(shake, gains, STRIDE * (1 - 0.9 * passed))
            self._rerouting.learn(detours, gains, passed)
            self._mean += min(1.0, max(0.0, passed - self._passed) / AVERAGING) * (self._levers - self._mean)
            self._passed = max(passed, self._passed)

    def _move(self, shake: Shake, gains: Floats, stride: float) -> None:
        _add_shakes(self._levers, shake, stride * gains)
        holds = self._levers[HOLD]
        holds -= np.clip(holds - self._first_holds, 0, RELAXING * stride * len(gains) * shake.radius[HOLD])
        np.maximum(holds, self._slack, out=holds)

    def _shake(self, dice: np.random.Generator, pairs: int, radius: float) -> Shake:
        offsets = dice.integers(len(self._noise) - len(self._owner), size=(pairs, 2, 2))
        return Shake(self._noise, offsets, np.array([radius, HOLD_SHARE * radius]), self._owner)

    def _bearable_radius(self) -> float:
        """Where sequences are delicate, as with changeovers, a wide shake would only show that all is chaos."""
        simulator, dice = Simulator(self._shop), np.random.default_rng(self._seed)
        pairs = min(MOST_PAIRS, max(1, simulator.runs_per_slice // 2))
        scenarios = new_scenarios(dice, 2 * pairs)
        calm = simulator.scores(simulator.runs(self._lines, scenarios).tallies).mean()
        levers = np.array(
            [self._lines["rank"], np.where(self._lines["not_before"] > 0, self._lines["not_before"], -np.inf)]
        )
        lists, radius = np.empty((2 * pairs, len(self._owner)), LINE), WIDEST_RADIUS * self._work
        for _ in range(3):
            _write_lists(levers, self._lines["place"].copy(), self._shake(dice, pairs, radius), self._tick, lists)
            if simulator.scores(simulator.runs(lists, scenarios).tallies).mean() <= (1 + BEARABLE) * calm:
                break
            radius *= 0.6
        return radius


@kernel
def _write_lists(levers: Floats, places: Ints, shake: Shake, tick: int, lists: Records) -> None:
    noise, lift = shake.noise, LARGEST_VALUE // 16  # a rank must not be negative
    for pair in range(len(shake.offsets)):
        at = shake.offsets[pair]
        for number, order in enumerate(shake.owner):
            sooner = shake.radius[PRIORITY] * (noise[at[PRIORITY, 0] + number] + noise[at[PRIORITY, 1] + order])
            later = shake.radius[HOLD] * (noise[at[HOLD, 0] + number] + noise[at[HOLD, 1] + order])
            for side in range(2):
                line, sign = lists[2 * pair + side, number], 1 - 2 * side
                line.rank = lift + int(16 * (levers[PRIORITY, number] + sign * sooner))
                line.not_before = int(max(0.0, levers[HOLD, number] + sign * later) / tick + 0.5) * tick
                line.place = places[number]


@kernel
def _add_shakes(levers: Floats, shake: Shake, weights: Floats) -> None:
    for pair, weight in enumerate(weights):
        for lever in range(2):
            own, shared = shake.offsets[pair, lever, 0], shake.offsets[pair, lever, 1]
            length = weight * shake.radius[lever]
            for number, order in enumerate(shake.owner):
                levers[lever, number] += length * (shake.noise[own + number] + shake.noise[shared + order])
