"""What a schedule takes of people and tools, and when."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from scheduler.plant.model import NO_MACHINE, Demand, Plant
from scheduler.plant.schedule import Operation, Schedule, lanes, split_progress, wasted_operations
from scheduler.plant.supply import Supply

During = Literal["work", "changeover", "tool"]


class Use(NamedTuple):
    """One need of one step, for one unbroken stretch of time."""

    order: str
    step: int
    machine: str
    need: str
    amount: float
    during: During
    start: int
    end: int
    in_hand: bool  # done or running, and so a fact


def needs_changeover_start(demand: Demand, changeover: int) -> bool:
    """Only then does it matter when, between two jobs, their changeover happens."""
    return bool(changeover and (demand.changeover or demand.tools))


def uses(plant: Plant, schedule: Schedule, supply: Supply) -> list[Use]:
    """Every use, the past and wasted attempts included. People are used in open time only, tools in pauses too.

    The plant must know each operation's order and machine, and `supply` must reach the schedule's end.
    """
    if not plant.needs:
        return []
    jobs = [
        (visit.operation, visit.changeover, visit.wasted) for lane in lanes(plant, schedule).values() for visit in lane
    ]
    jobs += [(op, 0, False) for op in schedule if op.machine == NO_MACHINE]
    jobs += [(op, 0, True) for op in wasted_operations(plant) if op.machine == NO_MACHINE]
    facts, _ = split_progress(plant)
    return [
        use
        for op, changeover, wasted in jobs
        for use in _uses_of(plant, op, changeover, wasted or (op.order, op.step) in facts, supply)
    ]


def _uses_of(plant: Plant, op: Operation, changeover: int, in_hand: bool, supply: Supply) -> Iterator[Use]:
    demand = plant.demand(plant.active_orders[op.order].product, op.step, op.machine)

    def use(need: tuple[str, float], during: During, start: float, end: float) -> Use:
        return Use(op.order, op.step, op.machine, *need, during, int(start), int(end), in_hand)

    begins = op.start
    if not in_hand and op.changeover_start is not None and needs_changeover_start(demand, changeover):
        begins = min(op.changeover_start, op.start)
    if demand.changeover and begins < op.start:
        time = supply.open_for(op.machine, demand.changeover)
        for span in time.within(begins, min(op.start, time.run(begins, changeover)[1])):
            yield from (use(need, "changeover", *span) for need in demand.changeover)
    if demand.work and op.start < op.end:
        for span in supply.open_for(op.machine, demand.work).within(op.start, op.end):
            yield from (use(need, "work", *span) for need in demand.work)
    if begins < op.end:
        yield from (use(need, "tool", begins, op.end) for need in demand.tools)
