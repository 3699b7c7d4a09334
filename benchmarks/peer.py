"""The same plant in CP-SAT, through PyJobShop. Prints one JSON object.

python -m benchmarks.peer PLANT --time-limit 60
"""

import json
import math
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from typing import Any

import typer
from pyjobshop import Model, Result, Task

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import NO_MACHINE, Order, Plant, Routing
from scheduler.plant.schedule import Operation, Schedule
from scheduler.tables import read_plant

PARTS = 100  # of a person or a tool, as CP-SAT needs whole numbers


def solve(plant: Plant, time_limit: float, seed: int = 1, workers: int | None = None) -> dict[str, Any]:
    """The solver gets the whole time limit: reading the plant and building the model are not charged to it."""
    if lacking := inexpressible(plant):
        return {"note": f"cannot express {lacking}"}
    peer = _Translation(plant)
    result = peer.model.solve(time_limit=time_limit, display=False, num_workers=workers, random_seed=seed)
    if not math.isfinite(result.objective):
        return {"note": "no schedule found"}
    schedule = peer.schedule(result)
    if broken := violations(plant, schedule):
        return {"fault": str(broken[0])}
    return {"cost": cost_of(plant, schedule).total, "bound": peer.as_cost(result.lower_bound)}


def inexpressible(plant: Plant) -> str | None:
    """The first feature of the plant that this model lacks."""
    orders, machines = plant.active_orders.values(), plant.machine_named.values()
    steps = [(order, list(rows.values())) for order in orders for rows in plant.routes[order.product].values()]
    amounts = [*(row.amount for row in plant.needs), *_capacities(plant).values()]
    features = {
        "failures": plant.can_fail,
        "calendars": plant.shifts or plant.downtime,
        "progress": plant.progress,
        "pins": plant.pins,
        "efficiencies": any(machine.efficiency != 1 for machine in machines),
        "machine costs": any(row.cost for _, rows in steps for row in rows),
        "changeover costs": any(row.cost for row in plant.changeovers),
        "available windows": any(m.available_from > 0 or m.available_until is not None for m in machines),
        "initial products": plant.changeovers and any(machine.initial_product for machine in machines),
        "earliness weights by order": len(_earliness_shares(plant)) > 1
        or any(order.earliness_weight and not order.weight for order in orders),
        "waits by machine": any(len({(row.min_wait, row.max_wait) for row in rows}) > 1 for _, rows in steps),
        "steps of no length": any(row.work(order.quantity) == 0 for order, rows in steps for row in rows),
        "shared skills": any(len(plant.serving.get(row.need, ())) != 1 for row in plant.needs),
        "people or tools in changeovers": plant.changeovers
        and any(row.during == "changeover" or row.need in plant.tool_named for row in plant.needs),
        "fine shares of people": any(round(amount * PARTS, 6) % 1 for amount in amounts),
    }
    return next((name for name, present in features.items() if present), None)


class _Translation:
    """CP-SAT needs whole numbers, and is quicker with small ones: times count in ticks, and weights are scaled."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.model = plant, Model()
        self.orders = list(plant.active_orders.values())
        self.tick = _tick(plant)
        self.share = max(_earliness_shares(plant), default=Fraction(0))
        weights = [plant.makespan_weight, plant.settings.changeover_weight, *(order.weight for order in self.orders)]
        self.scale = math.lcm(*(_fraction(weight).denominator for weight in weights)) * self.share.denominator
        self.pools = _pools(plant)
        self.resources = {
            pool[0]: self.model.add_machine() if len(pool) == 1 else self.model.add_renewable(len(pool))
            for pool in self.pools
        }
        self.staff = {name: self.model.add_renewable(round(size * PARTS)) for name, size in _capacities(plant).items()}
        self.steps: list[tuple[Order, int]] = []  # one for each task
        self.visitors: dict[str, list[tuple[Task, str]]] = defaultdict(list)
        for order in self.orders:
            self._add_order(order)
        if plant.changeovers:
            self._add_changeovers()
        dated = any(order.due is not None for order in self.orders)
        self.model.set_objective(
            weight_makespan=self._weight(plant.makespan_weight),
            weight_total_tardiness=self.share.denominator * dated,
            weight_total_earliness=self.share.numerator,
            weight_total_setup_time=self._weight(plant.settings.changeover_weight) if plant.changeovers else 0,
        )

    def _weight(self, weight: float) -> int:
        return round(weight * self.scale)

    def _add_order(self, order: Order) -> None:
        job = self.model.add_job(
            weight=0 if order.due is None else self._weight(order.weight) // self.share.denominator,
            due_date=max(0, round(order.due or 0)) // self.tick,
        )
        release = max(0, self.plant.release(order), self.plant.settings.now) // self.tick
        limit = {} if order.deadline is None else {"latest_end": max(0, order.deadline) // self.tick}
        before: tuple[Task, Routing] | None = None
        for step, allowed in self.plant.routes[order.product].items():
            self.steps.append((order, step))
            task = self.model.add_task(job, earliest_start=release, **limit)
            for machine, row in allowed.items():
                work = row.work(order.quantity) // self.tick
                asks = self._asks(order.product, step, machine)
                staff, amounts = [self.staff[name] for name in asks], list(asks.values())
                if machine == NO_MACHINE:
                    self.model.add_mode(task, staff, work, amounts)
                elif resource := self.resources.get(machine):
                    self.model.add_mode(task, [resource, *staff], work, [int(hasattr(resource, "capacity")), *amounts])
                    self.visitors[machine].append((task, order.product))
            if before:
                self.model.add_end_before_start(before[0], task, before[1].min_wait // self.tick)
                if (most := self.plant.max_wait_after(before[1])) is not None:
                    self.model.add_start_before_end(task, before[0], -(most // self.tick))
            before = task, row

    def _asks(self, product: str, step: int, machine: str) -> Counter[str]:
        """In parts, by crew or tool."""
        demand = self.plant.demand(product, step, machine)
        asks: Counter[str] = Counter()
        for need, amount in demand.work + demand.tools:
            asks[self.plant.serving[need][0]] += round(amount * PARTS)
        return asks

    def _add_changeovers(self) -> None:
        rules = ChangeoverRules(self.plant)
        for machine, visitors in self.visitors.items():
            for (first, before), (second, after) in permutations(visitors, 2):
                if (row := rules.between(machine, before, after)) and row.duration:
                    self.model.add_setup_time(self.resources[machine], first, second, row.duration // self.tick)

    def as_cost(self, objective: float) -> float:
        """Due dates in the past stand at 0 in the model, so the lateness up to then is added back."""
        overdue = sum(order.weight * max(0, -(order.due or 0)) for order in self.orders)
        return (objective * self.tick / self.scale + overdue) / self.plant.clock.unit

    def schedule(self, result: Result) -> Schedule:
        """In order of start, each step of a pool goes to the machine that has been free longest."""
        free: dict[str, int] = defaultdict(int)
        operations = []
        for (order, step), task in sorted(zip(self.steps, result.best.tasks, strict=True), key=lambda x: x[1].start):
            pool = next((self.pools[index] for index in task.resources if index < len(self.pools)), [NO_MACHINE])
            machine = min(pool, key=free.__getitem__)
            free[machine] = task.end
            operations.append(Operation(order.name, step, machine, task.start * self.tick, task.end * self.tick))
        return tuple(operations)


def _capacities(plant: Plant) -> dict[str, float]:
    sizes: dict[str, float] = defaultdict(float, {tool.name: tool.count for tool in plant.tools})
    for crew in plant.crews:
        sizes[crew.name] += crew.size
    return sizes


def _fraction(number: float) -> Fraction:
    return Fraction(number).limit_denominator(10_000)


def _earliness_shares(plant: Plant) -> set[Fraction]:
    """PyJobShop has one weight for each job, so earliness has to be the same share of it in all of them."""
    dated = (order for order in plant.active_orders.values() if order.due is not None and order.weight)
    return {_fraction(order.earliness_weight / order.weight) for order in dated}


def _tick(plant: Plant) -> int:
    times = [plant.settings.now, plant.settings.max_wait, *(row.duration for row in plant.changeovers)]
    for order in plant.active_orders.values():
        times += [plant.release(order), order.deadline, round(order.due or 0)]
        for allowed in plant.routes[order.product].values():
            times += [
                time for row in allowed.values() for time in (row.work(order.quantity), row.min_wait, row.max_wait)
            ]
    return math.gcd(*(time or 0 for time in times)) or 1


def _pools(plant: Plant) -> list[list[str]]:
    """Machines that do the same steps in the same time with the same needs are one, unless there are changeovers."""
    abilities: dict[str, list[object]] = {name: [name] if plant.changeovers else [] for name in plant.machine_named}
    for product, steps in plant.routes.items():
        for step, allowed in steps.items():
            for machine in allowed.keys() - {NO_MACHINE}:
                row, demand = allowed[machine], plant.demand(product, step, machine)
                abilities[machine].append(
                    (product, step, row.duration, row.duration_per_unit, row.cycle_quantity, demand)
                )
    pools = defaultdict(list)
    for machine, able in abilities.items():
        pools[tuple(able)].append(machine)
    return list(pools.values())


def main(plant: Path, time_limit: float = 30, seed: int = 1, workers: int | None = None) -> None:
    print(json.dumps(solve(read_plant([plant]).plant, time_limit, seed, workers)))


if __name__ == "__main__":
    typer.run(main)
