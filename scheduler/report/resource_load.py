"""How busy each crew and tool is over time, and what one more hour of it is worth."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from scheduler.plant.prices import CapacityPrices
from scheduler.plant.supply import Levels
from scheduler.report.timeline import Timeline

Vector = NDArray[np.float64]


class ResourceLoad:
    """Arrays are [crew or tool, period]. Time is in seconds of one person or one tool."""

    def __init__(self, timeline: Timeline, edges: Vector) -> None:
        resources, prices = timeline.resources, timeline.plan.prices
        self.names = list(resources.levels)
        shape = (len(self.names), len(edges) - 1)
        self.open, self.busy, self.worth = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self.sets: dict[str, list[int]] = defaultdict(list)  # the rows of prices that each one is in
        for index, names in enumerate(prices.resources if prices else ()):
            for name in names:
                self.sets[name].append(index)
        for row, (name, levels) in enumerate(resources.levels.items()):
            used = Levels.of((stint.start, stint.end, stint.amount) for stint in resources.stints[name])
            self.open[row], self.busy[row] = np.diff(_summed(levels, edges)), np.diff(_summed(used, edges))
            if prices and name in self.sets:
                hourly = self._price(prices, name, levels, np.maximum(edges, timeline.now)) * 3600 / timeline.clock.unit
                self.worth[row] = np.where(hourly > 1e-9, hourly, 0)

    def pools(self) -> list[list[int]]:
        """The rows that have a price, with those together that always have the same one."""
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for row, name in enumerate(self.names):
            if name in self.sets:
                alike[tuple(self.sets[name])].append(row)
        return list(alike.values())

    def _price(self, prices: CapacityPrices, name: str, levels: Levels, edges: Vector) -> Vector:
        """Averaged over the time in each period that it is there."""
        price = prices.resource_values[self.sets[name]].sum(axis=0)
        there = _summed(levels, prices.origin + prices.slot * np.arange(len(price) + 1, dtype=float))
        return average_price(price, there, _summed(levels, edges))


def average_price(price: Vector, slots: Vector, periods: Vector) -> Vector:
    """For each period. The edges of the price's slots and of the periods are on a clock that counts open time only."""
    paid = np.append(0, np.cumsum(price * np.diff(slots)))
    return np.diff(np.interp(periods, slots, paid)) / np.maximum(np.diff(periods), 1e-9)


def _summed(levels: Levels, instants: Vector) -> Vector:
    """The amount times its duration, up to each of the rising instants."""
    if not levels.instants:
        return np.zeros_like(instants)
    changes = np.array([*levels.instants, max(levels.instants[-1], instants[-1]) + 1])
    return np.interp(instants, changes, np.append(0, np.cumsum(np.diff(changes) * levels.amounts)))
