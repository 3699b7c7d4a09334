"""The last touch: among timetables of equal cost, one with fewer changeovers and earlier ends."""

from scheduler.solve.annealer import Annealer
from scheduler.solve.problem import Problem, Timetable
from scheduler.solve.scales import Scales

FAINT = 1e-7  # of the typical cost: far too little to outweigh any true cost
WORK_PER_OPERATION = 3000
MOST_WORK = 3_000_000


def tidy(p: Problem, timetable: Timetable, search: bool = True) -> Timetable:
    """Never ranks worse than it did. Its times are final: early orders are held back. Without `search`, that is all."""
    annealer, scales = Annealer(p, 0), Scales.of(p)
    rate = FAINT * scales.cost / scales.work
    annealer.tally["penalty"] = 1e5 * scales.cost / scales.work
    annealer.tally["pull"], annealer.tally["target"] = rate, 0
    annealer.tally["thrift"] = 10 * rate
    annealer.start_from(*timetable[:3])
    for _ in range(3 if search else 0):
        annealer.run(0.0, min(MOST_WORK, WORK_PER_OPERATION * len(p.operations)) // 3)
    return annealer.final(min(annealer.best(), timetable, key=lambda one: one.rank))
