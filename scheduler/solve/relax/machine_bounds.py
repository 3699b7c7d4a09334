"""Bounds from the work that one machine, or one set of machines, must do between heads and tails.

For one machine this is Jackson's preemptive schedule. For several it is their work and their least heads and tails,
shared out evenly (Carlier 1987). Against the makespan they give a bound; against latest ends, a proof of overload.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.model.pools import choices
from scheduler.solve.model.problem import NEVER, Floats, Ints, Mask, Problem
from scheduler.solve.model.rules import Bound, Rule, rules_of
from scheduler.solve.relax.units.stages import find_stages

_STANCE = {
    "models": {Rule.MIN_WAITS, Rule.DEADLINES, Rule.TIME_WINDOWS},
    "ignores": {
        *(Rule.CALENDARS, Rule.STAFFED_HOURS, Rule.PAUSE_LIMITS, Rule.MAX_WAITS, Rule.CHANGEOVERS),
        *(Rule.ARCS, Rule.EARLINESS, Rule.FAILURES, Rule.NEEDS),
    },
}
ONE_MACHINE = Bound("the preemptive one-machine bound", "jobs", _STANCE["models"], _STANCE["ignores"])
POOL = Bound("the pool bound", "jobs", _STANCE["models"], _STANCE["ignores"])
CREW = Bound("the crew bound", "jobs", _STANCE["models"] | {Rule.NEEDS}, _STANCE["ignores"] - {Rule.NEEDS})

THRESHOLDS = 12  # on heads, and on tails, above which a pool's operations are looked at by themselves
MOST_SETS = 200  # of several machines; the busiest are taken


class Bottleneck(NamedTuple):
    """These operations on these machines cannot all be through, tails included, before `end`."""

    end: float
    machines: Ints
    operations: Ints
    source: Bound
    crews: tuple[int, ...] = ()  # or with these people, in place of machines


def busiest(p: Problem) -> Bottleneck | None:
    """Its `end` is a bound on the makespan."""
    operations = p.operations
    return _worst(p, operations["quickest"], operations["tail"], np.ones(len(operations), bool))


def overloaded(p: Problem) -> Bottleneck | None:
    """Operations that cannot all keep their deadlines and time windows, if it can be shown this way."""
    work, limit = p.operations["quickest"].copy(), latest_ends(p)
    pinned = p.operations["pinned"]
    work[pinned] = (limit - p.operations["head"])[pinned].clip(0)
    found = _worst(p, work, -limit, limit < NEVER // 2)
    return found if found and found.end > 0 else None


def latest_ends(p: Problem) -> Ints:
    """[operation] by when it must end. A pinned start gives the time that it is sure to hold its machine."""
    operations, following = p.operations, p.operations["next"]
    limit = np.minimum(operations["last_end"], p.orders["deadline"][operations["order"]] - operations["tail"])
    limit = np.minimum(limit, np.where(following >= 0, operations["latest"][following], NEVER))
    return np.where(operations["pinned"], operations["first_start"] + operations["quickest"], limit)


def _worst(p: Problem, work: Ints, tail: Ints, among: Mask) -> Bottleneck | None:
    found = []
    for machines, numbers in _machine_sets(p, work, among & (work > 0)):
        ready = max(p.machines["free"][machines].min(), p.calendars["opens"][p.machines["calendar"][machines]].min())
        jobs = np.maximum(p.operations["head"][numbers], ready), work[numbers], tail[numbers]
        end, critical = _one_machine(*jobs) if len(machines) == 1 else _pool(*jobs, len(machines))
        found.append(Bottleneck(end, machines, numbers[critical], ONE_MACHINE if len(machines) == 1 else POOL))
    found += _crews(p, tail, among)
    rules = rules_of(p)
    return max((one for one in found if one.source.holds_for(rules)), key=lambda one: one.end, default=None)


def _crews(p: Problem, tail: Ints, among: Mask) -> Iterator[Bottleneck]:
    """A Hall set is like a pool in which a job can change its machine, or take a part of one."""
    sets = HallSets.of(p)
    if not len(sets.crews):
        return
    _, examples, step = np.unique(p.operations["options_from"], return_index=True, return_inverse=True)
    owner, options = choices(p, examples)
    firsts = np.flatnonzero(np.diff(owner, prepend=-1))
    for asked, crews, most in zip(sets.asked(p).T, sets.crews, sets.most(p), strict=True):
        amounts = asked[p.options["claims"][options]]
        load = np.minimum.reduceat(amounts * p.options["work"][options], firsts)[step]
        numbers = np.flatnonzero(among & (load > 0) & ~p.operations["pinned"])
        if len(numbers) and most > 0:
            head, people = p.operations["head"][numbers], int(most)
            end, critical = _pool(head, load[numbers] / most, tail[numbers], 1)
            if people == most and np.isin(amounts, (0, 1)).all():
                # With twice as many jobs as people, the last of them to begin does so before the first one has done.
                end, critical = max(
                    (end, critical), _pool(head, load[numbers], tail[numbers], people, 2), key=lambda one: one[0]
                )
            yield Bottleneck(
                end - 1e-9 * abs(end) - 1e-6,
                numbers[:0],
                numbers[critical],
                CREW,
                tuple(np.flatnonzero(crews).tolist()),
            )


def _machine_sets(p: Problem, work: Ints, among: Mask) -> Iterator[tuple[Ints, Ints]]:
    """Some machines, and the operations that have no others: for each choice that a step has, and for each stage."""
    numbers = np.flatnonzero(among)
    _, examples, step = np.unique(p.operations["options_from"][numbers], return_index=True, return_inverse=True)
    row, option = choices(p, numbers[examples])
    allowed = np.zeros((len(examples), len(p.machines)), bool)
    allowed[row, p.options["machine"][option]] = True
    allowed, kind = np.unique(allowed, axis=0, return_inverse=True)
    kind = kind.ravel()[step]
    sizes, load = allowed.sum(axis=1), np.bincount(kind, work[numbers], len(allowed))
    shared = np.flatnonzero(sizes > 1)
    shared = shared[np.argsort(-(load / sizes)[shared], kind="stable")[:MOST_SETS]]
    stages = [allowed[np.unique(kind[np.isin(numbers, stage)])].any(axis=0) for stage in find_stages(p)]
    for machines in np.unique(np.vstack([allowed[sizes == 1], allowed[shared], *stages]), axis=0):
        confined = numbers[(allowed[:, ~machines].sum(axis=1) == 0)[kind]]
        if len(confined) >= machines.sum() > 0 and not machines[-1]:
            yield np.flatnonzero(machines), confined


def _one_machine(head: Ints, work: Ints, tail: Ints) -> tuple[float, Mask]:
    """Always work on the job with the longest tail. Returns the last end with its tail, and the jobs that force it."""
    turn = np.argsort(head, kind="stable")
    arrivals = [*head[turn].tolist(), 4 * NEVER]
    waiting: list[list[int]] = []
    now, worst = arrivals[0], (-4 * NEVER, 0)
    for place, (own_work, own_tail) in enumerate(zip(work[turn].tolist(), tail[turn].tolist(), strict=True)):
        now = max(now, arrivals[place])
        heapq.heappush(waiting, [-own_tail, own_work])
        while waiting and now + waiting[0][1] <= arrivals[place + 1]:
            shortfall, left = heapq.heappop(waiting)
            now += left
            worst = max(worst, (now - shortfall, -shortfall))
        if waiting:
            waiting[0][1], now = waiting[0][1] - (arrivals[place + 1] - now), arrivals[place + 1]
    urgent = turn[tail[turn] >= worst[1]][::-1]
    critical = np.zeros(len(head), bool)
    critical[urgent[: 1 + np.argmax(head[urgent] + np.cumsum(work[urgent]))]] = True
    return worst[0], critical


def _pool(head: Ints, work: Ints | Floats, tail: Ints, machines: int, jobs_each: int = 1) -> tuple[float, Mask]:
    """Each machine begins after some job's head, and ends before some job's tail."""
    best = -np.inf, np.zeros(len(head), bool)
    for least_head in _thresholds(head):
        for least_tail in _thresholds(tail[head >= least_head]):
            if np.count_nonzero(chosen := (head >= least_head) & (tail >= least_tail)) >= jobs_each * machines:
                edges = (np.partition(times[chosen], machines - 1)[:machines].sum() for times in (head, tail))
                if (end := (sum(edges) + work[chosen].sum()) / machines) > best[0]:
                    best = end, chosen
    return best


def _thresholds(times: Ints) -> Ints:
    values = np.unique(times)
    return (
        values[np.unique((np.linspace(0, 1, THRESHOLDS + 1)[:-1] ** 2 * len(values)).astype(int))]
        if len(values) > THRESHOLDS
        else values
    )
