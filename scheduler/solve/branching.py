"""Raises the bound of a small problem beyond what prices alone can prove.

At the best prices an order may waver between an early and a late start for some step, and so use half a machine at
each. Splitting into "before this slot" and "from it on" forbids that. Each part gets prices of its own, and the least
of the parts' bounds holds for the whole.
"""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.lagrange.coordinator import Coordinator
from scheduler.pacing.budget import Task
from scheduler.solve.hub import Hub
from scheduler.solve.jobs import JobDecomposition
from scheduler.solve.problem import Floats, Ints
from scheduler.solve.repair import Repairer

SWEEPS, BATCHES = 60, 2
HEADROOM = 0.2  # of the gap: how far above its parent's bound a part's level starts
MOST_STORED = 30_000_000  # prices, in all open parts
TINY = 100  # operations
FEWEST_PARTS = 24
TRIFLE = 0.02  # of the gap
CELLS_PER_SLICE = 2_000_000


class _Part(NamedTuple):
    bound: float
    serial: int  # settles ties in the heap
    from_slot: Ints  # [operation]
    before_slot: Floats
    prices: NDArray[np.float32]


def branch(hub: Hub, jobs: JobDecomposition, root: Coordinator, repairer: Repairer) -> Task:
    p, serials, work = hub.problem, count(), 0
    free = (np.zeros(len(p.operations), np.int64), np.full(len(p.operations), np.inf))
    parts = [_Part(root.bound, next(serials), *free, root.best_prices.astype(np.float32))]
    weight = np.sqrt(p.orders["late_rate"] + p.orders["early_rate"] + p.makespan_rate + 0.01 * repairer.scales.rate)
    bounds = [root.bound]  # after each part
    while parts and len(parts) * len(root.prices) < MOST_STORED and not _hopeless(hub, bounds):
        part = heapq.heappop(parts)
        prices = part.prices.astype(float)
        jobs.limit_starts(part.from_slot, part.before_slot)
        if jobs.prove(prices) <= hub.to_beat + 1e-6 * max(1.0, hub.best.cost) < math.inf:
            level = part.bound + max(HEADROOM * (hub.best.cost - part.bound), 1e-3 * repairer.scales.cost)
            coordinator, starts = Coordinator(jobs, level, prices, BATCHES, method=hub.method.bare), []
            for sweep in range(SWEEPS):
                coordinator.sweep()
                starts.append(jobs.jobs.steps["start"].copy())
                if sweep % 5 == 4 and sweep >= SWEEPS // 2:
                    coordinator.prove()
                if (work := work + jobs.grid.cells + CELLS_PER_SLICE // 100) >= CELLS_PER_SLICE:
                    work = 0
                    yield
            hub.offer(repairer.repair(jobs.starts(mean=not coordinator.finished)))
            solved = part._replace(
                bound=max(part.bound, coordinator.bound), prices=coordinator.best_prices.astype(np.float32)
            )
            halves = _split(solved, np.array(starts[SWEEPS // 3 :]), weight[p.operations["order"]], jobs)
            if solved.bound <= hub.to_beat + 1e-6 * max(1.0, hub.best.cost) and not halves:
                hub.raise_bound(min([solved.bound, *(other.bound for other in parts)]), "jobs")
                return  # the orders agree, yet the grid is too coarse to show what they would really cost
            for half in halves:
                heapq.heappush(parts, half._replace(serial=next(serials)))
        bounds.append(parts[0].bound if parts else math.inf)
        hub.raise_bound(bounds[-1], "jobs")
        yield


def _hopeless(hub: Hub, bounds: list[float]) -> bool:
    """Each doubling of the parts gains about as much as the last. A tiny plant may stand still, and then be solved."""
    if len(hub.problem.operations) <= TINY or len(bounds) < FEWEST_PARTS:
        return False
    return bounds[-1] - bounds[len(bounds) // 2] < TRIFLE * (hub.to_beat - bounds[-1])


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
