"""The plant as arrays of records, which is all that the kernels see. Times are seconds; rates are cost per second."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Record = Any  # one element of an array of records
Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

NEVER = 1 << 50  # later than any instant, and small enough to add to
SURCHARGE = 3  # a few moves are a phone call, but many are a new plan


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# Orders stand in the order of their names, and their operations side by side in step order.
ORDER = record(
    first="i4",
    resume="i4",  # the first operation still to do; those before it are there only to be repeated after a scrap
    last="i4",
    release="i8",  # the earliest start of `resume`
    due="f8",
    deadline="i8",
    late_rate="f8",
    early_rate="f8",
)

OPERATION = record(
    order="i4",
    previous="i4",  # in its order, or -1
    next="i4",
    arcs_in="i4",  # the first of the arcs that lead to it, or -1
    arcs_out="i4",
    options_from="i4",
    options_to="i4",
    yields="?",  # whether holding an early order back may have to move this operation too
    pinned="?",  # its start is fixed: `first_start` is `last_start`
    first_start="i8",  # its own time window, beside its order's release and deadline
    last_start="i8",
    last_end="i8",
    quickest="i8",  # the least work of its options
    old_option="i8",  # in the plan that is being revised, or -1
    old_start="i8",
    old_changeover="i8",  # its start, or NEVER if it had none
    head="i8",  # its earliest start on an empty floor
    tail="i8",  # the least time from its end to its order's end
    latest="i8",  # its latest start on an empty floor, by its own time window and those of all that wait for it
)

# The `after` operation starts between `least` and `most` after the `before` operation ends.
ARC = record(before="i4", after="i4", next_in="i4", next_out="i4", least="i8", most="i8")

# One operation on one machine. Orders of the same product and quantity share their options, unless they are pinned.
OPTION = record(
    machine="i4",
    product="i4",
    source="i4",  # changeovers[before.source + after.target] lies between two products,
    target="i4",
    same="i4",  # and changeovers[after.same] between two jobs of one product
    calendar="i4",  # in which it works: its machine is open, and its people are at work
    changeover_calendar="i4",
    claims="i4",  # the first of its claims
    work="i8",
    max_pause="i8",  # the longest closed time that it may pause over
    min_wait="i8",
    max_wait="i8",
    cost="f8",
    scrap="f8",
    rework="f8",
)

# The last machine stands for "no machine".
MACHINE = record(
    unlimited="?",
    initial="i4",  # an option that stands for what the machine ran last
    pool="i4",  # shared by machines that can stand in for each other in every way
    calendar="i4",
    closes="i8",  # work after this instant breaks a rule
    free="i8",  # when the work that can no longer be changed ends
)

# Its last span goes on for ever, so that all work has a time, if perhaps after its machine `closes`.
CALENDAR = record(
    unbroken="?",  # open without a break from `opens` on
    index_from="i4",  # span_index[index_from + (t >> index_shift)] is a span that does not lie after t
    index_size="i4",
    index_shift="i4",
    opens="i8",
)

SPAN = record(start="i8", end="i8", worked="i8")  # worked: the calendar's open seconds before this span
CHANGEOVER = record(time="i8", cost="f8")  # the cost includes the weighted time

# What an option takes of one need. Its claims stand side by side, and are followed by one that is `during` NOTHING.
WORK, TOOL, SETUP, NOTHING = range(4)  # people while it works; a tool from its changeover to its end; people for that
CLAIM = record(
    need="i4",
    during="i4",
    together="i4",  # so many claims from this one on compete for the same people at the same time
    calendar="i4",  # in whose open time it holds; -1 for all the time
    amount="f8",
    closes="i8",  # from this instant on it can never be met
)
# Crews that serve the same needs count as one, and so do needs that the same crews serve. A tool is a crew too.
SERVICE = record(need="i4", crew="i4", roster="i4")  # a roster is all the needs and crews that such pairs connect
# So many of a crew are at work; or, with a crew of -1, so much of a need is taken by work that cannot be changed.
BLOCK = record(crew="i4", need="i4", start="i8", end="i8", amount="f8")


class Problem(NamedTuple):
    orders: Records
    operations: Records
    arcs: Records  # beside the orders' own chains; together they form no circle
    options: Records
    machines: Records
    calendars: Records
    spans: Records
    span_index: NDArray[np.int32]
    changeovers: Records  # entry 0 is "no changeover"
    claims: Records  # entry 0 ends the claims of the options that have none
    services: Records  # by need
    blocks: Records
    now: int
    makespan_rate: float
    least_makespan: int  # the last end among finished orders
    sunk_cost: float  # of what has happened, without the makespan
    recovery: float  # seconds; 0 if a new attempt can follow a failure at once
    has_earliness: bool
    move_cost: float = 0.0  # steers the search away from changing the old plan, and is no part of the cost
    move_allowance: int = 0  # moves beyond so many cost SURCHARGE times more


class Timetable(NamedTuple):
    """A complete solution for the open operations. Of two timetables, the one with the lower `rank` is the better."""

    option: Ints  # [operation]
    changeover_start: Ints  # its start, if it has no changeover
    start: Ints
    end: Ints
    cost: float = np.nan
    excess: int = 0  # seconds by which hard rules are broken, in all
    disruption: float = 0.0  # the move cost of its changes to the old plan

    @property
    def rank(self) -> tuple[int, float]:
        return self.excess, round(self.cost + self.disruption, 7)

    def ranked_last(self) -> "Timetable":
        """A stand-in for a search's result, which the first real one replaces."""
        return self._replace(excess=np.iinfo(np.int64).max)


def staffed(p: Problem) -> bool:
    """Whether any work needs people or tools."""
    return len(p.claims) > 1


def disruption(p: Problem, moves: int) -> float:
    """The cost of so many moves."""
    return p.move_cost * (moves + SURCHARGE * max(0, moves - p.move_allowance))


def best_of(*timetables: Timetable) -> Timetable:
    """Of equals, the first."""
    return min(timetables, key=lambda timetable: timetable.rank)


def with_arcs(p: Problem, arcs: Records) -> Problem:
    """The problem with these arcs in place of its own. Their heads and tails are then out of date."""
    operations, arcs = p.operations.copy(), arcs.copy()
    for end, first, following in (("after", "arcs_in", "next_in"), ("before", "arcs_out", "next_out")):
        turn = np.argsort(arcs[end], kind="stable")
        owners, firsts = np.unique(arcs[end][turn], return_index=True)
        operations[first] = arcs[following] = -1
        operations[first][owners] = turn[firsts]
        arcs[following][turn[:-1]] = np.where(np.diff(arcs[end][turn]) == 0, turn[1:], -1)
    return p._replace(operations=operations, arcs=arcs)
