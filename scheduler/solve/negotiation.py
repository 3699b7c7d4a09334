"""Turns prices into timetables: the orders bid for the machines in turn, under a rising penalty on overlaps.

This is the surrogate method with an absolute-value penalty. The prices start from the coordinator's, and go on
moving with each slot's overbooking. As the penalty rises the orders' own solutions come to fit together, so that
repair has less and less to spoil.
"""

import math
from itertools import chain, repeat, takewhile
from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.bidding import MOST_WAYS, Market
from scheduler.solve.chance import new_dice
from scheduler.solve.hub import Hub, SlotPrices
from scheduler.solve.market import book_timetable, new_market, off_sketch, onto_sketch, sketch_around
from scheduler.solve.problem import Timetable
from scheduler.solve.repair import Repairer
from scheduler.solve.sketch import Sketch
from scheduler.solve.trading import PACE, trade

CELLS_PER_SLICE = 2_500_000
SWEEPS_PER_REPAIR = 3


class Terms(NamedTuple):
    mild: float = 0.22  # the first penalty on a slot of overlap, as a multiple of the price thereabouts
    harsh: float = 2.2  # and the last
    floor: float = 0.45  # added to that price, in slots of a typical order's delay
    step: float = 0.2  # of a price for each job too many, as a share of the penalty
    slack: float = 0.6  # the most idle capacity that lowers a price
    warmth: float = 1.0  # the share of the hub's prices that forms the anchor, where the prices start
    decay: float = 0.01  # of the prices toward their anchor, in each sweep
    drift: float = 0.0  # of the anchor toward the prices; needed where the coordinator cannot see the changeovers
    fineness: float = 8  # slots in a typical operation
    reach: float = 8  # how far an operation may move in one bid, in typical operations
    squeeze: float = 0.03  # by how much of the best makespan the orders aim to end sooner
    whim: float = 0.0  # the spread of random factors on the orders' weights, to reach other timetables than the usual

    def firmer(self, share: float) -> "Terms":
        """For orders that start from places that nearly fit: the penalty begins this share of the way to `harsh`."""
        return self._replace(mild=self.mild * (self.harsh / self.mild) ** share)


class Negotiator:
    """After a task, `result` is its best timetable, and `prices` and `wishes` (starts) are those that it came to."""

    def __init__(self, hub: Hub, repairer: Repairer, *seed: int) -> None:
        self._hub, self._repairer = hub, repairer
        self._rng, self._dice = np.random.default_rng(seed), new_dice(*seed)
        self.result, self.wishes = hub.best, hub.best.start
        self.prices: SlotPrices | None = None

    def task(
        self, seconds: float, terms: Terms, start: Timetable | None = None, prices: SlotPrices | None = None
    ) -> Task:
        """With no `start`, each order begins with its cheapest way at the prices, which default to the hub's."""
        hub, p, scales = self._hub, self._hub.problem, self._repairer.scales
        sketch = sketch_around(p, scales, hub.best, terms.fineness)
        anchor = terms.warmth * onto_sketch(p, sketch, prices or hub.prices)
        market = new_market(p, scales, sketch, anchor, self._dice)
        market.aims["pull"] = p.makespan_rate * sketch.slot
        market.aims["late_rate"] *= np.exp(self._rng.normal(0, terms.whim, len(p.orders)))
        if start is not None:
            book_timetable(p, sketch, market, start)
        paces, turns = np.zeros(1, PACE), np.arange(len(p.orders))
        pace, radius, slots = paces[0], math.ceil(terms.reach * scales.work / sketch.slot), sketch.when.shape[1]
        pace["radius"], pace["floor"] = radius, terms.floor * scales.cost / scales.work * sketch.slot
        for name in ("step", "slack", "decay", "drift"):
            pace[name] = getattr(terms, name)
        ways = np.minimum(market.bids["ways"], MOST_WAYS + 1).sum() / len(turns)
        self.result, work, repaired = hub.best.ranked_last(), 0.0, 0
        self._aim(sketch, market, terms.squeeze)
        for passed in chain(hub.budget.lasting(seconds), takewhile(lambda _: not pace["sweep"], repeat(1.0))):
            pace["penalty"] = terms.mild * (terms.harsh / terms.mild) ** passed
            # An order that has no place yet looks at every slot.
            cells = ways * (30 + (min(3 * radius, slots) if pace["sweep"] or start is not None else slots))
            sweeps = SWEEPS_PER_REPAIR * (3 if passed < 0.25 else 1)
            bids = min(math.ceil(CELLS_PER_SLICE / cells), sweeps * len(turns))
            trade(p, sketch, market, anchor, turns, paces, bids)
            if pace["sweep"] >= repaired + sweeps:
                repaired = int(pace["sweep"])
                if self._repair(market):
                    self._aim(sketch, market, terms.squeeze)
            if (work := work + bids * cells + CELLS_PER_SLICE / 50) >= CELLS_PER_SLICE:
                work = 0
                yield
        self._repair(market)
        self.prices = off_sketch(p, sketch, anchor)
        self.wishes = sketch.origin + sketch.slot * market.bids["start"].astype(np.int64)

    def _repair(self, market: Market) -> bool:
        """True if that gave a better `result`."""
        bids = market.bids
        self._repairer.let_stay(bids["start"] >= bids["home"] - 1)  # one slot may be only the sketch's rounding
        rank = self._repairer.attempt(bids["start"] + 0.5 * self._rng.random() * bids["work"], bids["pool"])
        if rank < self.result.rank and (timetable := self._repairer.latest()).rank < self.result.rank:
            self.result = timetable
            self._hub.offer(timetable)
            return True
        return False

    def _aim(self, sketch: Sketch, market: Market, squeeze: float) -> None:
        market.aims["target"] = (1 - squeeze) * (int(self._hub.best.end.max()) - sketch.origin) / sketch.slot
