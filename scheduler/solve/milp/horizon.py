"""How far the model looks ahead. It must never forbid the best schedule, or its bound would be false."""

from typing import Any, NamedTuple

import numpy as np

from scheduler.solve.model.problem import NEVER, Ints, Problem, Records

UNITS = (1, 60, 3600, 86400)
MOST_UNITS = 20_000  # in the horizon, which is also the big M: far larger ones lead HiGHS astray


class Span(NamedTuple):
    opens: int
    closes: int
    closed_before: int  # seconds since the machine first opened


class Horizon:
    """Calendars are spelled out until every machine could have done all the work in turn. From there on a machine is
    taken to be open, and a job may pause at will, so every true schedule is still a solution of the model.

    After the last release, break and wanted date, time in which nothing works, changes over or waits out a min_wait can
    be cut out of a schedule at no cost. So some best solution ends by `end`, which leaves time for all that in turn.
    """

    def __init__(self, p: Problem, reach: int) -> None:
        longest = p.options["work"] + p.options["min_wait"] + _longest_changeovers(p)
        ranges = p.operations[["options_from", "options_to"]].tolist()
        in_turn = sum(int(longest[first:last].max()) for first, last in ranges)
        wanted = np.ceil(p.orders["due"][p.orders["early_rate"] > 0]).astype(np.int64)
        events = [p.operations["head"], p.machines["free"], p.calendars["opens"], wanted]
        begin = int(np.concatenate(events).max())
        spans = [_spans_of(p, machine) for machine in p.machines]
        needed = [_needed(own, begin, reach * in_turn) for own in spans]
        self.end = 0
        while True:
            # One more span stands for all the rest, unless the last that is needed outlasts the horizon.
            kept = [own[: count + (own["end"][count - 1] < self.end)] for own, count in zip(spans, needed, strict=True)]
            if self.end == (end := max(begin, *(int(own["start"][-1]) for own in kept)) + in_turn):
                break
            self.end = end
        self.calendars = [
            (self._listed(own, int(machine["closes"])), count < len(own) < len(whole))
            for machine, count, own, whole in zip(p.machines, needed, kept, spans, strict=True)
        ]

    def unit(self, wanted: int) -> int:
        return next((unit for unit in UNITS if unit >= wanted and self.end <= MOST_UNITS * unit), UNITS[-1])

    def _listed(self, spans: Records, closes: int) -> list[Span]:
        first = int(spans["start"][0])
        listed = [Span(start, end, start - first - worked) for start, end, worked in spans.tolist()]
        return [*listed[:-1], listed[-1]._replace(closes=min(closes, self.end))]


def _longest_changeovers(p: Problem) -> Ints:
    """[option] that can come before it, and the second that may have to part two jobs of no length."""
    longest, time = np.zeros(len(p.options), np.int64), p.changeovers["time"]
    for machine in range(len(p.machines) if len(time) > 1 else 0):
        here = p.options["machine"] == machine
        sources = np.unique(p.options["source"][here])
        here[: len(p.machines)] = False  # these only stand for what each machine ran last
        own = p.options[here]
        between = time[sources[:, None] + own["target"]].max(axis=0)
        longest[here] = np.maximum(between, time[own["same"]]) + (own["work"] == 0)
    return longest


def _spans_of(p: Problem, machine: Any) -> Records:
    spans = p.spans[p.span_index[p.calendars["index_from"][machine["calendar"]]] :]
    return spans[: np.argmax(spans["end"] > NEVER) + 1]


def _needed(spans: Records, begin: int, work: int) -> int:
    """The spans that it takes to do the work from `begin` on."""
    room = np.cumsum(np.maximum(0, np.minimum(spans["end"], NEVER) - np.maximum(spans["start"], begin)))
    return int(np.searchsorted(room, work, side="right")) + 1
