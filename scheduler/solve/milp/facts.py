"""What the model is made of: the problem's arrays as named steps, ways and machines. Times are still seconds."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scheduler.plant.refusal import Refusal
from scheduler.solve.compile import Compiled
from scheduler.solve.milp.horizon import Horizon, Span
from scheduler.solve.milp.labels import labels
from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.model.problem import Problem, Records

MOST_CONSTRAINTS = 3_000_000  # Pyomo takes over a kilobyte for each


class Way(NamedTuple):
    """One step on one machine."""

    step: "Step"
    machine: "Machine"
    option: int
    work: int
    max_pause: int
    min_wait: int
    max_wait: int
    cost: float

    @property
    def key(self) -> tuple[str, str]:
        return self.step.name, self.machine.name


@dataclass(eq=False)
class Step:
    """One step of one order."""

    name: str
    number: int
    order: int
    earliest: int  # start
    latest: int  # end
    tail: int  # the least time from its end to its order's
    ways: list[Way] = field(default_factory=list, repr=False)


@dataclass(eq=False)
class Machine:
    name: str
    problem: Problem = field(repr=False)
    unlimited: bool
    initial: int  # the option that stands for what it ran last
    free: int
    spans: list[Span]
    cut: bool  # its calendar goes on beyond the last span, which stands for all the rest
    ways: list[Way] = field(default_factory=list, repr=False)

    @cached_property
    def changeovers(self) -> Records:
        """[way before, way after], and a last row for the machine's first job."""
        p = self.problem
        options = p.options[[*(way.option for way in self.ways), self.initial]]
        before, after = options[:, None], options[None, :-1]
        same = before["product"] == after["product"]
        return p.changeovers[np.where(same, after["same"], before["source"] + after["target"])]

    @cached_property
    def needs_neighbours(self) -> bool:
        """Whether it matters which job comes right after which, and not only which comes sooner.

        It does if changeovers cost something, or if one can be cut short by running another job in between.
        """
        time, work = self.changeovers["time"], [way.work for way in self.ways]
        if self.changeovers["cost"].any() or (time.any() and not all(work)):
            return True
        return bool(time.any()) and any(
            np.any(time[:, [via]] + work[via] + time[via] < time) for via in range(len(work))
        )


class Names(NamedTuple):
    orders: list[str]
    steps: list[int]  # [operation] the step's number in its routing
    machines: list[str]


class Facts:
    """`unit` is the seconds in the model's unit of time. `reach` multiplies how far calendars are spelled out."""

    def __init__(self, p: Problem, names: Names, unit: int, reach: int = 1) -> None:
        self.problem, self.orders, horizon = p, labels(names.orders), Horizon(p, reach)
        self.unit, self.horizon = horizon.unit(unit), horizon.end
        rows = zip(labels(names.machines), p.machines[["unlimited", "initial", "free"]].tolist(), strict=True)
        self.machines = [
            Machine(name, p, unlimited, initial, free, *horizon.calendars[number])
            for number, (name, (unlimited, initial, free)) in enumerate(rows)
        ]
        self.steps: list[Step] = []
        options = p.options[["machine", "work", "max_pause", "min_wait", "max_wait", "cost"]].tolist()
        operations = p.operations[["order", "head", "tail", "last_end", "options_from", "options_to"]].tolist()
        for number, (order, head, tail, last_end, options_from, options_to) in enumerate(operations):
            name = f"{self.orders[order]}.{names.steps[number]}".replace("-", "_")
            step = Step(
                name,
                number,
                order,
                head,
                min(last_end, min(horizon.end, int(p.orders["deadline"][order])) - tail),
                tail,
            )
            for option in range(options_from, options_to):
                machine = self.machines[options[option][0]]
                step.ways.append(Way(step, machine, option, *options[option][1:]))
                machine.ways.append(step.ways[-1])
            self.steps.append(step)

    @property
    def size(self) -> int:
        """About how many constraints the model has, with a step's two variables for one shift counted as one."""
        pairs = sum(len(machine.ways) ** 2 for machine in self.machines if not machine.unlimited)
        sets = HallSets.of(p := self.problem)
        users = sets.asked(p)[p.options["claims"][p.operations["options_from"]]] > 0
        pairs += 2 * int((users.sum(axis=0) ** 2).sum())
        return pairs + sum(len(machine.ways) * len(machine.spans) for machine in self.machines)


def facts_of(compiled: Compiled, reach: int = 1) -> Facts:
    """Raises Refusal if the model would not fit into memory."""
    names = Names(compiled.orders, [step for _, step in compiled.steps], compiled.machines)
    facts = Facts(compiled.problem, names, compiled.plant.clock.unit, reach)
    if reach == 1 and facts.size > MOST_CONSTRAINTS:
        raise Refusal(
            f"The whole MILP of this plant has about {facts.size:,} constraints, and {MOST_CONSTRAINTS:,} is the most "
            "that is built. Plan with the default method, which suits a plant of this size, or take fewer orders."
        )
    return facts
