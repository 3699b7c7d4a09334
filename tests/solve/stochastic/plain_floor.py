"""The contract's floor rule, hour by hour and in the contract's words, for plants whose times are whole hours."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import NO_MACHINE
from scheduler.plant.pauses import pause_limit
from scheduler.plant.supply import Supply
from tests.oracles import HOUR, tiny_plant
from tests.oracles.hall import short_by

WORD = (1 << 64) - 1


@dataclass
class Outcome:
    cost: float = 0.0
    ends: dict = field(default_factory=dict)
    lost: Counter = field(default_factory=Counter)  # seconds, by "scrapped" and "reworked"
    waited_too_long: set = field(default_factory=set)
    overran: set = field(default_factory=set)
    missed_pin: set = field(default_factory=set)
    tried: set = field(default_factory=set)


def failing_plant(seed, **switches):
    """A tiny plant with every kind of rule, whose steps can fail."""
    plant, rng = tiny_plant(seed, **switches), random.Random(seed)
    routings = [
        row.model_copy(update={"scrap_rate": rng.choice([0.05, 0.15]), "rework_rate": rng.choice([0, 0.2])})
        for row in plant.routings
    ]
    settings = plant.settings.model_copy(update={"recovery_period": rng.choice([0, 0, 3, 8]) * HOUR})
    return plant.replace(routings=routings, settings=settings)


def may_run(plant, order, step):
    pin, allowed = plant.live_pins.get((order.name, step)), set(plant.routes[order.product][step])
    return allowed & set(plant.members[pin.machine]) if pin and pin.machine else allowed


def random_list(plant, rng):
    lines = []
    for order in plant.active_orders.values():
        for step in plant.routes[order.product]:
            names = [name for name, members in plant.members.items() if set(members) & may_run(plant, order, step)]
            hold = rng.randint(0, 9) * HOUR if rng.random() < 0.2 else None
            lines.append(DispatchLine(order.name, step, rng.choice(names), rng.randint(1, 4), hold))
    return lines


def splitmix(state):
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & WORD
    state = (state ^ state >> 27) * 0x94D049BB133111EB & WORD
    return (state ^ state >> 31) >> 11


def draws(scenario, order_number):
    """The same numbers as the compiled simulator's, so that single runs can be compared."""
    state = splitmix(scenario + (order_number << 40))
    while True:
        state = state + 0x9E3779B97F4A7C15 & WORD
        yield splitmix(state) / 2**53


class PlainFloor:
    def __init__(self, plant, dispatch):
        self.plant, self.lines = plant, {(line.order, line.step): line for line in dispatch}
        self.supply, self.rules = Supply(plant, 100 * 24 * HOUR, endless=True), ChangeoverRules(plant)
        self.pinned = {key: pin.start for key, pin in plant.live_pins.items() if pin.start is not None}

    def run(self, scenario):
        plant, self.outcome = self.plant, Outcome()
        self.random = {name: draws(scenario, number) for number, name in enumerate(sorted(plant.active_orders))}
        self.free = dict.fromkeys(self.supply.machines, 0)
        self.held = defaultdict(list)  # by hour, the (need, amount) pairs of the work in hand
        self.ran = {name: machine.initial_product for name, machine in plant.machine_named.items()}
        # order: (its next step, from when, and by when)
        self.next = {
            name: (min(plant.routes[order.product]), max(plant.release(order), plant.settings.now), math.inf)
            for name, order in plant.active_orders.items()
        }
        now = 0
        while self.next:
            stalled = set()
            started = [self.start(line, now, stalled) for line in self.waiting(now)]
            now += 0 if any(started) else HOUR
        for name, end in self.outcome.ends.items():
            if (order := plant.active_orders[name]).due is not None:
                off = (end - order.due) / HOUR
                self.outcome.cost += order.weight * max(0, off) + order.earliness_weight * max(0, -off)
        self.outcome.cost += plant.makespan_weight * max(self.outcome.ends.values()) / HOUR
        return self.outcome

    def waiting(self, now):
        lines = [self.lines[name, step] for name, (step, ready, _) in self.next.items() if ready <= now]
        lines = [line for line in lines if max(line.not_before or 0, self.pinned.get(line[:2], 0)) <= now]
        return sorted(lines, key=lambda line: (-1 if line[:2] in self.pinned else line.priority, line.order))

    def start(self, line, now, stalled):
        """`stalled` has the queues whose first step could not be taken."""
        plant, order = self.plant, self.plant.active_orders[line.order]
        machines = [name for name in plant.members[line.runs_on] if name in may_run(plant, order, line.step)]
        queue = frozenset((name, self.who(plant.demand(order.product, line.step, name))) for name in machines)
        for machine in () if queue in stalled else machines:
            time = self.supply.working_time(order.product, line.step, machine)
            if self.free[machine] <= now and time.working(now, now + 1):
                changed, start, end = self.times_if_taken(order, line.step, machine, now)
                setters, others = self.holds(
                    plant.demand(order.product, line.step, machine), machine, now, changed, end
                )
                if self.can_have(setters) and self.can_have(others):
                    for hour, asks in (*setters, *others):
                        self.held[hour] += asks
                    self.attempt(order, line.step, machine, start, end)
                    return True
        stalled.add(queue)
        return False

    def who(self, demand):
        """Two needs that the same people serve are the same need."""
        totals = Counter()
        for during, amounts in demand._asdict().items():
            for need, amount in amounts:
                totals[during, frozenset(self.plant.serving[need])] += amount
        return frozenset(totals.items())

    def changeover(self, order, machine):
        return None if machine == NO_MACHINE else self.rules.between(machine, self.ran[machine], order.product)

    def times_if_taken(self, order, step, machine, now):
        """When the changeover is done, and the work's start and end."""
        plant, changed, row = self.plant, now, self.plant.routes[order.product][step][machine]
        if (rule := self.changeover(order, machine)) and rule.duration:
            begins = now if plant.demand(order.product, step, machine).changeover else self.free[machine]
            changed = max(now, self.supply.changeover_time(order.product, step, machine).run(begins, rule.duration)[1])
        time = self.supply.working_time(order.product, step, machine)
        return changed, *time.run(changed, plant.work(order, row, machine), row.pausable)

    def holds(self, demand, machine, now, changed, end):
        """(hour, needs) pairs: for the changeover's people, and for the job's people and tools."""
        tools = [(hour, demand.tools) for hour in range(now // HOUR, int(end // HOUR)) if demand.tools]
        return self.keeping(demand.changeover, machine, now, changed), self.keeping(
            demand.work, machine, now, end
        ) + tools

    def keeping(self, people, machine, now, until):
        if not people:
            return []
        levels = [self.supply.levels[crew] for need, _ in people for crew in self.plant.serving[need]]
        stay = all(len(level.instants) == 1 for level in levels)
        time = self.supply.open_for(machine, people)
        return [(at // HOUR, people) for at in range(now, int(until), HOUR) if stay or time.working(at, at + HOUR)]

    def can_have(self, holds):
        """Work in hand may be short itself: one person can be held both for a job and for its changeover."""
        short = partial(short_by, self.plant, self.supply)
        return all(short(hour, [*self.held[hour], *asks]) == short(hour, self.held[hour]) for hour, asks in holds)

    def attempt(self, order, step, machine, start, end):
        plant, outcome, row = self.plant, self.outcome, self.plant.routes[order.product][step][machine]
        time, work = self.supply.working_time(order.product, step, machine), plant.work(order, row, machine)
        if rule := self.changeover(order, machine):
            outcome.cost += rule.cost + plant.settings.changeover_weight * rule.duration / HOUR
        outcome.cost += row.cost
        if start > self.next[order.name][2] or time.longest_pause(start, end) > pause_limit(
            self.plant, row, machine, work
        ):
            outcome.waited_too_long.add(order.name)
        if (order.name, step) not in outcome.tried and start > self.pinned.get((order.name, step), math.inf):
            outcome.missed_pin.add(order.name)
        outcome.tried.add((order.name, step))
        if machine != NO_MACHINE:
            self.free[machine], self.ran[machine] = end, order.product
            until = plant.machine_named[machine].available_until
            outcome.overran |= {machine} if until is not None and end > until else set()
        steps, draw, period = (
            list(plant.routes[order.product]),
            next(self.random[order.name]),
            plant.settings.recovery_period,
        )
        if draw < row.scrap_rate + row.rework_rate:
            outcome.lost["scrapped" if draw < row.scrap_rate else "reworked"] += work
            again = steps[0] if draw < row.scrap_rate else step
            self.next[order.name] = (again, math.ceil(end / period) * period if period else end, math.inf)
        elif step == steps[-1]:
            outcome.ends[order.name] = end
            del self.next[order.name]
        else:
            most = plant.max_wait_after(row)
            latest = math.inf if most is None else end + most
            self.next[order.name] = (steps[steps.index(step) + 1], end + row.min_wait, latest)
