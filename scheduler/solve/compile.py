"""From a plant to the arrays of a problem, and between a timetable and a schedule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scheduler.plant.horizon import WEEK, calendar_horizon
from scheduler.plant.model import Plant
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Operation, Schedule
from scheduler.plant.supply import Supply
from scheduler.solve.model.calendars import calendar_tables, closing_time
from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.model.initial_state import InitialState
from scheduler.solve.model.options import OptionTable, View
from scheduler.solve.model.pools import options_on
from scheduler.solve.model.prices import SlotPrices
from scheduler.solve.model.problem import (
    ARC,
    MACHINE,
    NEVER,
    OPERATION,
    OPTION,
    ORDER,
    Ints,
    Problem,
    Records,
    Timetable,
)
from scheduler.solve.model.resources import ResourceTables
from scheduler.solve.schedule.empty_floor import fill_heads_and_tails
from scheduler.solve.schedule.right_shift import mark_yielding


@dataclass(frozen=True)
class Compiled:
    """A problem, with the names that its numbers stand for."""

    plant: Plant
    problem: Problem
    orders: list[str]
    steps: list[tuple[str, int]]  # [operation] order and step
    machines: list[str]
    settled: Schedule  # done or running, and so not planned
    oversized: list[tuple[str, int]]  # the steps that fit into no machine's open time
    shuts: Ints  # [machine] when it closes for good, whether or not the problem says so
    resources: ResourceTables

    @cached_property
    def number(self) -> dict[tuple[str, int], int]:
        """Of each operation, by order and step."""
        return {step: number for number, step in enumerate(self.steps)}

    def schedule(self, timetable: Timetable) -> Schedule:
        machines = self.problem.options["machine"][timetable.option].tolist()
        rows = zip(self.steps, machines, timetable.start.tolist(), timetable.end.tolist(), strict=True)
        planned = [Operation(*step, self.machines[machine], start, end) for step, machine, start, end in rows]
        if self.plant.needs:
            starts = zip(planned, timetable.changeover_start.tolist(), strict=True)
            planned = [op._replace(changeover_start=begins) if begins < op.start else op for op, begins in starts]
        return tuple(sorted([*self.settled, *planned]))

    def timetable(self, schedule: Schedule) -> Timetable:
        """The schedule's places, with no cost. All are -1 where it lacks a step, or the machine may not run it."""
        number_of = {name: number for number, name in enumerate(self.machines)}
        placed = {
            (op.order, op.step): (
                number_of.get(op.machine, -1),
                op.start if op.changeover_start is None else op.changeover_start,
                op.start,
                op.end,
            )
            for op in schedule
        }
        rows = np.array([placed.get(step, (-1,) * 4) for step in self.steps], np.int64).reshape(-1, 4)
        option = options_on(self.problem, np.arange(len(rows)), rows[:, 0])
        begins, start, end = (np.where(option >= 0, rows[:, column], -1) for column in (1, 2, 3))
        return Timetable(option, begins, start, end)

    def named_prices(self, prices: SlotPrices | None) -> CapacityPrices | None:
        if prices is None or not np.isfinite(prices.values).all():
            return None
        pools: dict[int, list[str]] = {}
        for name, pool in zip(self.machines[:-1], self.problem.machines["pool"].tolist(), strict=False):
            pools.setdefault(pool, []).append(name)
        values, named = prices.values * self.plant.clock.unit / prices.slot, tuple(map(tuple, pools.values()))
        of_sets = prices._replace(values=values).of_sets(self.problem)
        sets = self._hall_sets()[: len(of_sets)]
        return CapacityPrices(named, prices.origin, prices.slot, values[list(pools)], sets, of_sets)

    def _hall_sets(self) -> tuple[tuple[str, ...], ...]:
        """The crews of each set that is priced."""
        sets = (np.flatnonzero(crews) for crews in HallSets.of(self.problem).crews)
        return tuple(tuple(sorted(name for crew in crews for name in self.resources.crews[crew])) for crews in sets)

    def slot_prices(self, saved: CapacityPrices | None) -> SlotPrices | None:
        """The inverse of `named_prices`. A new machine starts at no price."""
        if saved is None:
            return None
        pools = self.problem.machines["pool"]
        rows = {name: row for names, row in zip(saved.pools, saved.values, strict=True) for name in names}
        values = np.zeros((pools.max() + 1, saved.values.shape[1]))
        for name, pool in zip(self.machines, pools.tolist(), strict=True):
            values[pool] = rows.get(name, values[pool])
        of_sets = dict(zip(saved.resources, saved.resource_values, strict=False))
        values = np.vstack([values, *(of_sets.get(crews, 0 * values[0]) for crews in self._hall_sets())])
        return SlotPrices(saved.origin, saved.slot, values * saved.slot / self.plant.clock.unit)


_latest: list[Compiled] = []


def compiled_once(plant: Plant) -> Compiled:
    """`compile_plant` for callers that change nothing in it. A plant is planned, and then its plan is explained."""
    compiled = next((one for one in _latest if one.plant is plant), None) or compile_plant(plant)
    _latest[:] = [compiled]
    return compiled


def compile_plant(plant: Plant, view: View = View.PLAN) -> Compiled:
    for_failures = view is View.FLOOR
    supply = Supply(plant, horizon := calendar_horizon(plant), endless=for_failures)
    state = InitialState(plant, supply)
    options = OptionTable(plant, supply, state, view)
    times, resources = options.times, options.resources
    names, steps, orders, operations = _orders(plant, state, options, for_failures)
    machines = np.zeros(len(times), MACHINE)
    machines["unlimited"][-1], machines["initial"], machines["pool"] = True, np.arange(len(times)), options.pools()
    machines["calendar"] = [options.calendars[time] for time in times.values()]
    closes = np.array([closing_time(time) for time in times.values()])
    machines["closes"] = NEVER if for_failures else closes
    shuts = np.where((closes >= horizon - WEEK) & bool(plant.shifts), NEVER, closes)  # not where the shifts go on
    machines["free"][:-1] = [state.machine_state(name)[0] for name in plant.machine_named]
    sunk_cost, least_makespan = state.sunk()
    problem = Problem(
        orders,
        operations,
        np.zeros(0, ARC),
        np.array(options.rows, OPTION),
        machines,
        *calendar_tables(list(options.calendars)),
        options.changeovers.array(),
        resources.claims(),
        resources.services,
        resources.blocks(state.settled),
        max(0, plant.settings.now),
        plant.makespan_weight / plant.clock.unit,
        least_makespan,
        sunk_cost,
        round(float(plant.settings.recovery_period), 3),
        bool(orders["early_rate"].any()),
    )
    oversized = [steps[number] for number in np.flatnonzero(np.isin(operations["options_from"], [*options.oversized]))]
    return Compiled(plant, derived(problem), names, steps, list(times), state.settled, oversized, shuts, resources)


def derived(p: Problem) -> Problem:
    """Fill in the fields of the operations that follow from all the rest."""
    fill_heads_and_tails(p)
    if p.has_earliness:
        mark_yielding(p)
    return p


def _orders(
    plant: Plant, state: InitialState, options: OptionTable, for_failures: bool
) -> tuple[list[str], list[tuple[str, int]], Records, Records]:
    """The names and the records of the orders that have work left, and of their operations."""
    names: list[str] = []
    order_rows, operation_rows = [], []
    steps: list[tuple[str, int]] = []
    for name, order in sorted(plant.active_orders.items()):
        stand, route = state.order_state(order), list(plant.routes[order.product])
        if stand.steps_done == len(route):
            continue
        kept = route if for_failures else route[stand.steps_done :]
        first, last = len(steps), len(steps) + len(kept) - 1
        resume = last + 1 - (len(route) - stand.steps_done)
        for number, step in enumerate(kept, first):
            pin = plant.live_pins.get((name, step))
            window = (0, NEVER) if pin is None or pin.start is None else (pin.start, pin.start)
            last_start = NEVER if for_failures else min(window[1], stand.expires if number == resume else NEVER)
            neighbours = (number - 1 if number > first else -1, number + 1 if number < last else -1)
            fixed = window[1] < NEVER
            operation_rows.append((len(names), *neighbours, *options.of(order, step), fixed, window[0], last_start))
            steps.append((name, step))
        deadline = NEVER if order.deadline is None or for_failures else order.deadline
        rates = (0, 0) if order.due is None else (order.weight, order.earliness_weight)
        dates = (stand.release, order.due or 0, deadline)
        order_rows.append((first, resume, last, *dates, *(rate / plant.clock.unit for rate in rates)))
        names.append(name)
    operations = np.zeros(len(steps), OPERATION)
    given = ["order", "previous", "next", "options_from", "options_to", "pinned", "first_start", "last_start"]
    operations[given] = np.array(operation_rows, operations[given].dtype)
    operations[["arcs_in", "arcs_out", "old_option", "old_changeover", "last_end"]] = (-1, -1, -1, NEVER, NEVER)
    return names, steps, np.array(order_rows, ORDER), operations
