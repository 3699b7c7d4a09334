"""The page's data on people and tools."""

from collections import defaultdict
from typing import Any

import numpy as np

from scheduler.plant.calendars import OpenTime
from scheduler.report.findings import Findings
from scheduler.report.lanes import Lane
from scheduler.report.palette import IN_USE
from scheduler.report.timeline import Timeline


def resource_data(findings: Findings, calendars: dict[OpenTime, int]) -> dict[str, Any]:
    timeline, load = findings.timeline, findings.capacity.resources
    resources = timeline.resources
    bars = [bar for lane in timeline.lanes for bar in lane.bars]
    return {
        "colour": IN_USE,
        "closedLabel": timeline.closed_label,
        "lanes": [_lane(lane, calendars[lane.open_time]) for lane in resources.lanes],
        "graphs": {
            lane.resource: {"used": lane.band.used, "there": lane.band.there} for lane in resources.lanes if lane.band
        },
        "workCalendars": [calendars[bar.working_time] for bar in bars if bar.working_time],
        "changeoverCalendars": [calendars[bar.changeover_time] for bar in bars if bar.changeover_time],
        **_stints(timeline),
        "load": {
            "rows": [
                {"label": name, "group": name if resources.sizes[name] > 1 else resources.kinds[name]}
                for name in load.names
            ],
            "open": np.rint(load.open).astype(int).tolist(),
            "busy": np.rint(load.busy).astype(int).tolist(),
            "worth": np.round(load.worth, 4).tolist() if load.worth.any() else None,
        },
    }


def own_calendars(timeline: Timeline) -> list[OpenTime]:
    """Those of the people and tools, and of the jobs that need them."""
    jobs = (time for lane in timeline.lanes for bar in lane.bars for time in (bar.working_time, bar.changeover_time))
    return [*(lane.open_time for lane in timeline.resources.lanes), *filter(None, jobs)]


def _lane(lane: Lane, calendar: int) -> dict[str, Any]:
    band = {"low": lane.band.low, "high": lane.band.high} if lane.band else None
    return {"label": lane.label, "group": lane.group, "resource": lane.resource, "calendar": calendar, "band": band}


def _stints(timeline: Timeline) -> dict[str, Any]:
    """Who serves each bar, and the same as the lanes draw it. A step that was repeated has several bars."""
    attempts: dict[tuple[str, int, str], list[tuple[int, int]]] = defaultdict(list)
    for index, bar in enumerate(bar for lane in timeline.lanes for bar in lane.bars):
        attempts[bar.operation[:3]].append((bar.operation.end, index))

    def bar_of(job: tuple[str, int, str], start: int) -> int | None:
        return min(((end, index) for end, index in attempts[job] if end > start), default=(0, None))[1]

    names = {name: index for index, name in enumerate(timeline.plan.plant.serving)}
    kinds = ("work", "changeover", "tool")
    served = dict.fromkeys(
        (bar_of(use[:3], start), names[crew], names[use.need], amount, kinds.index(use.during))
        for crew, amount, start, _, use in timeline.plan.stints
    )
    seats = [
        (row, bar_of(use[:3], start), start, end, round(seat.top, 3), amount, int(use.during == "changeover"))
        for row, lane in enumerate(timeline.resources.lanes)
        for seat in lane.seats
        for _, amount, start, end, use in (seat.stint,)
    ]
    # A failed attempt that needed no machine has no bar.
    return {
        "names": list(names),
        "served": [row for row in served if row[0] is not None],
        "seats": [row for row in seats if row[1] is not None],
    }
