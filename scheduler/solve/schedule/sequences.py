"""A timetable being worked on: each machine's sequence as a linked ring of nodes.

There is a node for each operation, then one for each machine. A machine's node closes its ring, and stands for what
the machine ran last. Work that needs no machine is in no ring: both its links point at the last machine's node.
"""

import numpy as np

from scheduler.compiling import inline, kernel, rarely
from scheduler.solve.model.problem import Ints, Problem, Record, Records, Timetable, record
from scheduler.solve.schedule.timing import Times

NODE = record(
    option="i4",
    machine="i4",
    before="i4",
    after="i4",
    changeover_start="i8",
    start="i8",
    end="i8",
    least_end="i8",  # it is held back to end no sooner, so that what follows it does not wait too long
    cost="f8",  # of its routing, its changeover and its order's lateness
    guidance="f8",  # a cost that steers the search, and is no part of the plan's
    excess="i8",
    flow="f8",  # what a second's delay of its end would cost, through all that waits for it
    passed="f8",  # the part of `flow` that comes from other operations
    driver="i4",  # the operation that it waits for, or -1
    source="i4",  # its driver when the flows were last worked out
    cause="i1",  # of its start
    pinned="?",
    stays="?",  # on its old machine, it waits for its old start
    moves="i1",  # how many times the move cost it is charged
    relinked="?",  # this and the next three count only during the move that `stamp` names
    holds="i1",
    stamp="i4",
    old_end="i8",
    estimate="f8",
)


def empty_sequences(p: Problem) -> Records:
    count = len(p.operations)
    nodes = np.zeros(count + len(p.machines), NODE)
    nodes["pinned"][:count] = p.operations["pinned"]
    rings = nodes[count:]
    rings["option"], rings["machine"], rings["end"] = p.machines["initial"], np.arange(len(rings)), p.machines["free"]
    rings["before"] = rings["after"] = count + np.arange(len(rings))
    rings["start"] = -1
    return nodes


def times_in(p: Problem, nodes: Records) -> Timetable:
    """With no cost."""
    copy_times(nodes, times := np.empty((4, len(p.operations)), np.int64))
    return Timetable(times[0], times[1], times[2], times[3])


@inline
def link(p: Problem, nodes: Records, number: int, option: int, before: int) -> None:
    node = nodes[number]
    node.option, node.machine = option, p.options[option].machine
    node.before, node.after = before, nodes[before].after
    if not p.machines[node.machine].unlimited:
        nodes[node.after].before = number
        nodes[before].after = number


@inline
def unlink(nodes: Records, number: int) -> None:
    node = nodes[number]
    nodes[node.before].after = node.after
    nodes[node.after].before = node.before


@inline
def set_times(node: Record, times: Times) -> None:
    node.changeover_start, node.start, node.end = times.changeover_start, times.start, times.end
    node.cause, node.driver = times.ready.cause, times.ready.driver


@kernel
def copy_times(nodes: Records, times: Ints) -> None:
    """`times` is [field of a timetable, operation]."""
    for number in range(times.shape[1]):
        node = nodes[number]
        times[0, number], times[1, number] = node.option, node.changeover_start
        times[2, number], times[3, number] = node.start, node.end


@inline
def unplaced_before(p: Problem, placed_to: Ints, number: int) -> int:
    """An operation with an arc to this one that has no place yet, or -1. `placed_to` is each order's next."""
    index = p.operations[number].arcs_in
    while rarely(index >= 0):
        before = p.arcs[index].before
        if before >= placed_to[p.operations[before].order]:
            return before
        index = p.arcs[index].next_in
    return -1


@inline
def first_needed(p: Problem, placed_to: Ints, number: int) -> int:
    """The operation itself, or one that it waits for: the first whose order's next step can be placed."""
    while True:
        before = unplaced_before(p, placed_to, placed_to[p.operations[number].order])
        if before < 0:
            return number
        number = before
