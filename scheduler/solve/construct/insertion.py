"""Fits new orders into an old plan, whose other work keeps its machines and its turn, and never starts earlier.

The two dates that `promise` gives depend neither on chance and the clock, nor on the new order's name, weight and due
date. So they are found again when the order is really added.
"""

from typing import NamedTuple

import numpy as np

from scheduler.solve.construct.first_plans import wanted_ends
from scheduler.solve.construct.old_plan import count_moves
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, Timetable, disruption
from scheduler.solve.schedule.decoder import decode, new_decoding
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.sequences import times_in

WORK = 2_000_000  # operations placed in all the trials for one order
END_RATE, WASTE_RATE = 1e4, 1.0  # a second outweighs any routing cost
AHEAD = 0.125  # how far a priority lies before the one that it overtakes


class Fitting(NamedTuple):
    priorities: Floats  # [operation] the decoder takes them in this order
    forced: Ints  # [operation] its machine, or -1
    timetable: Timetable  # its excess is without the new orders' own deadlines, and its cost without earliness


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
        self._decoding = new_decoding(p)
        self._decoding.nodes["stays"] = True
        old = p.options[operations["old_option"]]
        # A job of no length goes before one that starts at the same instant.
        priorities = np.maximum(operations["old_start"], operations["head"]) + 0.5 * (old["work"] > 0)
        turn = np.zeros(len(p.orders))
        turn[self.new_orders] = NEVER + np.arange(len(self.new_orders))
        # What a pin draws forward goes before all else.
        priorities = np.where(
            (operations["old_start"] < 0) & (operations["latest"] < NEVER), -2, np.maximum(priorities, turn[owner])
        )
        self.behind = self._build(priorities, np.where(known, old["machine"], -1))

    def without_delay(self, fitting: Fitting, order: int) -> Fitting:
        """With the order brought forward as far as makes no other late, or later."""
        orders = self._p.orders
        limits = np.maximum(fitting.timetable.end[orders["last"]], np.where(orders["late_rate"] > 0, orders["due"], 0))
        return self._advance(fitting, order, limits)

    def first(self, fitting: Fitting, order: int) -> Fitting:
        """With the order ahead of all others, or as far ahead as their hard rules allow."""
        own = self._p.operations["order"] == order
        front = self._build(np.where(own, -1.0, fitting.priorities), np.where(own, -1, fitting.forced))
        if front.timetable.excess > fitting.timetable.excess:
            return self._advance(fitting, order, np.full(len(self._p.orders), np.inf))
        return min(fitting, front, key=lambda one: one.timetable.end[self._p.orders["last"][order]])

    def bumping(self, fitting: Fitting, order: int) -> Fitting:
        """With the order in the places of whichever other suffers least from going into the gaps.

        On busy machines that is far cheaper than delaying all, and too long a leap for the polish.
        """
        p, best = self._p, fitting
        own = range(p.orders["first"][order], p.orders["last"][order] + 1)
        allowed = [set(p.options["machine"][begin:stop].tolist()) for begin, stop in self._choices(order)]
        machines, starts = (
            p.options["machine"][fitting.timetable.option].tolist(),
            fitting.timetable.start[p.orders["first"]],
        )
        victims = np.flatnonzero(starts < fitting.timetable.start[own[-1]])
        victims = np.setdiff1d(victims[np.argsort(starts[victims])][: WORK // (len(machines) + 500) // 3], order)
        for first, last in p.orders[["first", "last"]][victims].tolist():
            priorities, forced, priority = fitting.priorities.copy(), fitting.forced.copy(), fitting.priorities[first]
            priorities[first : last + 1], forced[first : last + 1] = 2 * NEVER, -1
            for number, may_use in zip(own, allowed, strict=True):
                partner = next((other for other in range(first, last + 1) if machines[other] in may_use), None)
                if partner is not None:
                    priority, first = fitting.priorities[partner], partner + 1
                priorities[number], forced[number] = priority, -1 if partner is None else machines[partner]
            best = min(best, self._build(priorities, forced), key=lambda one: one.timetable.rank)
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
                ready = best.timetable.end[number - 1] if number > first else release
                in_the_way = others & (machine_of[best.timetable.option] == machine) & (best.timetable.end > ready)
                places = np.sort(best.priorities[in_the_way & (best.timetable.start < best.timetable.end[number])])
                for priority in places[:: 1 + len(places) // tries].tolist():
                    priorities, forced = best.priorities.copy(), best.forced.copy()
                    priorities[first:number] = np.minimum(
                        priorities[first:number], best.timetable.start[first:number] - AHEAD
                    )
                    forced[first:number] = machine_of[best.timetable.option[first:number]]
                    priorities[number], forced[number] = priority - AHEAD, machine
                    trial = self._build(priorities, forced)
                    if trial.timetable.excess <= best.timetable.excess and np.all(
                        trial.timetable.end[p.orders["last"]] <= limits
                    ):
                        if (trial.timetable.end[last], trial.timetable.end[number]) < (
                            best.timetable.end[last],
                            best.timetable.end[number],
                        ):
                            best = trial
                            break
        return best

    def _build(self, priorities: Floats, forced: Ints) -> Fitting:
        p, forced = self._p, forced.astype(np.int64)
        criteria = Criteria(END_RATE, WASTE_RATE, forced, np.arange(len(p.machines)), len(priorities))
        excess, cost = decode(p, self._decoding, criteria, priorities.argsort(kind="stable"))
        timetable = times_in(p, self._decoding.nodes)
        moves = count_moves(p.operations["old_option"], p.operations["old_start"], timetable)
        return Fitting(
            priorities, forced, timetable._replace(cost=cost, excess=excess, disruption=disruption(p, moves))
        )
