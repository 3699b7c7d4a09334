"""Who does what, and when, in the search for an assignment."""

import math
import time
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from scheduler.assignment.agents import AgentDecomposition
from scheduler.assignment.branch_and_cut import branch_and_cut, promising_pairs
from scheduler.assignment.incumbent import Incumbent, Prices
from scheduler.assignment.instance import Floats
from scheduler.assignment.models import linear_rents
from scheduler.assignment.redeal import draw_deal, redeal
from scheduler.assignment.repair import repaired
from scheduler.lagrange.coordinator import Coordinator
from scheduler.lagrange.divergence import RateTest
from scheduler.lagrange.methods import SLBLR, Method
from scheduler.pacing.budget import SLICE, Task

# Shares of the budget, at most.
PRICES = 0.5
PROOF = 0.15  # for branch and cut on what is left

BATCHES, SWEEPS_PER_PROOF = 8, 10
FIRST_REPAIR = 100  # sweeps before the prices are first passed on, and again after each four times as many
FIRST_DEALS = 8  # each time, if there is no other worker
FEWEST_SWEEPS = 600
TRIFLE = 0.01  # of the gap: with no more gain than this over the second half of its sweeps, the coordinator ends
PAIRS_PER_SLICE = 500_000
FEW_PAIRS = 500  # beyond one for each job: up to here branch and cut may finish the proof
NODES_PER_SECOND = 300


class Approach(NamedTuple):
    method: Method | None = SLBLR  # None: keep the linear program's duals
    polish: bool = True
    seed: int = 1
    workers: int = 1
    first_prices: tuple[float, float] | None = None  # drawn evenly from this range. None: the linear program's duals


def work(incumbent: Incumbent, approach: Approach, worker: int, stop: Callable[[], bool] = lambda: False) -> Task:
    """One worker's task. The first sees to the prices before it joins the others, and the second repairs from them."""
    rng, budget = np.random.default_rng([approach.seed, worker]), incumbent.budget
    if worker == 0:
        yield from _price(incumbent, approach, rng)
        incumbent.proving = False
    while incumbent.prices is None:
        time.sleep(SLICE)
        yield
    began, tried, repaired_at = budget.now(), worker > 0 or not approach.polish, None
    for turn in count():
        news = worker == min(1, approach.workers - 1) and repaired_at is not incumbent.prices
        if news or not approach.polish or (incumbent.best.excess and turn % 20 == 19):
            incumbent.offer((yield from repaired(incumbent.instance, repaired_at := incumbent.prices, budget, rng)))
        else:
            yield from _redeal(incumbent, incumbent.prices, budget.now() - max(began, incumbent.improved_at), rng)
        yield
        if not tried and budget.now() - max(began, incumbent.improved_at) > 2e-4 * incumbent.instance.cost.size:
            tried = _finish_proof(incumbent, incumbent.prices.rents, stop)
        if math.isinf(incumbent.bound) and budget.now() - incumbent.improved_at > 1:
            return


def _price(incumbent: Incumbent, approach: Approach, rng: np.random.Generator) -> Task:
    instance, budget = incumbent.instance, incumbent.budget
    agents = AgentDecomposition(instance)
    if approach.first_prices:
        low, high = approach.first_prices
        prices = _priced(incumbent, np.asarray(rng.uniform(low, high, instance.cost.shape[1])))
    else:
        rents = linear_rents(instance, max(1.0, PRICES * budget.left()))
        prices = _priced(incumbent, instance.rented(rents).min(axis=0))
        incumbent.raise_bound(prices.prizes.sum() - (rents * instance.capacity).sum(), _noise(prices.prizes))
    yield
    if approach.method and math.isfinite(incumbent.bound):
        level = agents.prove(prices.prizes) + 1 + 0.1 * (prices.rents * instance.use.mean(axis=1)).sum()
        test = RateTest.for_batches(min(BATCHES, agents.count), hasty=True)
        coordinator = Coordinator(agents, level, prices.prizes, BATCHES, test, approach.method)
        yield from budget.limited(_climb(incumbent, coordinator, approach, rng), PRICES * budget.total)
        prices = _priced(incumbent, coordinator.best_prices)
    incumbent.prices = prices


def _climb(incumbent: Incumbent, coordinator: Coordinator, approach: Approach, rng: np.random.Generator) -> Task:
    """Until the bound stops rising."""
    history, work, next_repair = [coordinator.bound], 0, FIRST_REPAIR
    while not coordinator.finished and math.isfinite(incumbent.bound):
        for _ in range(SWEEPS_PER_PROOF):
            coordinator.sweep()
            if (work := work + incumbent.instance.cost.size + PAIRS_PER_SLICE // 20) >= PAIRS_PER_SLICE:
                work = 0
                yield
        coordinator.ceiling = incumbent.ceiling
        coordinator.prove()
        incumbent.raise_bound(coordinator.bound, _noise(coordinator.best_prices))
        incumbent.steering = coordinator.steering
        history.append(coordinator.bound)
        if (sweeps := SWEEPS_PER_PROOF * (len(history) - 1)) >= next_repair:
            next_repair *= 4
            incumbent.prices = prices = _priced(incumbent, coordinator.best_prices)
            if approach.workers == 1:
                incumbent.offer((yield from repaired(incumbent.instance, prices, incumbent.budget, rng)))
                for _ in range(FIRST_DEALS * approach.polish):
                    yield from _redeal(incumbent, prices, 0.0, rng)
        gap = min(incumbent.ceiling - coordinator.bound, 1 + 1e-4 * abs(coordinator.bound))
        if sweeps >= FEWEST_SWEEPS and history[-1] - history[len(history) // 2] <= TRIFLE * gap:
            return


def _priced(incumbent: Incumbent, prizes: Floats) -> Prices:
    (agents := AgentDecomposition(incumbent.instance)).prove(prizes)
    k = agents.knapsacks
    return Prices(prizes, k.rents, (k.holds * prizes).sum(axis=1) - k.costs)


def _redeal(incumbent: Incumbent, prices: Prices, stalled: float, rng: np.random.Generator) -> Task:
    deal = draw_deal(len(prices.rents), stalled, rng)
    incumbent.offer((yield from redeal(incumbent.instance, prices, incumbent.best, deal, rng)))


def _finish_proof(incumbent: Incumbent, rents: Floats, stop: Callable[[], bool]) -> bool:
    """False if too many pairs could still matter."""
    pairs, budget = promising_pairs(incumbent, rents), incumbent.budget
    if pairs.sum() > pairs.shape[1] + FEW_PAIRS:
        return False
    seconds = min(budget.left(), PROOF * budget.total)
    branch_and_cut(incumbent, pairs, budget.limits(seconds, "mip_max_nodes", NODES_PER_SECOND), stop)
    return True


def _noise(prizes: Floats) -> float:
    return 1e-12 * float(np.abs(prizes).sum()) + 1e-8 * len(prizes)
