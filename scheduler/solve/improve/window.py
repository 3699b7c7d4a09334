"""A part of a problem as a problem of its own. What the rest of the timetable means for it is written here alone."""

from typing import NamedTuple

import numpy as np

from scheduler.solve.compile import derived
from scheduler.solve.model.problem import NEVER, Ints, Mask, Problem, Records, Timetable, staffed, with_arcs
from scheduler.solve.schedule.in_hand import blocks_of


class Window(NamedTuple):
    problem: Problem
    inside: Ints  # the numbers of its operations in the whole problem
    pegs: Ints  # and of those after it that its problem holds too, pinned to their places

    def take(self, whole: Timetable) -> Timetable:
        """With no cost."""
        numbers = np.append(self.inside, self.pegs)
        return Timetable(
            whole.option[numbers], whole.changeover_start[numbers], whole.start[numbers], whole.end[numbers]
        )

    def put(self, part: Timetable, whole: Timetable) -> Timetable:
        """`whole` with the part's options and times. Its cost is out of date."""
        fields = dict(zip(Timetable._fields, (np.copy(values) for values in whole[:4]), strict=False))
        for name, values in fields.items():
            values[self.inside] = getattr(part, name)[: len(self.inside)]
        return whole._replace(**fields)  # type: ignore[arg-type]


def cut_window(p: Problem, whole: Timetable, before: Mask, inside: Mask, closed: bool = False) -> Window:
    """The `inside` operations, once those `before` are fixed. With an operation, `before` must hold all that it waits
    for, and an order's steps inside must follow on its fixed ones.

    All other operations are left out. If the window is `closed`, it may delay none of them.
    """
    numbers = np.flatnonzero(inside)
    later = ~before & ~inside & closed
    pegs = _next_jobs(p, whole, later)
    operations, orders = _renumbered(p, numbers, pegs)
    machines, own = _machines_after(p, whole, before), operations[: len(numbers)]

    fixed_before = orders["first"][orders["first"] < len(numbers)]
    fixed_before = fixed_before[p.operations["previous"][numbers[fixed_before]] >= 0]
    previous = numbers[fixed_before] - 1
    ended, option = whole.end[previous], p.options[whole.option[previous]]
    orders["release"][own["order"][fixed_before]] = ended + option["min_wait"]
    np.minimum.at(own["last_start"], fixed_before, ended + option["max_wait"])

    going_on = orders["last"][orders["last"] < len(numbers)]
    going_on = going_on[p.operations["next"][numbers[going_on]] >= 0]
    cut_short = own["order"][going_on]
    orders["late_rate"][cut_short] = orders["early_rate"][cut_short] = 0
    wait = p.options["min_wait"][whole.option[numbers[going_on]]]
    orders["deadline"][cut_short] = whole.start[numbers[going_on] + 1] - wait if closed else NEVER

    place, arcs = np.cumsum(inside) - 1, p.arcs
    entering, leaving = (
        arcs[before[arcs["before"]] & inside[arcs["after"]]],
        arcs[inside[arcs["before"]] & later[arcs["after"]]],
    )
    np.maximum.at(own["first_start"], place[entering["after"]], whole.end[entering["before"]] + entering["least"])
    np.minimum.at(own["last_start"], place[entering["after"]], whole.end[entering["before"]] + entering["most"])
    np.minimum.at(own["last_end"], place[leaving["before"]], whole.start[leaving["after"]] - leaving["least"])
    arcs = arcs[inside[arcs["before"]] & inside[arcs["after"]]]
    arcs["before"], arcs["after"] = place[arcs["before"]], place[arcs["after"]]

    _pin(p, whole, pegs, operations[len(numbers) :], orders[len(orders) - len(pegs) :], machines)
    rate = 0.0 if later.any() else p.makespan_rate
    part = p._replace(orders=orders, operations=operations, machines=machines, sunk_cost=0.0, makespan_rate=rate)
    if staffed(p):
        part = part._replace(blocks=np.append(p.blocks, blocks_of(p, whole, before | later)))
    return Window(derived(with_arcs(part, arcs)), numbers, pegs)


def with_all_before(p: Problem, timetable: Timetable, chosen: Mask) -> Mask:
    """The chosen operations, and all that they wait for: in their orders, by arcs and on their machines."""
    machines, owner = p.options["machine"][timetable.option], p.operations["order"]
    limited = ~p.machines["unlimited"][machines]
    while True:
        last_on, last_of = np.full(len(p.machines), -1), np.full(len(p.orders), -1)
        np.maximum.at(last_on, machines[chosen], timetable.start[chosen])
        np.maximum.at(last_of, owner[chosen], np.flatnonzero(chosen))
        grown = limited & (timetable.start <= last_on[machines]) | (np.arange(len(chosen)) <= last_of[owner])
        grown[p.arcs["before"][chosen[p.arcs["after"]]]] = True
        if np.array_equal(grown, chosen):
            return chosen
        chosen = grown


def _renumbered(p: Problem, numbers: Ints, pegs: Ints) -> tuple[Records, Records]:
    """The operations and their orders. Each peg is an order of its own."""
    operations = p.operations[np.append(numbers, pegs)]
    begins = np.diff(operations["order"], prepend=-1) != 0
    begins[len(numbers) :] = True
    firsts = np.flatnonzero(begins)
    orders = p.orders[operations["order"][firsts]]
    orders["first"] = orders["resume"] = firsts
    orders["last"], operations["order"] = np.append(firsts[1:], len(operations)) - 1, np.cumsum(begins) - 1
    operations["previous"], operations["next"] = np.arange(len(operations)) - 1, np.arange(len(operations)) + 1
    operations["previous"][firsts] = operations["next"][orders["last"]] = -1
    return operations, orders


def _machines_after(p: Problem, whole: Timetable, fixed: Mask) -> Records:
    machines, done = p.machines.copy(), np.flatnonzero(fixed)
    done = done[np.lexsort((whole.start[done], whole.end[done]))]
    done = done[~machines["unlimited"][p.options["machine"][whole.option[done]]]]
    ran_on = p.options["machine"][whole.option[done]]
    machines["initial"][ran_on], machines["free"][ran_on] = whole.option[done], whole.end[done]
    return machines


def _next_jobs(p: Problem, whole: Timetable, later: Mask) -> Ints:
    """Each machine's first among these. The window needs them, so that the changeovers to them count."""
    numbers = np.flatnonzero(later)
    numbers = numbers[np.argsort(whole.start[numbers])]
    machines, firsts = np.unique(p.options["machine"][whole.option[numbers]], return_index=True)
    return numbers[firsts[~p.machines["unlimited"][machines]]]


def _pin(p: Problem, whole: Timetable, pegs: Ints, operations: Records, orders: Records, machines: Records) -> None:
    """A peg keeps its machine and its start, costs nothing, and closes its machine behind it."""
    orders["late_rate"], orders["early_rate"], orders["deadline"] = 0, 0, NEVER
    orders["release"] = operations["first_start"] = operations["last_start"] = whole.start[pegs]
    operations["options_from"], operations["options_to"] = whole.option[pegs], whole.option[pegs] + 1
    operations["pinned"], machines["closes"][p.options["machine"][whole.option[pegs]]] = True, whole.end[pegs]
