"""Prices on the time of machines, people and tools."""

from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import Floats, Problem


class SlotPrices(NamedTuple):
    origin: int  # seconds
    slot: int
    values: Floats  # [row, slot] the cost of one machine of a pool for the length of a slot; then of one of a Hall set

    def of_sets(self, p: Problem) -> Floats:
        """[Hall set, slot]"""
        return self.values[p.machines["pool"].max() + 1 :]

    def in_slots(self, origin: int, slot: int, count: int) -> Floats:
        """[row, slot] the same prices, cut into other slots. They are 0 where these have none."""
        edges = self.origin + self.slot * np.arange(self.values.shape[1] + 1)
        wanted = origin + slot * np.arange(count + 1)
        return np.array([np.diff(np.interp(wanted, edges, np.append(0, np.cumsum(row)))) for row in self.values])

    def rates(self, p: Problem, start: float, end: float) -> Floats:
        """[machine] its mean price per second between two instants."""
        first, last = np.clip((np.array([start, end]) - self.origin) // self.slot, 0, self.values.shape[1] - 1)
        return self.values[p.machines["pool"], int(first) : int(last) + 1].mean(axis=1) / self.slot
