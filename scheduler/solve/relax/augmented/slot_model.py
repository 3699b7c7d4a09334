"""The plant rounded to whole slots, on which orders may overlap until the penalty parts them.

Nothing here is a bound or a schedule, so times round to the nearest slot. A pool's own arrays are indexed by its open
slots alone, so that a job's stretch of them has no holes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import kernel
from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.model.pools import exchangeable_machines, sequenced_machines, sharers
from scheduler.solve.model.problem import Problem, Records, record
from scheduler.solve.schedule.calendars import worked_by

Slots = NDArray[np.int32]
FAR = 1 << 29
PERSON = 60

# An option. Its pool is -1 if another speaks for it.
WAY = record(pool="i4", work="i4", min_wait="i4", max_wait="i4", asks_from="i4", asks_to="i4", setters_to="i4")
ASK = record(
    pool="i4", amount="i4"
)  # what a way takes of a Hall set while it works; from `asks_to` on, for its changeover
# The pools of machines are followed by the Hall sets, which are open in all slots.
POOL = record(
    machine="i4",  # the one that speaks for it, or -1
    calendar="i4",  # that most of its work has
    unit="i4",  # how much of its load and capacity one machine or lot is
    lot="f8",  # the most people or tools that one job takes: a need that is counted in hundreds must not drown the rest
    sequenced="?",  # a single machine with changeovers
    size="i4",  # open slots
    free="i4",  # the open slot from which it is free
    closes="i4",
    jobs="i4",  # in its lane, if it is sequenced
    lane_from="i4",
)


class SlotModel(NamedTuple):
    origin: int  # seconds
    slot: int
    ways: Records  # [option]
    asks: Records
    pools: Records
    changeover: Slots  # [entry]
    opened: Slots  # [pool, edge] open slots before the edge
    when: Slots  # [pool, open slot] its slot
    capacity: Slots  # [pool, open slot]


def lane_room(p: Problem) -> NDArray[np.int64]:
    """[pool] how many operations could stand in its lane."""
    machines, pool_of = p.options["machine"], exchangeable_machines(p)
    return np.bincount(pool_of[machines], sharers(p) * sequenced_machines(p)[machines], pool_of.max() + 1).astype(
        np.int64
    )


def make_slot_model(p: Problem, horizon: float, slot: int) -> SlotModel:
    def rounded(seconds: NDArray[np.int64]) -> Slots:
        return np.minimum((seconds + slot // 2) // slot, FAR).astype(np.int32)

    origin, pool_of = int(p.orders["release"].min()), exchangeable_machines(p)
    count = int((horizon - origin) // slot) + 2
    speakers = np.unique(pool_of, return_index=True)[1]
    ways = np.zeros(len(p.options), WAY)
    machines = p.options["machine"]
    ways["pool"] = np.where(speakers[pool_of[machines]] == machines, pool_of[machines], -1)
    ways["work"] = np.maximum(1, rounded(p.options["work"]))
    ways["min_wait"], ways["max_wait"] = rounded(p.options["min_wait"]), rounded(p.options["max_wait"])
    sets = HallSets.of(p)
    asked = np.stack([sets.asked(p), sets.asked(p, setting=True)], axis=1).reshape(2 * len(p.claims), len(sets.crews))
    firsts, which = np.nonzero(asked)
    asks, everything = np.zeros(len(firsts), ASK), np.zeros(len(speakers) + len(sets.crews), POOL)
    pools, people = everything[: len(speakers)], everything[len(speakers) :]
    people["machine"], people["size"], people["unit"], pools["unit"] = -1, count, PERSON, 1
    pools["lot"], people["lot"] = 1, (lots := np.maximum(1, asked.max(axis=0, initial=0)))
    asks["pool"], asks["amount"] = len(speakers) + which, np.ceil(PERSON * (asked / lots)[firsts, which] - 1e-3)
    for edge, name in enumerate(("asks_from", "asks_to", "setters_to")):
        ways[name] = np.searchsorted(firsts, 2 * p.options["claims"] + edge)
    votes = np.zeros((len(speakers), len(p.calendars)))
    np.add.at(votes, (pool_of[machines], p.options["calendar"]), sharers(p) + 1e-9)
    pools["calendar"] = votes.argmax(axis=1)
    pools["machine"], pools["sequenced"] = speakers, sequenced_machines(p)[speakers]
    pools["closes"] = rounded(np.maximum(p.machines["closes"][speakers] - origin, 0))
    room = lane_room(p)
    pools["lane_from"] = np.cumsum(room) - room
    opened, when, capacity = (np.zeros((len(everything), count + 1), np.int32) for _ in range(3))
    opened[len(pools) :] = when[len(pools) :] = np.arange(count + 1)
    there = sets.capacity(p, origin + slot * np.arange(count + 2.0)) / lots[:, None]
    capacity[len(pools) :] = np.minimum(np.rint(PERSON * there), FAR)
    model = SlotModel(origin, slot, ways, asks, everything, rounded(p.changeovers["time"]), opened, when, capacity)
    _fill_calendars(p, model, pool_of)
    return model


@kernel
def _fill_calendars(p: Problem, s: SlotModel, pool_of: NDArray[np.int64]) -> None:
    for index, pool in enumerate(s.pools):
        if pool.machine < 0:
            break
        before = worked_by(p, pool.calendar, s.origin)
        for slot in range(s.opened.shape[1] - 1):
            if worked_by(p, pool.calendar, s.origin + (slot + 1) * s.slot) - before >= (pool.size + 0.5) * s.slot:
                s.when[index, pool.size] = slot
                pool.size += 1
            s.opened[index, slot + 1] = pool.size
    for number, machine in enumerate(p.machines):
        index = pool_of[number]
        # A machine that has been idle since before the first slot has had that time for a changeover.
        free = worked_by(p, s.pools[index].calendar, machine.free) - worked_by(p, s.pools[index].calendar, s.origin)
        s.pools[index].free = max(-FAR, min(FAR, (free + s.slot // 2) // s.slot))
        for slot in range(max(0, s.pools[index].free), s.pools[index].size):
            s.capacity[index, slot] += len(p.operations) if machine.unlimited else 1
