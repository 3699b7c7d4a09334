"""The machines' open time as arrays."""

import math
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from scheduler.plant.calendars import DAY, OpenTime
from scheduler.plant.model import Plant
from scheduler.solve.problem import NEVER, SPAN, Records

WEEK = 7 * DAY
FAR = 3653 * DAY


def calendar_horizon(plant: Plant) -> float:
    """How far to spell out the shifts: far enough to do all the work in turn, or ten years and more if that is less."""
    if not plant.shifts:
        return 0
    weekly: dict[str, int] = defaultdict(int)
    for shift in plant.shifts:
        length = (shift.closes - shift.opens) % DAY or DAY
        weekly[shift.calendar] = max(weekly[shift.calendar], length * len(set(shift.days)))
    stretch = WEEK / min(weekly.values())
    changeover = max((row.duration for row in plant.changeovers), default=0)
    in_turn = WEEK + plant.settings.recovery_period
    for order in plant.active_orders.values():
        for allowed in plant.routes[order.product].values():
            longest = max((row.work(order.quantity) + changeover) * stretch + row.min_wait for row in allowed.values())
            in_turn += longest + WEEK
        if in_turn > FAR:
            break
    orders = plant.active_orders.values()
    last_event = max(
        plant.settings.now,
        *(plant.release(order) for order in orders),
        *(order.due for order in orders if order.due is not None and order.earliness_weight),
        *(min(row.end or row.start, FAR) for row in plant.downtime),
        *(machine.available_from for machine in plant.machines),
        0,
    )
    return last_event + (FAR if plant.can_fail else min(in_turn, FAR))


def fill_calendars(machines: Records, times: list[OpenTime]) -> tuple[Records, NDArray[np.int32]]:
    """Set the machines' calendar fields, and return the spans and their index."""
    spans, index = [], []
    span_count = index_count = 0
    fields: dict[int, tuple[object, ...]] = {}
    names = ["unbroken", "index_from", "index_size", "index_shift", "opens", "closes"]
    for number, time in enumerate(times):
        if id(time) not in fields:
            edges = np.minimum(np.array(time.spans or [(0, math.inf)], float), NEVER).astype(np.int64)
            closes = edges[-1, 1] if time.spans else -1
            edges[-1, 1] = 4 * NEVER
            own = np.zeros(len(edges), SPAN)
            own["start"], own["end"] = edges.T
            own["worked"][1:] = np.cumsum(edges[:-1, 1] - edges[:-1, 0])
            shift = (int(edges[-1, 0]) // (2 * len(edges))).bit_length()
            buckets = np.arange((edges[-1, 0] >> shift) + 1) << shift
            fields[id(time)] = (len(edges) == 1, index_count, len(buckets), shift, edges[0, 0], closes)
            spans.append(own)
            index.append(span_count + np.searchsorted(own["end"], buckets, side="right"))
            span_count, index_count = span_count + len(own), index_count + len(buckets)
        machines[names][number] = fields[id(time)]
    return np.concatenate(spans).astype(SPAN), np.concatenate(index).astype(np.int32)
