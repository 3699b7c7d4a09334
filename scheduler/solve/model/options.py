"""The rows of the options array: each way to run a step."""

import math
from collections import defaultdict
from enum import Enum, auto
from functools import cache

from scheduler.plant.calendars import OpenTime
from scheduler.plant.model import NO_MACHINE, Demand, Order, Plant, Routing
from scheduler.plant.pauses import pause_limit
from scheduler.plant.supply import Supply
from scheduler.solve.model.changeovers import ChangeoverTables
from scheduler.solve.model.initial_state import InitialState
from scheduler.solve.model.problem import NEVER
from scheduler.solve.model.resources import ResourceTables


class View(Enum):
    """For whom a plant is compiled."""

    PLAN = auto()  # every rule
    # With the steps that a scrap would bring back, and without the limits that the floor rule does not enforce:
    # max_wait, deadlines, the closing of machines and the lateness of pins.
    FLOOR = auto()
    HINDSIGHT = auto()  # for work that has begun: it may run on any machine of its routing, and pause as it must


class OptionTable:
    """The first rows stand for what each machine ran last. `calendars` are the distinct open times, as numbered."""

    def __init__(self, plant: Plant, supply: Supply, state: InitialState, view: View) -> None:
        self._plant, self._supply, self._view = plant, supply, view
        self.times = times = {name: supply.machines[name] for name in (*plant.machine_named, NO_MACHINE)}
        self.resources = ResourceTables(plant, supply, view is View.FLOOR)
        self._number = {name: number for number, name in enumerate(times)}
        self.calendars = {time: number for number, time in enumerate(dict.fromkeys(times.values()))}
        self._products: dict[str | None, int] = {None: -1}
        self._ranges: dict[tuple[str, float, int, str | None], tuple[int, int]] = {}
        self.oversized: set[int] = set()  # where the options begin of each step that fits nowhere
        self._abilities: dict[str, list[object]] = defaultdict(list)
        self._known_needs: dict[tuple[str, Demand], tuple[int, int, int]] = {}
        self._room = cache(lambda time, max_pause: _room(time, max(0, plant.settings.now), max_pause))
        ran_last = {name: state.machine_state(name)[1] for name in plant.machine_named}
        products_on: dict[str, set[str]] = defaultdict(set, {name: {ran} for name, ran in ran_last.items() if ran})
        for product in {order.product for order in plant.active_orders.values()} if plant.changeovers else ():
            for allowed in plant.routes[product].values():
                for machine in allowed:
                    products_on[machine].add(product)
        self.changeovers = ChangeoverTables(plant, products_on)
        self.rows: list[tuple[float, ...]] = [
            (*self._identity(name, ran_last.get(name)), *self._needs(name, Demand()), 0, NEVER, 0, NEVER, 0, 0, 0)
            for name in times
        ]

    def of(self, order: Order, step: int) -> tuple[int, int]:
        """The range of the step's options."""
        pin = self._plant.live_pins.get((order.name, step))
        key = (order.product, order.quantity, step, pin.machine if pin else None)
        if key not in self._ranges:
            allowed, begin = self._plant.routes[order.product][step], len(self.rows)
            names = allowed.keys() & self._plant.members[key[3]] if key[3] else allowed
            ways = self._ways(order, {name: allowed[name] for name in sorted(names, key=self._number.__getitem__)})
            fitting = [
                (name, own)
                for name, own in ways
                if own[0] <= self._room(self._supply.working_time(order.product, step, name), own[1])
            ]
            if not fitting or self._view is View.HINDSIGHT:
                # A step that fits nowhere keeps all its options and may pause: the checker will name the broken rule.
                self.oversized.add(begin)
                fitting = [(name, (own[0], NEVER, *own[2:])) for name, own in ways]
            for name, own in fitting:
                needs = self._needs(name, self._plant.demand(order.product, step, name))
                self.rows.append((*self._identity(name, order.product), *needs, *own))
                self._abilities[name].append((begin, needs, own))
            self._ranges[key] = (begin, len(self.rows))
        return self._ranges[key]

    def pools(self) -> list[int]:
        numbers: dict[object, int] = {}
        kinds = [
            (tuple(self._abilities[name]), time, self.changeovers.places.get(name)) for name, time in self.times.items()
        ]
        return [numbers.setdefault(kind, len(numbers)) for kind in kinds]

    def _identity(self, machine: str, product: str | None) -> tuple[int, ...]:
        number = self._products.setdefault(product, len(self._products))
        entries = self.changeovers.entries(machine, product)
        return self._number[machine], number, *entries

    def _needs(self, machine: str, demand: Demand) -> tuple[int, int, int]:
        """Its calendars for work and for changeovers, and its first claim."""
        if (known := self._known_needs.get((machine, demand))) is None:
            work, setup = (self._supply.open_for(machine, people) for people in (demand.work, demand.changeover))
            claims = self.resources.first_claim(demand, machine, self._calendar)
            known = self._known_needs[machine, demand] = self._calendar(work), self._calendar(setup), claims
        return known

    def _calendar(self, time: OpenTime) -> int:
        return self.calendars.setdefault(time, len(self.calendars))

    def _ways(self, order: Order, allowed: dict[str, Routing]) -> list[tuple[str, tuple[float, ...]]]:
        """A group's row is worked out once for all its machines that are alike."""
        known: dict[object, tuple[float, ...]] = {}
        ways = []
        for name, row in allowed.items():
            machine = self._plant.machine_named.get(name)
            people = self._plant.demand(row.product, row.step, name).work
            if (kind := (id(row), machine and (machine.calendar, machine.efficiency), people)) not in known:
                known[kind] = self._terms(order, row, name)
            ways.append((name, known[kind]))
        return ways

    def _terms(self, order: Order, row: Routing, machine: str) -> tuple[float, ...]:
        work = self._plant.work(order, row, machine)
        if self._view is View.FLOOR:
            return work, NEVER * row.pausable, row.min_wait, NEVER, row.cost, row.scrap_rate, row.rework_rate
        max_pause, max_wait = pause_limit(self._plant, row, machine, work), self._plant.max_wait_after(row)
        return work, min(max_pause, NEVER), row.min_wait, NEVER if max_wait is None else max_wait, row.cost, 0.0, 0.0


def _room(time: OpenTime, now: int, max_pause: int) -> float:
    """The most work that fits from now on, with no longer pause than this."""
    most, room, closed = -math.inf, 0.0, -math.inf
    for opens, closes in time.within(now - 0.5, math.inf):
        room = closes - max(now, opens) + (room if opens - closed <= max_pause else 0)
        most, closed = max(most, room), closes
    return most
