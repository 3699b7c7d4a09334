"""What operations that have their times take of people and tools."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.model.problem import BLOCK, NOTHING, SETUP, TOOL, Ints, Mask, Problem, Records, Timetable


def changeover_times(p: Problem, timetable: Timetable) -> Ints:
    """[operation] the seconds of the changeover before it. One with no option counts as not there."""
    seconds, numbers = np.zeros(len(timetable.option), np.int64), np.lexsort((timetable.end, timetable.start))
    if len(p.changeovers) > 1:
        numbers = np.append(np.full(len(p.machines), -1), numbers[timetable.option[numbers] >= 0])
        options = p.options[np.append(p.machines["initial"], timetable.option[numbers[len(p.machines) :]])]
        turn = np.argsort(options["machine"], kind="stable")
        before, after, numbers = options[turn[:-1]], options[turn[1:]], numbers[turn[1:]]
        entries = np.where(before["product"] == after["product"], after["same"], before["source"] + after["target"])
        seconds[numbers[numbers >= 0]] = p.changeovers["time"][entries[numbers >= 0]]
    return seconds


def blocks_of(p: Problem, timetable: Timetable, chosen: Mask) -> Records:
    calendars = np.split(p.spans, np.flatnonzero(p.spans["worked"] == 0)[1:])
    own = [values[chosen].tolist() for values in (*timetable[:4], changeover_times(p, timetable))]
    rows = []
    for option, begins, start, end, seconds in zip(*own, strict=True):
        index = p.options["claims"][option]
        while (claim := p.claims[index])["during"] < NOTHING:
            if claim["during"] == TOOL:
                spans = [(begins if seconds else start, end)]
            else:
                since, work = (begins, seconds) if claim["during"] == SETUP else (start, p.options["work"][option])
                spans = list(_worked(calendars[claim["calendar"]], since, work))
            rows += [(-1, claim["need"], max(p.now, a), b, claim["amount"]) for a, b in spans if b > max(p.now, a)]
            index += 1
    return np.array(rows, BLOCK)


def _worked(spans: Records, since: int, work: int) -> Iterator[tuple[int, int]]:
    for start, end, _ in spans[np.searchsorted(spans["end"], since, "right") :]:
        if work <= 0:
            return
        start = max(start, since)
        yield start, min(end, start + work)
        work -= end - start
