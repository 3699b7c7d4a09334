"""What one operation is charged for its machine, people and tools, by the slot in which it starts."""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner
from scheduler.solve.model.problem import Floats, Problem, Record
from scheduler.solve.relax.jobs.grid import Grid
from scheduler.solve.schedule.timing import run

FUZZ = 1e-7  # of a slot: keeps sums of fractions from falling on the wrong side of an edge


class Tariff(NamedTuple):
    price: Floats  # [kind, slot] per slot of open time
    paid: Floats  # [kind, edge] the price of all open time before the edge


@inner
def add_up(opened: Floats, tariff: Tariff, kind: int) -> None:
    total = 0.0
    for slot in range(tariff.price.shape[1]):
        total += tariff.price[kind, slot] * (opened[kind, slot + 1] - opened[kind, slot])
        tariff.paid[kind, slot + 1] = total


@inline
def slot_reaching(opened: Floats, kind: int, slot: int, worked: float) -> int:
    """The slot, from this one on, in which the kind's open time reaches `worked`. One past the last if none does."""
    while slot < opened.shape[1] - 1 and opened[kind, slot + 1] < worked - FUZZ:
        slot += 1
    return slot


@inline
def paid_by(opened: Floats, tariff: Tariff, kind: int, slot: int, worked: float) -> float:
    """The price of the kind's open time up to `worked`, which it reaches in `slot`. Past the last slot it is free."""
    if slot >= tariff.price.shape[1]:
        return tariff.paid[kind, slot]
    return tariff.paid[kind, slot] + tariff.price[kind, slot] * (worked - opened[kind, slot])


@inline
def cheapest_start(
    g: Grid, tariff: Tariff, kind: int, slot: int, ends_in: int, work: float
) -> tuple[float, float, int]:
    """The least charge for work that starts anywhere in the slot, that start in open time, and the last slot in which
    any such start ends. The charge is linear between the starts whose ends lie on an edge, so only those are tried."""
    first = g.opened[kind, slot]
    last = max(first, g.opened[kind, slot + 1] - (1 - g.play))
    start, least, best = first, np.inf, first
    while True:
        charge = paid_by(g.opened, tariff, kind, ends_in, start + work) - paid_by(g.opened, tariff, kind, slot, start)
        if charge < least:
            least, best = charge, start
        if start >= last:
            return least, best, ends_in
        edge = ends_in + 1
        while edge < g.opened.shape[1] and g.opened[kind, edge] <= start + work + FUZZ:
            edge += 1
        start = min(last, g.opened[kind, edge] - work) if edge < g.opened.shape[1] else last
        ends_in = edge - 1


@inner
def fill_charges(
    p: Problem, g: Grid, tariff: Tariff, operation: Record, number: int, slots: range, table: Floats
) -> None:
    """By starting slot: table[0] is the least cost (infinite if it cannot start there), table[1] the earliest end,
    and table[2] the latest."""
    option = p.options[number]
    machine = p.machines[option.machine]
    kind, work, count = g.kind_of[number], option.work / g.slot, tariff.price.shape[1]
    if g.plain[kind] and machine.closes > g.origin + count * g.slot + option.work:
        paid, length = tariff.paid[kind], option.work // g.slot
        for slot in slots:
            table[0, slot] = option.cost + paid[min(slot + length, count)] - paid[slot]
            table[1, slot] = table[2, slot] = slot + length
        return
    soonest = (run(p, option, operation.head)[1] - g.origin) / g.slot
    closes, ends_in = (machine.closes - g.origin) / g.slot, 0
    for slot in slots:
        opened = g.opened[kind, slot]
        ends_in = slot_reaching(g.opened, kind, max(slot, ends_in), opened + work)
        end = max(soonest, ends_in + opened + work - g.opened[kind, ends_in])
        shut = work > 0 and g.opened[kind, slot + 1] == opened
        broken = ends_in > slot + 1 and g.opened[kind, ends_in] - g.opened[kind, slot + 1] < ends_in - slot - 1 - FUZZ
        table[0, slot], table[1, slot], table[2, slot] = np.inf, end, end
        if not (shut or end > closes + FUZZ or (broken and option.max_pause == 0)):
            charge, _, last_in = cheapest_start(g, tariff, kind, slot, ends_in, work)
            table[0, slot] = option.cost + charge
            if g.play > 0:
                table[2, slot] = max(end, last_in + 1) if last_in < count else np.inf
            elif ends_in == count:
                table[2, slot] = np.inf
