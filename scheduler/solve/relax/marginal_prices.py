"""Prices read off a timetable: what a delay on each machine would cost, through all that waits for it.

They prove nothing, but they are there at once. The coordinator's need more sweeps the longer the horizon is.
"""

import numpy as np

from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Floats, Problem, Timetable
from scheduler.solve.model.scales import by_operation
from scheduler.solve.schedule.evaluation import Evaluator

SLOTS = 12


def marginal_prices(p: Problem, timetable: Timetable) -> SlotPrices:
    evaluator = Evaluator(p)
    timetable = evaluator.timed(timetable)
    origin = int(timetable.start.min())
    slot = 1 + (int(timetable.end.max()) - origin) // SLOTS
    pools = p.machines["pool"][p.options["machine"]]
    shape = (int(p.machines["pool"].max()) + 1, SLOTS)
    own_pool, own_slot = pools[timetable.option], (timetable.start - origin) // slot
    cells, work = own_pool * SLOTS + own_slot, p.options["work"][timetable.option]

    def means(values: Floats) -> Floats:
        total, weight = (np.bincount(cells, terms, shape[0] * SLOTS).reshape(shape) for terms in (values * work, work))
        return total / np.maximum(weight, 1)

    rates = means(evaluator.graph.nodes["flow"][: len(work)])
    # The chains of waiting pass through one machine or another by chance, so those that share work share a price.
    shared = np.array([by_operation(p, rates[pools, index]) for index in range(SLOTS)])
    rates = means(shared[own_slot, np.arange(len(work))])
    rates[p.machines["pool"][-1]] = 0
    return SlotPrices(origin, slot, rates * slot)
