"""A schedule being worked on: each machine's sequence as a linked ring of nodes.

There is a node for each operation, then one for each machine. A machine's node closes its ring, and stands for what
the machine ran last. Work that needs no machine is in no ring: both its links point at the last machine's node.
"""

import numpy as np

from scheduler.compiling import inline
from scheduler.solve.problem import Problem, Records, record
from scheduler.solve.rules import Record, changed_over, changeover, tie_gap

NODE = record(
    option="i4",
    machine="i4",
    before="i4",
    after="i4",
    start="i8",
    end="i8",
    reach="i8",  # when the next step starts, if this one must be held back for its max_wait
    cost="f8",  # of its routing, its changeover and its order's lateness
    lure="f8",  # a guiding cost that is no part of the plan's
    excess="i8",
    flow="f8",  # what a second's delay of its end would cost, through all that waits for it
    passed="f8",  # the part of `flow` that comes from other operations
    driver="i4",  # the operation that it waits for, or -1
    source="i4",  # its driver when the flows were last worked out
    stays="?",  # on its old machine, it waits for its old start
    moves="i1",  # how many times the move cost it is charged
    stamp="i4",  # the move that last changed it; the fields below count only during that move
    old_end="i8",
    outlook="f8",
    nudges="i4",
    relinked="?",
)


def empty_lanes(p: Problem) -> Records:
    count = len(p.operations)
    nodes = np.zeros(count + len(p.machines), NODE)
    rings = nodes[count:]
    rings["option"], rings["machine"], rings["end"] = p.machines["initial"], np.arange(len(rings)), p.machines["free"]
    rings["before"] = rings["after"] = count + np.arange(len(rings))
    rings["start"] = -1
    return nodes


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
def order_ready(p: Problem, nodes: Records, number: int) -> int:
    """When the operation's own order lets it start."""
    operation = p.operations[number]
    if operation.previous < 0:
        return p.orders[operation.order].release
    previous = nodes[operation.previous]
    return previous.end + p.options[previous.option].min_wait


@inline
def stays_until(p: Problem, nodes: Records, number: int, option: int) -> int:
    """The old start that the operation waits for with this option, or 0."""
    operation = p.operations[number]
    return operation.old_start if nodes[number].stays and option == operation.old_option else 0


@inline
def machine_ready(p: Problem, earlier: int, before: Record, free: int, later: int, after: Record) -> int:
    """When a machine that ends one operation at `free` can start another, given their options."""
    ready = changed_over(p, p.machines[after.machine], free, changeover(p, before, after).time)
    return max(ready, free + tie_gap(p, earlier, before, later, after))
