"""The plans that each unit remembers, and the room in which it works on one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.solve.model.problem import Floats, Ints, Records, record
from scheduler.solve.model.random_numbers import RandomState, random_state
from scheduler.solve.relax.units.visits import Stage

REMEMBERED = 64  # plans for each unit

PLAN = record(length="i4", used="i8", cost="f8")  # its cost is without the prizes; `used` is when it was last chosen
STOP = record(visit="i4", start="i8")
STEP = record(
    visit="i4",
    start="i8",
    end="i8",
    value="f8",  # the priced cost of the plan up to here
    slope="f8",  # what a second's delay of its end would cost those after it
)


class Plans(NamedTuple):
    """A plan's first stop is always the unit's first visit."""

    plans: Records  # [unit, plan]
    stops: Records  # [plan, the unit's `first` + place]
    chosen: Ints  # [unit] its present plan
    taken: Floats  # [demand] by how many of the present plans
    steps: Records  # the plan being worked on
    trial: Records
    piece: Ints  # the visits that a move puts in place of some steps
    inside: NDArray[np.bool_]  # [visit] whether it is among `steps`
    wanted: Ints  # the visits that could gain anything
    clock: Ints
    random: RandomState


def new_plans(stage: Stage, rows: int, seed: int) -> Plans:
    room = int(stage.units["size"].max(initial=0)) + 2
    plans, stops = np.zeros((len(stage.units), REMEMBERED), PLAN), np.zeros((REMEMBERED, len(stage.visits)), STOP)
    plans["length"], stops["visit"] = 1, np.arange(len(stage.visits))
    return Plans(
        plans,
        stops,
        chosen=np.zeros(len(stage.units), np.int64),
        taken=np.zeros(rows),
        steps=np.zeros(room, STEP),
        trial=np.zeros(room, STEP),
        piece=np.zeros(room, np.int64),
        inside=np.zeros(len(stage.visits), bool),
        wanted=np.zeros(room, np.int64),
        clock=np.zeros(1, np.int64),
        random=random_state(seed),
    )
