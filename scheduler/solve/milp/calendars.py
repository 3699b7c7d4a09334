"""A step gets exactly its work in its machine's open time.

Besides the true clock there is the machine's own, which stands still while it is closed. `open_start` and `open_finish`
are read from that one, on which work and changeovers have fixed lengths.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from scheduler.solve.milp.facts import Facts, Step, Way
from scheduler.solve.milp.horizon import Span
from scheduler.solve.milp.writing import chosen, rules
from scheduler.solve.model.problem import NEVER

Choice = list[tuple[Way, Span, Any]]  # with the variable that says whether it is taken


def keep_open_time(m: Any, facts: Facts, breathe: Callable[[], None]) -> None:
    m.starts_in = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)  # [step, machine, span]
    m.finishes_in = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
    m.open_start = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    m.open_finish = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    for name in ("work", "no_more_work", "one_span", "in_span", "short_pauses", "machine_clock", "available"):
        rules(m, name)
    for step in facts.steps:
        breathe()
        if has_breaks(step):
            _work_between_breaks(m, facts, step)
        else:
            _work_in_one_stretch(m, facts, step)


def has_breaks(step: Step) -> bool:
    return any(len(way.machine.spans) > 1 for way in step.ways)


def open_times(m: Any, step: Step) -> tuple[Any, Any]:
    """Its start and finish on its machine's own clock."""
    start, finish = (m.open_start, m.open_finish) if has_breaks(step) else (m.start, m.finish)
    return start[step.name], finish[step.name]


def _work_in_one_stretch(m: Any, facts: Facts, step: Step) -> None:
    start, finish = m.start[step.name], m.finish[step.name]
    m.work[step.name] = finish - start == chosen(m, facts, step, lambda way: way.work)
    if any(_opens(way, way.machine.spans[0]) > step.earliest for way in step.ways):
        m.available[step.name, "from"] = start >= chosen(m, facts, step, lambda way: _opens(way, way.machine.spans[0]))
    if any(way.machine.spans[0].closes < step.latest for way in step.ways):
        m.available[step.name, "until"] = finish <= chosen(m, facts, step, lambda way: way.machine.spans[0].closes)


def _work_between_breaks(m: Any, facts: Facts, step: Step) -> None:
    name, starts, finishes = step.name, [], []
    for way in step.ways:
        own = _one_span(m, m.starts_in, way)
        starts += own
        finishes += _one_span(m, m.finishes_in, way) if way.max_pause and way.work else own

    def time(choice: Choice, seconds: Callable[[Way, Span], int]) -> Any:
        return pyo.quicksum(seconds(way, span) / facts.unit * taken for way, span, taken in choice)

    # Work begins before its span's last second is over, and ends after its span's first one is.
    m.in_span[name, "start", "from"] = m.start[name] >= time(starts, _opens)
    m.in_span[name, "start", "until"] = m.start[name] <= time(starts, lambda way, span: span.closes - (way.work > 0))
    m.in_span[name, "finish", "from"] = m.finish[name] >= time(finishes, lambda way, span: span.opens + (way.work > 0))
    m.in_span[name, "finish", "until"] = m.finish[name] <= time(finishes, lambda _, span: span.closes)
    if any(0 < way.max_pause < NEVER for way in step.ways):
        m.short_pauses[name] = _long_breaks_before(starts) == _long_breaks_before(finishes)
    start, finish = open_times(m, step)
    m.machine_clock[name, "start"] = start == m.start[name] - time(starts, lambda _, span: span.closed_before)
    m.machine_clock[name, "finish"] = finish == m.finish[name] - time(finishes, lambda _, span: span.closed_before)
    work = chosen(m, facts, step, lambda way: way.work)
    beyond = [taken for way, span, taken in finishes if way.machine.cut and span is way.machine.spans[-1]]
    m.work[name] = finish - start >= work
    m.no_more_work[name] = finish - start <= work + facts.horizon / facts.unit * pyo.quicksum(beyond)


def _one_span(m: Any, variable: Any, way: Way) -> Choice:
    step, spans = way.step, way.machine.spans
    if len(spans) == 1:
        return [(way, spans[0], m.runs_on[way.key])]
    choice = [
        (way, span, variable[*way.key, number])
        for number, span in enumerate(spans, 1)
        if span.closes >= step.earliest and span.opens <= step.latest
    ]
    m.one_span[*way.key, variable.local_name] = pyo.quicksum(taken for *_, taken in choice) == m.runs_on[way.key]
    return choice


def _long_breaks_before(choice: Choice) -> Any:
    """How many breaks that the step may not pause over lie before the span that is taken."""

    def count(way: Way, span: Span) -> int:
        pairs = pairwise(way.machine.spans)
        return sum(after.opens - before.closes > way.max_pause for before, after in pairs if after.opens <= span.opens)

    return pyo.quicksum((1 + count(way, span)) * taken for way, span, taken in choice)


def _opens(way: Way, span: Span) -> int:
    return max(span.opens, way.machine.free)
