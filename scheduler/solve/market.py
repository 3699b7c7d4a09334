"""Sets up the arrays of a negotiation, and carries prices to and from them."""

import math

import numpy as np

from scheduler.solve.bidding import AIM, BID, Market, book_all
from scheduler.solve.chance import Dice
from scheduler.solve.hub import SlotPrices
from scheduler.solve.problem import Floats, Problem, Timetable
from scheduler.solve.resolution import common_tick
from scheduler.solve.scales import Scales, last_of_interest
from scheduler.solve.sketch import Sketch, lane_room, make_sketch, sketch_pools

MOST_CELLS = 4_000_000  # of (pool, slot)
MOST_SLOTS = 50_000
HARD = 100  # a slot past a deadline, in slots of a typical order's delay


def sketch_around(p: Problem, scales: Scales, timetable: Timetable, fineness: float) -> Sketch:
    """A little longer than the timetable, with `fineness` slots to a typical operation if there is room."""
    origin, tick = int(p.orders["release"].min()), common_tick(p)
    length = 1.15 * (last_of_interest(p, timetable) - origin) + 4 * scales.work
    most = min(MOST_SLOTS, MOST_CELLS / (sketch_pools(p).max() + 1))
    slot = tick * max(1, round(scales.work / fineness / tick), math.ceil(length / most / tick))
    return make_sketch(p, origin + length, slot)


def new_market(p: Problem, scales: Scales, sketch: Sketch, price: Floats, dice: Dice) -> Market:
    """One in which no order has a place yet."""
    slot, shape = sketch.slot, sketch.when.shape
    aims, bids = np.zeros(len(p.orders), AIM), np.zeros(len(p.operations), BID)
    aims["due"], aims["deadline"] = ((p.orders[name] - sketch.origin) / slot for name in ("due", "deadline"))
    aims["late_rate"], aims["early_rate"] = p.orders["late_rate"] * slot, p.orders["early_rate"] * slot
    ways = np.concatenate([[0], np.cumsum(sketch.ways["pool"] >= 0)])
    bids["ways"], bids["pool"] = ways[p.operations["options_to"]] - ways[p.operations["options_from"]], -1
    bids["home"] = np.clip((p.operations["old_start"] - sketch.origin + slot // 2) // slot, -1, shape[1])
    steps = (int((p.orders["last"] - p.orders["first"]).max()) + 1, shape[1])
    return Market(
        aims,
        bids,
        price=price.copy(),
        paid=np.cumsum(price, axis=1) - price,
        stake=np.ones(shape),
        load=np.zeros(shape, np.int32),
        lanes=np.zeros(lane_room(p).sum(), np.int32),
        charge=np.zeros((3, shape[1] + 1)),
        value=np.zeros(steps),
        choice=np.zeros(steps, np.int32),
        better=np.zeros(steps, np.int32),
        hard=HARD * scales.cost / scales.work * slot,
        dice=dice,
    )


def book_timetable(p: Problem, sketch: Sketch, market: Market, timetable: Timetable) -> None:
    bids, pools = market.bids, sketch_pools(p)[p.options["machine"][timetable.option]]
    bids["option"], bids["work"] = timetable.option, sketch.ways["work"][timetable.option]
    starts = (timetable.start - sketch.origin + sketch.slot // 2) // sketch.slot
    bids["start"] = np.minimum(starts, sketch.when.shape[1] - 2)
    bids["at"] = sketch.opened[pools, bids["start"]]
    bids["pool"] = np.where(bids["at"] + bids["work"] <= sketch.pools["size"][pools], pools, -1)
    book_all(p, sketch, market)


def onto_sketch(p: Problem, sketch: Sketch, prices: SlotPrices | None) -> Floats:
    """[pool of the sketch, open slot]"""
    if prices is None:
        return np.zeros(sketch.when.shape)
    pools = p.machines["pool"][sketch.pools["machine"]]
    by_slot = prices.in_slots(sketch.origin, sketch.slot, sketch.when.shape[1])[pools]
    return np.take_along_axis(by_slot, sketch.when, axis=1)


def off_sketch(p: Problem, sketch: Sketch, price: Floats) -> SlotPrices:
    pools = p.machines["pool"][sketch.pools["machine"]]
    values, sharing = np.zeros((pools.max() + 1, price.shape[1])), np.bincount(pools)
    for index, (pool, size) in enumerate(zip(pools, sketch.pools["size"], strict=True)):
        values[pool, sketch.when[index, :size]] += price[index, :size] / sharing[pool]
    return SlotPrices(sketch.origin, sketch.slot, values)
