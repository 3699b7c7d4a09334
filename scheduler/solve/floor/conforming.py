"""Makes a list and a timetable tell one story: if nothing fails, following the list gives the timetable.

The floor rule knows nothing of max_wait, deadline and available_until. Where its run breaks one, the run is repaired
into a timetable, and the list gets the hold times and machines that it takes to follow that.
"""

from typing import NamedTuple

import numpy as np

from scheduler.plant.checker import violations
from scheduler.solve.annealer import Annealer
from scheduler.solve.floor.lists import changed, options_on, pinned_list
from scheduler.solve.floor.shop import Shop
from scheduler.solve.floor.simulator import Simulator
from scheduler.solve.problem import Problem, Records, Timetable
from scheduler.solve.repair import Repairer

ROUNDS = 40


class Story(NamedTuple):
    lines: Records
    timetable: Timetable  # of the problem without failures; its cost is not filled in


class Conformer:
    def __init__(self, shop: Shop, certain: Problem, fallback: Timetable) -> None:
        """No story will break the hard rules by more than `fallback` does."""
        self._shop, self._certain, self._fallback = shop, certain, fallback
        self._simulator = Simulator(shop)
        self._all = np.arange(len(certain.operations))
        # The checker takes jobs of no length at one instant in the order of their names, and the floor by priority.
        self._ties = len(certain.changeovers) > 1 and not certain.options["work"][len(certain.machines) :].all()

    def stories(self, lines: Records, repair: bool = True) -> list[Story]:
        """The list as it is if its run keeps every rule, else some ways to bend it."""
        run = self._run(lines)
        if not run.excess:
            return [Story(lines, run)]
        timetables = [*(self._repairs(run) if repair else ()), self._fallback]
        least = min(timetable.excess for timetable in timetables)
        return [Story(self._bent(lines, one), one) for one in timetables if one.excess == least]

    def _run(self, lines: Records) -> Timetable:
        visits, excess = self._simulator.without_failures(lines)
        planned = visits[self._shop.planned]
        options = options_on(self._certain, self._all, self._shop.problem.options["machine"][planned["option"]])
        broken = excess > 0 or options.min() < 0
        broken = broken or (self._ties and bool(violations(self._shop.plant, self._shop.schedule(visits))))
        return Timetable(options, planned["start"].copy(), planned["end"].copy(), np.nan, int(broken))

    def _repairs(self, run: Timetable) -> list[Timetable]:
        repairer, wishes = Repairer(self._certain), run.start.astype(float)
        pools = np.where(run.option >= 0, repairer.pool_of[self._certain.options["machine"][run.option]], -1)
        timetables = [repairer.repair(wishes, pools, depth=0), repairer.repair(wishes, pools), repairer.repair(wishes)]
        annealer = Annealer(self._certain, 0)
        return [annealer.final(timetable) for timetable in timetables]

    def _bent(self, lines: Records, timetable: Timetable) -> Records:
        """Mends the earliest departures from the timetable first, since most later ones only follow from those."""
        shop, target = self._shop, pinned_list(self._shop, self._certain, timetable)
        planned, start, option = shop.planned, timetable.start, target["place"][shop.planned]
        lines = changed(lines, not_before=np.minimum(lines["not_before"], target["not_before"]))
        for done in range(ROUNDS + 1):
            visits = self._simulator.without_failures(lines)[0][planned]
            elsewhere = visits["option"] != option
            if not elsewhere.any() and np.array_equal(visits["start"], start):
                return lines
            hold = (visits["start"] < start) & (lines["not_before"][planned] < start)
            pin = elsewhere & ~hold & (lines["place"][planned] != option)
            mendable = np.flatnonzero(hold | pin)
            turn = np.argsort(np.minimum(visits["start"], start)[mendable], kind="stable")
            chosen = mendable[turn[: 1 + len(mendable) * (done + 1) // (4 * ROUNDS if done < ROUNDS // 2 else ROUNDS)]]
            lines["not_before"][planned[chosen[hold[chosen]]]] = start[chosen[hold[chosen]]]
            lines["place"][planned[chosen[pin[chosen]]]] = option[chosen[pin[chosen]]]
        lines = changed(target, rank=lines["rank"])
        if np.array_equal(self._simulator.without_failures(lines)[0]["start"][planned], start):
            return lines
        # Only a job of no length can still be overtaken, by one that starts at the same instant.
        target["rank"] *= 2
        target["rank"][planned] += timetable.end > start
        return target
