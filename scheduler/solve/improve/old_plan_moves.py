"""The changes that the polish tries only where there is an old plan: back to it, and loose from it."""

from scheduler.compiling import inline, inner
from scheduler.solve.improve.moves import Cursors, node_before, put
from scheduler.solve.model.problem import Problem
from scheduler.solve.model.random_numbers import RandomState, few, uniform
from scheduler.solve.schedule.graph import Graph, save


@inline
def _release_chain(g: Graph, number: int, length: int) -> None:
    """Let an operation and those that it waits for start early. One alone would still be held by the next."""
    while number >= 0 and length > 0:
        node = save(g, number)
        node.stays, node.relinked = False, True
        number, length = node.driver, length - 1


@inline
def _send_home(p: Problem, g: Graph, cursors: Cursors, number: int) -> bool:
    operation, node = p.operations[number], g.nodes[number]
    if node.moves == 0:
        return False
    option = p.options[operation.old_option]
    put(p, g, number, node_before(g.nodes, cursors, option.machine, operation.old_start + option.work // 2))
    save(g, number).relinked = node.stays = True
    return True


@inner
def propose_for_old_plan(p: Problem, g: Graph, cursors: Cursors, random: RandomState, number: int) -> bool:
    """False if there is nothing to change around this operation."""
    node, order, draw = g.nodes[number], p.orders[p.operations[number].order], uniform(random)
    if draw < 0.3 and node.flow > 0:
        _release_chain(g, number, 1 + few(random, 0.8))
        return True
    if draw < 0.5 and node.moves == 1 and not node.stays:
        save(g, number).relinked = node.stays = True
        return True
    # Alone, with the rest of its order, or with the jobs that follow it on its machine.
    along_order, left, changed = draw > 0.8, few(random, 0.5), False
    if along_order:
        number, left = order.first, order.last + 1 - order.first
    while left > 0 and number < len(g.sequence):
        following = number + 1 if along_order else g.nodes[number].after
        changed |= _send_home(p, g, cursors, number)
        number, left = following, left - 1
    return changed
