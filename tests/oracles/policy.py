"""The least expected cost of any policy in a tiny shop where steps can fail, by value iteration hour by hour.

A policy sees everything that has happened, and may start any ready step on any idle machine, or wait on purpose.
Once every due date, release, downtime and overtime has passed, only the hour within the recovery period still
matters, so the clock wraps round there and the states are finite although a step can fail any number of times.
"""

import math
from itertools import product
from typing import NamedTuple

from scheduler.plant.model import NO_MACHINE
from scheduler.plant.supply import Supply
from tests.oracles.hall import short_by
from tests.oracles.tiny import HOUR


class _Part(NamedTuple):
    """Where one order is."""

    done: int  # steps passed
    machine: str | None  # None between steps
    left: int  # hours of work on that machine, or of waiting


def best_policy_cost(plant):
    """Leaves out maximum waits, deadlines and available_until, as the floor rule and the lower bound do."""
    if plant.changeovers or plant.shifts or plant.progress or plant.pins or plant.settings.now:
        raise ValueError("changeovers, shifts, progress, pins and now are beyond this oracle")
    if any(row.end is None for row in plant.downtime):
        raise ValueError("with downtime that has no end, a step that keeps failing might never be done")
    shop = _Shop(plant)
    first = (0, tuple(_Part(0, None, max(0, plant.release(order) // HOUR)) for order in shop.orders))
    actions, unseen = {}, [first]
    while unseen:
        if (state := unseen.pop()) not in actions:
            actions[state] = list(shop.actions(*state))
            unseen += [after for _, outcomes in actions[state] for _, after in outcomes]
    values = dict.fromkeys(actions, 0.0)

    def improve(state):
        costs = (cost + sum(odds * values[after] for odds, after in outcomes) for cost, outcomes in actions[state])
        # With work left and nothing allowed, a paused job has resumed and found its people taken.
        old, values[state] = values[state], min(costs, default=math.inf if shop.unfinished(state[1]) else 0.0)
        return values[state] - old

    cycling = [state for state in actions if state[0] >= shop.settled]
    cycling.sort(key=lambda state: [(-part.done, part.machine is None, part.left) for part in state[1]])
    while sum(improve(state) for state in cycling) > 1e-10:
        pass
    for state in sorted(actions.keys() - set(cycling), key=lambda state: -state[0]):
        improve(state)
    overdue = sum(order.weight * max(0, -order.due) / HOUR for order in shop.orders if order.due is not None)
    return overdue + values[first]


class _Shop:
    def __init__(self, plant):
        self.plant = plant
        self.orders = list(plant.active_orders.values())
        self.routes = [list(plant.routes[order.product].values()) for order in self.orders]
        self.supply = Supply(plant, 0, endless=True)
        self.makespan_weight = plant.makespan_weight
        self.period = int(plant.settings.recovery_period // HOUR) or 1
        events = [order.due or 0 for order in self.orders] + [row.end for row in (*plant.downtime, *plant.overtime)]
        self.settled = int(max(0, *events, *(machine.available_from for machine in plant.machines)) // HOUR)
        self.settled += bool(plant.needs)  # so that the last paused job has resumed before the clock wraps round
        if not self.makespan_weight and not all(order.weight and order.due is not None for order in self.orders):
            raise ValueError("an order that costs nothing while it waits would never be made")

    def demand(self, index, done, machine):
        row = self.routes[index][done][machine]
        return self.plant.demand(row.product, row.step, machine)

    def is_open(self, index, done, machine, hour, hours=1):
        time = self.supply.open_for(machine, self.demand(index, done, machine).work)
        return time.working(hour * HOUR, (hour + hours) * HOUR) == hours * HOUR

    def can_staff(self, hour, parts):
        asks = []
        for index, (done, machine, _) in enumerate(parts):
            if machine is not None:
                demand = self.demand(index, done, machine)
                asks += demand.tools + demand.work * self.is_open(index, done, machine, hour)
        return not short_by(self.plant, self.supply, hour, asks)

    def unfinished(self, parts):
        return [self.orders[i] for i, part in enumerate(parts) if part.done < len(self.routes[i])]

    def actions(self, hour, parts):
        """(expected cost of this hour, [(probability, next state)]) for every choice of what to start."""
        unfinished = self.unfinished(parts)
        if not unfinished:
            return
        late = sum(order.weight for order in unfinished if order.due is not None and order.due <= hour * HOUR)
        next_hour = hour + 1 if hour + 1 < self.settled + self.period else self.settled
        for choice in product(*(self.starts(index, part, hour) for index, part in enumerate(parts))):
            busy = [part.machine for part, _ in choice if part.machine not in (None, NO_MACHINE)]
            if len(busy) > len(set(busy)):
                continue
            if self.plant.needs and not self.can_staff(hour, [part for part, _ in choice]):
                continue
            cost, outcomes = late + self.makespan_weight + sum(price for _, price in choice), []
            for fates in product(*(self.fates(index, part, hour) for index, (part, _) in enumerate(choice))):
                odds = math.prod(chance for chance, _, _ in fates)
                cost += odds * sum(price for _, _, price in fates)
                outcomes.append((odds, (next_hour, tuple(part for _, part, _ in fates))))
            yield cost, outcomes

    def starts(self, index, part, hour):
        """(the order after the decision, its routing cost): left as it is, or started on a machine."""
        yield part, 0
        if part.machine is None and part.left == 0 and part.done < len(self.routes[index]):
            for machine, row in self.routes[index][part.done].items():
                work = self.plant.work(self.orders[index], row, machine) // HOUR
                if self.is_open(index, part.done, machine, hour, 1 if row.pausable else work):
                    yield _Part(part.done, machine, work), row.cost

    def fates(self, index, part, hour):
        """(probability, the order an hour later, its cost of earliness)."""
        if part.machine is not None and not self.is_open(index, part.done, part.machine, hour):
            return [(1, part, 0)]
        if part.machine is None or part.left > 1:
            return [(1, part._replace(left=max(0, part.left - 1)), 0)]
        order, route, end = self.orders[index], self.routes[index], hour + 1
        row, recovery, last = route[part.done][part.machine], -end % self.period, part.done + 1 == len(route)
        early = order.earliness_weight * max(0, order.due / HOUR - end) if last and order.due is not None else 0
        passed = _Part(part.done + 1, None, 0 if last else row.min_wait // HOUR)
        fates = [
            (1 - row.scrap_rate - row.rework_rate, passed, early),
            (row.scrap_rate, _Part(0, None, recovery), 0),
            (row.rework_rate, _Part(part.done, None, recovery), 0),
        ]
        return [fate for fate in fates if fate[0]]
