"""The changes that the local search tries. Each only relinks operations; timing them is the graph's job."""

import numpy as np
from numpy.typing import NDArray

from scheduler.compiling import inline, inner
from scheduler.solve.model.problem import Problem, Records
from scheduler.solve.model.random_numbers import RandomState, below, few, uniform
from scheduler.solve.schedule.graph import Graph, attach, detach
from scheduler.solve.schedule.timing import changeover, order_ready

STEP, SLIDE, REASSIGN, SWAP, CROSS, CAMPAIGN, TAILS, FOLLOW, TRADE = KINDS = range(9)
Cursors = NDArray[np.int32]  # [machine] where its last search by time ended


@inline
def _option_on(p: Problem, number: int, machine: int) -> int:
    """The operation's option on the machine, or -1."""
    for option in range(p.operations[number].options_from, p.operations[number].options_to):
        if p.options[option].machine == machine:
            return option
    return -1


@inner
def node_before(nodes: Records, cursors: Cursors, machine: int, instant: int) -> int:
    """The machine's last job that is half done by the instant, or the machine's own node."""
    count = len(nodes) - len(cursors)
    number = cursors[machine]
    if nodes[number].machine != machine or machine == len(cursors) - 1:
        number = count + machine
    while number < count and nodes[number].start + nodes[number].end > 2 * instant:
        number = nodes[number].before
    while (
        nodes[number].after < count and nodes[nodes[number].after].start + nodes[nodes[number].after].end <= 2 * instant
    ):
        number = nodes[number].after
    cursors[machine] = number
    return number


@inner
def _walk(nodes: Records, count: int, number: int, steps: int) -> int:
    """The node some steps along the machine, stopping at the machine's own node or its last job."""
    for _ in range(steps):
        if nodes[number].after < count:
            number = nodes[number].after
    for _ in range(-steps):
        if number < count:
            number = nodes[number].before
    return number


@inner
def put(p: Problem, g: Graph, number: int, before: int) -> bool:
    """Move an operation behind a node. False if it may not run there."""
    if before == number:
        return True
    machine = g.nodes[before].machine
    option = g.nodes[number].option if machine == g.nodes[number].machine else _option_on(p, number, machine)
    if option < 0:
        return False
    detach(g, number)
    attach(p, g, number, option, before)
    g.nodes[number].stays = False
    return True


@inner
def _exchange(p: Problem, g: Graph, first: int, length: int, before: int, other_length: int) -> bool:
    """Move up to `length` jobs from `first` on behind `before`, and the jobs that stood there into their place."""
    count, home, other = len(g.sequence), g.nodes[first].before, g.nodes[before].after
    for _ in range(length):
        if first >= count:
            break
        following = g.nodes[first].after
        if first == before or (other_length > 0 and first == other) or not put(p, g, first, before):
            return False
        before, first = g.nodes[before].after, following
    for _ in range(other_length):
        if other >= count:
            break
        following = g.nodes[other].after
        if other == home or not put(p, g, other, home):
            return False
        home, other = g.nodes[home].after, following
    return True


@inline
def _campaign(p: Problem, nodes: Records, number: int, most: int) -> tuple[int, int]:
    """The first job and the length of the run around an operation that has only changeovers of up to `most` in it."""
    count, first, last, length = len(p.operations), number, number, 1
    while length < 12 and nodes[first].before < count:
        if changeover(p, p.options[nodes[nodes[first].before].option], p.options[nodes[first].option]).time > most:
            break
        first, length = nodes[first].before, length + 1
    while length < 12 and nodes[last].after < count:
        if changeover(p, p.options[nodes[last].option], p.options[nodes[nodes[last].after].option]).time > most:
            break
        last, length = nodes[last].after, length + 1
    return first, length


@inline
def _kin_near(p: Problem, nodes: Records, random: RandomState, number: int, near: int, steps: int) -> int:
    """Among the jobs around `near`, one that the operation could follow with the least changeover."""
    count, choice = len(p.operations), _option_on(p, number, nodes[near].machine)
    best, least = near, np.inf
    other = _walk(nodes, count, near, -steps)
    for _ in range(2 * steps + 1):
        if other != number and other != nodes[number].before:
            seconds = changeover(p, p.options[nodes[other].option], p.options[choice]).time + uniform(random)
            if seconds < least:
                best, least = other, seconds
        other = nodes[other].after
        if other >= count:
            break
    return best


@inline
def _partner(p: Problem, nodes: Records, number: int, order: int) -> int:
    """The step of another order that runs on a machine that this operation may use, or -1."""
    found = -1
    for other in range(p.orders[order].first, p.orders[order].last + 1):
        if _option_on(p, number, nodes[other].machine) >= 0 and not p.machines[nodes[other].machine].unlimited:
            if found < 0 or abs(nodes[other].start - nodes[number].start) < abs(
                nodes[found].start - nodes[number].start
            ):
                found = other
    return found


@inline
def _move_order(
    p: Problem, g: Graph, cursors: Cursors, random: RandomState, number: int, other: int, trade: bool
) -> bool:
    """Put an order's steps beside those of another order, or in their places. Steps with no partner keep pace."""
    nodes, order = g.nodes, p.orders[p.operations[number].order]
    if other >= len(g.sequence) or p.operations[other].order == p.operations[number].order:
        return False
    shift, ahead, loose = nodes[other].start - nodes[number].start, uniform(random) < 0.5, uniform(random)
    first, last = order.first, order.last
    if uniform(random) < 0.4:
        first, last = (number, last) if uniform(random) < 0.5 else (first, number)
    for step in range(first, last + 1):
        partner = _partner(p, nodes, step, p.operations[other].order)
        if partner >= 0 and trade:
            home, place = nodes[step].before, nodes[partner].before
            if place == step:
                put(p, g, step, partner)
            elif home == partner:
                put(p, g, partner, step)
            elif put(p, g, partner, home):
                put(p, g, step, place)
            else:
                put(p, g, partner, node_before(nodes, cursors, nodes[partner].machine, nodes[step].start))
                put(p, g, step, node_before(nodes, cursors, nodes[step].machine, nodes[partner].start))
        elif partner >= 0 and (
            step == number or nodes[partner].machine == nodes[step].machine or uniform(random) > loose
        ):
            put(p, g, step, nodes[partner].before if ahead else partner)
        else:
            instant = nodes[partner].start if partner >= 0 else nodes[step].start + shift
            put(p, g, step, node_before(nodes, cursors, nodes[step].machine, instant))
    return True


@inline
def propose(p: Problem, g: Graph, cursors: Cursors, random: RandomState, kind: int, number: int) -> bool:
    """Relink around an operation. False if this kind of move does not apply there."""
    nodes, count = g.nodes, len(g.sequence)
    operation, node = p.operations[number], nodes[number]
    first, length, other_length = number, 1, 0
    if kind == STEP:
        if node.before >= count or (node.driver != node.before and len(p.changeovers) == 1):
            return False
        before = nodes[node.before].before
    elif kind == SLIDE:
        steps = 1 + few(random, 0.6)
        if uniform(random) < 0.5:
            before = _walk(nodes, count, number, -1 - steps)
        else:
            before = _walk(nodes, count, number, steps)
        if before == node.before:
            return False
    else:
        machine = p.options[
            operation.options_from + below(random, operation.options_to - operation.options_from)
        ].machine
        if kind == TAILS and (machine == node.machine or p.machines[machine].pool != p.machines[node.machine].pool):
            return False
        instant = node.start
        if kind == REASSIGN:
            ready = max(order_ready(p, nodes, number).at, node.start - 4 * (node.end - node.start))
            instant = ready + below(random, node.end - ready + 1)
        before = node_before(nodes, cursors, machine, instant)
        if kind != TAILS and (machine == node.machine or uniform(random) < 0.3):
            before = _walk(nodes, count, before, few(random, 0.6) * (2 * below(random, 2) - 1))
        if kind >= FOLLOW:
            if len(p.changeovers) > 1 and uniform(random) < 0.5:
                before = _kin_near(p, nodes, random, number, before, few(random, 0.8))
            return _move_order(p, g, cursors, random, number, before, kind == TRADE)
        if kind == SWAP:
            other_length = 1
        elif kind == CROSS:
            length, other_length = few(random, 0.5), few(random, 0.6) - 1
        elif kind == TAILS:
            length = other_length = count
        elif kind == CAMPAIGN:
            before = _kin_near(p, nodes, random, number, before, few(random, 0.75))
            option = p.options[node.option]
            most = changeover(p, p.options[nodes[before].option], p.options[_option_on(p, number, machine)]).time
            if uniform(random) < 0.5:
                first, length = _campaign(p, nodes, number, min(most, max(p.changeovers[option.same].time, 0)))
            other_length = below(random, length + 1)
    return _exchange(p, g, first, length, before, other_length)
