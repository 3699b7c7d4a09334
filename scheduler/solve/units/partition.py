"""Timetables for a plant of one-step orders, put together from whole plans of the units."""

import numpy as np

from scheduler.solve.hub import Hub
from scheduler.solve.problem import Ints, Records
from scheduler.solve.repair import Repairer
from scheduler.solve.units.ascent import Ascent, Work
from scheduler.solve.units.columns import LONGEST, Catalogue
from scheduler.solve.units.cover import new_cover, recover

COLUMNS_PER_ROW = 25  # the catalogue is widened until it has as many
MOST_COLUMNS = 2000  # for one unit
WIDENINGS = 12
SLICE = 1_500_000
SIZE = 50  # items that are freed at a time


class Partition:
    def __init__(self, hub: Hub, ascent: Ascent, repairer: Repairer, seed: int) -> None:
        self._hub, self._ascent, self._repairer = hub, ascent, repairer
        self._random = np.random.default_rng(seed)
        self._reach = 0.0
        rows = len(ascent.prices)
        self.hopeless = rows > ascent.split.count * LONGEST / 2  # whether the units' plans are too long to list

    def search(self, slices: int, breadth: float) -> Work:
        """One annealing, from nothing. The ascent must have just proven a bound."""
        hub, split = self._hub, self._ascent.split
        rows, gap = len(split.alone), hub.ceiling - hub.bound
        typical = float(np.abs(split.prizes(self._ascent.prices) - split.alone).mean())
        catalogue, reach = Catalogue(hub.problem, split, MOST_COLUMNS), self._reach / 2 or typical / 50 or 1.0
        for _ in range(WIDENINGS):
            yield from catalogue.fill(reach)
            if len(catalogue.columns) >= breadth * COLUMNS_PER_ROW * rows or reach > gap or not catalogue.complete:
                break
            reach *= 1.4
        self._reach = reach
        idle = [-proof.known for proof in split.proofs]
        cover = new_cover(catalogue.columns, np.append(np.full(rows, 3 * reach), idle), rows, self._seed())
        offered = np.inf
        for turn in range(slices):
            recover(cover, SIZE, 0.15 * reach * (1 - turn / slices), SLICE)
            if cover.totals[1] < offered:
                offered = cover.totals[1]
                self._offer(catalogue.columns[np.unique(cover.best_holder[cover.best_holder >= 0])])
            yield SLICE

    def _seed(self) -> int:
        return int(self._random.integers(1 << 62))

    def _offer(self, columns: Records) -> None:
        p, visits = self._hub.problem, self._ascent.split.stage.visits
        column, place = np.nonzero(np.arange(LONGEST) < columns["length"][:, None])
        rows = columns["rows"][column, place]
        turn: Ints = np.full(len(p.operations), LONGEST)
        pools = np.full(len(p.operations), -1)
        turn[rows] = place
        pools[rows] = self._repairer.pool_of[p.options["machine"][visits["option"][columns["visits"][column, place]]]]
        if len(rows) < len(p.operations):
            self._hub.offer(self._repairer.repair(turn.astype(float), pools))
        else:
            option = visits["option"][columns["visits"][column, place]][np.argsort(rows)].astype(np.int64)
            self._hub.offer(self._repairer.timed(option, turn, turn))
