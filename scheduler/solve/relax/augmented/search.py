"""Turns prices into timetables: the orders take their cheapest ways in turn, under a rising penalty on overlaps.

This is the surrogate method with an absolute-value penalty. The prices start from the coordinator's, and go on
moving with each slot's overbooking. As the penalty rises the orders' own solutions come to fit together, so that
repair has less and less to spoil.
"""

import math
from itertools import chain, repeat, takewhile
from typing import NamedTuple

import numpy as np

from scheduler.pacing.budget import Task
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Timetable
from scheduler.solve.model.random_numbers import random_state
from scheduler.solve.relax.augmented.slot_model import SlotModel
from scheduler.solve.relax.augmented.state import book_timetable, new_state, off_slots, onto_slots, slot_model_around
from scheduler.solve.relax.augmented.subproblem import MOST_WAYS, AugmentedState
from scheduler.solve.relax.augmented.sweeps import PROGRESS, sweep_on

CELLS_PER_SLICE = 2_500_000
SWEEPS_PER_REPAIR = 3


class AugmentedSettings(NamedTuple):
    first_penalty: float = 0.22  # on a slot of overlap, as a multiple of the price thereabouts
    last_penalty: float = 2.2
    floor: float = 0.45  # added to that price, in slots of a typical order's delay
    step: float = 0.2  # of a price for each job too many, as a share of the penalty
    slack: float = 0.6  # the most idle capacity that lowers a price
    warmth: float = 1.0  # the share of the incumbent's prices that forms the anchor, where the prices start
    decay: float = 0.01  # of the prices toward their anchor, in each sweep
    drift: float = 0.0  # of the anchor toward the prices; needed where the coordinator cannot see the changeovers
    fineness: float = 8  # slots in a typical operation
    reach: float = 8  # how far an operation may move in one turn, in typical operations
    squeeze: float = 0.03  # by how much of the best makespan the orders aim to end sooner
    noise: float = 0.0  # the spread of random factors on the orders' weights, to reach other timetables than the usual

    def firmer(self, share: float) -> "AugmentedSettings":
        """For orders that start from places that nearly fit: the penalty begins this share of its way."""
        return self._replace(first_penalty=self.first_penalty * (self.last_penalty / self.first_penalty) ** share)


class AugmentedSearch:
    """After a task, `result` is its best timetable, and `prices` are those that it came to."""

    def __init__(self, incumbent: Incumbent, repairer: Repairer, *seed: int) -> None:
        self._incumbent, self._repairer = incumbent, repairer
        self._rng, self._random = np.random.default_rng(seed), random_state(*seed)
        self.result = incumbent.best
        self.prices: SlotPrices | None = None

    def task(
        self,
        seconds: float,
        settings: AugmentedSettings,
        start: Timetable | None = None,
    ) -> Task:
        """With no `start`, each order begins with its cheapest way at the incumbent's prices."""
        incumbent, p, scales = self._incumbent, self._incumbent.problem, self._repairer.scales
        model = slot_model_around(p, scales, incumbent.best, settings.fineness)
        anchor = settings.warmth * onto_slots(p, model, incumbent.prices)
        state = new_state(p, scales, model, anchor, self._random)
        state.goals["pull"] = p.makespan_rate * model.slot
        state.goals["late_rate"] *= np.exp(self._rng.normal(0, settings.noise, len(p.orders)))
        if start is not None:
            book_timetable(p, model, state, start)
        progresses, turns = np.zeros(1, PROGRESS), np.arange(len(p.orders))
        progress, radius, slots = (
            progresses[0],
            math.ceil(settings.reach * scales.work / model.slot),
            model.when.shape[1],
        )
        progress["radius"], progress["floor"] = radius, settings.floor * scales.cost / scales.work * model.slot
        for name in ("step", "slack", "decay", "drift"):
            progress[name] = getattr(settings, name)
        ways = np.minimum(state.placements["ways"], MOST_WAYS + 1).sum() / len(turns)
        self.result, work, repaired = incumbent.best.ranked_last(), 0.0, 0
        self._aim(model, state, settings.squeeze)
        for passed in chain(incumbent.budget.lasting(seconds), takewhile(lambda _: not progress["sweep"], repeat(1.0))):
            progress["penalty"] = settings.first_penalty * (settings.last_penalty / settings.first_penalty) ** passed
            # An order that has no place yet looks at every slot.
            cells = ways * (30 + (min(3 * radius, slots) if progress["sweep"] or start is not None else slots))
            sweeps = SWEEPS_PER_REPAIR * (3 if passed < 0.25 else 1)
            count = min(math.ceil(CELLS_PER_SLICE / cells), sweeps * len(turns))
            sweep_on(p, model, state, anchor, turns, progresses, count)
            if progress["sweep"] >= repaired + sweeps:
                repaired = int(progress["sweep"])
                if self._repair(state):
                    self._aim(model, state, settings.squeeze)
            if (work := work + count * cells + CELLS_PER_SLICE / 50) >= CELLS_PER_SLICE:
                work = 0
                yield
        self._repair(state)
        self.prices = off_slots(p, model, anchor)

    def _repair(self, state: AugmentedState) -> bool:
        """True if that gave a better `result`."""
        placements = state.placements
        self._repairer.let_stay(placements["start"] >= placements["home"] - 1)  # one slot may be only rounding
        rank = self._repairer.attempt(
            placements["start"] + 0.5 * self._rng.random() * placements["work"], placements["pool"]
        )
        if rank < self.result.rank and (timetable := self._repairer.latest()).rank < self.result.rank:
            self.result = timetable
            self._incumbent.offer(timetable)
            return True
        return False

    def _aim(self, model: SlotModel, state: AugmentedState, squeeze: float) -> None:
        state.goals["target"] = (1 - squeeze) * (int(self._incumbent.best.end.max()) - model.origin) / model.slot
