"""Bounds a unit's least priced cost from below, ever more tightly, for as long as the work is allowed.

It starts with paths that remember nothing. Wherever the cheapest path returns to a visit, the visits in between learn
to keep that one in mind, and the search is run again. Once the cheapest path is a true plan, the bound is exact.
"""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.model.problem import Ints, Problem
from scheduler.solve.relax.units.completion_bounds import CompletionBounds, completion_work, look_ahead
from scheduler.solve.relax.units.labelling import LABEL, PROGRESS, RIVAL, Search, label_on
from scheduler.solve.relax.units.visits import Stage

MOST_LABELS = 1_500_000
MOST_RIVALS = 1024
MOST_MEMBERS = 700  # visits of use on one unit; with more, only the sum of their gains is proven
KEPT_VISITS = 4100  # in a larger stage the completion bounds would fill the memory, so none is kept
BITS = 62
PATHS_STUDIED = 3  # after each search
SLICE = 1_500_000  # of the labelling's work


class UnitProof:
    """What a unit's paths have learnt to remember is kept from one set of prizes to the next."""

    def __init__(self, p: Problem, stage: Stage, unit: int, ticks: tuple[int, int]) -> None:
        self._p, self._share, self._ticks = p, stage.changeover_share, ticks
        machine, self._first, size, _ = stage.units[unit].item()
        self._machine, self._visits = machine, stage.visits[self._first : self._first + size]
        self._bit, self._keeps = np.zeros(size, np.int64), np.zeros(size, np.int64)
        self._completion: CompletionBounds | None = None
        self._keeps_completion = len(stage.visits) <= KEPT_VISITS
        self._members = np.zeros(1, np.int64)  # [visit of the completion] its place among the unit's visits
        self.bound, self.known = -np.inf, 0.0
        self.open = False  # whether another search could raise the bound
        self.work = 0  # of the last search
        self.found: tuple[Ints, Ints, float] | None = None  # a plan below `known`: visits, starts and priced cost

    def begin(self, known: float) -> int:
        """Take up the visits' present prizes, at which a plan is known to cost `known`. Returns the work done."""
        visits = self._visits
        soonest = np.maximum(visits["head"] + visits["work"] - visits["due"], 0)
        least = (visits["cost"] - visits["prize"] + visits["late_rate"] * soonest)[1:]
        self._members = np.append(0, 1 + np.flatnonzero(least < visits["bridge"][1:]))
        self.known, self.found, self._completion = min(0.0, known), None, None
        self.bound, self.open = float(np.minimum(least, 0).sum()), False
        if not 1 < len(self._members) <= MOST_MEMBERS:
            return len(visits)
        o = self._look_ahead()
        self.bound = max(self.bound, min(0.0, float((o.change_cost[0] + o.rest[:, 0]).min())))
        self.open = self.bound < self._cutoff()
        instant = self._members[1:][o.visits["work"][1:] == 0]
        for visit in instant:
            # Otherwise a path could circle among these for ever, with no time passing.
            self._keep_in_mind(visit, instant)
        return completion_work(o)

    def tighten(self, allowance: int) -> Iterator[int]:
        """One more search, which is given up after this much work. Yields the work as it is done."""
        o = self._completion or self._look_ahead()
        if o is not self._completion:
            yield completion_work(o)
        search = self._new_search(o)
        progress, over = search.progress[0], False
        self.work = 0
        while not over and self.work < allowance:
            over = label_on(self._p, o, search, self.work + SLICE)
            done, self.work = int(progress["work"]) - self.work, int(progress["work"])
            yield done + 100_000
        if not over or progress["full"]:
            self.open = False
            return
        self.bound = max(self.bound, min(self._cutoff(), float(search.best_cost.min())))
        learnt = False
        for visit in np.argsort(search.best_cost, kind="stable")[:PATHS_STUDIED]:
            if search.best_cost[visit] < self._cutoff():
                learnt |= self._study(o, search, int(search.best_label[visit]))
        self.open = learnt and self.bound < self._cutoff()

    def _look_ahead(self) -> CompletionBounds:
        o = look_ahead(self._p, self._machine, self._visits[self._members], self._share, self._ticks)
        self._completion = o if self._keeps_completion else None
        return o

    def _cutoff(self) -> float:
        return self.known - 1e-9 * (1 + abs(self.known))

    def _new_search(self, o: CompletionBounds) -> Search:
        count, slots = o.charges.shape
        bit = self._bit[self._members]
        last_use = slots - 1 - np.argmax(np.isfinite(o.charges[:, ::-1]), axis=1)
        alive = np.zeros(slots, np.int64)
        np.bitwise_or.at(alive, last_use, bit)
        search = Search(
            labels=np.empty(min(MOST_LABELS, 64 * count * count * slots), LABEL),
            queue=np.zeros(slots, np.int64),
            rivals=np.empty((count, MOST_RIVALS), RIVAL),
            rival_count=np.zeros(count, np.int64),
            bit=bit,
            keeps=self._keeps[self._members],
            alive=np.bitwise_or.accumulate(alive[::-1])[::-1].copy(),
            best_label=np.zeros(count, np.int64),
            best_cost=np.full(count, np.inf),
            progress=np.array([(-1, 1, 0, 0, self._cutoff(), False)], PROGRESS),
        )
        search.labels[0] = (0, 0, 0, 0, self._p.machines["free"][self._machine], 0, 0.0, 0.0)
        return search

    def _study(self, o: CompletionBounds, search: Search, label: int) -> bool:
        """Forbid the path's circles, or take it as a plan if it has none. True if anything new is now forbidden."""
        chain = [label]
        while parent := int(search.labels["parent"][chain[-1]]):
            chain.append(parent)
        labels = search.labels[chain[::-1]]
        path, learnt = self._members[labels["visit"]], False
        seen: dict[int, int] = {}
        for place, visit in enumerate(path.tolist()):
            if visit in seen:
                learnt |= self._keep_in_mind(visit, path[seen[visit] : place])
            seen[visit] = place
        if len(seen) == len(path):
            self.known = float(search.best_cost[labels["visit"][-1]])
            self.found = self._first + path, o.origin + labels["slot"].astype(np.int64) * o.slot, self.known
        return learnt

    def _keep_in_mind(self, visit: int, between: Ints) -> bool:
        if not self._bit[visit]:
            if (used := np.count_nonzero(self._bit)) == BITS:
                return False
            self._bit[visit] = 1 << int(used)
        self._keeps[between] |= self._bit[visit]
        return True
