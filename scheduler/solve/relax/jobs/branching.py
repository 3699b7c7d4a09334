"""Raises the bound of a small problem beyond what prices alone can prove.

At the best prices an order may waver between an early and a late start for some step, and so use half a machine at
each. Splitting into "before this slot" and "from it on" forbids that. Each part gets prices of its own, and the least
of the parts' bounds holds for the whole.
"""

import heapq
import math
from collections.abc import Generator
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.lagrange.coordinator import Coordinator
from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import TOLERANCE, Incumbent
from scheduler.solve.model.problem import Floats, Ints
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES, JobDecomposition
from scheduler.solve.relax.jobs.price_loop import PriceLoop

SWEEPS, BATCHES = 60, 2
HEADROOM = 0.2  # of the gap: how far above its parent's bound a part's level starts
MOST_STORED = 30_000_000  # prices, in all open parts
TINY = 100  # operations
FEWEST_PARTS = 24
TRIFLE = 0.02  # of the gap


class _Part(NamedTuple):
    bound: float
    serial: int  # settles ties in the heap
    from_slot: Ints  # [operation]
    before_slot: Floats
    prices: NDArray[np.float32]


def branch(incumbent: Incumbent, jobs: JobDecomposition, root: Coordinator, repairer: Repairer, cutoff: float) -> Task:
    """`cutoff` is the cost from which on `jobs` leaves timetables out."""
    p, serials = incumbent.problem, count()
    free = (np.zeros(len(p.operations), np.int64), np.full(len(p.operations), np.inf))
    parts = [_Part(root.bound, next(serials), *free, root.best_prices.astype(np.float32))]
    weight = np.sqrt(p.orders["late_rate"] + p.orders["early_rate"] + p.makespan_rate + 0.01 * repairer.scales.rate)
    bounds, closed = [root.bound], math.inf  # after each part, and the least of the parts that are split no further
    while parts and len(parts) * len(root.prices) < MOST_STORED and not _hopeless(incumbent, bounds):
        part, halves = heapq.heappop(parts), []
        jobs.limit_starts(part.from_slot, part.before_slot)
        part = part._replace(bound=max(part.bound, jobs.prove(part.prices.astype(float))))
        if _promising(incumbent, part):
            starts: list[Floats] = []
            part = yield from _priced(incumbent, jobs, part, repairer, starts)
            halves = _split(part, np.array(starts[len(starts) // 3 :]), weight[p.operations["order"]], jobs)
        for half in halves:
            heapq.heappush(parts, half._replace(serial=next(serials)))
        closed = closed if halves else min(closed, part.bound)
        bounds.append(min(closed, parts[0].bound) if parts else closed)
        incumbent.raise_bound(bounds[-1], JOB_PRICES, cutoff)
        if not halves and _promising(incumbent, part):
            return  # the orders agree, yet the grid is too coarse to show what they would really cost
        yield


def _promising(incumbent: Incumbent, part: _Part) -> bool:
    return part.bound <= incumbent.below(incumbent.ceiling) + TOLERANCE * max(1.0, incumbent.ceiling)


def _priced(
    incumbent: Incumbent, jobs: JobDecomposition, part: _Part, repairer: Repairer, starts: list[Floats]
) -> Generator[None, None, _Part]:
    """The part with prices of its own. Each sweep's starts are added to `starts`."""
    level = part.bound + max(HEADROOM * (incumbent.best.cost - part.bound), 1e-3 * repairer.scales.cost)
    coordinator = Coordinator(jobs, level, part.prices.astype(float), BATCHES, method=incumbent.method.bare)
    loop = PriceLoop(jobs, coordinator, overhead=0.01)
    yield from loop.run(lambda: loop.sweeps >= SWEEPS, lambda: starts.append(jobs.jobs.steps["start"].copy()))
    incumbent.offer(repairer.repair(jobs.starts(mean=not coordinator.finished)))
    return part._replace(bound=max(part.bound, coordinator.bound), prices=coordinator.best_prices.astype(np.float32))


def _hopeless(incumbent: Incumbent, bounds: list[float]) -> bool:
    """Each doubling of the parts gains about as much as the last. A tiny plant may stand still, and then be solved."""
    if len(incumbent.problem.operations) <= TINY or len(bounds) < FEWEST_PARTS:
        return False
    return bounds[-1] - bounds[len(bounds) // 2] < TRIFLE * (incumbent.below(incumbent.ceiling) - bounds[-1])


def _split(part: _Part, starts: Floats, weight: Floats, jobs: JobDecomposition) -> list[_Part]:
    """At the mean start of the operation that wavers most. `starts` is [sweep, operation]."""
    cuts = np.floor(starts.mean(axis=0)).astype(np.int64) + 1
    inside = (cuts > part.from_slot) & (cuts < np.minimum(part.before_slot, jobs.grid.capacity.shape[1]))
    wavering = np.abs(starts - starts.mean(axis=0)).mean(axis=0) * weight * inside
    number = int(wavering.argmax())
    if wavering[number] == 0:
        return []
    early, late = part._replace(before_slot=part.before_slot.copy()), part._replace(from_slot=part.from_slot.copy())
    early.before_slot[number] = late.from_slot[number] = cuts[number]
    return [early, late]
