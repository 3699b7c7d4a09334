"""From one stage's plans to timetables for the whole plant."""

import numpy as np

from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.relax.units.decomposition import UnitDecomposition

WORK_PER_OPTION = 40  # of a repair


class StageRepair:
    """The stage's operations keep their units and their sequence, and the other steps of their orders fall in line."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        p = self._p = incumbent.problem
        self._incumbent, self._random = incumbent, np.random.default_rng(seed)
        self.repairer = Repairer(p)
        self.work = 100_000 + WORK_PER_OPTION * int((p.operations["options_to"] - p.operations["options_from"]).sum())

    def offer(self, split: UnitDecomposition) -> None:
        p, random = self._p, self._random
        stops, starts = split.stops()
        turn = random.permutation(len(stops))  # of two units that take one operation, either may keep it
        visits, starts = split.stage.visits[stops[turn]], starts[turn]
        taken = split.demands.rows["operation"][visits["row"]]
        pools = np.full(len(p.operations), -1)
        pools[taken] = self.repairer.pools(visits["option"])
        heads, order = p.operations["head"], p.operations["order"]
        stretch = random.uniform(0, 1.5)  # 0 takes whole orders in turn, which lets campaigns run through all stages
        begins = np.full(len(p.orders), np.nan)
        begins[order[taken]] = starts - stretch * heads[taken]
        priorities = begins[order] + stretch * heads
        priorities[taken] = starts
        priorities = np.where(np.isnan(priorities), self._incumbent.best.start, priorities)
        self._incumbent.offer(self.repairer.repair(priorities, pools, waste=random.uniform(0.3, 2.5)))
