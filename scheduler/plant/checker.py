"""The rules of a schedule, written plainly. Nothing is saved as valid that this has not passed."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from scheduler.plant.calendars import OpenTime, open_times
from scheduler.plant.model import NO_MACHINE, Attempt, Order, Plant, Routing
from scheduler.plant.pauses import pause_limit
from scheduler.plant.schedule import Operation, Schedule, lanes, split_progress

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
    times = open_times(plant, max((op.end for op in schedule), default=0))
    facts, _ = split_progress(plant)
    for order in plant.active_orders.values():
        found += _order_faults(plant, order, placed, facts, times)
    say = plant.clock.say_duration
    for machine, lane in lanes(plant, placed.values()).items():
        blocker = None
        for visit in lane:
            op = visit.operation
            if not visit.wasted and (op.order, op.step) not in facts:
                room = times[machine].working(visit.free_from, op.start)
                if blocker and op.start < visit.free_from:
                    problem = f"overlaps order {blocker.order}, step {blocker.step} on {machine}"
                    found.append(Violation("overlap", op.order, op.step, problem))
                elif room < visit.changeover:
                    problem = f"needs a changeover of {say(visit.changeover)} on {machine} but leaves {say(room)}"
                    found.append(Violation("changeover", op.order, op.step, problem))
            if op.end >= visit.free_from:
                blocker = op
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
    times: dict[str, OpenTime],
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
                faults += _work_faults(plant, op, row, plant.work(order, row, op.machine), times[op.machine])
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


def _work_faults(plant: Plant, op: Operation, row: Routing, work: int, time: OpenTime) -> Iterator[tuple[Rule, str]]:
    say = plant.clock.say_duration
    given = time.working(op.start, op.end)
    if op.end < op.start:
        yield "work", "ends before it starts"
    elif given != work:
        yield "work", f"needs {say(work)} of open time on {op.machine} but gets {say(given)}"
    elif work == 0:
        if op.end != op.start or not time.touches(op.start):
            yield "work", f"starts or ends while {op.machine} is closed"
    elif not (time.working(op.start, op.start + 1) and time.working(op.end - 1, op.end)):
        yield "work", f"starts or ends while {op.machine} is closed"
    elif not row.pausable and op.end - op.start > work:
        yield "pause", f"cannot pause, but {op.machine} closes while it runs"
    elif (pause := time.longest_pause(op.start, op.end)) and pause > (
        most := pause_limit(plant, row, op.machine, work)
    ):
        yield "long_pause", f"pauses for {say(pause)} while {op.machine} is closed, but may wait only {say(most)}"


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
