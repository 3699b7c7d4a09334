"""Who is free when: for each roster, a linked list of stretches of time in which nothing changes.

A stretch has a row of cells. For a roster of one crew and one need, that is what is left of the crew. Otherwise it is a
flow from the needs to the crews: what is left of each crew, how much each crew gives to each need, and by how much
each need falls short. A new claim is met along augmenting paths, so people change jobs where that makes room.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import call_at, inline, inner, kernel
from scheduler.solve.model.problem import Ints, Problem, Record, Records, record
from scheduler.solve.schedule.calendars import span_at

STRETCH = record(
    start="i8",
    cells="i8",  # where its row begins
    blocked="i8",  # a bit for each need of which no more can be met
    before="i4",
    after="i4",
    roster="i4",
)
ROSTER = record(width="i4", cursor="i4", first="i4", reached="i8")  # reached: the bits of the latest search's needs
NEED = record(
    roster="i4",
    edges_from="i4",
    edges_to="i4",
    short="i4",  # a cell
    bit="i8",
    # Of a search for a path: when it was reached, the edge that it would give up, and the edge that would take over.
    stamp="i8",
    gives_up="i4",
    taken_by="i4",
    queued="i4",  # the need that is looked at after it, or -1
)
EDGE = record(need="i4", crew="i4", flow="i4", sibling="i4")  # two cells, and the next edge in the ring of its crew
# Each row of `notes` has two numbers. The first rows hold these; then comes one for each operation.
STRETCHES = 0  # how many there are, and how many to begin with
STAMP, CULPRIT = 1, 2
CLASH_AT, BOOK_AT, PLACE_AT, LEAVE_AT, FIRST_NOTE = range(3, 8)  # the addresses of kernels


class Profiles(NamedTuple):
    rosters: Records
    needs: Records
    edges: Records
    stretches: Records  # those that never change their starts come first, the others in the turn of their making
    cells: NDArray[np.int32]  # begins with a copy of the rows of the former, to start afresh from
    units: Ints  # [claim] its amount, as the cells count
    notes: Ints


@inline
def _find(r: Profiles, roster: Record, instant: int) -> int:
    index = roster.cursor
    while r.stretches[index].start > instant:
        index = r.stretches[index].before
    while r.stretches[r.stretches[index].after].start <= instant:
        index = r.stretches[index].after
    roster.cursor = index
    return index


@inline
def _cut(r: Profiles, roster: Record, instant: int) -> int:
    """The stretch that starts at the instant, made if need be."""
    index = _find(r, roster, instant)
    old, made = r.stretches[index], r.notes[STRETCHES, 0]
    if old.start == instant:
        return index
    new, newest, r.notes[STRETCHES, 0] = r.stretches[made], r.stretches[made - 1], made + 1
    new.start, new.blocked, new.roster = instant, old.blocked, old.roster
    new.cells, new.before, new.after = newest.cells + r.rosters[newest.roster].width, index, old.after
    r.stretches[old.after].before = made
    old.after = made
    for cell in range(roster.width):
        r.cells[new.cells + cell] = r.cells[old.cells + cell]
    return made


@inline
def mend_cuts(r: Profiles, kept: int) -> None:
    """Take back all but the first stretches. What was booked since they were made must have been released."""
    for index in range(r.notes[STRETCHES, 0] - 1, kept - 1, -1):
        stretch = r.stretches[index]
        r.stretches[stretch.before].after, r.stretches[stretch.after].before = stretch.after, stretch.before
        if r.rosters[stretch.roster].cursor == index:
            r.rosters[stretch.roster].cursor = stretch.before
    r.notes[STRETCHES, 0] = kept


@inner
def clear(r: Profiles) -> None:
    """Back to the work in hand."""
    count, size = r.notes[STRETCHES, 1], r.stretches[0].cells
    for index in range(count):
        r.stretches[index].before, r.stretches[index].after, r.stretches[index].blocked = index - 1, index + 1, 0
    for cell in range(size):
        r.cells[size + cell] = r.cells[cell]
    for roster in r.rosters:
        roster.cursor = roster.first
    r.notes[STRETCHES, 0] = count


@inline
def _path(r: Profiles, row: int, first: int) -> int:
    """The edge to a crew with some left at which a path from the need ends, or -1. The search is breadth first."""
    needs, edges, cells = r.needs, r.edges, r.cells
    stamp = r.notes[STAMP, 0] = r.notes[STAMP, 0] + 1
    needs[first].stamp, needs[first].queued, number, last, reached = stamp, -1, first, first, 0
    while number >= 0:
        need = needs[number]
        for index in range(need.edges_from, need.edges_to):
            if cells[row + edges[index].crew] > 0:
                return index
        for index in range(need.edges_from, need.edges_to):
            other = edges[index].sibling
            while other != index:
                rival = needs[edges[other].need]
                if rival.stamp != stamp and cells[row + edges[other].flow] > 0:
                    rival.stamp, rival.gives_up, rival.taken_by, rival.queued = stamp, other, index, -1
                    needs[last].queued = edges[other].need
                    last = edges[other].need
                other = edges[other].sibling
        number, reached = need.queued, reached | need.bit
    r.rosters[needs[first].roster].reached = reached
    return -1


@inner
def serve(r: Profiles, row: int, first: int, units: int) -> int:
    """Meet as much of a need as can be met. Returns the rest, which is noted as short."""
    needs, edges, cells = r.needs, r.edges, r.cells
    while units > 0:
        index = _path(r, row, first)
        if index < 0:
            break
        step, number = min(units, cells[row + edges[index].crew]), edges[index].need
        while number != first:
            step, number = (
                min(step, cells[row + edges[needs[number].gives_up].flow]),
                edges[needs[number].taken_by].need,
            )
        cells[row + edges[index].crew] -= step
        cells[row + edges[index].flow] += step
        number, units = edges[index].need, units - step
        while number != first:
            cells[row + edges[needs[number].gives_up].flow] -= step
            cells[row + edges[needs[number].taken_by].flow] += step
            number = edges[needs[number].taken_by].need
    cells[row + needs[first].short] += units
    return units


@inline
def _release(r: Profiles, row: int, need: Record, units: int) -> None:
    step = min(units, r.cells[row + need.short])
    r.cells[row + need.short] -= step
    for index in range(need.edges_to - 1, need.edges_from - 1, -1):
        units -= step
        if units == 0:
            return
        step = min(units, r.cells[row + r.edges[index].flow])
        r.cells[row + r.edges[index].flow] -= step
        r.cells[row + r.edges[index].crew] += step


@inner
def _flow_fits(claims: Records, r: Profiles, index: int, first: int) -> bool:
    stretch, need = r.stretches[index], r.needs[claims[first].need]
    short = 0
    for claim in range(first, first + claims[first].together):
        left = serve(r, stretch.cells, claims[claim].need, r.units[claim])
        if claim == first and left == r.units[claim]:
            stretch.blocked |= r.rosters[need.roster].reached
        short += left
    for claim in range(first + claims[first].together - 1, first - 1, -1):
        _release(r, stretch.cells, r.needs[claims[claim].need], r.units[claim])
    return short == 0


@inline
def _fits(p: Problem, r: Profiles, index: int, first: int, need: Record, plain: bool) -> bool:
    stretch = r.stretches[index]
    if plain:
        return r.cells[stretch.cells] >= r.units[first]
    if stretch.blocked & need.bit:
        return False
    if p.claims[first].together == 1:
        for edge in range(need.edges_from, need.edges_to):
            if r.cells[stretch.cells + r.edges[edge].crew] >= r.units[first]:
                return True
    return _flow_fits(p.claims, r, index, first)


@inline
def _holds(p: Problem, claim: Record, instant: int) -> bool:
    if claim.calendar < 0 or p.calendars[claim.calendar].unbroken:
        return True
    return p.spans[span_at(p, p.calendars[claim.calendar], instant)].start <= instant


@inline
def clash(p: Problem, r: Profiles, first: int, kinds: int, start: int, end: int) -> int:
    """0 if an option's claims of these `kinds` (a bit for each) can be met between two instants. If not, the end of a
    shortage, before which they cannot begin; the claim is left in the notes."""
    return call_at(r.notes[CLASH_AT, 0], (p, r, first, kinds, start, end)) if first else 0


@inline
def book(p: Problem, r: Profiles, first: int, kinds: int, start: int, end: int, sign: int) -> None:
    """Take what an option claims between two instants, whether or not it is there. A `sign` of -1 gives it back."""
    if first:
        call_at(r.notes[BOOK_AT, 0], (p, r, first, kinds, start, end, sign))


@kernel
def clash_kernel(p: Problem, r: Profiles, first: int, kinds: int, start: int, end: int) -> int:
    start = max(start, p.now)
    while 1 << p.claims[first].during <= kinds:
        claim = p.claims[first]
        need, until = r.needs[claim.need], min(end, claim.closes)
        if kinds >> claim.during & 1 and start < until:
            roster = r.rosters[need.roster]
            index, short = _find(r, roster, start), False
            while r.stretches[index].start < (claim.closes if short else until):
                if not _fits(p, r, index, first, need, roster.width == 1):
                    short = short or _holds(p, claim, max(start, r.stretches[index].start))
                elif short:
                    break
                index = r.stretches[index].after
            if short:
                roster.cursor, r.notes[CULPRIT, 0] = r.stretches[index].before, first
                return min(r.stretches[index].start, claim.closes)
        first += claim.together
    return 0


@kernel
def book_kernel(p: Problem, r: Profiles, first: int, kinds: int, start: int, end: int, sign: int) -> int:
    start = max(start, p.now)
    while 1 << p.claims[first].during <= kinds:
        claim, units = p.claims[first], r.units[first]
        need, until = r.needs[claim.need], min(end, claim.closes)
        if kinds >> claim.during & 1 and start < until:
            roster = r.rosters[need.roster]
            index, last = _cut(r, roster, start), _cut(r, roster, until)
            while index != last:
                stretch = r.stretches[index]
                if not _holds(p, claim, stretch.start):
                    pass
                elif roster.width == 1:
                    r.cells[stretch.cells] -= sign * units
                elif sign > 0:
                    serve(r, stretch.cells, claim.need, units)
                else:
                    _release(r, stretch.cells, need, units)
                    stretch.blocked = 0
                index = stretch.after
        first += 1
    return 0
