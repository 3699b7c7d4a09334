"""One worker's main work: make a new timetable, recombine good ones, renegotiate one, or polish one further."""

import math

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.elite import Elite
from scheduler.solve.hub import Hub
from scheduler.solve.negotiation import Negotiator
from scheduler.solve.polish import Polisher
from scheduler.solve.problem import Timetable, best_of
from scheduler.solve.recipes import Cookbook, has_campaigns, led_by_makespan
from scheduler.solve.renegotiation import Renegotiation
from scheduler.solve.repair import DEPTH, Repairer
from scheduler.solve.rule_search import RuleSearch, Settings

FIRST_ROUND = 0.15  # seconds for 100 operations
GROWTH = 1.2  # from one round to the next
SMALL = 1000  # operations, up to which the builder is quick enough for a search on their list
# Shares of the budget: the first part goes to making alone, and the last has none of it.
OPENING, CLOSING = 0.3, 0.08
LEAST_POLISH, MOST_POLISH = 0.08, 0.35  # the polish's share of the time, which follows what it gains
LEAST_WALK, MOST_WALK = 0.15, 1.5  # the renegotiation's, likewise
# Shares of the gap, which shrink with the time left: by how much a step may be worse, and the walk than the best.
TOLERANCE, BEHIND = 0.03, 0.15
WORTHWHILE = 0.002  # of the cost


class Rounds:
    def __init__(self, hub: Hub, cookbook: Cookbook, elite: Elite, polish: bool, *seed: int) -> None:
        self._hub, self._cookbook, self._elite, self._polish, p = hub, cookbook, elite, polish, hub.problem
        self._rng, self.repairer = np.random.default_rng(seed), Repairer(p)
        self._negotiator = Negotiator(hub, self.repairer, *seed, 1)
        self.polisher = Polisher(hub, self.repairer, *seed, 2)
        self._campaigns = has_campaigns(p)
        # With no campaigns to break up, letting the builder close the gaps reaches further than moving operations.
        self._by_list = not self._campaigns and len(p.operations) <= SMALL and not led_by_makespan(p)
        self._heat = 0.15 if led_by_makespan(p) else 1.0 if self._campaigns else 0.3
        self._walk, self._walk_share = None, 0.0
        # Bids that are rounded to slots cannot keep hold times as short as a job. There, new rounds gain more.
        rigid = np.mean(p.options["max_wait"] < self.repairer.scales.work) > 0.5
        if cookbook.terms and len(p.orders) < len(p.operations) <= SMALL and not (p.move_cost or rigid):
            self._walk = Renegotiation(hub, self.repairer, cookbook.terms, self._heat, *seed, 3)
            self._walk_share = 0.8
        self._size = len(p.operations) / 100
        self._length = FIRST_ROUND * self._size * (3 if self._campaigns else 1)
        self._whim, self._polish_share = 0.0, 0.25

    def task(self, making: bool = True) -> Task:
        """Until the time is up."""
        budget, spent = self._hub.budget, np.zeros(4)
        shortest = min(0.5 * self._length, 0.1 * budget.total)
        while budget.left() > 0:
            began, kind = budget.now(), 0
            making = making and budget.left() > CLOSING * budget.total + shortest
            if self._polish and not (making and began < OPENING * budget.total):
                crossing = self._by_list and len(self._elite.members) > 3
                polishing = self._polish_share / (1 + self._by_list)
                shares = np.array([0.4 * making, 0.5 * crossing, self._walk_share, polishing])
                kind = int(np.argmin((spent + 0.1 * self._length) / (shares + 1e-9)))
            yield from (self.make, self._cross, self._renegotiate, self._refine_elite)[kind]()
            spent[kind] += (budget.now() - began) * (began >= OPENING * budget.total)
            yield

    def make(self) -> Task:
        hub, recipe = self._hub, self._cookbook.choose(self._rng)
        left = hub.budget.left() - CLOSING * hub.budget.total * self._polish
        seconds = left if left < 1.3 * self._length else self._length
        if recipe.maker == "orders" and self._cookbook.is_new(recipe):
            seconds = min(seconds, 0.04 * hub.budget.total)
        making = seconds * (1 - self._polish_share * self._polish)
        if recipe.maker == "negotiation":
            yield from self._negotiator.task(making, recipe.terms._replace(whim=self._whim))
            made = self._negotiator.result
            if self._campaigns and not hub.problem.makespan_rate:
                hub.prices = self._negotiator.prices
        elif recipe.maker == "orders":
            heat, depth = recipe.heat * self._heat, int(self._rng.choice([0, 3])) if self._campaigns else DEPTH
            yield from self.polisher.listed(hub.best, making, 2 * heat, 0.12 * heat, True, depth)
            made = self.polisher.result
        else:
            search = RuleSearch(hub, self.repairer, Settings.first(hub), int(self._rng.integers(1 << 30)))
            making /= 1 + self._polish
            yield from search.task(making)
            made = search.result
        if self._polish:
            yield from self._refine(made, seconds - making, recipe.polish_heat)
            made = best_of(made, self.polisher.result)
        self._cookbook.note(recipe, made.rank)
        # Rounds that keep ending in the same place need more variety, not more time.
        if self._enlist(made):
            self._length, self._whim = GROWTH * self._length, 0.8 * self._whim
        else:
            self._whim = min(0.6, self._whim + 0.15)

    def _cross(self) -> Task:
        """Each order takes its machines, and most of its timing, from one of two parents."""
        p, rng, members = self._hub.problem, self._rng, self._elite.members
        one, other = (members[index] for index in rng.permutation(len(members))[[0, -1]])
        from_one = (rng.random(len(p.orders)) < 0.5)[p.operations["order"]]
        share = 0.8 * from_one + 0.2 * rng.random()
        pools = self.repairer.pool_of[p.options["machine"][np.where(from_one, one.option, other.option)]]
        child = self.repairer.repair(share * one.start + (1 - share) * other.start, pools)
        yield from self.polisher.listed(child, 0.02 * self._size**1.5, self._heat, self._heat / 3, whole=False)
        self._enlist(self.polisher.result)

    def _renegotiate(self) -> Task:
        """Go on with this worker's walk, unless that has fallen far behind the best timetable."""
        hub, walk = self._hub, self._walk
        assert walk is not None
        gap, left = hub.best.cost - min(hub.bound, hub.best.cost), hub.budget.left() / max(hub.budget.total, 1e-9)
        if walk.current.rank > (hub.best.excess, hub.best.cost + BEHIND * left * gap):
            walk.current = hub.best
        best = start = walk.current
        for _ in hub.budget.lasting(min(0.5 * self._length, 0.03 * hub.budget.total)):
            yield from walk.step(TOLERANCE * left * gap)
            best = best_of(best, walk.current)
            yield
        if gained := _gained(start, best):
            self._enlist(best)
        self._walk_share = min(MOST_WALK, max(LEAST_WALK, self._walk_share * (1.4 if gained else 0.8)))

    def _refine_elite(self) -> Task:
        budget, rng = self._hub.budget, self._rng
        starts = [self._hub.best, *self._elite.members[1:4]]
        start = starts[0 if budget.left() < CLOSING * budget.total else min(len(starts), rng.geometric(0.5)) - 1]
        yield from self._refine(start, min(0.4 * self._length, 0.05 * budget.total), math.exp(rng.normal(-0.4, 0.6)))
        self._enlist(self.polisher.result)

    def _refine(self, start: Timetable, seconds: float, heat: float) -> Task:
        polisher, heat, before = self.polisher, heat * self._heat, start
        if self._by_list:
            yield from polisher.listed(start, seconds / 2, heat, heat / 3, whole=False)
            start, seconds = best_of(polisher.result, start), seconds / 2
        heat *= 1 if self._campaigns else 0.5
        yield from polisher.sequences(start, seconds, heat, 0.12 * heat, thrift=0.5 * self._heat)
        gained = _gained(before, polisher.result)
        self._polish_share = min(MOST_POLISH, max(LEAST_POLISH, self._polish_share * (1.4 if gained else 0.7)))

    def _enlist(self, timetable: Timetable) -> bool:
        budget = self._hub.budget
        return self._elite.add(timetable, 0.7 * self.repairer.scales.work * budget.left() / max(budget.total, 1e-9))


def _gained(before: Timetable, after: Timetable) -> bool:
    return before.excess > 0 or after.cost < (1 - WORTHWHILE) * before.cost
