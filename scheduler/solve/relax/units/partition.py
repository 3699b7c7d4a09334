"""Timetables for a plant of one-step orders, put together from whole plans of the units."""

from collections.abc import Generator

import numpy as np

from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Floats, Records, Timetable, staffed
from scheduler.solve.relax.units.ascent import WORK_PER_SLICE, Ascent, Work
from scheduler.solve.relax.units.columns import LONGEST, Catalogue
from scheduler.solve.relax.units.set_partitioning import Cover, new_cover, wedelin_passes

COLUMNS_PER_ROW = 40  # the catalogue is widened until it has as many
DOUBTS = 12  # attempts, after which it gives up if none has ended in a partition
WIDENINGS = 12
FEWEST_PASSES, MOST_PASSES = 400, 6000  # of one attempt
LAST_SHARE = 2.0  # of the nudges; by then the items agree, or never will


class Partition:
    def __init__(self, incumbent: Incumbent, ascent: Ascent, repairer: Repairer, seed: int) -> None:
        self._incumbent, self._ascent, self._repairer = incumbent, ascent, repairer
        self._random = np.random.default_rng(seed)
        self._reach = 0.0  # the highest surcharge listed

    def search(self, patience: int, most: int) -> Work:
        """Until `patience` attempts in a row have brought nothing. The ascent must have just proven a bound."""
        split, random = self._ascent.split, self._random
        catalogue = Catalogue(self._incumbent.problem, split, 4 * COLUMNS_PER_ROW * len(split.alone) // split.count)
        yield from self._list(catalogue)
        columns, rows = catalogue.columns, len(split.alone)
        best, least, failures = np.zeros(len(columns), bool), np.inf, 0
        for attempt in range(1, most + 1):
            reach = self._reach * random.uniform(0.6, 1)
            allowed = np.flatnonzero((columns["surcharge"] <= reach) | (columns["length"] == 0) | best)
            if (cover := new_cover(columns[allowed], rows, split.count)) is not None:
                # Leaning toward a part of the best partition turns the attempt into a large move from it.
                favoured = best[allowed] & (random.random(len(allowed)) < random.uniform(-0.3, 0.7))
                cover.reduced[:] += reach * (0.02 * random.random(len(allowed)) - favoured)
                agreed = yield from self._attempt(cover, reach)
                picked = allowed[np.unique(cover.picks)]
                self._offer(columns[allowed[cover.picks[rows:]]], agreed)
                if agreed and (total := columns["surcharge"][picked].sum()) < least + 1e-9:
                    failures = -1 if total < least - 1e-9 else failures
                    best, least = np.isin(np.arange(len(columns)), picked), total
            yield 100_000 + 20 * len(allowed)
            if (failures := failures + 1) >= patience or least < 1e-9 or (attempt >= DOUBTS and not best.any()):
                return

    def _list(self, catalogue: Catalogue) -> Work:
        split = self._ascent.split
        typical = float(np.abs(split.prizes(self._ascent.prices) - split.alone).mean())
        reach, gap = self._reach / 2 or typical / 20 or 1.0, self._incumbent.ceiling - self._incumbent.bound
        for _ in range(WIDENINGS):
            self._reach = reach
            yield from catalogue.fill(reach)
            if len(catalogue.columns) >= COLUMNS_PER_ROW * len(split.alone) or reach > gap or not catalogue.complete:
                return
            reach *= 1.3

    def _attempt(self, cover: Cover, reach: float) -> Generator[int, None, bool]:
        random, items = self._random, len(cover.picks)
        longest = min(MOST_PASSES, 30 * items)
        passes = int(FEWEST_PASSES * (longest / FEWEST_PASSES) ** random.random())
        shares: Floats = 0.05 * (LAST_SHARE / 0.05) ** (np.arange(passes) / passes)
        least, stride = reach * 0.02 * 4 ** random.random(), 1 + WORK_PER_SLICE // len(cover.holders)
        for begin in range(0, passes, stride):
            turns = random.permuted(np.tile(np.arange(items), (16, 1)), axis=1)
            if wedelin_passes(cover, turns, least, shares[begin : begin + stride]):
                return True
            yield min(stride, passes) * len(cover.holders)
        return False

    def _offer(self, columns: Records, whole: bool) -> None:
        p = self._incumbent.problem
        column, place = np.nonzero(np.arange(LONGEST) < columns["length"][:, None])
        rows = columns["rows"][column, place]
        option, turn = np.zeros(len(p.operations), np.int64), np.zeros(len(p.operations), np.int64)
        option[rows], turn[rows] = self._ascent.split.stage.visits["option"][columns["visits"][column, place]], place
        if whole and not staffed(p):
            self._incumbent.offer(self._repairer.timed(Timetable(option, turn, turn, turn)))
        else:
            pools = self._repairer.pools(option)
            left_out = np.bincount(rows, minlength=len(option)) == 0
            priorities, scales = turn + float(LONGEST) * left_out, self._repairer.scales
            # Little room is left, so an operation that was left out should take the least of it.
            waste_rate = 100 * scales.cost / scales.work / scales.rate
            self._incumbent.offer(self._repairer.repair(priorities, np.where(left_out, -1, pools), waste_rate))
