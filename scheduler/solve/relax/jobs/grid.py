"""The time slots in which machines are priced.

Times on the grid are in slots, as fractions. A job is charged for its true work however coarse the slots are; only
the wait between its steps is rounded, and that in the order's favour, so that a bound stays true.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.solve.model.problem import Floats, Problem
from scheduler.solve.model.resolution import common_tick, exact_tick
from scheduler.solve.schedule.calendars import worked_by

MOST_SLOTS = 4000
FEWEST_SLOTS = 60
MOST_CELLS = 5_000_000  # of (operation, pool, slot) in one sweep


class Grid(NamedTuple):
    origin: int  # seconds
    slot: int  # seconds
    play: float  # how far into a slot a start can lie; 0 where the slots are as fine as the plant's times
    pool_of: NDArray[np.int64]  # [machine] its pool if it is the one that speaks for it, else -1
    opened: Floats  # [pool, edge] one member's open time before the edge
    capacity: Floats  # [pool, slot] all members' open time
    plain: NDArray[np.bool_]  # [pool] whether it is open in all slots, and `play` is 0
    cells: int  # a measure of the work of one sweep


def make_grid(p: Problem, horizon: float, cells: float = MOST_CELLS) -> Grid:
    pools = p.machines["pool"]
    speakers = np.unique(pools, return_index=True)[1]
    pool_of = np.full(len(pools), -1, np.int64)
    pool_of[speakers] = pools[speakers]
    spoken = np.concatenate([[0], np.cumsum(pool_of[p.options["machine"]] >= 0)])
    choices = int((spoken[p.operations["options_to"]] - spoken[p.operations["options_from"]]).sum())
    tick, origin = common_tick(p), int(p.orders["release"].min())
    length = max(horizon - origin, tick)
    affordable = min(MOST_SLOTS, max(FEWEST_SLOTS, min(cells / choices, cells / 20 / len(speakers))))
    slot = tick * math.ceil(length / affordable / tick)
    count = math.ceil(length / slot)
    opened, capacity = np.zeros((len(speakers), count + 1)), np.zeros((len(speakers), count))
    _measure(p, origin, slot, opened, capacity)
    capacity[pools[-1]] = len(p.operations)
    play = (slot - exact_tick(p)) / slot
    return Grid(origin, slot, play, pool_of, opened, capacity, (opened[:, -1] == count) & (play == 0), choices * count)


@kernel
def _measure(p: Problem, origin: int, slot: int, opened: Floats, capacity: Floats) -> None:
    for machine in p.machines:
        closes = max(machine.closes, origin)
        before, used = (
            worked_by(p, machine.calendar, origin),
            worked_by(p, machine.calendar, min(max(origin, machine.free), closes)),
        )
        for edge in range(1, opened.shape[1]):
            worked = worked_by(p, machine.calendar, min(origin + edge * slot, closes))
            opened[machine.pool, edge] = (worked - before) / slot
            capacity[machine.pool, edge - 1] += max(0, worked - used) / slot
            used = max(used, worked)
