"""Sets up the arrays of the profiles."""

import numpy as np

from scheduler.compiling import address_of, kernel
from scheduler.solve.model.problem import NEVER, NOTHING, Floats, Ints, Problem, Records, staffed
from scheduler.solve.schedule.profiles import (
    BOOK_AT,
    CLASH_AT,
    EDGE,
    FIRST_NOTE,
    NEED,
    ROSTER,
    STRETCH,
    STRETCHES,
    Profiles,
    book_kernel,
    clash_kernel,
    serve,
)

UNITS = 126_000  # in one person or tool: halves, thirds, sevenths and thousandths are whole
LARGEST = 1 << 30


def new_profiles(p: Problem) -> Profiles:
    """With the work in hand booked. They must be cleared before use, and each task needs its own."""
    rosters, needs, edges = _graph(p.services if staffed(p) else p.services[:0])
    claimed, asked = p.claims["during"] < NOTHING, np.ones(len(rosters))
    roster_of = needs["roster"][p.claims["need"][claimed]]
    np.maximum.at(asked, roster_of, p.claims["amount"][claimed])
    scale = UNITS / 10 ** np.ceil(np.log10(np.maximum(1, asked / 100)))  # [roster] so that no cell overflows
    units = np.zeros(len(p.claims), np.int64)
    units[claimed] = _whole(p.claims["amount"][claimed] * scale[roster_of])
    starts = [_fixed_starts(p, needs["roster"] == number) for number in range(len(rosters))]
    counts = np.array([len(own) for own in starts], np.int64)
    count, size = int(counts.sum()), int(counts @ rosters["width"])
    # Each claim cuts twice at most, and its changeover may be moved once for each job that is put before it.
    lists = np.cumsum(~claimed)[claimed]
    cuts = 2 * len(p.operations) * (2 if len(p.changeovers) > 1 else 1)
    most, widest = (int(np.bincount(lists, each).max(initial=0)) for each in (None, rosters["width"][roster_of]))
    stretches, cells = (
        np.zeros(count + cuts * (most + bool(most)) + 1, STRETCH),
        np.zeros(2 * size + 2 * cuts * widest, np.int32),
    )
    r = Profiles(
        rosters,
        needs,
        edges,
        stretches,
        cells,
        units,
        np.zeros((FIRST_NOTE + len(p.operations) * staffed(p), 2), np.int64),
    )
    if staffed(p):
        fixed, r.notes[STRETCHES], rosters["first"] = stretches[:count], count, np.cumsum(counts) - counts
        fixed["start"], fixed["roster"] = np.concatenate(starts), np.repeat(np.arange(len(rosters)), counts)
        widths = rosters["width"][fixed["roster"]]
        fixed["cells"] = size + np.cumsum(widths) - widths
        _fill(p, r, starts, scale)
        r.notes[CLASH_AT] = address_of(clash_kernel, p, r, 0, 0, 0, 0)
        r.notes[BOOK_AT] = address_of(book_kernel, p, r, 0, 0, 0, 0, 0)
    return r


def _whole(units: Floats) -> Ints:
    return np.ceil(units - 0.05).clip(1, LARGEST).astype(np.int64)


def _graph(services: Records) -> tuple[Records, Records, Records]:
    rosters = np.zeros(services["roster"].max(initial=-1) + 1, ROSTER)
    needs, edges = np.zeros(services["need"].max(initial=-1) + 1, NEED), np.zeros(len(services), EDGE)
    edges["need"], needs["roster"][services["need"]] = services["need"], services["roster"]
    for side, name in (("left", "edges_from"), ("right", "edges_to")):
        needs[name] = np.searchsorted(services["need"], np.arange(len(needs)), side)  # type: ignore[call-overload]
    for number, roster in enumerate(rosters):
        own, own_needs = np.flatnonzero(services["roster"] == number), np.flatnonzero(needs["roster"] == number)
        crews, edges["crew"][own] = np.unique(services["crew"][own], return_inverse=True)
        edges["flow"][own] = len(crews) + np.arange(len(own))
        needs["short"][own_needs] = len(crews) + len(own) + np.arange(len(own_needs))
        needs["bit"][own_needs[:63]] = 1 << np.arange(len(own_needs[:63]))
        roster["width"] = 1 if len(own) == 1 else len(crews) + len(own) + len(own_needs)
        for crew in crews:
            ring = np.flatnonzero(services["crew"] == crew)
            edges["sibling"][ring] = np.roll(ring, -1)
    return rosters, needs, edges


def _fixed_starts(p: Problem, own_needs: Ints) -> Ints:
    """Where a roster's supply changes, or a calendar of its claims does. The last start only ends the list."""
    needs = np.flatnonzero(own_needs)
    crews = p.services["crew"][np.isin(p.services["need"], needs)]
    blocks = p.blocks[np.isin(p.blocks["crew"], crews) | np.isin(p.blocks["need"], needs)]
    calendar_of = np.cumsum(p.spans["worked"] == 0) - 1
    spans = p.spans[np.isin(calendar_of, p.claims["calendar"][np.isin(p.claims["need"], needs)])]
    instants = np.concatenate([blocks["start"], blocks["end"], spans["start"], spans["end"]])
    return np.concatenate([[p.now], np.unique(instants[(instants > p.now) & (instants < NEVER)]), [8 * NEVER]])


def _fill(p: Problem, r: Profiles, starts: list[Ints], scale: Floats) -> None:
    """The rows that the profiles start afresh from."""
    rows, by_crew = r.stretches["cells"] - r.stretches["cells"][0], np.unique(p.services["crew"], return_index=True)[1]
    for crew, edge in enumerate(by_crew):
        number, own = p.services["roster"][edge], p.blocks[p.blocks["crew"] == crew]
        if len(own):
            block = own[np.searchsorted(own["start"], starts[number], "right") - 1]
            there = block["amount"] * ((block["start"] <= starts[number]) & (starts[number] < block["end"]))
            first = r.rosters["first"][number]
            cells = rows[first : first + len(there)] + r.edges["crew"][edge]
            r.cells[cells] = np.minimum(there * scale[number] + 0.05, LARGEST)
    for _, need, start, end, amount in p.blocks[p.blocks["crew"] < 0].tolist():
        number = r.needs["roster"][need]
        first, last = r.rosters["first"][number] + np.searchsorted(starts[number], [start, end])
        _take(r, rows[first:last].copy(), need, int(_whole(np.asarray(amount * scale[number]))))


@kernel
def _take(r: Profiles, rows: Ints, need: int, units: int) -> None:
    for row in rows:
        if r.rosters[r.needs[need].roster].width == 1:
            r.cells[row] -= units
        else:
            serve(r, row, need, units)
