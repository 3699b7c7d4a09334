"""The time slots in which machines, people and tools are priced.

Times on the grid are in slots, as fractions. A job is charged for its true work however coarse the slots are; only
the wait between its steps is rounded, and that in the order's favour, so that a bound stays true.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.model.problem import Floats, Ints, Problem
from scheduler.solve.model.resolution import common_tick, exact_tick
from scheduler.solve.schedule.calendars import worked_by

MOST_SLOTS = 4000
FEWEST_SLOTS = 60
MOST_CELLS = 5_000_000  # of (operation, pool, slot) in one sweep


class Grid(NamedTuple):
    """A row has a price and a capacity: the pools come first, and then the Hall sets. The options of one kind take the
    same of each row in the same open time, so a kind pays one price, which is the sum of its rows'."""

    origin: int  # seconds
    slot: int  # seconds
    play: float  # how far into a slot a start can lie; 0 where the slots are as fine as the plant's times
    kind_of: Ints  # [option] its kind if its machine speaks for its pool, else -1
    takes: Floats  # [row, kind]
    opened: Floats  # [kind, edge] the open time before the edge
    capacity: Floats  # [row, slot] all members' open time
    plain: NDArray[np.bool_]  # [kind] whether it is open in all slots, and `play` is 0
    cells: int  # a measure of the work of one sweep


def make_grid(p: Problem, horizon: float, cells: float = MOST_CELLS) -> Grid:
    pools, sets = p.machines["pool"], HallSets.of(p)
    speakers = np.unique(pools, return_index=True)[1]
    speaking = np.flatnonzero(np.isin(p.options["machine"], speakers))
    own = p.options[speaking]
    keys = (pools[own["machine"]].astype(np.int64) * len(p.calendars) + own["calendar"]) * len(p.claims) + own["claims"]
    # The options that stand for what the machines ran last would add kinds that no work has.
    keys = np.where(np.isin(own["machine"], own["machine"][len(speakers) :]) & (speaking < len(pools)), -1, keys)
    own, speaking, keys = own[keys >= 0], speaking[keys >= 0], keys[keys >= 0]
    kind_of = np.full(len(p.options), -1)
    _, firsts, kind_of[speaking] = np.unique(keys, return_index=True, return_inverse=True)
    kinds = own[firsts]
    takes = np.vstack([pools[kinds["machine"]] == np.arange(len(speakers))[:, None], sets.asked(p)[kinds["claims"]].T])
    spoken = np.concatenate([[0], np.cumsum(kind_of >= 0)])
    choices = int((spoken[p.operations["options_to"]] - spoken[p.operations["options_from"]]).sum())
    tick, origin = common_tick(p), int(p.orders["release"].min())
    length = max(horizon - origin, tick)
    affordable = min(MOST_SLOTS, max(FEWEST_SLOTS, min(cells / choices, cells / 20 / max(takes.shape))))
    slot = tick * math.ceil(length / affordable / tick)
    count = math.ceil(length / slot)
    opened, capacity = np.zeros((len(kinds), count + 1)), np.zeros((len(takes), count))
    _measure(p, speaking[firsts], origin, slot, opened, capacity)
    capacity[pools[-1]] = len(p.operations)
    capacity[len(speakers) :] = sets.capacity(p, origin + slot * np.arange(count + 1.0))
    play = (slot - exact_tick(p)) / slot
    plain = (opened[:, -1] == count) & (play == 0)
    return Grid(
        origin, slot, play, kind_of, np.ascontiguousarray(takes, float), opened, capacity, plain, choices * count
    )


@kernel
def _measure(p: Problem, kinds: Ints, origin: int, slot: int, opened: Floats, capacity: Floats) -> None:
    """`kinds` holds an option of each."""
    for kind, number in enumerate(kinds):
        option = p.options[number]
        closes, before = max(p.machines[option.machine].closes, origin), worked_by(p, option.calendar, origin)
        for edge in range(1, opened.shape[1]):
            opened[kind, edge] = (worked_by(p, option.calendar, min(origin + edge * slot, closes)) - before) / slot
    for machine in p.machines:
        closes = max(machine.closes, origin)
        used = worked_by(p, machine.calendar, min(max(origin, machine.free), closes))
        for edge in range(1, opened.shape[1]):
            worked = worked_by(p, machine.calendar, min(origin + edge * slot, closes))
            capacity[machine.pool, edge - 1] += max(0, worked - used) / slot
            used = max(used, worked)
