"""The plan that is being revised, in the terms of the new plant."""

from dataclasses import dataclass, replace

import numpy as np

from scheduler.planning.result import CapacityPrices, DispatchLine, Plan
from scheduler.plant.model import Plant
from scheduler.plant.schedule import Schedule
from scheduler.solve.compile import Compiled
from scheduler.solve.hub import SlotPrices


@dataclass(frozen=True)
class Baseline:
    """Its times count from the new plant's start, which a fresh export may have moved."""

    shift: int  # added to the old plan's times
    schedule: Schedule
    dispatch: tuple[DispatchLine, ...]
    prices: CapacityPrices | None  # per second

    @staticmethod
    def of(previous: Plan, plant: Plant) -> "Baseline":
        old, new, prices = previous.plant.clock, plant.clock, previous.prices
        if previous.violations:
            prices = None  # they rise without limit where the hard rules cannot be kept
        shift = 0
        if old.dated and new.dated:
            start = old.moment(0)
            # Where only one of the two has a time zone, both mean the clock on the wall.
            shift = round(new.seconds(start if new.timezone else start.replace(tzinfo=None)))
        return Baseline(
            shift,
            tuple(op._replace(start=op.start + shift, end=op.end + shift) for op in previous.schedule),
            tuple(line._replace(not_before=line.not_before and line.not_before + shift) for line in previous.dispatch),
            prices and replace(prices, origin=prices.origin + shift, values=prices.values / old.unit),
        )

    @property
    def planned(self) -> Schedule:
        """The steps that had not begun."""
        return tuple(op for op in self.schedule if op.status in ("planned", "frozen"))

    def slot_prices(self, compiled: Compiled) -> SlotPrices | None:
        """By the pools of the new problem. A new machine starts at no price."""
        if self.prices is None:
            return None
        saved, pools = self.prices, compiled.problem.machines["pool"]
        rows = {name: row for names, row in zip(saved.pools, saved.values, strict=True) for name in names}
        values = np.zeros((pools.max() + 1, saved.values.shape[1]))
        for name, pool in zip(compiled.machines, pools.tolist(), strict=True):
            values[pool] = rows.get(name, values[pool])
        return SlotPrices(saved.origin, saved.slot, values * saved.slot)
