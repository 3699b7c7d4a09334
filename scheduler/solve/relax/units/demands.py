"""What a stage is asked to do, with the other stages shrunk to the least time before and after it."""

from typing import NamedTuple

import numpy as np

from scheduler.solve.model.problem import Ints, Problem, Records, record

DEMAND = record(
    operation="i8",
    head="i8",  # the earliest start
    last_start="i8",
    tail="i8",  # the least time from its end to its order's end
    last_end="i8",
    due="f8",  # of this operation
    late_rate="f8",
    early_rate="f8",
)


class Demands(NamedTuple):
    rows: Records
    horizon: int  # work that starts later is not sequenced: it pays its least cost, and takes no machine
    counting: bool  # if so, the only cost is 1 for each operation that is left out


def costed(p: Problem, stage: Ints, horizon: int, last_end: int, bears_lateness: bool) -> Demands:
    """The stage's routing and changeover costs and, if it `bears_lateness`, that of the orders that pass it."""
    rows = _windows(p, stage, last_end)
    operations = p.operations[stage]
    orders = p.orders[operations["order"]]
    if bears_lateness:
        # An order that passes twice must pay only once.
        leaves = np.append(np.diff(operations["order"]) != 0, True)
        rows["due"] = orders["due"] - rows["tail"]
        rows["late_rate"] = orders["late_rate"] * leaves
        rows["early_rate"] = orders["early_rate"] * (operations["next"] < 0)
    return Demands(rows, min(horizon, last_end), counting=False)


def fitting(p: Problem, stage: Ints, last_end: int) -> Demands:
    """How many of the stage's operations must be left out, if every order is to end by `last_end`."""
    return Demands(_windows(p, stage, last_end), last_end, counting=True)


def _windows(p: Problem, stage: Ints, last_end: int) -> Records:
    operations = p.operations[stage]
    orders = p.orders[operations["order"]]
    rows = np.zeros(len(stage), DEMAND)
    rows["operation"], rows["head"], rows["tail"] = stage, operations["head"], operations["tail"]
    rows["last_start"] = operations["last_start"]
    rows["last_end"] = np.minimum(np.minimum(orders["deadline"], last_end) - rows["tail"], operations["last_end"])
    return rows
