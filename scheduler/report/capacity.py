"""How busy each machine is over time, and where more time would pay."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.plant.calendars import OpenTime, Span
from scheduler.plant.prices import CapacityPrices
from scheduler.report import axis
from scheduler.report.lanes import Lane
from scheduler.report.resource_load import ResourceLoad, Vector, average_price
from scheduler.report.timeline import Timeline

MOST_PERIODS = 48
NEGLIGIBLE = 0.02  # of the highest worth; the prices are estimates, and noisy at that level
# Of its open time. A machine that needs people or tools and works less than this lacks them, not open time.
LEAST_MANNED = 2 / 3


class Bottleneck(NamedTuple):
    name: str
    worth: float  # the cost that one more hour would save, averaged from `start` to `end`
    start: float
    end: float
    busy: float  # the share of its open time in use then
    people: bool = False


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
        self.resources = ResourceLoad(timeline, self.edges)

    def bottlenecks(self) -> list[Bottleneck]:
        """For each priced pool of machines, people or tools, the time around its peak; the most valuable first."""
        prices, lanes = self._timeline.plan.prices, self._timeline.machines
        row = {lane.machine: index for index, lane in enumerate(lanes)}
        found = []
        for pool in prices.pools if prices else ():
            rows = [row[machine] for machine in pool if machine in row]
            peak = self.peak(self._pool_name(pool), self, rows)
            if peak and not (peak.busy < LEAST_MANNED and any(self._has_needs(lanes[index]) for index in rows)):
                found.append(peak)
        for rows in self.resources.pools():
            names = [self.resources.names[index] for index in rows]
            if peak := self.peak(self._crews_name(names), self.resources, rows):
                found.append(peak._replace(people=names[0] not in self._timeline.plan.plant.tool_named))
        found.sort(key=lambda bottleneck: -bottleneck.worth)
        return [bottleneck for bottleneck in found if bottleneck.worth >= NEGLIGIBLE * found[0].worth]

    def peak(self, name: str, load: "Capacity | ResourceLoad", rows: list[int]) -> Bottleneck | None:
        """The stretch of time in which these rows are worth most, if they are ever worth anything."""
        opened, busy = load.open[rows].sum(axis=0), load.busy[rows].sum(axis=0)
        value = (load.worth[rows] * load.open[rows]).sum(axis=0)
        if not value.any():
            return None
        first, last = _peak(value / np.maximum(opened, 1e-9), opened > 0)
        hours = opened[first:last].sum()
        start, end = max(self.edges[first], self._timeline.now), self.edges[last]
        worth, share = value[first:last].sum() / hours, busy[first:last].sum() / hours
        return Bottleneck(name, float(worth), float(start), float(end), float(share))

    def busiest(self) -> list[tuple[str, float]]:
        """Each machine with the share of its open time that is in use, the highest first."""
        shares = self.busy.sum(axis=1) / np.maximum(self.open.sum(axis=1), 1e-9)
        names = [lane.machine for lane in self._timeline.machines]
        return sorted(zip(names, shares.tolist(), strict=True), key=lambda entry: -entry[1])

    def _has_needs(self, lane: Lane) -> bool:
        plant, jobs = self._timeline.plan.plant, (bar.operation for bar in lane.bars)
        return bool(plant.needs) and any(
            any(plant.demand(plant.active_orders[op.order].product, op.step, op.machine)) for op in jobs
        )

    def _opened(self, time: OpenTime, instants: Vector) -> Vector:
        return _covered(self._open[time], instants)

    def _busy(self, lane: Lane) -> Vector:
        spans = [
            piece
            for bar in lane.bars
            for span, time in (
                (bar.changeover_span, bar.changeover_time),
                ((bar.operation.start, bar.operation.end), bar.working_time),
            )
            if span
            for piece in (time.within(*span) if time else (span,))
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
                edges = self._opened(lane.open_time, np.maximum(self.edges, timeline.now))
                worth[row] = average_price(prices.values[pool_of[lane.machine]], opened, edges)
        return np.where(worth > 1e-9, worth, 0) * 3600 / timeline.clock.unit

    def _pool_name(self, pool: tuple[str, ...]) -> str:
        plant = self._timeline.plan.plant
        group = plant.machine_named[pool[0]].group if pool[0] in plant.machine_named else None
        if group and len(pool) > 1 and set(plant.members[group]) == set(pool):
            return f"{group} (any of {len(pool)})"
        return _any_of(pool)

    def _crews_name(self, crews: list[str]) -> str:
        serving = self._timeline.plan.plant.serving
        skill = next((need for need, own in serving.items() if len(own) > 1 and set(own) == set(crews)), None)
        return f"{skill} (any of {len(crews)})" if skill else _any_of(crews)


def _any_of(pool: Sequence[str]) -> str:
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
