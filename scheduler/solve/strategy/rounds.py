"""One worker's main work: make a new timetable, cross two good ones, or polish one further."""

import math

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.elite_pool import ElitePool
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Timetable, best_of
from scheduler.solve.relax.augmented.search import AugmentedSearch
from scheduler.solve.schedule.decoder import DEPTH
from scheduler.solve.strategy.portfolio import Portfolio

FIRST_ROUND = 0.15  # seconds for 100 operations
GROWTH = 1.2  # from one round to the next
# Shares of the budget: the first part goes to making alone, and the last has none of it.
OPENING, CLOSING = 0.3, 0.08
LEAST_POLISH, MOST_POLISH = 0.08, 0.35  # the polish's share of the time, which follows what it gains
WORTHWHILE = 0.002  # of the cost


class Rounds:
    def __init__(
        self, incumbent: Incumbent, repairer: Repairer, portfolio: Portfolio, elite: ElitePool, *seed: int
    ) -> None:
        self._incumbent, self._repairer, self._portfolio, self._elite = incumbent, repairer, portfolio, elite
        self._mix, self._budget, self._rng = portfolio.mix, incumbent.budget, np.random.default_rng(seed)
        self._augmented = AugmentedSearch(incumbent, repairer, *seed, 1)
        self.local_search = LocalSearch(incumbent, repairer, *seed, 2)
        self._size = len(incumbent.problem.operations) / 100
        self._length = FIRST_ROUND * self._size * (3 if self._mix.campaigns else 1)
        self._noise, self._polish_share = 0.0, 0.25

    def task(self) -> Task:
        """Until the time is up."""
        budget, mix, spent, making = self._budget, self._mix, np.zeros(3), bool(self._mix.makers)
        shortest = min(0.5 * self._length, 0.1 * budget.total)
        while budget.left() > 0 and (making or mix.polish):
            began, kind = budget.now(), 0
            making = making and (budget.left() > CLOSING * budget.total + shortest or not mix.polish)
            if mix.polish and not (making and began < OPENING * budget.total):
                crossing = mix.by_list and len(self._elite.members) > 3
                shares = np.array([0.4 * making, 0.5 * crossing, self._polish_share / (1 + mix.by_list)])
                kind = int(np.argmin((spent + 0.1 * self._length) / (shares + 1e-9)))
            yield from (self.make, self._cross, self._refine_elite)[kind]()
            spent[kind] += (budget.now() - began) * (began >= OPENING * budget.total)
            yield

    def make(self) -> Task:
        incumbent, budget, mix, chosen = self._incumbent, self._budget, self._mix, self._portfolio.choose(self._rng)
        left = budget.left() - CLOSING * budget.total * mix.polish
        seconds = left if left < 1.3 * self._length else self._length
        if chosen.maker == "orders" and self._portfolio.is_new("orders"):
            seconds = min(seconds, 0.04 * budget.total)
        making = seconds * (1 - self._polish_share * mix.polish)
        if chosen.maker == "augmented":
            yield from self._augmented.task(making, chosen.settings._replace(noise=self._noise))
            made = self._augmented.result
            if mix.campaigns and not incumbent.problem.makespan_rate:
                incumbent.prices = self._augmented.prices
        elif chosen.maker == "orders":
            heat, depth = chosen.heat * mix.heat, int(self._rng.choice([0, 3])) if mix.campaigns else DEPTH
            yield from self.local_search.listed(incumbent.best, making, 2 * heat, 0.12 * heat, True, depth)
            made = self.local_search.result
        else:
            seed = int(self._rng.integers(1 << 30))
            tuning = RuleTuning(incumbent, self._repairer, RuleSettings.first(incumbent), seed)
            yield from tuning.task(making := making / (1 + mix.polish))
            made = tuning.result
        if mix.polish:
            yield from self._refine(made, seconds - making, chosen.polish_heat)
            made = best_of(made, self.local_search.result)
        self._portfolio.note(chosen, made.rank)
        # Rounds that keep ending in the same place need more variety, not more time.
        if self._enlist(made):
            self._length, self._noise = GROWTH * self._length, 0.8 * self._noise
        else:
            self._noise = min(0.6, self._noise + 0.15)

    def _cross(self) -> Task:
        """Each order takes its machines, and most of its timing, from one of two parents."""
        p, rng, members, heat = self._incumbent.problem, self._rng, self._elite.members, self._mix.heat
        one, other = (members[index] for index in rng.permutation(len(members))[[0, -1]])
        from_one = (rng.random(len(p.orders)) < 0.5)[p.operations["order"]]
        share, pools = (
            0.8 * from_one + 0.2 * rng.random(),
            self._repairer.pools(np.where(from_one, one.option, other.option)),
        )
        child = self._repairer.repair(share * one.start + (1 - share) * other.start, pools)
        yield from self.local_search.listed(child, 0.02 * self._size**1.5, heat, heat / 3, whole=False)
        self._enlist(self.local_search.result)

    def _refine_elite(self) -> Task:
        budget, rng = self._budget, self._rng
        starts = [self._incumbent.best, *self._elite.members[1:4]]
        start = starts[0 if budget.left() < CLOSING * budget.total else min(len(starts), rng.geometric(0.5)) - 1]
        yield from self._refine(start, min(0.4 * self._length, 0.05 * budget.total), math.exp(rng.normal(-0.4, 0.6)))
        self._enlist(self.local_search.result)

    def _refine(self, start: Timetable, seconds: float, heat: float) -> Task:
        search, mix, heat, before = self.local_search, self._mix, heat * self._mix.heat, start
        if mix.by_list:
            yield from search.listed(start, seconds / 2, heat, heat / 3, whole=False)
            start, seconds = best_of(search.result, start), seconds / 2
        heat *= 1 if mix.campaigns else 0.5
        yield from search.sequences(start, seconds, heat, 0.12 * heat, waste=mix.waste)
        gained = before.excess > 0 or search.result.cost < (1 - WORTHWHILE) * before.cost
        self._polish_share = min(MOST_POLISH, max(LEAST_POLISH, self._polish_share * (1.4 if gained else 0.7)))

    def _enlist(self, timetable: Timetable) -> bool:
        left = self._budget.left() / max(self._budget.total, 1e-9)
        return self._elite.add(timetable, 0.7 * self._repairer.scales.work * left)
