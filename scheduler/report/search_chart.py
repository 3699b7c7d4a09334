"""The geometry of the page's chart of cost, bound and level over time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scheduler.report import words
from scheduler.report.axis import round_number
from scheduler.runtime.watch import Sample

WIDTH, HEIGHT = 640, 220
MOST_POINTS = 400


class SearchChart(NamedTuple):
    width: int
    height: int
    paths: dict[str, str]  # an SVG path for each field of Sample that has values
    times: list[tuple[float, str]]  # (x, label)
    costs: list[tuple[float, str]]  # (y, label)


def search_chart(samples: Sequence[Sample]) -> SearchChart | None:
    if len(samples) < 2 or not any(row.cost or row.lower_bound for row in samples):
        return None
    samples = [*samples[: -1 : math.ceil(len(samples) / MOST_POINTS)], samples[-1]]
    series = {
        name: [
            (row.seconds, value)
            for row in samples
            if (value := getattr(row, name)) is not None and math.isfinite(value)
        ]
        for name in ("level", "lower_bound", "cost")
    }
    # A first plan can cost many times the last. Showing it whole would flatten all that follows.
    final = max((points[-1][1] for points in (series["cost"], series["lower_bound"]) if points), default=0)
    highest = max((value for points in series.values() for _, value in points), default=0)
    top = min(highest, 2.5 * final) or highest or 1
    step, duration = round_number(abs(top) / 5), max(samples[-1].seconds, 1e-3)
    top, tick = math.ceil(abs(top) / step) * step, round_number(duration / 8)

    def x(seconds: float) -> float:
        return round(seconds / duration * WIDTH, 1)

    def y(cost: float) -> float:
        return round(HEIGHT * (1 - min(max(cost / top, -1), 2)), 1)

    paths = {
        name: f"M{x(points[0][0])} {y(points[0][1])}" + "".join(f"H{x(at)}V{y(value)}" for at, value in points[1:])
        for name, points in series.items()
        if points
    }
    times = [(x(index * tick), f"{index * tick:g} s") for index in range(int(duration / tick) + 1)]
    costs = [(y(index * step), words.number(index * step)) for index in range(round(top / step) + 1)]
    return SearchChart(WIDTH, HEIGHT, paths, times, costs)
