"""Lists the plans of each unit that cost little more than its best, at the present prizes.

The cost of any timetable is the bound plus these surcharges, so a good timetable is made of such plans alone.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from scheduler.compiling import kernel
from scheduler.solve.model.problem import Ints, Problem, Records, record
from scheduler.solve.model.resolution import common_tick, exact_tick
from scheduler.solve.relax.units.completion_bounds import CompletionBounds, completion_work, look_ahead
from scheduler.solve.relax.units.decomposition import UnitDecomposition
from scheduler.solve.relax.units.visits import charge
from scheduler.solve.schedule.timing import change_over, run

LONGEST = 15  # operations in a plan; units with longer ones have too many good plans to list
MOST_LISTED = 60_000  # for one unit, with the same operations in several orders
MOST_WORK = 6_000_000

COLUMN = record(surcharge="f8", key="i8", unit="i4", length="i4", visits=f"{LONGEST}i4", rows=f"{LONGEST}i4")
BRANCH = record(visit="i8", tried="i8", end="i8", key="i8", value="f8")
SEEN = record(key="i8", end="i8", value="f8")


class Listing(NamedTuple):
    columns: Records
    path: Records  # [depth]
    seen: Records  # by key: the best way so far to make some visits and end with some product
    keys: Ints  # [as a member or as the last; visit] random numbers
    inside: Ints  # [visit]


class Catalogue:
    """`columns` holds, among others, the empty plan of every unit."""

    def __init__(self, p: Problem, split: UnitDecomposition, most: int) -> None:
        """`split` must have just proven a bound. `most` columns are kept for each unit."""
        self._p, self._split, self._most = p, split, most
        self._ticks = common_tick(p), exact_tick(p)
        self.columns: Records = np.zeros(0, COLUMN)
        self.complete = True  # whether no listing was cut short

    def fill(self, reach: float) -> Iterator[int]:
        """List the plans with a surcharge below `reach`. Yields the work as it is done."""
        stage, parts = self._split.stage, []
        self.complete = True
        columns, random = np.zeros(MOST_LISTED, COLUMN), np.random.default_rng(0)
        for unit, proof in enumerate(self._split.proofs):
            machine, first, size, _ = stage.units[unit].item()
            # Where a listing is cut short, each unit should have favoured other operations.
            numbers = first + np.append(0, 1 + random.permutation(size - 1))
            visits = stage.visits[numbers]
            visits["bridge"] += reach
            o = look_ahead(self._p, machine, visits, stage.changeover_share, self._ticks)
            keys = random.integers(1 << 62, size=(2, size))
            keys[1] = keys[1, np.unique(visits["product"], return_inverse=True)[1]] * visits["same"].any()
            listing = Listing(columns, np.zeros(LONGEST + 1, BRANCH), np.zeros(1 << 16, SEEN), keys, 0 * keys[0])
            count, work = _list_plans(self._p, o, listing, proof.known + reach)
            self.complete &= count < MOST_LISTED and work < MOST_WORK
            turn = np.lexsort((columns["key"][:count], columns["surcharge"][:count]))
            cheapest = np.sort(np.unique(columns["key"][turn], return_index=True)[1])[: self._most]
            part = columns[turn[cheapest]]
            part["surcharge"], part["unit"] = np.maximum(part["surcharge"] - proof.known, 0), unit
            part["visits"] = numbers[part["visits"]]
            idle = np.zeros(1, COLUMN)
            idle["surcharge"], idle["unit"] = -proof.known, unit
            parts += [part, idle]
            yield work + 30 * count + completion_work(o)
        self.columns = np.concatenate(parts).astype(COLUMN)


@kernel
def _list_plans(p: Problem, o: CompletionBounds, s: Listing, limit: float) -> tuple[int, int]:
    """Depth first, with every visit as early as it can be. Returns the number of plans, and the work."""
    machine, beyond = p.machines[o.machine], o.rest.shape[1] - 1
    s.path[0].end = machine.free
    depth, count, work = 0, 0, 0
    while depth >= 0 and count < len(s.columns) and work < MOST_WORK:
        here = s.path[depth]
        here.tried += 1
        if here.tried == len(o.visits) or depth == LONGEST:
            s.inside[here.visit], depth = 0, depth - 1
            continue
        number, work = here.tried, work + 1
        visit, value = o.visits[number], here.value + o.change_cost[here.visit, number]
        ready = max(visit.head, change_over(p, visit, here.end, o.change_time[here.visit, number])[1])
        if s.inside[number] or value + o.rest[number, min(beyond, (ready - o.origin) // o.slot)] >= limit:
            continue
        start, end = run(p, visit, ready)
        value, key = value + charge(visit, end), here.key ^ s.keys[0, number]
        seen = s.seen[(key ^ s.keys[1, number]) & (len(s.seen) - 1)]
        known = seen.key == key ^ s.keys[1, number] and seen.end <= end and seen.value <= value + 1e-9
        if known or start > visit.last_start or end > visit.last_end:
            continue
        seen.key, seen.end, seen.value = key ^ s.keys[1, number], end, value
        s.inside[number], depth, work = 1, depth + 1, work + 8
        branch = s.path[depth]
        branch.visit, branch.tried, branch.end, branch.key, branch.value = number, 0, end, key, value
        if value < limit:
            column = s.columns[count]
            column.surcharge, column.key, column.length, count = value, key, depth, count + 1
            for place in range(LONGEST):
                column.visits[place] = s.path[place + 1].visit if place < depth else 0
                column.rows[place] = o.visits[column.visits[place]].row
    return count, work
