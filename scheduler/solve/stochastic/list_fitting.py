"""Makes a list and a timetable agree: if nothing fails, following the list gives the timetable.

The floor rule does not enforce max_wait, deadlines, pinned starts and available_until. Where its run breaks one, steps
are held back until none waits too long, or the run is repaired into a timetable and the list is bent to follow that.
"""

from typing import NamedTuple

import numpy as np

from scheduler.plant.checker import violations
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.model.pools import options_on
from scheduler.solve.model.problem import NEVER, Problem, Records, Timetable, staffed
from scheduler.solve.stochastic.lists import changed, literal_list
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator

ROUNDS = 40
OPERATIONS_PER_SLICE = 25_000  # simulated while holding steps back
LEAST_SLICES = 4


class Candidate(NamedTuple):
    lines: Records
    timetable: Timetable  # of the problem without failures; its cost is not filled in


class ListFitter:
    def __init__(self, shop: Shop, certain: Problem, fallback: Timetable, slices: int) -> None:
        """No candidate will break the hard rules by more than `fallback` does. `slices` limits the work on a list."""
        self._shop, self._certain, self._fallback = shop, certain, fallback
        self._work = max(slices, LEAST_SLICES) * OPERATIONS_PER_SLICE
        self._simulator = Simulator(shop)
        self._all = np.arange(len(certain.operations))
        limits = (
            certain.orders["deadline"],
            certain.operations["last_start"],
            certain.machines["closes"],
            shop.max_wait,
        )
        # The floor may count a changeover from before its tool was free, or go on once the people have gone for good.
        claims = certain.claims
        doubtful = staffed(certain) and (len(certain.changeovers) > 1 or claims["closes"].min() < NEVER)
        self.has_rules = bool(doubtful) or any(limit.min() < NEVER for limit in limits)
        # The checker takes jobs of no length at one instant in the order of their names, and the floor by priority.
        self._ties = len(certain.changeovers) > 1 and not certain.options["work"][len(certain.machines) :].all()
        self._checked = self._ties or doubtful

    def candidates(self, lines: Records, repair: bool = True) -> list[Candidate]:
        """The list as it is if its run keeps every rule, else some ways to bend it."""
        run = self._run(lines)
        if not run.excess:
            return [Candidate(lines, run)]
        timetables = [*(self._repairs(run) if repair else ()), self._fallback]
        least = min(timetable.excess for timetable in timetables)
        candidates = [Candidate(self._bent(lines, one), one) for one in timetables if one.excess == least]
        if repair and self._shop.limits_waits:
            held = self._held_back(lines)
            if not (run := self._run(held)).excess:
                candidates.append(Candidate(held, run))
        return candidates

    def follow(self, lines: Records, timetable: Timetable) -> Candidate:
        """The list, bent no more than it takes to give this timetable."""
        return Candidate(self._bent(lines, timetable), timetable)

    def _held_back(self, lines: Records) -> Records:
        """With each step that ends too long before its next one starts put off by that much, the earliest first."""
        shop, lines = self._shop, lines.copy()
        steps = np.intersect1d(shop.planned, shop.problem.operations["previous"])
        for _ in range(min(self._work // len(lines), 20 * len(steps))):
            visits = self._simulator.without_failures(lines)[0]
            start = visits["start"][steps]
            over = visits["start"][steps + 1] - visits["end"][steps] - shop.max_wait[visits["option"][steps]]
            breaches = np.flatnonzero(over > 0)
            if not len(breaches):
                break
            first = breaches[np.argsort(start[breaches], kind="stable")[: 1 + len(breaches) // 10]]
            lines["not_before"][steps[first]] = start[first] + over[first]
        return lines

    def _run(self, lines: Records) -> Timetable:
        visits, kept = self._simulator.without_failures(lines)
        planned = visits[self._shop.planned]
        options = options_on(self._certain, self._all, self._shop.problem.options["machine"][planned["option"]])
        broken = not kept or options.min() < 0
        broken = broken or (self._checked and bool(violations(self._shop.plant, self._shop.schedule(visits))))
        begins, start, end = (planned[name].copy() for name in Timetable._fields[1:4])
        return Timetable(options, begins, start, end, excess=int(broken))

    def _repairs(self, run: Timetable) -> list[Timetable]:
        repairer, priorities = Repairer(self._certain), run.start.astype(float)
        pools = np.where(run.option >= 0, repairer.pools(run.option), -1)
        return [
            repairer.repair(priorities, pools, depth=0),
            repairer.repair(priorities, pools),
            repairer.repair(priorities),
        ]

    def _bent(self, lines: Records, timetable: Timetable) -> Records:
        """Mends the earliest departures from the timetable first, since most later ones only follow from those."""
        shop, target = self._shop, literal_list(self._shop, self._certain, timetable)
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
