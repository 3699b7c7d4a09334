"""Fits new orders into an old plan, whose other work keeps its machines and its turn, and never starts earlier.

The two dates that `promise` gives depend neither on chance and the clock, nor on the new order's name, weight and due
date. So they are found again when the order is really added.
"""

from typing import NamedTuple

import numpy as np

from scheduler.solve.builder import Taste, build
from scheduler.solve.first_plans import wanted_ends
from scheduler.solve.lanes import empty_lanes
from scheduler.solve.old_plan import count_moves, trouble
from scheduler.solve.problem import NEVER, Floats, Ints, Problem

WORK = 2_000_000  # operations placed in all the trials for one order
HASTE, THRIFT = 1e4, 1.0  # a second outweighs any routing cost
AHEAD = 0.125  # how far a wish lies before the one that it overtakes


class Fitting(NamedTuple):
    wishes: Floats  # [operation] the builder takes them in this order
    pinned: Ints  # [operation] its machine, or -1
    option: Ints
    start: Ints
    end: Ints
    excess: int  # without the new orders' own deadlines
    cost: float  # with the move costs, and without earliness


class Inserter:
    """`behind` has the new orders in the gaps that the others leave."""

    def __init__(self, p: Problem) -> None:
        operations, owner = p.operations, p.operations["order"]
        known = operations["old_option"] >= 0
        self.new_orders = np.flatnonzero(np.bincount(owner, known) == 0)
        wanted = wanted_ends(p)[self.new_orders]
        self.new_orders = self.new_orders[np.argsort(wanted, kind="stable")]
        self._p = p._replace(orders=p.orders.copy())
        self._p.orders["deadline"][self.new_orders] = NEVER
        self._nodes, self._placed_to = empty_lanes(p), np.zeros(len(p.orders), np.int64)
        self._nodes["stays"] = True
        old = p.options[operations["old_option"]]
        # A job of no length goes before one that starts at the same instant.
        wishes = np.maximum(operations["old_start"], operations["head"]) + 0.5 * (old["work"] > 0)
        turn = np.zeros(len(p.orders))
        turn[self.new_orders] = NEVER + np.arange(len(self.new_orders))
        self.behind = self._build(np.maximum(wishes, turn[owner]), np.where(known, old["machine"], -1))

    def without_delay(self, fitting: Fitting, order: int) -> Fitting:
        """With the order brought forward as far as makes no other late, or later."""
        orders = self._p.orders
        limits = np.maximum(fitting.end[orders["last"]], np.where(orders["late_rate"] > 0, orders["due"], 0))
        return self._advance(fitting, order, limits)

    def first(self, fitting: Fitting, order: int) -> Fitting:
        """With the order ahead of all others, or as far ahead as their hard rules allow."""
        own = self._p.operations["order"] == order
        front = self._build(np.where(own, -1.0, fitting.wishes), np.where(own, -1, fitting.pinned))
        if front.excess > fitting.excess:
            return self._advance(fitting, order, np.full(len(self._p.orders), np.inf))
        return min(fitting, front, key=lambda one: one.end[self._p.orders["last"][order]])

    def bumping(self, fitting: Fitting, order: int) -> Fitting:
        """With the order in the places of whichever other suffers least from going into the gaps.

        On busy machines that is far cheaper than delaying all, and too long a leap for the polish.
        """
        p, best = self._p, fitting
        own = range(p.orders["first"][order], p.orders["last"][order] + 1)
        allowed = [set(p.options["machine"][begin:stop].tolist()) for begin, stop in self._choices(order)]
        machines, starts = p.options["machine"][fitting.option].tolist(), fitting.start[p.orders["first"]]
        victims = np.flatnonzero(starts < fitting.start[own[-1]])
        victims = np.setdiff1d(victims[np.argsort(starts[victims])][: WORK // (len(machines) + 500) // 3], order)
        for first, last in p.orders[["first", "last"]][victims].tolist():
            wishes, pinned, wish = fitting.wishes.copy(), fitting.pinned.copy(), fitting.wishes[first]
            wishes[first : last + 1], pinned[first : last + 1] = 2 * NEVER, -1
            for number, may_use in zip(own, allowed, strict=True):
                partner = next((other for other in range(first, last + 1) if machines[other] in may_use), None)
                if partner is not None:
                    wish, first = fitting.wishes[partner], partner + 1
                wishes[number], pinned[number] = wish, -1 if partner is None else machines[partner]
            best = min(best, self._build(wishes, pinned), key=lambda one: (one.excess, one.cost))
        return best

    def _choices(self, order: int) -> list[tuple[int, int]]:
        """The range of options for each of its steps."""
        operations = self._p.operations
        return operations[["options_from", "options_to"]][operations["order"] == order].tolist()

    def _advance(self, best: Fitting, order: int, limits: Floats) -> Fitting:
        """Step by step, overtake as many jobs as leaves every order within its limit."""
        p, machine_of = self._p, self._p.options["machine"]
        first, last, release = p.orders[["first", "last", "release"]][order].tolist()
        choices = self._choices(order)
        tries = max(2, WORK // (len(p.operations) + 500) // sum(stop - begin for begin, stop in choices))
        others = p.operations["order"] != order
        for number, (begin, stop) in enumerate(choices, first):
            for machine in machine_of[begin:stop].tolist():
                ready = best.end[number - 1] if number > first else release
                in_the_way = others & (machine_of[best.option] == machine) & (best.end > ready)
                places = np.sort(best.wishes[in_the_way & (best.start < best.end[number])])
                for wish in places[:: 1 + len(places) // tries].tolist():
                    wishes, pinned = best.wishes.copy(), best.pinned.copy()
                    wishes[first:number] = np.minimum(wishes[first:number], best.start[first:number] - AHEAD)
                    pinned[first:number] = machine_of[best.option[first:number]]
                    wishes[number], pinned[number] = wish - AHEAD, machine
                    trial = self._build(wishes, pinned)
                    if trial.excess <= best.excess and np.all(trial.end[p.orders["last"]] <= limits):
                        if (trial.end[last], trial.end[number]) < (best.end[last], best.end[number]):
                            best = trial
                            break
        return best

    def _build(self, wishes: Floats, pinned: Ints) -> Fitting:
        p, pinned = self._p, pinned.astype(np.int64)
        taste = Taste(HASTE, THRIFT, pinned, np.arange(len(p.machines)), len(wishes))
        excess, cost = build(p, self._nodes, taste, wishes.argsort(kind="stable"), self._placed_to)
        option, start, end = (self._nodes[name][: len(wishes)].astype(np.int64) for name in ("option", "start", "end"))
        moves = count_moves(p.operations["old_option"], p.operations["old_start"], option, start)
        return Fitting(wishes, pinned, option, start, end, excess, cost + trouble(p, moves))
