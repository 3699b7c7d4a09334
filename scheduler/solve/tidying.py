"""The last touch: among timetables of equal cost, one with fewer changeovers and earlier ends."""

import numpy as np

from scheduler.solve.annealer import Annealer
from scheduler.solve.problem import Problem, Timetable
from scheduler.solve.repair import Repairer

FAINT = 1e-7  # of the typical cost: far too little to outweigh any true cost
WORK_PER_OPERATION = 3000
PASSES = 3
MOST_WORK = 3_000_000


def tidy(p: Problem, timetable: Timetable, search: bool = True) -> Timetable:
    """Never ranks worse than it did. Its times are final: early orders are held back. Without `search`, that is all."""
    annealer, repairer = Annealer(p, 0), Repairer(p)
    tally, unit = annealer.tally, repairer.scales.cost / repairer.scales.work
    tally["penalty"], tally["pull"], tally["thrift"] = 1e5 * unit, FAINT * unit, 10 * FAINT * unit
    for _ in range(PASSES if search else 0):
        annealer.start_from(*timetable[:3])
        annealer.run(0.0, min(MOST_WORK, WORK_PER_OPERATION * len(p.operations)) // PASSES)
        timetable = min(annealer.best(), timetable, key=lambda one: one.rank)
        # Work that waits while a machine has a gap for it may change no end, but a planner would ask why it waits.
        packed = repairer.repair(
            timetable.start.astype(float), repairer.pool_of[p.options["machine"][timetable.option]]
        )
        if packed.rank <= timetable.rank and _changeover_time(p, packed) <= _changeover_time(p, timetable):
            timetable = packed
    return annealer.final(timetable)


def _changeover_time(p: Problem, timetable: Timetable) -> int:
    in_turn = timetable.option[np.lexsort((timetable.end, timetable.start))]
    options = p.options[np.concatenate([p.machines["initial"], in_turn])]
    options = options[np.argsort(options["machine"], kind="stable")]
    before, after = options[:-1], options[1:]
    entries = np.where(before["product"] == after["product"], after["same"], before["source"] + after["target"])
    return int(p.changeovers["time"][entries[before["machine"] == after["machine"]]].sum())
