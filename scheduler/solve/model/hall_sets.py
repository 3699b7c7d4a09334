"""The sets of needs that are priced like machines.

All needs can be met at once if, for each set of them, there are as many people who can serve any of the set as the set
asks for (Hall's condition). So each set is one plain capacity, and to price only some of them still gives a bound.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import NOTHING, SETUP, Floats, Mask, Problem

ALL_SETS = 6  # needs in a roster, up to which every set is priced
MOST_PAIRS = 1  # per need, in a larger roster


class HallSets(NamedTuple):
    needs: Mask  # [set, need]
    crews: Mask  # [set, crew] all that serve any of them

    @staticmethod
    def of(p: Problem) -> "HallSets":
        need, crew, roster = (p.services[name] for name in ("need", "crew", "roster"))
        serves = np.zeros((need.max(initial=-1) + 1, crew.max(initial=-1) + 1), bool)
        serves[need, crew] = True
        claimed = np.isin(need, p.claims["need"][p.claims["during"] < NOTHING])
        sets = [
            serves[list(chosen)].any(axis=0)
            for number in np.unique(roster[claimed])
            for chosen in _worth_pricing(serves, np.unique(need[claimed & (roster == number)]).tolist())
        ]
        crews = np.unique(np.array(sets), axis=0) if sets else np.zeros((0, serves.shape[1]), bool)
        return HallSets((~crews).astype(float) @ serves.T == 0, crews)

    def asked(self, p: Problem, setting: bool = False) -> Floats:
        """[first claim of an option, set] how much it takes of the set while it works, or for its changeover."""
        claims = p.claims
        working = np.flatnonzero(claims["during"] == SETUP if setting else claims["during"] < SETUP)
        firsts = np.maximum.accumulate(np.where(claims["during"] == NOTHING, np.arange(len(claims)) + 1, 0))
        asked = np.zeros((len(claims), len(self.needs)))
        np.add.at(asked, firsts[working], claims["amount"][working, None] * self.needs.T[claims["need"][working]])
        return asked

    def capacity(self, p: Problem, edges: Floats) -> Floats:
        """[set, slot] the mean number of its people who are at work and free, between these instants.

        Work in hand may ask for more than there is. So it is taken off only where a single crew must bear it.
        """
        blocks = p.blocks[p.blocks["start"] < edges[-1]]
        sole = np.bincount(p.services["need"])[p.services["need"]] == 1
        bearer = np.full(self.needs.shape[1] + 1, -1)
        bearer[p.services["need"][sole]] = p.services["crew"][sole]
        owner = np.where(blocks["crew"] >= 0, blocks["crew"], bearer[blocks["need"]])
        amount, by_crew = np.where(blocks["crew"] >= 0, 1, -1) * blocks["amount"], []
        for crew in range(self.crews.shape[1]):
            own = owner == crew
            times = np.concatenate([blocks["start"][own], blocks["end"][own], edges[[0, -1]]]).clip(edges[0], edges[-1])
            turn = np.argsort(times, kind="stable")
            levels = np.cumsum(np.concatenate([amount[own], -amount[own], [0, 0]])[turn]).clip(0)
            worked = np.append(0, np.cumsum(levels[:-1] * np.diff(times[turn])))
            by_crew.append(np.diff(np.interp(edges, times[turn], worked)) / np.diff(edges))
        return self.crews.astype(float) @ np.reshape(by_crew, (len(by_crew), len(edges) - 1))

    def most(self, p: Problem) -> Floats:
        """[set] no more of its people are ever at work."""
        peaks, there = np.zeros(self.crews.shape[1]), p.blocks[p.blocks["crew"] >= 0]
        np.maximum.at(peaks, there["crew"], there["amount"])
        return self.crews @ peaks


def _worth_pricing(serves: Mask, needs: list[int]) -> list[tuple[int, ...]]:
    """A set that falls into two with no crew in common says nothing that they do not."""
    shared = serves.astype(float) @ serves.T
    if len(needs) > ALL_SETS:
        pairs = sorted((pair for pair in combinations(needs, 2) if shared[pair]), key=lambda pair: -shared[pair])
        return [*combinations(needs, 1), *pairs[: MOST_PAIRS * len(needs)], tuple(needs)]
    sets = (chosen for size in range(1, len(needs) + 1) for chosen in combinations(needs, size))
    return [chosen for chosen in sets if np.linalg.matrix_power(shared[np.ix_(chosen, chosen)], len(chosen)).all()]
