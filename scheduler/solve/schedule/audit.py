"""The debug mode: after every move, the incremental times and costs are compared with those of a full pass.

Set SCHEDULER_AUDIT=1 to switch it on. The searches are then compiled once more, and run many times slower.
"""

import os

from scheduler.compiling import inline, inner
from scheduler.solve.model.problem import Problem
from scheduler.solve.schedule.decoder import Decoding
from scheduler.solve.schedule.graph import Graph, closing_costs, own_costs
from scheduler.solve.schedule.timing import earliest, overrun, overwait, readiness


def auditing() -> bool:
    return os.environ.get("SCHEDULER_AUDIT", "0") not in ("", "0")


@inline
def _close(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 * (1 + abs(one))


@inline
def _linked(p: Problem, g: Graph, number: int) -> bool:
    """Whether the node is in its machine's ring, and in the sequence behind all that it waits for."""
    node, operation, place = g.nodes[number], p.operations[number], g.position[number]
    right = g.sequence[place] == number and operation.options_from <= node.option < operation.options_to
    right &= node.machine == p.options[node.option].machine == g.nodes[node.before].machine
    right &= p.machines[node.machine].unlimited or g.nodes[node.before].after == number == g.nodes[node.after].before
    right &= node.before >= len(g.sequence) or g.position[node.before] < place
    right &= operation.previous < 0 or g.position[operation.previous] < place
    index = operation.arcs_in
    while index >= 0:
        right, index = right and g.position[p.arcs[index].before] < place, p.arcs[index].next_in
    return right and not g.dirty[place]


@inner
def graph_is_right(p: Problem, g: Graph) -> bool:
    """Each node is timed from those before it. If all come out as they are, so would a pass from nothing."""
    totals, cost, guidance, excess, moves = g.totals[0], 0.0, 0.0, 0, 0
    for number in g.sequence:
        node = g.nodes[number]
        times = earliest(p, g.nodes, number, node.option, node.before, readiness(p, g.nodes, number, node.option))
        same = (times.changeover_start, times.start, times.end) == (node.changeover_start, node.start, node.end)
        if not (same and _linked(p, g, number)):
            return False
        own = own_costs(p, g, number)
        cost, guidance, moves = cost + own[0], guidance + own[1], moves + own[2]
        excess += overrun(p, p.operations[number], p.options[node.option], node.start, node.end)
        excess += overwait(p, g.nodes, number, node.start)
    closing, makespan = closing_costs(p, g)
    counts = (excess, moves, makespan) == (totals.excess, totals.moves, totals.makespan)
    return (
        counts and _close(cost, totals.cost) and _close(guidance, totals.guidance) and _close(closing, totals.closing)
    )


@inner
def decodings_agree(one: Decoding, other: Decoding) -> bool:
    """Whether both have placed the same operations, in the same turn and at the same times."""
    for place in range(one.trail[0] + 1):
        if one.trail[place] != other.trail[place]:
            return False
    for number in one.trail[1 : one.trail[0] + 1]:
        a, b = one.nodes[number], other.nodes[number]
        if (a.option, a.before, a.start, a.end, a.excess) != (b.option, b.before, b.start, b.end, b.excess):
            return False
    return True
