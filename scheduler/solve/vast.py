"""The search on a plant so big that there is time for one round only: the workers make one timetable and polish it."""

import threading
from itertools import count, takewhile

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.hub import Hub, SlotPrices
from scheduler.solve.margins import machine_rates, marginal_prices, smoothed
from scheduler.solve.negotiation import Negotiator, Terms
from scheduler.solve.pricing import Pricing
from scheduler.solve.problem import NEVER, Problem
from scheduler.solve.recipes import has_campaigns
from scheduler.solve.repair import Repairer
from scheduler.solve.rule_search import RuleSearch, Settings
from scheduler.solve.stretches import Draft, StretchPolisher

VAST = 8000  # operations
LONG_LANE = 75  # operations per machine; up to here the coordinator's grid is fine enough, however many machines
CELLS_PER_SECOND = 600_000  # of the coordinator's grid, for each second that it has: enough for some 150 sweeps
TUNING = 0.55  # the share of the making that goes to the dispatching rule, before a negotiation
PROVING_ALONE = 0.3  # the share of the making that a single worker gives to the bound
ROUND = 8e-5  # seconds of negotiation, per operation
# Firm from the start and with short steps: prices that let the bids pile up would take too long to spread them again.
FIRM = Terms(mild=0.7, harsh=1, floor=4, step=0.04, slack=3, decay=0.04, drift=0.2, fineness=3, reach=14)
LOOSE = FIRM._replace(mild=0.25, harsh=1.5, floor=1, step=0.2, slack=1, drift=0.3)
FIRM_ROUNDS, LOOSE_ROUNDS = 3, 2  # the second is the least time that a loose round needs, in firm ones
# Factors on the rule's first settings. With months of work to choose from, a machine can afford to be choosy.
CHOOSY = (0.45, 1, 1, 1, 2.5, 3, 0.25, 4)
# And for a shop that cannot serve all: it should first finish the orders that need the least of its dear machines.
FULL = (0.75, 2.5, 0.6, 1.2, 15, 1.5, 1.6, 1.2)
TRIES_PER_REPRICING = 4
REPRICING = 0.05, 0.4  # how far the machines' worth moves toward their latest prices


def is_vast(p: Problem) -> bool:
    size = len(p.operations)
    return size > VAST and (size > LONG_LANE * len(p.machines) or has_campaigns(p))


class Vast:
    """The workers share one."""

    def __init__(self, hub: Hub, prices: bool, seed: int) -> None:
        self._hub, self._prices, self._seed = hub, prices, seed
        self._campaigns = has_campaigns(hub.problem)
        self._draft = Draft(hub)
        self._leader: RuleSearch | None = None
        self._lock = threading.Lock()

    def make(self, repairer: Repairer, worker: int, until: float, proves: bool, alone: bool) -> Task:
        """Amid changeovers by the dispatching rule, and otherwise by a negotiation."""
        hub, budget = self._hub, self._hub.budget
        search = RuleSearch(hub, repairer, Settings.first(hub), self._seed, worker)
        yield
        prices = marginal_prices(hub.problem, hub.best) if self._prices else None
        hub.prices = hub.prices or prices
        if self._campaigns and prices:
            search.heed(machine_rates(hub.problem, prices, 0, NEVER))
        if self._campaigns or prices is None:
            yield from self._tune(search, worker, until)
            return
        # A negotiation moves orders only so far, so it gains most from the best start.
        yield from self._tune(search, worker, TUNING * until)
        prices, tuned = marginal_prices(hub.problem, hub.best), search.settings
        if proves:
            seconds = (until - budget.now()) * (PROVING_ALONE if alone else 1)
            pricing = Pricing(hub, seconds, max(1, CELLS_PER_SECOND * seconds))
            yield from budget.limited(pricing.climb(), seconds)
        if alone or not proves:
            yield from self._negotiate(Negotiator(hub, repairer, self._seed, worker), search, smoothed(prices), until)
            if budget.now() < until:
                yield from RuleSearch(hub, repairer, tuned, self._seed, worker).task(until - budget.now())

    def polish(self, repairer: Repairer, worker: int, begin: float) -> Task:
        hub = self._hub
        prices = marginal_prices(hub.problem, hub.best) if self._prices else None
        if self._campaigns:
            hub.prices = prices
        yield from StretchPolisher(hub, self._draft, repairer, prices, self._seed, worker).task(begin)

    def _negotiate(self, negotiator: Negotiator, search: RuleSearch, prices: SlotPrices, until: float) -> Task:
        """Each round starts from the best timetable, and the dispatching rule turns its bids into the next.

        The firm rounds soon gain no more. A loose one reaches further, unless the machines are too full to settle.
        It ends early if the firm rounds gain nothing at all.
        """
        hub, budget = self._hub, self._hub.budget
        negotiator.prices, seconds, first = prices, ROUND * len(hub.problem.operations), hub.best
        for turn in takewhile(lambda _: budget.now() < until, count()):
            if turn == FIRM_ROUNDS and hub.best is first:
                return
            left = until - budget.now()
            loose = turn >= FIRM_ROUNDS and left > LOOSE_ROUNDS * seconds
            length = left if loose or left < 1.5 * seconds else seconds
            # The coordinator publishes its own meanwhile, which are too low where a slot is longer than a job.
            yield from negotiator.task(length, LOOSE if loose else FIRM, hub.best, negotiator.prices)
            search.follow(negotiator.wishes)
            if not loose or hub.best is negotiator.result:
                hub.prices = negotiator.prices  # those of a round that did not settle have run away
            yield

    def _tune(self, search: RuleSearch, worker: int, until: float) -> Task:
        """Each try takes long, so every worker varies the best settings that any has found."""
        budget, first, rng = self._hub.budget, search.settings.logarithms, np.random.default_rng([self._seed, worker])
        search.attempt(first + np.log(CHOOSY))
        yield
        if not self._campaigns:
            search.attempt(first + np.log(FULL), 1.0 - self._hub.problem.machines["unlimited"])
            yield
        for turn, _ in enumerate(search.task_for_all_time(until - budget.now())):
            if self._prices and turn % TRIES_PER_REPRICING == 0:
                self._reprice(search, rng.uniform(*REPRICING))
            with self._lock:
                if self._leader is None or search.result.rank < self._leader.result.rank:
                    self._leader = search
                search.result, search.settings = self._leader.result, self._leader.settings
            yield

    def _reprice(self, search: RuleSearch, share: float) -> None:
        """The prices of one timetable are mostly chance, so the machines' worth is a mean of many."""
        p, (logarithms, _, _, worth) = self._hub.problem, search.settings
        if worth is not None and (rates := machine_rates(p, marginal_prices(p, search.result), 0, NEVER)).any():
            search.attempt(logarithms, worth + share * (rates / rates.mean() - worth))
