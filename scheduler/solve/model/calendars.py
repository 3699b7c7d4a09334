"""Open time as arrays."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.plant.calendars import OpenTime
from scheduler.solve.model.problem import CALENDAR, NEVER, SPAN, Records


class CalendarTables(NamedTuple):
    calendars: Records
    spans: Records
    span_index: NDArray[np.int32]


def calendar_tables(times: list[OpenTime]) -> CalendarTables:
    calendars, spans, index = np.zeros(len(times), CALENDAR), [], []
    span_count = index_count = 0
    for number, time in enumerate(times):
        edges = np.minimum(np.array(time.spans or [(0, math.inf)], float), NEVER).astype(np.int64)
        edges[-1, 1] = 4 * NEVER
        own = np.zeros(len(edges), SPAN)
        own["start"], own["end"] = edges.T
        own["worked"][1:] = np.cumsum(edges[:-1, 1] - edges[:-1, 0])
        shift = (int(edges[-1, 0]) // (2 * len(edges))).bit_length()
        buckets = np.arange((edges[-1, 0] >> shift) + 1) << shift
        calendars[number] = (len(edges) == 1, index_count, len(buckets), shift, edges[0, 0])
        spans.append(own)
        index.append(span_count + np.searchsorted(own["end"], buckets, side="right"))
        span_count, index_count = span_count + len(own), index_count + len(buckets)
    return CalendarTables(calendars, np.concatenate(spans).astype(SPAN), np.concatenate(index).astype(np.int32))


def closing_time(time: OpenTime) -> int:
    return int(min(time.spans[-1][1], NEVER)) if time.spans else -1
