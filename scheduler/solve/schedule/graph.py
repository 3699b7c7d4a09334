"""The second driver of the timing kernel: it keeps given sequences timed and costed as they change.

Every operation starts as early as the kernel allows. A change re-times only what it reaches, keeps a journal so that
it can be taken back, and is given up as soon as it is sure to cost too much.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import NEVER, SURCHARGE, Floats, Ints, Problem, Record, Records, record
from scheduler.solve.schedule.costs import lateness_cost, moves_of
from scheduler.solve.schedule.right_shift import hold_back, least_end_for
from scheduler.solve.schedule.sequences import first_needed, link, set_times, unlink
from scheduler.solve.schedule.timing import HOLD_TIME, Times, changeover, earliest, holds, overrun, overwait, readiness

HOLDS = 12  # how often one change may hold a step back, before its hold time counts as broken
UNSEEN_MOVES = 6  # that a change may yet undo further on, which the flows know nothing of

TOTALS = record(
    cost="f8",  # sums over the nodes
    guidance="f8",
    excess="i8",
    moves="i8",
    surcharge="f8",  # on the moves beyond the allowance
    closing="f8",  # makespan and earliness, which belong to no single node
    makespan="i8",
    penalty="f8",  # cost per second of excess
    target="i8",  # orders that end after it are pulled forward,
    pull="f8",  # at this rate
    waste_rate="f8",  # on a second of changeover, or of work that a quicker machine would save
    stamp="i4",
    saved="i4",  # entries in the journal
    waiting="i4",  # dirty operations
    low="i4",  # the positions between which links have changed
    high="i4",
    stale="?",  # whether the flows no longer match the times
    work="i8",  # operations timed so far
)


class Graph(NamedTuple):
    nodes: Records
    sequence: NDArray[np.int32]  # all operations, each after those that it waits for
    position: NDArray[np.int32]  # [operation] in the sequence
    dirty: NDArray[np.uint8]  # [position] whether it must be timed again
    journal: Records  # nodes as they were before the change
    journaled: NDArray[np.int32]  # their numbers
    old_sequence: NDArray[np.int32]
    stack: NDArray[np.int32]
    held_back: Ints  # [start, end or cap; operation] once early orders have been held back
    end_price: Floats  # [machine] the guidance on a second until its last job ends
    waste_rate: Floats  # [machine] added to that of the totals
    totals: Records  # [0] now, [1] before the change


@inline
def save(g: Graph, number: int) -> Record:
    """The node, ready to be changed."""
    node, totals = g.nodes[number], g.totals[0]
    if node.stamp != totals.stamp:
        g.journal[totals.saved] = node
        g.journaled[totals.saved] = number
        totals.saved += 1
        node.stamp, node.old_end, node.estimate, node.holds, node.relinked = totals.stamp, node.end, 0.0, 0, False
    return node


@inline
def begin_change(g: Graph) -> None:
    totals = g.totals[0]
    totals.stamp += 1
    totals.saved, totals.low, totals.high = 0, len(g.sequence), -1
    g.totals[1] = totals


@inline
def _touch(g: Graph, number: int) -> None:
    save(g, number).relinked = True


@inline
def _touch_if_last(g: Graph, number: int, last: int) -> None:
    """Save a node. If `last` ends its machine's work, the price of that end is about to change hands."""
    node = save(g, number)
    node.relinked |= (g.nodes[last].after >= len(g.sequence)) & (g.end_price[node.machine] > 0)


@inline
def detach(g: Graph, number: int) -> None:
    _touch(g, number)
    _touch_if_last(g, g.nodes[number].before, number)
    _touch(g, g.nodes[number].after)
    unlink(g.nodes, number)


@inline
def attach(p: Problem, g: Graph, number: int, option: int, before: int) -> None:
    """Put a detached operation behind `before`."""
    node = g.nodes[number]
    if p.options[option].max_wait != p.options[node.option].max_wait:
        node.least_end = 0
    _touch_if_last(g, before, before)
    _touch(g, g.nodes[before].after)
    link(p, g.nodes, number, option, before)


@inline
def take_back(g: Graph) -> None:
    totals = g.totals[0]
    for entry in range(totals.saved):
        g.nodes[g.journaled[entry]] = g.journal[entry]
    for place in range(totals.low, totals.high + 1):
        g.sequence[place] = g.old_sequence[place]
        g.position[g.old_sequence[place]] = place
    work = totals.work
    g.totals[0] = g.totals[1]
    totals.work = work


@inline
def _unsorted_before(p: Problem, g: Graph, number: int) -> int:
    """An operation that this one waits for, and that has no position yet; or -1."""
    operation, before = p.operations[number], g.nodes[number].before
    if before < len(g.sequence) and g.position[before] < 0:
        return before
    if operation.previous >= 0 and g.position[operation.previous] < 0:
        return operation.previous
    index = operation.arcs_in
    while index >= 0:
        if g.position[p.arcs[index].before] < 0:
            return p.arcs[index].before
        index = p.arcs[index].next_in
    return -1


@inline
def reorder(p: Problem, g: Graph) -> bool:
    """Mend the sequence after links have changed. False if operations now wait for each other in a circle."""
    count, totals = len(g.sequence), g.totals[0]
    low, high = count, -1
    for entry in range(totals.saved):
        number = g.journaled[entry]
        if number < count and g.nodes[number].relinked:
            before = g.nodes[number].before
            if before < count and g.position[before] > g.position[number]:
                low, high = min(low, g.position[number]), max(high, g.position[before])
    totals.low, totals.high = low, high
    unplaced, on_stack = -1, -2
    for place in range(low, high + 1):
        g.old_sequence[place] = g.sequence[place]
        g.position[g.sequence[place]] = unplaced
    totals.work += max(0, high - low) // 4
    filled = low
    for place in range(low, high + 1):
        number, depth = g.old_sequence[place], 0
        while g.position[number] < 0:
            needs = _unsorted_before(p, g, number)
            if needs >= 0:
                if g.position[needs] == on_stack:
                    return False
                g.position[number], g.stack[depth] = on_stack, number
                number, depth = needs, depth + 1
            else:
                g.sequence[filled], g.position[number] = number, filled
                filled += 1
                if depth > 0:
                    depth -= 1
                    number = g.stack[depth]
    return True


@inline
def _mark_dirty(g: Graph, number: int) -> None:
    place = g.position[number]
    g.totals[0].waiting += 1 - g.dirty[place]
    g.dirty[place] = 1


@inline
def _hold(g: Graph, before: int, most: int, times: Times) -> int:
    """Hold an operation back so that one with these times follows it within `most`, or let it go.

    Returns its position if it must be timed again, else one past the last.
    """
    node = save(g, before)
    if times.start - most > node.end:
        again = node.holds < HOLDS and node.least_end < times.start - most
        node.least_end = times.start - most if again else node.least_end
    else:
        lower = node.holds == 0 and node.least_end > max(0, times.ready.unhurried - most)
        again = lower and node.cause == HOLD_TIME
        node.least_end = max(0, times.ready.unhurried - most) if lower else node.least_end
    if not again:
        return len(g.sequence)
    node.holds += 1
    _mark_dirty(g, before)
    return g.position[before]


@inline
def own_costs(p: Problem, g: Graph, number: int) -> tuple[float, float, int]:
    """The cost, guidance and moves that belong to a node with its present times."""
    totals, operation, node = g.totals[0], p.operations[number], g.nodes[number]
    option = p.options[node.option]
    change = changeover(p, p.options[g.nodes[node.before].option], option)
    cost, moves = option.cost + change.cost, 0
    guidance = (totals.waste_rate + g.waste_rate[node.machine]) * (option.work - operation.quickest + change.time)
    if node.after >= len(g.sequence):
        guidance += g.end_price[node.machine] * (node.end - p.machines[node.machine].free)
    if p.move_cost > 0:
        moves = moves_of(operation, node.option, node.start)
        guidance += p.move_cost * moves
    if operation.next < 0:
        cost += lateness_cost(p.orders[operation.order], node.end)
        guidance += totals.pull * max(0, node.end - totals.target)
    return cost, guidance, moves


@inline
def _time(p: Problem, g: Graph, number: int) -> tuple[float, int]:
    """Time one operation. Returns the change in the estimate, and the first position that must be timed again.

    The estimate is the change in cost so far, plus what the flows say that the delays will still cause. Once all
    relinked operations are timed it can only grow (calendars and hold times aside), and it ends at the true change.
    """
    count, totals, operation, node = len(g.sequence), g.totals[0], p.operations[number], save(g, number)
    times = earliest(p, g.nodes, number, node.option, node.before, readiness(p, g.nodes, number, node.option))
    moved = times.end != node.end or node.relinked
    set_times(node, times)
    excess, back, index = (
        overrun(p, operation, p.options[node.option], times.start, times.end),
        count,
        operation.arcs_in,
    )
    tied = operation.previous >= 0 and holds(p.options[g.nodes[operation.previous].option])
    if tied:
        back = _hold(g, operation.previous, p.options[g.nodes[operation.previous].option].max_wait, times)
    while index >= 0:
        if p.arcs[index].most < NEVER:
            tied, back = True, min(back, _hold(g, p.arcs[index].before, p.arcs[index].most, times))
        index = p.arcs[index].next_in
    if tied and back == count:
        excess += overwait(p, g.nodes, number, times.start)
    cost, guidance, moves = own_costs(p, g, number)
    gain = cost - node.cost + guidance - node.guidance + totals.penalty * (excess - node.excess)
    totals.cost, totals.guidance = totals.cost + cost - node.cost, totals.guidance + guidance - node.guidance
    totals.excess, totals.moves = totals.excess + excess - node.excess, totals.moves + moves - node.moves
    node.cost, node.guidance, node.excess, node.moves = cost, guidance, excess, moves
    if moved:
        if operation.next >= 0:
            _mark_dirty(g, operation.next)
        if node.after < count:
            _mark_dirty(g, node.after)
        index = operation.arcs_out
        while index >= 0:
            _mark_dirty(g, p.arcs[index].after)
            index = p.arcs[index].next_out
    estimate = node.passed * (times.end - node.old_end)
    if node.source >= 0 and g.nodes[node.source].stamp == totals.stamp:
        estimate -= node.flow * (g.nodes[node.source].end - g.nodes[node.source].old_end)
    gain += estimate - node.estimate
    node.estimate = estimate
    return gain, back


@inline
def closing_costs(p: Problem, g: Graph) -> tuple[float, int]:
    """The cost of earliness and makespan, and that makespan if it counts."""
    makespan, earliness = p.least_makespan, 0.0
    if p.makespan_rate > 0:
        for order in p.orders:
            makespan = max(makespan, g.nodes[order.last].end)
    if p.has_earliness:
        earliness, makespan = hold_back(p, g.nodes, g.sequence, g.held_back, makespan)
    return earliness + p.makespan_rate * makespan, makespan


@inline
def retime(p: Problem, g: Graph, limit: float) -> bool:
    """Time all that the change reaches. False if it was given up, because it would add more than `limit`."""
    count, totals = len(g.sequence), g.totals[0]
    place, last_relinked, estimate = count, -1, 0.0
    totals.waiting = 0
    for entry in range(totals.saved):
        number = g.journaled[entry]
        if number < count and g.nodes[number].relinked:
            _mark_dirty(g, number)
            place, last_relinked = min(place, g.position[number]), max(last_relinked, g.position[number])
    # Earliness may fall when operations are delayed, which the flows know nothing of.
    limit += totals.closing - p.makespan_rate * totals.makespan + UNSEEN_MOVES * p.move_cost
    while totals.waiting > 0:
        if g.dirty[place]:
            g.dirty[place] = 0
            totals.waiting -= 1
            if place <= last_relinked or estimate <= limit:
                number = g.sequence[place]
                gain, back = _time(p, g, number)
                estimate += gain
                totals.work += 1
                if back < count:
                    _mark_dirty(g, number)
                    place = back - 1
            else:
                while totals.waiting > 0:
                    place += 1
                    totals.waiting -= g.dirty[place]
                    g.dirty[place] = 0
                return False
        place += 1
    totals.closing, totals.makespan = closing_costs(p, g)
    totals.work += count // 4 * p.has_earliness
    totals.surcharge = SURCHARGE * p.move_cost * max(0, totals.moves - p.move_allowance)
    return True


@inline
def objective(totals: Record) -> float:
    """What the search lowers: the cost, with the guidance and a penalty on broken rules."""
    return totals.cost + totals.closing + totals.guidance + totals.surcharge + totals.penalty * totals.excess


@inner
def refresh_flows(p: Problem, g: Graph) -> None:
    """Pass what each delay would cost back along the chains of waiting."""
    totals, longest = g.totals[0], p.makespan_rate
    for number in range(len(g.sequence)):
        g.nodes[number].passed = 0.0
    for place in range(len(g.sequence) - 1, -1, -1):
        number = g.sequence[place]
        node = g.nodes[number]
        own = totals.penalty if node.excess > 0 else 0.0
        if node.after >= len(g.sequence):
            own += g.end_price[node.machine]
        if p.operations[number].next < 0:
            order = p.orders[p.operations[number].order]
            own += order.late_rate * (node.end > order.due) + totals.pull * (node.end > totals.target)
            if node.end == totals.makespan:
                node.passed, longest = node.passed + longest, 0.0
        node.flow, node.source = node.passed + own, node.driver
        if node.driver >= 0:
            g.nodes[node.driver].passed += node.flow
    totals.stale = False
    totals.work += len(g.sequence) // 4


@kernel
def load(p: Problem, g: Graph, turn: Ints, option: Ints, start: Ints, placed_to: Ints) -> None:
    """Fill empty sequences with the operations in their turn, but each behind those that it waits for."""
    filled = 0
    for wanted in turn:
        while wanted >= placed_to[p.operations[wanted].order]:
            order = p.operations[first_needed(p, placed_to, wanted)].order
            number, node = placed_to[order], g.nodes[placed_to[order]]
            link(p, g.nodes, number, option[number], g.nodes[len(option) + p.options[option[number]].machine].before)
            node.stays = p.move_cost > 0 and start[number] >= p.operations[number].old_start
            node.least_end = least_end_for(p, g.nodes, start, number)
            g.sequence[filled], g.position[number] = number, filled
            filled, placed_to[order] = filled + 1, number + 1


@kernel
def time_all(p: Problem, g: Graph) -> None:
    """As it must be after loading, and after a rate in the totals has changed."""
    totals = g.totals[0]
    begin_change(g)
    totals.cost, totals.guidance, totals.excess, totals.moves = 0.0, 0.0, 0, 0
    for number in range(len(g.sequence)):
        node = g.nodes[number]
        node.cost, node.guidance, node.excess, node.moves = 0.0, 0.0, 0, 0
        node.stamp, node.estimate, node.holds, node.relinked = totals.stamp, 0.0, 0, True
        g.journaled[number] = number
    totals.saved = len(g.sequence)
    retime(p, g, np.inf)
    refresh_flows(p, g)
