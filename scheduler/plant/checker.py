"""The rules of a schedule, written plainly. Nothing is saved as valid that this has not passed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from scheduler.plant.model import NO_MACHINE, Amounts, Attempt, Order, Plant, Routing
from scheduler.plant.pauses import pause_limit
from scheduler.plant.schedule import Operation, Schedule, Visit, lanes, split_progress
from scheduler.plant.shortages import in_words, shortages
from scheduler.plant.supply import Supply
from scheduler.plant.uses import needs_changeover_start, uses

Rule = Literal[
    "steps",
    "machine",
    "release",
    "work",
    "pause",
    "long_pause",
    "min_wait",
    "max_wait",
    "overlap",
    "changeover",
    "deadline",
    "progress",
    "pin",
    "need",
]


@dataclass(frozen=True)
class Violation:
    rule: Rule
    order: str
    step: int
    problem: str

    def __str__(self) -> str:
        return f"Order {self.order}, step {self.step} {self.problem}."


def violations(plant: Plant, schedule: Schedule) -> list[Violation]:
    """Every broken rule. An empty list means that the floor can run the schedule."""
    found = list(_step_faults(plant, schedule))
    placed = {(op.order, op.step): op for op in schedule if is_known(plant, op)}
    supply = Supply(plant, max((op.end for op in schedule), default=0))
    facts, _ = split_progress(plant)
    for order in plant.active_orders.values():
        found += _order_faults(plant, order, placed, facts, supply)
    for machine, lane in lanes(plant, placed.values()).items():
        blocker = None
        for visit in lane:
            op = visit.operation
            if not visit.wasted and (op.order, op.step) not in facts:
                if blocker and op.start < visit.free_from:
                    problem = f"overlaps order {blocker.order}, step {blocker.step} on {machine}"
                    found.append(Violation("overlap", op.order, op.step, problem))
                elif visit.changeover and (fault := _changeover_fault(plant, visit, supply)):
                    found.append(Violation("changeover", op.order, op.step, fault))
            if op.end >= visit.free_from:
                blocker = op
    if plant.needs:
        for short in shortages(plant, uses(plant, tuple(placed.values()), supply), supply):
            found.append(Violation("need", short.use.order, short.use.step, in_words(plant, short)))
    return found


def is_known(plant: Plant, op: Operation) -> bool:
    """Whether the plant has this order, step and machine at all."""
    order = plant.active_orders.get(op.order)
    has_machine = op.machine == NO_MACHINE or op.machine in plant.machine_named
    return order is not None and op.step in plant.routes[order.product] and has_machine


def _step_faults(plant: Plant, schedule: Schedule) -> Iterator[Violation]:
    counts = Counter((op.order, op.step) for op in schedule)
    for order in plant.active_orders.values():
        for step in plant.routes[order.product]:
            count = counts.pop((order.name, step), 0)
            if count != 1:
                yield Violation("steps", order.name, step, f"is listed {count} times" if count else "is missing")
    for name, step in counts:
        yield Violation("steps", name, step, "is not a step of any open order")
    for op in schedule:
        if op.machine != NO_MACHINE and op.machine not in plant.machine_named:
            yield Violation("machine", op.order, op.step, f"runs on {op.machine}, which is not a machine of the plant")


def _order_faults(
    plant: Plant,
    order: Order,
    placed: dict[tuple[str, int], Operation],
    facts: dict[tuple[str, int], Attempt],
    supply: Supply,
) -> Iterator[Violation]:
    route = plant.routes[order.product]
    before: Operation | None = None
    for step, allowed in route.items():
        op = placed.get((order.name, step))
        if op is None:
            continue
        faults: list[tuple[Rule, str]] = []
        if fact := facts.get((order.name, step)):
            faults += _fact_faults(plant, op, fact)
        else:
            if row := allowed.get(op.machine):
                faults += _work_faults(plant, op, row, plant.work(order, row, op.machine), supply)
            else:
                faults.append(("machine", f"may not run on {op.machine}"))
            faults += _timing_faults(plant, order, op, before)
            faults += _pin_faults(plant, op)
            if step == next(reversed(route)) and order.deadline is not None and op.end > order.deadline:
                over = plant.clock.say_duration(op.end - order.deadline)
                faults.append(
                    ("deadline", f"ends {over} after its deadline, {plant.clock.say_instant(order.deadline)}")
                )
        yield from (Violation(rule, order.name, step, problem) for rule, problem in faults)
        before = op


def _fact_faults(plant: Plant, op: Operation, fact: Attempt) -> Iterator[tuple[Rule, str]]:
    ends_right = op.end >= plant.settings.now if fact.end is None else op.end == fact.end
    if (op.machine, op.start) != (fact.machine, fact.start) or not ends_right:
        yield "progress", f"differs from what happened on {fact.machine} from {plant.clock.say_instant(fact.start)}"


def _work_faults(plant: Plant, op: Operation, row: Routing, work: int, supply: Supply) -> Iterator[tuple[Rule, str]]:
    say = plant.clock.say_duration
    people = plant.demand(row.product, op.step, op.machine).work if plant.needs else ()
    time = supply.open_for(op.machine, people)
    given = time.working(op.start, op.end)
    if op.end < op.start:
        yield "work", "ends before it starts"
    elif given != work:
        yield "work", f"needs {say(work)} of open time on {op.machine}{_with(people)} but gets {say(given)}"
    elif work == 0:
        if op.end != op.start or not time.touches(op.start):
            yield "work", f"starts or ends while {_closed(op.machine, people)}"
    elif not (time.working(op.start, op.start + 1) and time.working(op.end - 1, op.end)):
        yield "work", f"starts or ends while {_closed(op.machine, people)}"
    elif not row.pausable and op.end - op.start > work:
        yield "pause", f"cannot pause, but {op.machine} closes{' or its people leave' * bool(people)} while it runs"
    elif (pause := time.longest_pause(op.start, op.end)) and pause > (
        most := pause_limit(plant, row, op.machine, work)
    ):
        yield (
            "long_pause",
            f"pauses for {say(pause)} while {_closed(op.machine, people)}, but may wait only {say(most)}",
        )


def _changeover_fault(plant: Plant, visit: Visit, supply: Supply) -> str | None:
    op, clock, begins = visit.operation, plant.clock, visit.free_from
    people: Amounts = ()
    if plant.needs:
        demand = plant.demand(plant.active_orders[op.order].product, op.step, op.machine)
        people = demand.changeover
        if needs_changeover_start(demand, visit.changeover):
            if op.changeover_start is None:
                return f"has no changeover_start, but its changeover needs {_names(people + demand.tools)}"
            if op.changeover_start < visit.free_from:
                early, free = clock.say_instant(op.changeover_start), clock.say_instant(visit.free_from)
                return f"starts its changeover at {early}, but {op.machine} is free only from {free}"
            begins = op.changeover_start
    room = supply.open_for(op.machine, people).working(begins, op.start)
    if room >= visit.changeover:
        return None
    say = clock.say_duration
    return f"needs a changeover of {say(visit.changeover)} on {op.machine}{_with(people)} but leaves {say(room)}"


def _names(needs: Amounts) -> str:
    return " and ".join(need for need, _ in needs)


def _with(people: Amounts) -> str:
    return f" with {_names(people)}" if people else ""


def _closed(machine: str, people: Amounts) -> str:
    return f"{machine} is closed or lacks {_names(people)}" if people else f"{machine} is closed"


def _pin_faults(plant: Plant, op: Operation) -> Iterator[tuple[Rule, str]]:
    pin, say = plant.live_pins.get((op.order, op.step)), plant.clock.say_instant
    if pin and pin.machine is not None and op.machine not in plant.members[pin.machine]:
        yield "pin", f"is pinned to {pin.machine}, but runs on {op.machine}"
    if pin and pin.start is not None and op.start != pin.start:
        yield "pin", f"is pinned to {say(pin.start)}, but starts {say(op.start)}"


def _timing_faults(plant: Plant, order: Order, op: Operation, before: Operation | None) -> Iterator[tuple[Rule, str]]:
    clock, now = plant.clock, plant.settings.now
    if op.start < max(0, now):
        yield "release", f"starts before the plan does, {clock.say_instant(max(0, now))}"
    elif before is None and op.start < plant.release(order):
        yield "release", f"starts before its release, {clock.say_instant(plant.release(order))}"
    if before is None:
        return
    row = plant.routes[order.product][before.step].get(before.machine)
    least, most = (row.min_wait, plant.max_wait_after(row)) if row else (0, plant.settings.max_wait)
    waited = op.start - before.end

    def after() -> str:
        return f"starts {clock.say_duration(waited)} after step {before.step}"

    if waited < 0:
        yield "min_wait", f"starts {clock.say_duration(-waited)} before step {before.step} ends"
    elif waited < least:
        yield "min_wait", f"{after()}, but must wait {clock.say_duration(least)}"
    elif most is not None and waited > most and before.end + most >= now:
        yield "max_wait", f"{after()}, but may wait only {clock.say_duration(most)}"
