"""The arrays of the simulated floor. Those of the problem say what work there is; these say where it waits."""

from typing import NamedTuple

from scheduler.solve.model.problem import Floats, Ints, Records, record
from scheduler.solve.schedule.profiles import Profiles

# A key packs a value above a number, so that one comparison sorts by the value and settles ties by the number.
NUMBER_BITS = 21
NUMBER_MASK = (1 << NUMBER_BITS) - 1
LARGEST_VALUE = 1 << 41
EMPTY = (1 << 63) - 1

# One line of the dispatch list. Operations are numbered in the order of their orders' names, which is the tie rule.
LINE = record(rank="i8", not_before="i8", place="i8")
# What `runs_on` means for one step: those of a range of options whose machine has this name or is in this group.
PLACE = record(options_from="i4", options_to="i4", name="i4", station="i4")
# The queue of all operations that the same machines may take with the same needs. `shuts` is the latest of theirs.
STATION = record(cell="i4", queue_from="i8", waiting="i4", woken="?", shuts="i8")
# Stations that share machines or people, and so must take turns by priority.
CELL = record(woken_from="i4", woken="i4")
MACHINE_STATE = record(  # a machine
    group="i4",  # names are numbered like the machines, and the groups' names after them
    serves_from="i4",
    serves_to="i4",
    shuts="i8",  # it never opens again, and so takes only work that no other machine could
    until="i8",  # that, or its available_until
    free="i8",  # when its last job ends
    idle_from="i8",  # it takes nothing before this
    last="i4",  # the option that it ran last
    hands_on="i4",  # an operation that arrives just as the machine becomes free, or -1
    overran="?",
)
ORDER_STATE = record(  # an order
    release="i8",
    expires_first="i8",  # the latest start of its first open step
    deadline="i8",
    running="i8",  # the option of an attempt that is under way when the plan begins, or -1
    running_end="i8",
    random="u8",
    next="i4",  # the operation that it is on its way to
    failures="i4",
    expires="i8",  # the latest start of that operation
    end="i8",
    untried="i4",  # its first operation that has had no attempt
    waited_too_long="?",
    missed_pin="?",
    claims="i4",  # of its latest attempt, which holds its setters until `changed` and all else until `holds_until`
    changed="i8",
    holds_until="i8",
)
VISIT = record(
    option="i8", arrival="i8", changeover_start="i8", start="i8", end="i8"
)  # the latest attempt at an operation
RUN = record(
    cost="f8",
    overwaited="f8",  # seconds past a max_wait, in all
    overrun="f8",  # and past a deadline, a pinned start or a machine's `until`
    attempts="i8",
    stuck="i8",  # an order on which the run was given up, or -1
    booked="i8",  # attempts in the profiles
    cells="i8",  # how many are woken
)
CONDITIONS = record(
    failure_factor="f8",  # multiplies the failure rates: 0 for a run in which nothing fails
    spread="f8",  # the share by which work may be shorter or longer
    patience="i8",  # failures of one order after which a run is given up
)


class Floor(NamedTuple):
    places: Records
    stations: Records
    cells: Records
    machines: Records  # [machine]
    parts: Records  # [order]
    serves: Ints  # the stations of each machine, side by side
    max_wait: Ints  # [option]
    max_pause: Ints  # [option] by its max_wait
    queues: Ints  # a heap of (rank, operation) keys for each station
    woken: Ints  # for each cell, the stations at which something may be able to start
    woken_cells: Ints
    events: Ints  # a tournament tree of (time, leaf) keys; the leaves are the machines, then the orders
    visits: Records  # [operation]
    lost: Floats  # [option, scrapped or reworked] seconds, added up over the runs
    run: Records  # one element
    conditions: Records  # one element
    profiles: Profiles
