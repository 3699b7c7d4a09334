"""How busy each machine is over time, and where more time would pay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.plant.calendars import OpenTime, Span
from scheduler.plant.prices import CapacityPrices
from scheduler.report import axis
from scheduler.report.timeline import Lane, Timeline

Vector = NDArray[np.float64]
MOST_PERIODS = 48
NEGLIGIBLE = 0.02  # of the highest worth; the prices are estimates, and noisy at that level


class Bottleneck(NamedTuple):
    name: str
    worth: float  # the cost that one more hour would save, averaged from `start` to `end`
    start: float
    end: float
    busy: float  # the share of its open time in use then


class Capacity:
    """Arrays are [machine, period], with the machines in the timeline's order."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        clock, lanes = timeline.clock, timeline.machines
        step = axis.round_step(clock, (timeline.end - timeline.start) / MOST_PERIODS)
        self.marks = axis.marks(clock, timeline.start, timeline.end, step)
        self.edges = np.clip(np.array(self.marks, dtype=float), timeline.start, timeline.end)
        shape = (len(lanes), len(self.edges) - 1)
        self._open = {
            time: list(time.within(timeline.start, timeline.end)) for time in {lane.open_time for lane in lanes}
        }
        self.open = np.array([np.diff(self._opened(lane.open_time, self.edges)) for lane in lanes]).reshape(shape)
        self.busy = np.array([self._busy(lane) for lane in lanes]).reshape(shape)
        prices = timeline.plan.prices
        self.worth = self._worth(prices) if prices is not None and prices.values.size else np.zeros(shape)

    def bottlenecks(self) -> list[Bottleneck]:
        """For each pool with a price, the stretch of time around its peak; the most valuable first."""
        prices = self._timeline.plan.prices
        row = {lane.machine: index for index, lane in enumerate(self._timeline.machines)}
        found = []
        for pool in prices.pools if prices else ():
            rows = [row[machine] for machine in pool if machine in row]
            opened, busy = self.open[rows].sum(axis=0), self.busy[rows].sum(axis=0)
            value = (self.worth[rows] * self.open[rows]).sum(axis=0)
            if not value.any():
                continue
            first, last = _peak(value / np.maximum(opened, 1e-9), opened > 0)
            hours = opened[first:last].sum()
            start, end = max(self.edges[first], self._timeline.now), self.edges[last]
            worth, share = value[first:last].sum() / hours, busy[first:last].sum() / hours
            found.append(Bottleneck(self._pool_name(pool), *map(float, (worth, start, end, share))))
        found.sort(key=lambda bottleneck: -bottleneck.worth)
        return [bottleneck for bottleneck in found if bottleneck.worth >= NEGLIGIBLE * found[0].worth]

    def busiest(self) -> list[tuple[str, float]]:
        """Each machine with the share of its open time that is in use, the highest first."""
        shares = self.busy.sum(axis=1) / np.maximum(self.open.sum(axis=1), 1e-9)
        names = [lane.machine for lane in self._timeline.machines]
        return sorted(zip(names, shares.tolist(), strict=True), key=lambda entry: -entry[1])

    def _opened(self, time: OpenTime, instants: Vector) -> Vector:
        return _covered(self._open[time], instants)

    def _busy(self, lane: Lane) -> Vector:
        spans = [
            span
            for bar in lane.bars
            for span in (bar.changeover_span, (bar.operation.start, bar.operation.end))
            if span
        ]
        # Measured on a clock that stops while the machine is closed, so that a pause is not counted as use.
        in_open_time = self._opened(lane.open_time, np.array(spans, dtype=float).ravel())
        return np.diff(_covered(np.maximum.accumulate(in_open_time), self._opened(lane.open_time, self.edges)))

    def _worth(self, prices: CapacityPrices) -> Vector:
        """The price of an hour, averaged over each period's open time. Time gone by is worth nothing."""
        timeline, worth = self._timeline, np.zeros_like(self.open)
        slots = prices.origin + prices.slot * np.arange(prices.values.shape[1] + 1, dtype=float)
        pool_of = {machine: index for index, pool in enumerate(prices.pools) for machine in pool}
        for row, lane in enumerate(timeline.machines):
            if lane.machine in pool_of:
                opened = self._opened(lane.open_time, slots)
                paid = np.append(0, np.cumsum(prices.values[pool_of[lane.machine]] * np.diff(opened)))
                edges = self._opened(lane.open_time, np.maximum(self.edges, timeline.now))
                worth[row] = np.diff(np.interp(edges, opened, paid)) / np.maximum(np.diff(edges), 1e-9)
        return np.where(worth > 1e-9, worth, 0) * 3600 / timeline.clock.unit

    def _pool_name(self, pool: tuple[str, ...]) -> str:
        plant = self._timeline.plan.plant
        group = plant.machine_named[pool[0]].group if pool[0] in plant.machine_named else None
        if group and len(pool) > 1 and set(plant.members[group]) == set(pool):
            return f"{group} (any of {len(pool)})"
        return " or ".join(pool) if len(pool) <= 3 else f"{pool[0]} (or {len(pool) - 1} like it)"


def _covered(spans: Sequence[Span] | Vector, instants: Vector) -> Vector:
    """How much of the rising spans lies before each instant."""
    edges = np.asarray(spans, dtype=float).ravel()
    if not edges.size:
        return np.zeros_like(instants)
    lengths = np.diff(edges, prepend=edges[0])
    lengths[::2] = 0
    return np.interp(instants, edges, np.cumsum(lengths))


def _peak(worth: Vector, opened: NDArray[np.bool_]) -> tuple[int, int]:
    """The periods around the best one that are worth at least half as much. Closed ones do not break the run."""
    periods = np.flatnonzero(opened)
    high = worth[periods] >= worth.max() / 2
    first = last = int(worth[periods].argmax())
    while first > 0 and high[first - 1]:
        first -= 1
    while last + 1 < len(periods) and high[last + 1]:
        last += 1
    return int(periods[first]), int(periods[last]) + 1
