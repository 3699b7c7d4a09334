"""Sets up the arrays of the augmented Lagrangian, and carries prices to and from them."""

import math

import numpy as np

from scheduler.solve.model.pools import exchangeable_machines
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import Floats, Ints, Problem, Timetable
from scheduler.solve.model.random_numbers import RandomState
from scheduler.solve.model.resolution import common_tick
from scheduler.solve.model.scales import Scales, last_of_interest
from scheduler.solve.relax.augmented.slot_model import SlotModel, lane_room, make_slot_model
from scheduler.solve.relax.augmented.subproblem import GOAL, PLACEMENT, AugmentedState, book_all

MOST_CELLS = 4_000_000  # of (pool, slot)
MOST_SLOTS = 50_000
HARD = 100  # a slot past a deadline, in slots of a typical order's delay


def slot_model_around(p: Problem, scales: Scales, timetable: Timetable, fineness: float) -> SlotModel:
    """A little longer than the timetable, with `fineness` slots to a typical operation if there is room."""
    origin, tick = int(p.orders["release"].min()), common_tick(p)
    length = 1.15 * (last_of_interest(p, timetable) - origin) + 4 * scales.work
    most = min(MOST_SLOTS, MOST_CELLS / (exchangeable_machines(p).max() + 1))
    slot = tick * max(1, round(scales.work / fineness / tick), math.ceil(length / most / tick))
    return make_slot_model(p, origin + length, slot)


def new_state(p: Problem, scales: Scales, model: SlotModel, price: Floats, random: RandomState) -> AugmentedState:
    """One in which no order has a place yet."""
    slot, shape = model.slot, model.when.shape
    goals, placements = np.zeros(len(p.orders), GOAL), np.zeros(len(p.operations), PLACEMENT)
    goals["due"], goals["deadline"] = ((p.orders[name] - model.origin) / slot for name in ("due", "deadline"))
    goals["late_rate"], goals["early_rate"] = p.orders["late_rate"] * slot, p.orders["early_rate"] * slot
    ways = np.concatenate([[0], np.cumsum(model.ways["pool"] >= 0)])
    placements["ways"], placements["pool"] = ways[p.operations["options_to"]] - ways[p.operations["options_from"]], -1
    placements["home"] = np.clip((p.operations["old_start"] - model.origin + slot // 2) // slot, -1, shape[1])
    steps = (int((p.orders["last"] - p.orders["first"]).max()) + 1, shape[1])
    return AugmentedState(
        goals,
        placements,
        price=price.copy(),
        paid=np.cumsum(price, axis=1) - price,
        scale=np.ones(shape),
        load=np.zeros(shape, np.int32),
        setting=np.zeros(shape, np.int32),
        lanes=np.zeros(lane_room(p).sum(), np.int32),
        charge=np.zeros((3, shape[1] + 1)),
        value=np.zeros(steps),
        choice=np.zeros(steps, np.int32),
        better=np.zeros(steps, np.int32),
        hard=HARD * scales.cost / scales.work * slot,
        random=random,
    )


def book_timetable(p: Problem, model: SlotModel, state: AugmentedState, timetable: Timetable) -> None:
    placements, pools = state.placements, exchangeable_machines(p)[p.options["machine"][timetable.option]]
    placements["option"], placements["work"] = timetable.option, model.ways["work"][timetable.option]
    starts = (timetable.start - model.origin + model.slot // 2) // model.slot
    placements["start"] = np.minimum(starts, model.when.shape[1] - 2)
    placements["at"] = model.opened[pools, placements["start"]]
    placements["pool"] = np.where(placements["at"] + placements["work"] <= model.pools["size"][pools], pools, -1)
    book_all(p, model, state)


def onto_slots(p: Problem, model: SlotModel, prices: SlotPrices | None) -> Floats:
    """[pool of the model, open slot]"""
    if prices is None:
        return np.zeros(model.when.shape)
    rows, by_slot = _rows(p, model), prices.in_slots(model.origin, model.slot, model.when.shape[1])
    by_slot = np.pad(by_slot, ((0, max(0, rows.max() + 1 - len(by_slot))), (0, 0)))  # some prices are of machines alone
    return np.take_along_axis(by_slot[rows] * model.pools["lot"][:, None], model.when, axis=1)


def _rows(p: Problem, model: SlotModel) -> Ints:
    """[pool of the model] its row of the prices."""
    machines, pools = model.pools["machine"], p.machines["pool"]
    return np.where(machines >= 0, pools[machines], pools.max() + np.cumsum(machines < 0))


def off_slots(p: Problem, model: SlotModel, price: Floats) -> SlotPrices:
    pools = _rows(p, model)
    values, sharing = np.zeros((pools.max() + 1, price.shape[1])), np.bincount(pools)
    for index, (pool, size) in enumerate(zip(pools, model.pools["size"], strict=True)):
        values[pool, model.when[index, :size]] += price[index, :size] / sharing[pool] / model.pools["lot"][index]
    return SlotPrices(model.origin, model.slot, values)
