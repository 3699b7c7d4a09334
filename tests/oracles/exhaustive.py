"""The cheapest schedule on the whole-hour grid, by trying everything hour by hour.

From any state there are two kinds of move: start some order's next step on some machine now, or let an hour pass.
So every way of waiting on purpose is tried. States are taken cheapest first (A*), and the only estimate of what
is still to come is what each order would cost if it had the plant to itself.
"""

import heapq
import math
from datetime import timedelta
from functools import cache
from itertools import count, groupby
from typing import NamedTuple

from scheduler.plant.calendars import open_times
from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.cost import cost_of
from scheduler.plant.model import NO_MACHINE
from scheduler.plant.schedule import Operation, Schedule, lanes, split_progress
from tests.oracles.tiny import HOUR

HORIZON = 120  # hours; nothing starts later, and no tiny plant comes near it


class Optimum(NamedTuple):
    cost: float
    schedule: Schedule


class _State(NamedTuple):
    hour: int
    orders: tuple  # (steps started, first hour for the next one, last hour for it)
    machines: tuple  # (last product, open hours since its job ended, or minus the hours until it does)
    last_end: int


def optimum(plant):
    """The best schedule that starts every step on a whole hour, or None if no such schedule keeps the rules.

    A running step is taken to end when its work is done, or at `now` if that is later.
    """
    schedule = _Search(plant).best()
    return None if schedule is None else Optimum(cost_of(plant, schedule).total, schedule)


def grid_is_exact(plant):
    """Whether no schedule off the grid can beat `optimum`, or exist where it finds none.

    A step that starts one second too late to finish before a break ends one second after the break, which no
    start on the grid does. That can pay only where ending later is worth something.
    """
    reopens = plant.shifts or any(row.end is not None or plant.overtime for row in plant.downtime)
    pauses = bool(reopens) and any(row.pausable for row in plant.routings)
    holds = any(plant.max_wait_after(row) is not None for row in plant.routings)
    return not (pauses and (holds or any(order.earliness_weight for order in plant.active_orders.values())))


class _Search:
    def __init__(self, plant):
        self.plant = plant
        self.orders = list(plant.active_orders.values())
        self.routes = [list(plant.routes[order.product].items()) for order in self.orders]
        self.machines = list(plant.machine_named)
        self.times = open_times(plant, 2 * HORIZON * HOUR)
        self.longest_changeover = max((row.duration // HOUR for row in plant.changeovers), default=0)
        self.changeover = cache(ChangeoverRules(plant).between)
        for method in ("is_open", "longest_span", "choices", "alone"):
            setattr(self, method, cache(getattr(self, method)))

    def best(self):
        first, facts = self.opening()
        ticket = count(0, -1)  # among equals the newest goes first, which reaches a whole schedule soonest
        queue = [(self.estimate(first), next(ticket), 0.0, first, facts)]
        cheapest = {first: 0.0}
        while queue:
            _, _, spent, state, schedule = heapq.heappop(queue)
            if spent > cheapest[state]:
                continue
            if all(order[0] == len(route) for order, route in zip(state.orders, self.routes, strict=True)):
                return schedule
            for price, after, started in self.moves(state):
                if spent + price < cheapest.get(after, math.inf):
                    cheapest[after] = spent + price
                    if (total := spent + price + self.estimate(after)) < math.inf:
                        heapq.heappush(queue, (total, next(ticket), spent + price, after, schedule + started))
        return None

    def moves(self, state):
        """(cost, next state, operations started) for everything that can be done now."""
        hour, orders, machines, last_end = state
        if hour < HORIZON:
            yield 0, self.an_hour_later(state), ()
        for index, (done, first, _) in enumerate(orders):
            if first > hour or done == len(self.routes[index]):
                continue
            order = self.orders[index]
            for machine, end, price, standing in self.choices(index, done, hour):
                machines_after = machines
                if machine != NO_MACHINE:
                    place = self.machines.index(machine)
                    product, idle = machines[place]
                    row = self.changeover(machine, product, order.product)
                    if idle * HOUR < (row.duration if row else 0):
                        continue
                    if row:
                        price += row.cost + self.plant.settings.changeover_weight * row.duration / HOUR
                    remembered = order.product if self.plant.changeovers else None
                    machines_after = _replaced(machines, place, (remembered, hour - end))
                after = _State(hour, _replaced(orders, index, standing), machines_after, max(last_end, end))
                step = self.routes[index][done][0]
                yield price, after, (Operation(order.name, step, machine, hour * HOUR, end * HOUR),)

    def an_hour_later(self, state):
        hour = state.hour + 1
        orders = tuple((done, max(first, hour), last) for done, first, last in state.orders)
        machines = tuple(
            (product, min(idle + (idle < 0 or self.is_open(name, state.hour)), self.longest_changeover))
            for name, (product, idle) in zip(self.machines, state.machines, strict=True)
        )
        return _State(hour, orders, machines, max(state.last_end, hour))

    def is_open(self, machine, hour):
        return self.times[machine].working(hour * HOUR, (hour + 1) * HOUR) == HOUR

    def end_of(self, machine, start, work, longest_pause):
        """When work that starts exactly at `start` ends, or None if it cannot start then."""
        if not (self.is_open(machine, start) or (work == 0 and self.is_open(machine, start - 1))):
            return None
        end, paused = start, 0
        while work:
            work, paused = (work - 1, 0) if self.is_open(machine, end) else (work, paused + 1)
            if paused > longest_pause or end > 2 * HORIZON:
                return None
            end += 1
        return end

    def longest_pause(self, row, machine, work, is_last):
        if not row.pausable:
            return 0
        most = self.plant.max_wait_after(row)
        return math.inf if is_last or most is None or work > self.longest_span(machine) else most / HOUR

    def longest_span(self, machine):
        """The most hours on end that the machine's shifts alone keep it open."""
        calendar = None if machine == NO_MACHINE else self.plant.machine_named[machine].calendar
        if calendar is None:
            return math.inf
        hours = set()
        for day in range(-1, 21):
            today = self.plant.settings.start.date() + timedelta(days=day)
            for shift in self.plant.calendars[calendar]:
                if today.weekday() in shift.days and (shift.valid_from or today) <= today <= (shift.valid_to or today):
                    opens, closes = shift.opens // HOUR, shift.closes // HOUR
                    hours.update(range(24 * day + opens, 24 * day + closes + (24 if closes <= opens else 0)))
        spans = groupby(range(-24, 24 * 22), hours.__contains__)
        return max((len(list(span)) for is_open, span in spans if is_open), default=0)

    def pins_allow(self, order, step, machine, hour):
        plant = self.plant
        if any((row.order, row.step) == (order.name, step) for row in plant.progress):
            return True
        for pin in plant.pins:
            if (pin.order, pin.step) == (order.name, step):
                if pin.machine is not None and machine not in plant.members[pin.machine]:
                    return False
                if pin.start is not None and plant.settings.now <= pin.start != hour * HOUR:
                    return False
        return True

    def choices(self, index, done, hour):
        """(machine, end, cost, where the order then stands) for each way to start an order's next step at `hour`."""
        order, route, found = self.orders[index], self.routes[index], []
        (step, allowed), is_last = route[done], done + 1 == len(route)
        for machine, row in allowed.items():
            if not self.pins_allow(order, step, machine, hour):
                continue
            work = self.plant.work(order, row, machine) // HOUR
            end = self.end_of(machine, hour, work, self.longest_pause(row, machine, work, is_last))
            if end is None:
                continue
            price = row.cost
            if is_last:
                if order.deadline is not None and end * HOUR > order.deadline:
                    continue
                if order.due is not None:
                    late = end - order.due / HOUR
                    price += order.weight * max(0, late) + order.earliness_weight * max(0, -late)
            found.append((machine, end, price, self.standing(index, done + 1, row, end)))
        return found

    def standing(self, index, done, row, end):
        if done == len(self.routes[index]):
            return done, HORIZON, HORIZON
        most = self.plant.max_wait_after(row)
        lapsed = most is None or end * HOUR + most < self.plant.settings.now
        return done, end + row.min_wait // HOUR, HORIZON if lapsed else min(HORIZON, end + most // HOUR)

    def alone(self, index, done, first, last):
        """The least cost and, separately, the earliest end of the rest of an order in an otherwise empty plant."""
        if done == len(self.routes[index]):
            return 0, 0
        if first > last:
            return math.inf, math.inf
        cost, finish = self.alone(index, done, first + 1, last)
        for _, end, price, standing in self.choices(index, done, first):
            rest, later = self.alone(index, *standing)
            cost, finish = min(cost, price + rest), min(finish, max(end, later))
        return cost, finish

    def estimate(self, state):
        total, last_end = 0, state.last_end
        for index, standing in enumerate(state.orders):
            cost, finish = self.alone(index, *standing)
            total, last_end = total + cost, max(last_end, finish)
        return total + self.plant.makespan_weight * last_end if total < math.inf else total

    def opening(self):
        """The state at `now`, and the operations that `progress` has already fixed."""
        plant, now = self.plant, self.plant.settings.now
        hour, (attempts, _) = now // HOUR, split_progress(plant)
        facts, orders = [], []
        for index, order in enumerate(self.orders):
            done, first, last = 0, plant.release(order) // HOUR, HORIZON
            for step, allowed in self.routes[index]:
                if attempt := attempts.get((order.name, step)):
                    row, end, status = allowed[attempt.machine], attempt.end, "done"
                    if end is None:
                        work = plant.work(order, row, attempt.machine)
                        worked = self.times[attempt.machine].run(attempt.start, work)[1]
                        end, status = max(now, int(worked)), "running"
                    facts.append(Operation(order.name, step, attempt.machine, attempt.start, end, status))
                    done, first, last = self.standing(index, done + 1, row, end // HOUR)
            orders.append((done, max(first, hour), last))
        machines = []
        for name, lane in lanes(plant, facts).items():
            product, free = plant.machine_named[name].initial_product, 0
            for visit in lane:
                product, free = plant.active_orders[visit.operation.order].product, max(free, visit.operation.end)
            idle = now - free if free > now else self.times[name].working(free, now)
            machines.append((product, min(int(idle) // HOUR, self.longest_changeover)))
        last_end = max((fact.end // HOUR for fact in facts), default=0)
        return _State(hour, tuple(orders), tuple(machines), last_end), tuple(facts)


def _replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])
