"""The cheapest path through a unit's visits, among paths that do not return to one that they remember.

Every true plan is such a path, so the result is a bound. A label is a path so far. It forgets a visit on passing one
that does not keep it in mind (an ng-route), which lets one label stand for many.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import Floats, Ints, Problem, Records, record
from scheduler.solve.relax.units.completion_bounds import CompletionBounds
from scheduler.solve.schedule.timing import change_over, run

LABEL = record(
    visit="i4",
    parent="i4",
    next="i4",  # in its slot's queue, or among the unused labels; 0 ends either list
    slot="i4",  # of its start
    end="i8",
    memory="i8",  # a bit for each visit that it must not make again
    before="f8",  # the priced cost without this visit's charge
    cost="f8",
)
RIVAL = record(cost="f8", memory="i8", end="i8", label="i8")
PROGRESS = record(slot="i8", made="i8", unused="i8", work="i8", least="f8", full="?")


class Search(NamedTuple):
    labels: Records  # label 0 is the empty path
    queue: Ints  # [slot] its first label
    rivals: Records  # [visit, place] labels that may make later ones needless
    rival_count: Ints  # [visit]
    bit: Ints  # [visit] its place in a memory, or 0
    keeps: Ints  # [visit] the bits that survive it
    alive: Ints  # [slot] the bits of visits that can still be made
    best_label: Ints  # [visit] the cheapest path that ends with it
    best_cost: Floats
    progress: Records  # `least` starts as the cost of a known plan: only cheaper paths are of interest


@inline
def _beaten_by(rivals: Records, count: int, cost: float, memory: int, end: int) -> int:
    """A label that ends no later, costs no more and remembers no more, or 0."""
    for place in range(count - 1, -1, -1):
        rival = rivals[place]
        if (rival.cost <= cost) & (rival.memory & ~memory == 0) & (rival.end <= end):
            return rival.label
    return 0


@inline
def _arrive(p: Problem, o: CompletionBounds, s: Search, parent: int, number: int, ready: int, before: float) -> None:
    """Queue the path that makes this visit from `ready` on, at the first start that could lead anywhere."""
    visit, progress, beyond = o.visits[number], s.progress[0], len(s.queue) - 1
    while True:
        start, end = run(p, visit, max(ready, visit.head))
        slot = min(beyond, (start - o.origin) // o.slot)
        if before + o.rest[number, slot] >= progress.least or start > visit.last_start or end > visit.last_end:
            return
        cost = before + o.charges[number, slot]
        if cost < np.inf:
            memory = (s.labels[parent].memory & s.keeps[number] | s.bit[number]) & s.alive[slot]
            progress.work += s.rival_count[number] // 4
            rival = _beaten_by(s.rivals[number], s.rival_count[number], cost, memory, end)
            if rival == 0:
                break
            if s.labels[rival].before <= before:
                return
        if o.cheaper[number, slot] == 0:
            return
        ready = o.origin + o.cheaper[number, slot] * o.slot
    new = progress.unused
    if new:
        progress.unused = s.labels[new].next
    elif progress.made < len(s.labels):
        new = progress.made
        progress.made += 1
    else:
        progress.full = True
        return
    label = s.labels[new]
    label.visit, label.parent, label.slot, label.end = number, parent, slot, end
    label.memory, label.before, label.cost = memory, before, cost
    label.next, s.queue[slot] = s.queue[slot], new


@inner
def _enter(rivals: Records, count: int, labels: Records, number: int, alive: int) -> int:
    """Put a label among the rivals, in place of those that it outdoes from now on. Returns their new count."""
    label, kept = labels[number], 0
    for place in range(count):
        rival = rivals[place]
        rival.memory &= alive
        if rival.cost < label.cost or label.memory & ~rival.memory:
            rivals[kept] = rival
            kept += 1
        elif labels[rival.label].slot == label.slot and rival.end >= label.end:
            labels[rival.label].cost = np.inf
    kept = min(kept, len(rivals) - 1)
    rival = rivals[kept]
    rival.cost, rival.memory, rival.end, rival.label = label.cost, label.memory, label.end, number
    return kept + 1


@inline
def _sift(o: CompletionBounds, s: Search, slot: int) -> int:
    """Empty a slot's queue. Returns the list of its labels that are to be followed up."""
    progress, number, kept = s.progress[0], s.queue[slot], 0
    s.queue[slot] = 0
    while number:
        label = s.labels[number]
        following, visit = label.next, label.visit
        progress.work += 4 + s.rival_count[visit] // 2
        rival = _beaten_by(s.rivals[visit], s.rival_count[visit], label.cost, label.memory, label.end)
        if rival == 0:
            s.rival_count[visit] = _enter(s.rivals[visit], s.rival_count[visit], s.labels, number, s.alive[slot])
        if rival and (o.cheaper[visit, slot] == 0 or s.labels[rival].before <= label.before):
            label.next, progress.unused = progress.unused, number
        else:
            label.cost = np.inf if rival else label.cost
            label.next, kept = kept, number
        number = following
    return kept


@inline
def _follow(p: Problem, o: CompletionBounds, s: Search, number: int) -> None:
    """Go on to every other visit, and try a later start for this one if that is cheaper. A beaten label only waits."""
    label, progress, beyond = s.labels[number], s.progress[0], len(s.queue) - 1
    own, ends_in = label.visit, min(beyond, max(0, label.end - o.origin) // o.slot)
    if label.cost < s.best_cost[own]:
        s.best_cost[own], s.best_label[own] = label.cost, number
    progress.work += len(o.visits) if label.cost < np.inf else 1
    for after in range(1, len(o.visits)) if label.cost < np.inf else range(own, own + 1):
        if after == own:
            if o.cheaper[own, label.slot] == 0:
                continue
            parent, ready, before = label.parent, o.origin + o.cheaper[own, label.slot] * o.slot, label.before
        else:
            parent, before = number, label.cost + o.change_cost[own, after]
            there = min(beyond, ends_in + o.change_slots[own, after]) if number else 0
            if (label.memory & s.bit[after] != 0) | (before + o.rest[after, there] >= progress.least):
                continue
            ready = change_over(p, o.visits[after], label.end, o.change_time[own, after])[1]
        progress.work += 4
        _arrive(p, o, s, parent, after, ready, before)


@kernel
def label_on(p: Problem, o: CompletionBounds, s: Search, until: int) -> bool:
    """Carry the search on until the count of work reaches `until`. True once it is over, or has run out of labels."""
    progress = s.progress[0]
    while progress.slot < len(s.queue) and not progress.full:
        if progress.work >= until:
            return False
        if progress.slot >= 0 and s.queue[progress.slot] == 0:
            progress.slot += 1
            continue
        number = _sift(o, s, progress.slot) if progress.slot >= 0 else 0
        if progress.slot >= 0 and number == 0:
            continue
        progress.slot = max(0, progress.slot)
        while True:
            _follow(p, o, s, number)
            number = s.labels[number].next
            if number == 0:
                break
    return True
