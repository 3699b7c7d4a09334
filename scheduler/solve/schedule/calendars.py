"""Work in open time, written for speed. The plain twin is `scheduler.plant.calendars`."""

from scheduler.compiling import inline, inner
from scheduler.solve.model.problem import Problem, Record, Records


@inline
def span_at(p: Problem, calendar: Record, instant: int) -> int:
    """The first of the calendar's spans that ends after the instant."""
    span = p.span_index[calendar.index_from + min(max(instant, 0) >> calendar.index_shift, calendar.index_size - 1)]
    while p.spans[span].end <= instant:
        span += 1
    return span


@inline
def worked_by(p: Problem, calendar: int, instant: int) -> int:
    """The calendar's open seconds before the instant."""
    span = p.spans[span_at(p, p.calendars[calendar], instant)]
    return span.worked + max(0, instant - span.start)


@inner
def _forward_in_spans(spans: Records, span: int, ready: int, work: int, max_pause: int) -> tuple[int, int]:
    start = at = max(ready, spans[span].start)
    left = work
    while at + left > spans[span].end:
        left, at = left - (spans[span].end - at), spans[span + 1].start
        if at - spans[span].end > max_pause:
            start, left = at, work
        span += 1
    return start, at + left


@inline
def fit_forward(p: Problem, calendar: int, ready: int, work: int, max_pause: int) -> tuple[int, int]:
    """The earliest start and end of some work from `ready` on."""
    own = p.calendars[calendar]
    if own.unbroken:
        start = max(ready, own.opens)
        return start, start + work
    # Work of no length may stand on the closing edge of a span.
    return _forward_in_spans(p.spans, span_at(p, own, ready - (work == 0)), ready, work, max_pause)


@inner
def _backward_in_spans(spans: Records, span: int, limit: int, work: int, max_pause: int) -> int:
    end, left = min(limit, spans[span].end), work
    while end - spans[span].start < left:
        if spans[span].worked == 0:
            return -1
        left, end = left - max(0, end - spans[span].start), spans[span - 1].end
        if spans[span].start - end > max_pause:
            left = work
        span -= 1
    return end - left


@inline
def fit_backward(p: Problem, calendar: int, limit: int, work: int, max_pause: int) -> int:
    """The latest start of some work that ends by `limit`. Before the calendar opens if there is none."""
    own = p.calendars[calendar]
    if own.unbroken:
        return limit - work
    return _backward_in_spans(p.spans, span_at(p, own, limit - 1), limit, work, max_pause)
