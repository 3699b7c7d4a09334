"""The last touch: among timetables of equal cost, one with fewer changeovers and earlier ends."""

import numpy as np

from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.sequence_annealing import SequenceSearch
from scheduler.solve.model.problem import Problem, Timetable, best_of, staffed
from scheduler.solve.schedule.in_hand import changeover_times

FAINT = 1e-7  # of the typical cost: far too little to outweigh any true cost
WORK_PER_OPERATION = 3000
PASSES = 3
MOST_WORK = 2_000_000
MOST_PACKINGS, PACKED_OPERATIONS = 25, 8000  # in one pass


def break_ties(p: Problem, timetable: Timetable) -> Timetable:
    """Never ranks worse than it did."""
    repairer, rng = Repairer(p), np.random.default_rng(0)
    if staffed(p):
        repairer.let_stay((timetable.start >= p.operations["old_start"]) & (p.move_cost > 0))
        return _packed(p, repairer, timetable, rng)
    search = SequenceSearch(p, 0)
    totals, unit = search.totals, repairer.scales.cost / repairer.scales.work
    totals["penalty"], totals["pull"], totals["waste_rate"] = 1e5 * unit, FAINT * unit, 10 * FAINT * unit
    for _ in range(PASSES if len(p.operations) <= PACKED_OPERATIONS else 1):
        search.start_from(timetable)
        search.run(0.0, min(MOST_WORK, WORK_PER_OPERATION * len(p.operations)) // PASSES)
        timetable = _packed(p, repairer, best_of(search.best(), timetable), rng)
    return timetable


def _packed(p: Problem, repairer: Repairer, timetable: Timetable, rng: np.random.Generator) -> Timetable:
    """Work that waits while a machine has a gap for it may change no order's end, but a planner would ask why."""
    for attempt in range(1 + min(MOST_PACKINGS, PACKED_OPERATIONS // len(p.operations))):
        pools = repairer.pools(timetable.option)
        pools[rng.random(len(pools)) < (0.1 if attempt else 0)] = -1
        packed = repairer.repair(timetable.start.astype(float), pools)
        tidier = (
            packed.end.sum() < timetable.end.sum()
            and changeover_times(p, packed).sum() <= changeover_times(p, timetable).sum()
        )
        if packed.rank < timetable.rank or (packed.rank == timetable.rank and tidier):
            timetable = packed
    return timetable
