"""Tunes `runs_on`. One list of each pair sends an operation elsewhere, and a detour that keeps winning is adopted."""

from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import Floats, Ints, Records
from scheduler.solve.stochastic.shop import Shop

DOUBT = 0.25  # taken off each trial's evidence, so that luck alone seldom adds up
PROOF = 10  # the evidence needed, in usual differences between two scores


class Detours(NamedTuple):
    list: Ints
    offer: Ints


class Rerouting:
    def __init__(self, shop: Shop, places: Ints) -> None:
        self.places = places.copy()  # [operation]
        self._operation, self._place = shop.places.offers()
        self._evidence = np.zeros(len(self._place))

    def try_out(self, lists: Records, random: np.random.Generator) -> Detours:
        if not len(self._place):
            return Detours(self._place, self._place)
        # Against a list with detours of its own, a harmful one would only have to do less harm than those.
        rows = np.arange(0, len(lists), 2) + random.integers(2, size=len(lists) // 2)
        # The better of two at random: trials go where they may soon settle something.
        one, other = random.integers(len(self._place), size=(2, len(rows)))
        offers = np.where(self._evidence[one] >= self._evidence[other], one, other)
        new = (self._place[offers] != self.places[self._operation[offers]]) & np.isfinite(self._evidence[offers])
        rows, offers = rows[new], offers[new]
        lists["place"][rows, self._operation[offers]] = self._place[offers]
        return Detours(rows, offers)

    def learn(self, detours: Detours, gains: Floats) -> None:
        """`gains` is by how much the first list of each pair beat the second."""
        offers, evidence = detours.offer, self._evidence
        np.add.at(evidence, offers, gains[detours.list // 2] * (1 - 2 * (detours.list % 2)) - DOUBT)
        evidence[offers] = np.where(np.isfinite(evidence[offers]), np.maximum(evidence[offers], 0), -np.inf)
        for offer in offers[evidence[offers] > PROOF].tolist():
            operation = self._operation[offer]
            self.places[operation] = self._place[offer]
            rivals = evidence[slice(*np.searchsorted(self._operation, [operation, operation + 1]))]
            np.minimum(rivals, 0, out=rivals)

    def forbid(self, detours: Detours, row: int) -> None:
        """This list's run never ended."""
        self._evidence[detours.offer[detours.list == row]] = -np.inf
