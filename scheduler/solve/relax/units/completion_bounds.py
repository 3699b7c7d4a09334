"""One unit's charges by time slot, and a quick bound on what is left to gain from each slot on.

The bound lets a plan come back to a visit as often as it likes. It is loose, but it cuts the exact search short.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, kernel
from scheduler.solve.model.problem import Floats, Ints, Problem, Record, Records
from scheduler.solve.relax.units.visits import charge
from scheduler.solve.schedule.timing import changeover, run

MOST_SLOTS = 2048
FEWEST_SLOTS = 64
MOST_CELLS = 20_000_000  # of (slot, visit, next visit)


class CompletionBounds(NamedTuple):
    machine: int
    origin: int  # seconds
    slot: int
    play: int  # how far into a slot a start can lie
    visits: Records  # those that may be of use, after the unit's first
    change_time: Ints  # [before, after]
    change_slots: Ints  # rounded down
    change_cost: Floats
    charges: Floats  # [visit, slot] the least for a start in the slot; infinite if there is none, or it is of no use
    cheaper: Ints  # [visit, slot] the next slot with a lower charge, or 0
    rest: Floats  # [visit, slot] the least priced cost of it and all after it, if it starts in this slot or later


def look_ahead(
    p: Problem, machine: int, visits: Records, changeover_share: float, ticks: tuple[int, int]
) -> CompletionBounds:
    """`ticks` are the problem's common and exact tick."""
    count, origin = len(visits), int(visits["head"][1:].min())
    gain = np.maximum(visits["bridge"] + visits["prize"] - visits["cost"], 0)
    rate = visits["late_rate"]
    pays_until = np.where(rate > 0, visits["due"] + gain / np.where(rate > 0, rate, 1), np.inf)
    last = np.minimum(np.minimum(visits["last_end"], pays_until + 1) - visits["work"], visits["last_start"])
    length = max(0, int(last[1:].max()) - origin) + 1
    affordable = min(MOST_SLOTS, max(FEWEST_SLOTS, MOST_CELLS // count**2))
    slot = ticks[0] * -(-length // (affordable * ticks[0]))
    if ticks[1] < ticks[0] and visits["early_rate"].any():
        # A start may lie between two ticks, and each slot is charged for its best moment: so make them short.
        slot //= max(parts for parts in range(1, max(1, affordable * slot // length) + 1) if slot % parts == 0)
    pairs, cells = (count, count), (count, -(-length // slot) + 1)
    o = CompletionBounds(
        machine,
        origin,
        slot,
        slot - ticks[1],
        visits,
        change_time=np.zeros(pairs, np.int64),
        change_slots=np.zeros(pairs, np.int64),
        change_cost=np.zeros(pairs),
        charges=np.full(cells, np.inf),
        cheaper=np.zeros(cells, np.int64),
        rest=np.full(cells, np.inf),
    )
    _fill(p, o, changeover_share, np.zeros(cells, np.int64))
    return o


def completion_work(o: CompletionBounds) -> int:
    """What it took to make, in the labelling's units of work."""
    return o.rest.size * (8 + len(o.visits) // 3)


@inline
def _least_charge(p: Problem, o: CompletionBounds, visit: Record, slot: int) -> tuple[float, int]:
    """Also the slot in which it ends at the soonest."""
    edge = o.origin + slot * o.slot
    start, end = run(p, visit, max(edge, visit.head))
    if start >= edge + o.slot or start > visit.last_start or end > visit.last_end:
        return np.inf, 0
    least = charge(visit, end)
    if visit.early_rate > 0 and end < visit.due:
        latest = run(p, visit, max(start, edge + o.play))[1]
        latest = latest if visit.max_pause else min(latest, edge + o.play + visit.work)
        least = visit.cost - visit.prize + visit.early_rate * max(0.0, visit.due - latest)
    return (least if least < visit.bridge else np.inf), (end - o.origin) // o.slot


@kernel
def _fill(p: Problem, o: CompletionBounds, changeover_share: float, ends_in: Ints) -> None:
    count, beyond = len(o.visits), o.charges.shape[1] - 1
    everything = 0.0  # no plan that takes each visit once can gain more
    for number in range(count):
        for after in range(count):
            change = changeover(p, o.visits[number], o.visits[after])
            o.change_time[number, after], o.change_cost[number, after] = change.time, change.cost * changeover_share
            o.change_slots[number, after] = change.time // o.slot
        least = np.inf
        for slot in range(beyond - 1, -1 if number else beyond, -1):
            own, ends_in[number, slot] = _least_charge(p, o, o.visits[number], slot)
            o.charges[number, slot] = own
            if least < own:
                later = slot + 1
                while o.charges[number, later] >= own:
                    later = o.cheaper[number, later]
                o.cheaper[number, slot] = later
            least = min(least, own)
        everything += min(0.0, least)
    for slot in range(beyond - 1, -1, -1):
        # Work that is shorter than a slot looks into this very slot, and must find a safe value there.
        for number in range(1, count):
            o.rest[number, slot] = everything
        for number in range(1, count):
            onward = 0.0
            if o.charges[number, slot] < np.inf:
                for after in range(1, count):
                    there = min(beyond, ends_in[number, slot] + o.change_slots[number, after])
                    if after != number:
                        onward = min(onward, o.change_cost[number, after] + o.rest[after, there])
            o.rest[number, slot] = max(everything, min(o.rest[number, slot + 1], o.charges[number, slot] + onward))
