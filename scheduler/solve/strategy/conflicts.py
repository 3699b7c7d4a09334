"""Sentences that prove that the hard rules cannot all be kept, naming the orders at fault."""

from collections.abc import Iterator

import numpy as np

from scheduler.solve.compile import Compiled
from scheduler.solve.model.problem import NEVER
from scheduler.solve.relax.machine_bounds import Bottleneck, latest_ends, overloaded
from scheduler.solve.schedule.empty_floor import EmptyFloor

TOGETHER = "Each order alone could keep the rules, but the plant lacks the time for all of them together."
MOST_NAMED = 8


def conflicts(compiled: Compiled) -> Iterator[str]:
    p, alone = compiled.problem, EmptyFloor.of(compiled.problem)
    hopeless = np.flatnonzero(alone.hopeless(p)).tolist()
    for index in hopeless:
        yield _stuck(compiled, int(alone.stuck[index])) if alone.stuck[index] >= 0 else _late(compiled, alone, index)
    for name, step in compiled.oversized:
        whose = "machines and people" if compiled.plant.needs else "machines"
        yield f"Order {name}, step {step} is longer than any stretch of open time that its {whose} have for it."
    if not hopeless and (bottleneck := overloaded(p)):
        yield _overload(compiled, bottleneck)


def _stuck(compiled: Compiled, number: int) -> str:
    p, say = compiled.problem, compiled.plant.clock.say_instant
    (name, step), operation = compiled.steps[number], p.operations[number]
    if operation["pinned"]:
        pinned = f"Order {name}, step {step} is pinned to {say(int(operation['first_start']))}"
        if operation["head"] > operation["first_start"]:
            return f"{pinned}, but the order is not ready for it before {say(int(operation['head']))}."
        if not _limited_before(compiled, number):
            return f"{pinned}, but no machine that may run it is free and open for it then."
        return f"{pinned}, which its machines or the hold time of an earlier step do not allow."
    if operation["last_start"] < NEVER or _limited_before(compiled, number):
        return f"Order {name} cannot start step {step} within the hold time of the step before it."
    if p.options["claims"][operation["options_from"] : operation["options_to"]].any():
        return f"Order {name} cannot finish step {step} before its machines, people or tools are gone for good."
    return f"Order {name} cannot finish step {step} before every machine that may run it has closed for good."


def _limited_before(compiled: Compiled, number: int) -> bool:
    """Whether a hold time ties the operation to an earlier one that has a latest start."""
    p = compiled.problem
    while (number := int(p.operations["previous"][number])) >= 0:
        operation = p.operations[number]
        if p.options["max_wait"][operation["options_from"] : operation["options_to"]].max() >= NEVER:
            return False
        if operation["last_start"] < NEVER:
            return True
    return False


def _late(compiled: Compiled, alone: EmptyFloor, index: int) -> str:
    p, clock, name = compiled.problem, compiled.plant.clock, compiled.orders[index]
    resume, last, release, deadline = p.orders[["resume", "last", "release", "deadline"]][index].tolist()
    steps, end = p.operations[resume : last + 1], clock.say_instant(int(alone.end[index]))
    if len(binding := np.flatnonzero(steps["pinned"] & (steps["head"] == steps["first_start"]))):
        step, start = compiled.steps[resume + binding[-1]][1], clock.say_instant(int(steps["first_start"][binding[-1]]))
        return (
            f"Order {name}, step {step} is pinned to {start}, so the order cannot end before {end}. "
            f"Its deadline is {clock.say_instant(deadline)}."
        )
    return (
        f"Order {name} needs {clock.say_duration(int(steps['quickest'].sum()))} of work and has "
        f"{clock.say_duration(max(0, deadline - release))} to its deadline, {clock.say_instant(deadline)}. "
        f"Even on an empty floor it could not end before {end}."
    )


def _overload(compiled: Compiled, bottleneck: Bottleneck) -> str:
    p, clock, numbers = compiled.problem, compiled.plant.clock, bottleneck.operations
    operations = p.operations[numbers]
    orders = _listed(list(dict.fromkeys(compiled.steps[number][0] for number in numbers.tolist())))
    crews = [name for crew in bottleneck.crews for name in compiled.resources.crews[crew]]
    machines = _listed(crews or [compiled.machines[machine] for machine in bottleneck.machines.tolist()])
    limits = (
        "pins" if operations["pinned"].all() else "pins and deadlines" if p.operations["pinned"].any() else "deadlines"
    )
    begin, end = (clock.say_instant(int(time)) for time in (operations["head"].min(), latest_ends(p)[numbers].max()))
    work = clock.say_duration(int(operations["quickest"].sum()))
    where = f"with {machines}" if crews else f"on {machines}"
    return f"The {limits} of orders {orders} clash: they need {work} {where} between {begin} and {end}."


def _listed(names: list[str]) -> str:
    shown = names if len(names) <= MOST_NAMED + 1 else [*names[:MOST_NAMED], f"{len(names) - MOST_NAMED:,} more"]
    return shown[0] if len(shown) == 1 else f"{', '.join(shown[:-1])} and {shown[-1]}"
