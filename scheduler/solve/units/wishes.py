"""From one stage's plans to timetables for the whole plant."""

import numpy as np

from scheduler.solve.hub import Hub
from scheduler.solve.repair import Repairer
from scheduler.solve.units.decomposition import UnitDecomposition

WORK_PER_OPTION = 40  # of a repair


class Wisher:
    """The stage's operations keep their units and their sequence, and the other steps of their orders fall in line."""

    def __init__(self, hub: Hub, seed: int) -> None:
        p = self._p = hub.problem
        self._hub, self._random = hub, np.random.default_rng(seed)
        self.repairer = Repairer(p)
        self.work = 100_000 + WORK_PER_OPTION * int((p.operations["options_to"] - p.operations["options_from"]).sum())

    def offer(self, split: UnitDecomposition) -> None:
        p, random = self._p, self._random
        stops, starts = split.stops()
        turn = random.permutation(len(stops))  # of two units that take one operation, either may keep it
        visits, starts = split.stage.visits[stops[turn]], starts[turn]
        taken = split.demands.rows["operation"][visits["row"]]
        pools = np.full(len(p.operations), -1)
        pools[taken] = self.repairer.pool_of[p.options["machine"][visits["option"]]]
        heads, order = p.operations["head"], p.operations["order"]
        stretch = random.uniform(0, 1.5)  # 0 takes whole orders in turn, which lets campaigns run through all stages
        begins = np.full(len(p.orders), np.nan)
        begins[order[taken]] = starts - stretch * heads[taken]
        wishes = begins[order] + stretch * heads
        wishes[taken] = starts
        wishes = np.where(np.isnan(wishes), self._hub.best.start, wishes)
        self._hub.offer(self.repairer.repair(wishes, pools, thrift=random.uniform(0.3, 2.5)))
