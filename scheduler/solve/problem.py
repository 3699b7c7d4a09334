"""The plant as arrays of records, which is all that the kernels see. Times are seconds; rates are cost per second."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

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
    expires="i8",  # its latest start, by the max_wait of a step already done
    due="f8",
    deadline="i8",
    late_rate="f8",
    early_rate="f8",
)
OPERATION = record(
    order="i4",
    previous="i4",  # in its order, or -1
    next="i4",
    options_from="i4",
    options_to="i4",
    yields="?",  # whether holding an early order back may have to move this operation too
    quickest="i8",  # the least work of its options
    head="i8",  # its earliest start on an empty floor
    tail="i8",  # the least time from its end to its order's end
    old_option="i8",  # in the plan that is being revised, or -1
    old_start="i8",
)
# One operation on one machine. Orders of the same product and quantity share their options.
OPTION = record(
    machine="i4",
    product="i4",
    source="i4",  # changeovers[before.source + after.target] lies between two products,
    target="i4",
    same="i4",  # and changeovers[after.same] between two jobs of one product
    pausable="?",
    work="i8",
    min_wait="i8",
    max_wait="i8",
    cost="f8",
    scrap="f8",
    rework="f8",
)
# The last machine stands for "no machine".
MACHINE = record(
    unlimited="?",
    unbroken="?",  # open without a break from `opens` on
    initial="i4",  # an option that stands for what the machine ran last
    pool="i4",  # shared by machines that can stand in for each other in every way
    index_from="i4",  # span_index[index_from + (t >> index_shift)] is a span that does not lie after t
    index_size="i4",
    index_shift="i4",
    opens="i8",
    closes="i8",  # the last span goes on for ever, but work after this instant breaks a rule
    free="i8",  # when the work that can no longer be changed ends
)
SPAN = record(start="i8", end="i8", worked="i8")  # worked: the calendar's open seconds before this span
CHANGEOVER = record(time="i8", cost="f8")  # the cost includes the weighted time


class Problem(NamedTuple):
    orders: Records
    operations: Records
    options: Records
    machines: Records
    spans: Records
    span_index: NDArray[np.int32]
    changeovers: Records  # entry 0 is "no changeover"
    makespan_rate: float
    least_makespan: int  # the last end among finished orders
    sunk_cost: float  # of what has happened, without the makespan
    recovery: float  # seconds; 0 if a new attempt can follow a failure at once
    has_earliness: bool
    move_cost: float = 0.0  # steers the search away from changing the old plan, and is no part of the cost
    move_allowance: int = 0  # moves beyond so many cost SURCHARGE times more


class Timetable(NamedTuple):
    """A schedule of the open operations. Of two timetables, the one with the lower `rank` is the better."""

    option: Ints  # [operation]
    start: Ints
    end: Ints
    cost: float
    excess: int  # seconds by which hard rules are broken, in all
    trouble: float = 0.0  # the move cost of its changes to the old plan

    @property
    def rank(self) -> tuple[int, float]:
        return self.excess, round(self.cost + self.trouble, 7)

    def ranked_last(self) -> "Timetable":
        """A stand-in for a search's result, which the first real one replaces."""
        return self._replace(excess=np.iinfo(np.int64).max)


def best_of(*timetables: Timetable) -> Timetable:
    """Of equals, the first."""
    return min(timetables, key=lambda timetable: timetable.rank)
