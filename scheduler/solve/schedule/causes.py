"""The timing kernel applied to times that are given: what each operation waits for, and which of them could start."""

import numpy as np

from scheduler.compiling import kernel
from scheduler.solve.model.problem import NEVER, Ints, Mask, Problem, Records, Timetable, staffed
from scheduler.solve.schedule.calendars import fit_forward
from scheduler.solve.schedule.evaluation import Evaluator
from scheduler.solve.schedule.new_profiles import new_profiles
from scheduler.solve.schedule.profiles import CULPRIT, Profiles, clear
from scheduler.solve.schedule.sequences import empty_sequences
from scheduler.solve.schedule.staffing import behind_staffed, book_node, first_changeover, timed_changeover
from scheduler.solve.schedule.timing import CAUSES, MACHINE_BUSY, OLD_START, Ready, earliest, readiness

BREAK, CHOICE = len(CAUSES), len(CAUSES) + 1  # closed time that it may not pause over; or nothing at all
BUSY, AWAY = CHOICE + 1, CHOICE + 2  # its people or tools; with the former, the `driver` is the need


def causes_in(p: Problem, timetable: Timetable) -> Records:
    """The timetable's nodes, each with its `cause`, its `driver` and the start of its changeover."""
    evaluator = Evaluator(p)
    evaluator.load(timetable)
    nodes = evaluator.graph.nodes
    nodes["start"][: len(p.operations)], nodes["end"][: len(p.operations)] = timetable.start, timetable.end
    _fill_causes(p, nodes)
    if staffed(p):
        nodes["changeover_start"][: len(p.operations)] = Evaluator(p).timed(timetable).changeover_start
        _fill_needs(p, new_profiles(p), nodes)
    return nodes[: len(p.operations)]


def with_changeover_starts(p: Problem, timetable: Timetable) -> Timetable:
    """For times that another solver has made."""
    return timetable._replace(changeover_start=causes_in(p, timetable)["changeover_start"].copy())


@kernel
def _fill_causes(p: Problem, nodes: Records) -> None:
    for number in range(len(p.operations)):
        node = nodes[number]
        option = p.options[node.option]
        times = earliest(p, nodes, number, node.option, node.before, readiness(p, nodes, number, node.option))
        node.changeover_start = node.start if times.changeover_start == times.start else times.changeover_start
        node.cause, node.driver = times.ready.cause, times.ready.driver
        if times.start < node.start:
            node.cause, node.driver = CHOICE, -1
        elif times.start > fit_forward(p, option.calendar, times.ready.at, min(1, option.work), NEVER)[0]:
            node.cause = BREAK


@kernel
def _fill_needs(p: Problem, r: Profiles, nodes: Records) -> None:
    """Each operation is taken out from among all the others, and put back as early as it can be."""
    clear(r)
    for number in range(len(p.operations)):
        book_node(p, r, nodes, number, 1)
    for number in range(len(p.operations)):
        node = nodes[number]
        option, calendar = p.options[node.option], p.machines[node.machine].calendar
        times = earliest(p, nodes, number, node.option, node.before, readiness(p, nodes, number, node.option))
        if node.cause == CHOICE and option.claims:
            book_node(p, r, nodes, number, -1)
            seconds, r.notes[CULPRIT, 0] = timed_changeover(p, p.options[nodes[node.before].option], option), 0
            free = first_changeover(p, nodes, number, node.option, node.before)
            if behind_staffed(p, r, node.option, times.start, free, seconds)[1] >= node.start:
                node.cause, node.driver = (
                    BUSY if r.notes[CULPRIT, 0] else MACHINE_BUSY,
                    p.claims[r.notes[CULPRIT, 0]].need,
                )
            book_node(p, r, nodes, number, 1)
        elif (
            node.cause < BREAK and fit_forward(p, calendar, times.ready.at, min(1, option.work), NEVER)[0] < node.start
        ):
            node.cause = AWAY


def replayed(p: Problem, timetable: Timetable, barred: Mask, cut_off: Ints) -> Ints:
    """[operation] its end if it can start at the timetable's start, NEVER if it does but cannot end, and -1 if not.

    Those that are `barred` do not start, nor do any that wait for one that has not ended. An operation stops at its
    `cut_off`, if that comes before its end.
    """
    ends, turn = np.full(len(barred), -1), np.lexsort((timetable.end, timetable.start))
    _replay(p, empty_sequences(p), turn[~barred[turn]], timetable.option, timetable.start, cut_off, ends)
    return ends


@kernel
def _replay(p: Problem, nodes: Records, turn: Ints, option: Ints, start: Ints, cut_off: Ints, ends: Ints) -> None:
    count = len(p.operations)
    for node in nodes[:count]:
        node.end = NEVER
    for number in turn:
        machine, ready = p.options[option[number]].machine, readiness(p, nodes, number, option[number])
        closes, last = p.machines[machine].closes, nodes[count + machine]
        if ready.at > start[number]:
            continue
        times = earliest(p, nodes, number, option[number], count + machine, Ready(start[number], OLD_START, -1, 0))
        if times.start == start[number] and times.start + min(1, times.end - times.start) <= closes:
            ends[number] = times.end if times.end <= closes else NEVER
            nodes[number].option = option[number]
            nodes[number].end = ends[number] if ends[number] <= cut_off[number] else NEVER
            if not p.machines[machine].unlimited:
                last.option, last.end = option[number], min(ends[number], cut_off[number])
