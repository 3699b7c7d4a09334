"""The cheapest schedule on the whole-hour grid, by trying everything hour by hour.

From any state there are two kinds of move: start some order's next step on some machine now, or let an hour pass.
So every way of waiting on purpose is tried. States are taken cheapest first (A*), and the only estimate of what
is still to come is what each order would cost if it had the plant to itself.

A changeover that takes people or tools is a third kind of move, and keeps its machine for the job that it is for.
It does not begin before `now`: only an earlier run could have had it under way. An hour may pass only if all that
goes on in it can be staffed.
"""

import heapq
import math
from datetime import timedelta
from functools import cache
from itertools import count, groupby
from typing import NamedTuple

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.cost import cost_of
from scheduler.plant.model import NO_MACHINE, Demand
from scheduler.plant.schedule import Operation, Schedule, lanes, split_progress
from scheduler.plant.supply import Supply
from tests.oracles.hall import short_by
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
    jobs: tuple = ()  # under way, if they need anything
    setups: tuple = ()  # changeovers that have begun, and whose job has not


class _Job(NamedTuple):
    machine: str
    demand: Demand
    end: int
    in_hand: bool


class _Setup(NamedTuple):
    machine: str
    product: str
    demand: Demand
    left: int  # open hours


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
    closings = [row for row in plant.downtime if row.machine not in plant.tool_named]
    reopens = plant.shifts or any(row.end is not None or plant.overtime for row in closings)
    pauses = bool(reopens) and any(row.pausable for row in plant.routings)
    holds = any(plant.max_wait_after(row) is not None for row in plant.routings)
    return not (pauses and (holds or any(order.earliness_weight for order in plant.active_orders.values())))


class _Search:
    def __init__(self, plant):
        self.plant = plant
        self.orders = list(plant.active_orders.values())
        self.routes = [list(plant.routes[order.product].items()) for order in self.orders]
        self.machines = list(plant.machine_named)
        self.supply = Supply(plant, 2 * HORIZON * HOUR)
        self.demand = cache(plant.demand)
        self.longest_changeover = max((row.duration // HOUR for row in plant.changeovers), default=0)
        self.changeover = cache(ChangeoverRules(plant).between)
        for method in ("is_open", "longest_span", "choices", "alone", "can_staff", "setups_for"):
            setattr(self, method, cache(getattr(self, method)))

    def best(self):
        first, facts = self.opening()
        ticket = count(0, -1)  # among equals the newest goes first, which reaches a whole schedule soonest
        queue = [(self.estimate(first), next(ticket), 0.0, first, facts)]
        cheapest = {first: 0.0}
        while queue:
            _, _, spent, state, events = heapq.heappop(queue)
            if spent > cheapest[state]:
                continue
            started = all(order[0] == len(route) for order, route in zip(state.orders, self.routes, strict=True))
            if started and not state.setups and all(job.in_hand for job in state.jobs):
                return self.schedule(events)
            for price, after, event in self.moves(state):
                if spent + price < cheapest.get(after, math.inf):
                    cheapest[after] = spent + price
                    if (total := spent + price + self.estimate(after)) < math.inf:
                        heapq.heappush(queue, (total, next(ticket), spent + price, after, events + event))
        return None

    def schedule(self, events):
        """An event is an operation, or the machine and hour at which a changeover began."""
        operations = [event for event in events if isinstance(event, Operation)]
        for machine, lane in lanes(self.plant, operations).items():
            hours = (event[1] for event in events if not isinstance(event, Operation) and event[0] == machine)
            for visit in lane:
                op = visit.operation
                demand = self.demand(self.plant.active_orders[op.order].product, op.step, machine)
                if op.status == "planned" and visit.changeover and (demand.changeover or demand.tools):
                    operations[operations.index(op)] = op._replace(changeover_start=next(hours) * HOUR)
        return tuple(operations)

    def moves(self, state):
        """(cost, next state, events) for everything that can be done now."""
        if state.hour < HORIZON and self.can_staff(state.hour, state.jobs, state.setups):
            yield 0, self.an_hour_later(state), ()
        yield from self.starts(state)
        if self.plant.needs and self.plant.changeovers:
            yield from self.changeovers(state)

    def starts(self, state):
        hour, orders, machines, last_end, jobs, setups = state
        for index, (done, first, _) in enumerate(orders):
            if first > hour or done == len(self.routes[index]):
                continue
            order, step = self.orders[index], self.routes[index][done][0]
            for machine, end, price, standing in self.choices(index, done, hour):
                machines_after, demand = machines, self.demand(order.product, step, machine)
                others = tuple(setup for setup in setups if setup.machine != machine)
                if machine != NO_MACHINE:
                    place = self.machines.index(machine)
                    product, idle = machines[place]
                    row = self.changeover(machine, product, order.product)
                    if row and row.duration and (demand.changeover or demand.tools):
                        if _Setup(machine, order.product, demand, 0) not in setups:
                            continue
                    elif others != setups or idle * HOUR < (row.duration if row else 0):
                        continue
                    if row:
                        price += row.cost + self.plant.settings.changeover_weight * row.duration / HOUR
                    remembered = order.product if self.plant.changeovers else None
                    machines_after = _replaced(machines, place, (remembered, hour - end))
                jobs_after = jobs
                if end > hour and (demand.work or demand.tools):
                    jobs_after = tuple(sorted([*jobs, _Job(machine, demand, end, False)]))
                    if not all(self.can_staff(later, jobs_after, ()) for later in range(hour, end)):
                        continue
                orders_after = _replaced(orders, index, standing)
                after = _State(hour, orders_after, machines_after, max(last_end, end), jobs_after, others)
                yield price, after, (Operation(order.name, step, machine, hour * HOUR, end * HOUR),)

    def changeovers(self, state):
        """A changeover may begin before its job arrives, so every step that is still to come is tried."""
        progress = tuple(done for done, _, _ in state.orders)
        for place, (machine, (product, idle)) in enumerate(zip(self.machines, state.machines, strict=True)):
            if idle < 0 or any(setup.machine == machine for setup in state.setups):
                continue
            for setup in self.setups_for(machine, product, progress):
                if self.is_open(machine, setup.demand.changeover, state.hour):
                    machines = _replaced(state.machines, place, (product, self.longest_changeover))
                    after = state._replace(machines=machines, setups=tuple(sorted([*state.setups, setup])))
                    yield 0, after, ((machine, state.hour),)

    def setups_for(self, machine, before, progress):
        found = set()
        for order, route, done in zip(self.orders, self.routes, progress, strict=True):
            row = self.changeover(machine, before, order.product)
            for step, allowed in route[done:]:
                demand = self.demand(order.product, step, machine)
                if machine in allowed and row and row.duration and (demand.changeover or demand.tools):
                    found.add(_Setup(machine, order.product, demand, row.duration // HOUR))
        return sorted(found)

    def can_staff(self, hour, jobs, setups):
        """Whether the plan adds nothing to what the work in hand lacks by itself in this hour."""
        in_hand, planned = [], []
        for machine, demand, end, is_fact in jobs:
            if hour < end:
                working = self.is_open(machine, demand.work, hour)
                (in_hand if is_fact else planned).extend(demand.tools + demand.work * working)
        for machine, _, demand, left in setups:
            working = left > 0 and self.is_open(machine, demand.changeover, hour)
            planned.extend(demand.tools + demand.changeover * working)
        return short_by(self.plant, self.supply, hour, in_hand + planned) == short_by(
            self.plant, self.supply, hour, in_hand
        )

    def an_hour_later(self, state):
        hour = state.hour + 1
        orders = tuple((done, max(first, hour), last) for done, first, last in state.orders)
        machines = tuple(
            (product, min(idle + (idle < 0 or self.is_open(name, (), state.hour)), self.longest_changeover))
            for name, (product, idle) in zip(self.machines, state.machines, strict=True)
        )
        jobs = tuple(job for job in state.jobs if job.end > hour)
        setups = tuple(
            _Setup(machine, product, demand, max(0, left - self.is_open(machine, demand.changeover, state.hour)))
            for machine, product, demand, left in state.setups
        )
        return _State(hour, orders, machines, max(state.last_end, hour), jobs, setups)

    def is_open(self, machine, people, hour):
        return self.supply.open_for(machine, people).working(hour * HOUR, (hour + 1) * HOUR) == HOUR

    def end_of(self, machine, people, start, work, longest_pause):
        """When work that starts exactly at `start` ends, or None if it cannot start then."""
        if not (self.is_open(machine, people, start) or (work == 0 and self.is_open(machine, people, start - 1))):
            return None
        end, paused = start, 0
        while work:
            work, paused = (work - 1, 0) if self.is_open(machine, people, end) else (work, paused + 1)
            if paused > longest_pause or end > 2 * HORIZON:
                return None
            end += 1
        return end

    def longest_pause(self, row, machine, people, work, is_last):
        if not row.pausable:
            return 0
        most = self.plant.max_wait_after(row)
        return math.inf if is_last or most is None or work > self.longest_span(machine, people) else most / HOUR

    def longest_span(self, machine, people):
        """The most hours on end that shifts alone keep the machine open and enough of its people at work."""
        hours = self.hours_of(None if machine == NO_MACHINE else self.plant.machine_named[machine].calendar)
        for need, amount in people:
            crews = [
                (row.size, self.hours_of(row.calendar))
                for row in self.plant.crews
                if row.name in self.plant.serving[need]
            ]
            hours = {hour for hour in hours if sum(size for size, own in crews if hour in own) >= amount}
        spans = groupby(range(-24, 24 * 22), hours.__contains__)
        return max((len(list(span)) for is_open, span in spans if is_open), default=0)

    def hours_of(self, calendar):
        if calendar is None:
            return set(range(24 * 22))
        hours = set()
        for day in range(-1, 21):
            today = self.plant.settings.start.date() + timedelta(days=day)
            for shift in self.plant.calendars[calendar]:
                if today.weekday() in shift.days and (shift.valid_from or today) <= today <= (shift.valid_to or today):
                    opens, closes = shift.opens // HOUR, shift.closes // HOUR
                    hours.update(range(24 * day + opens, 24 * day + closes + (24 if closes <= opens else 0)))
        return hours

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
            demand = self.demand(order.product, step, machine)
            pause = self.longest_pause(row, machine, demand.work, work, is_last)
            end = self.end_of(machine, demand.work, hour, work, pause)
            if end is None:
                continue
            job = (_Job(machine, demand, end, False),)
            if any(demand) and not all(self.can_staff(later, job, ()) for later in range(hour, end)):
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
        facts, orders, jobs = [], [], []
        for index, order in enumerate(self.orders):
            done, first, last = 0, plant.release(order) // HOUR, HORIZON
            for step, allowed in self.routes[index]:
                if attempt := attempts.get((order.name, step)):
                    row, end, status = allowed[attempt.machine], attempt.end, "done"
                    if end is None:
                        work = plant.work(order, row, attempt.machine)
                        demand = self.demand(order.product, step, attempt.machine)
                        worked = self.supply.open_for(attempt.machine, demand.work).run(attempt.start, work)[1]
                        worked = worked if worked < math.inf else attempt.start + work
                        end, status = max(now, int(worked)), "running"
                        if end > now and any(demand):
                            jobs.append(_Job(attempt.machine, demand, end // HOUR, True))
                    facts.append(Operation(order.name, step, attempt.machine, attempt.start, end, status))
                    done, first, last = self.standing(index, done + 1, row, end // HOUR)
            orders.append((done, max(first, hour), last))
        machines = []
        for name, lane in lanes(plant, facts).items():
            product, free = plant.machine_named[name].initial_product, 0
            for visit in lane:
                product, free = plant.active_orders[visit.operation.order].product, max(free, visit.operation.end)
            idle = now - free if free > now else self.supply.machines[name].working(free, now)
            machines.append((product, min(int(idle) // HOUR, self.longest_changeover)))
        last_end = max((fact.end // HOUR for fact in facts), default=0)
        return _State(hour, tuple(orders), tuple(machines), last_end, tuple(sorted(jobs))), tuple(facts)


def _replaced(items, index, item):
    return (*items[:index], item, *items[index + 1 :])
