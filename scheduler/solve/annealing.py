"""Simulated annealing on the machines' sequences: the kernels."""

import math
from typing import NamedTuple

from scheduler.compiling import inline, kernel
from scheduler.solve.chance import Dice, below, uniform
from scheduler.solve.lanes import link
from scheduler.solve.moves import Cursors, propose
from scheduler.solve.problem import Floats, Ints, Problem, Records, record
from scheduler.solve.rules import holds
from scheduler.solve.steadying import propose_steadying
from scheduler.solve.timing import (
    Board,
    begin_change,
    objective,
    refresh_flows,
    reorder,
    restore_nodes,
    retime,
    save,
    take_back,
)

KIND = record(share="f8", work="i8", tried="i8", moved="f8")  # one kind of move, and how it has done
BEST = record(cost="f8", trouble="f8", excess="i8", lure="f8", makespan="i8")
SMALL = 1000  # operations, up to which copying out each new best costs nothing to speak of
STEADYING = 0.3  # the share of moves that concern the old plan, where there is one


class Walk(NamedTuple):
    dice: Dice
    cursors: Cursors
    kinds: Records
    best: Records  # [0] the figures of the best timetable met
    best_times: Ints  # [option, start or end; operation]
    focus: Floats  # [0] the position reached, [1] the chance of trying an operation that delays nothing


@inline
def _keep_if_best(p: Problem, b: Board, w: Walk) -> bool:
    tally, best = b.tally[0], w.best[0]
    cost = tally.cost + tally.closing + p.sunk_cost
    trouble = p.move_cost * tally.moves + tally.surcharge
    loss = cost + trouble - best.cost - best.trouble
    if tally.excess != best.excess:
        better = tally.excess < best.excess
    else:
        better = loss < -1e-7 or (loss <= 1e-7 and tally.lure < best.lure - 1e-9)
    if better:
        best.cost, best.excess, best.lure, best.makespan = cost, tally.excess, tally.lure, tally.makespan
        best.trouble = trouble
        for number in range(len(b.sequence)):
            node = b.nodes[number]
            w.best_times[0, number], w.best_times[1, number], w.best_times[2, number] = (
                node.option,
                node.start,
                node.end,
            )
    return better


@kernel
def load(p: Problem, b: Board, option: Ints, start: Ints) -> None:
    """Fill empty lanes in the order of the board's sequence."""
    for number in b.sequence:
        link(p, b.nodes, number, option[number], b.nodes[len(option) + p.options[option[number]].machine].before)
        b.nodes[number].stays = p.move_cost > 0 and start[number] >= p.operations[number].old_start
        if p.operations[number].next >= 0 and holds(p.options[option[number]]):
            b.nodes[number].reach = start[number + 1]


@kernel
def anneal(p: Problem, b: Board, w: Walk, temperature: float, work: int) -> None:
    """Time the whole board, then try moves until about `work` operations have been timed."""
    count, tally, dice = len(b.sequence), b.tally[0], w.dice
    until, refreshed, copied = tally.work + work, tally.work, tally.work - count
    place, fresh = int(w.focus[0]), True
    while fresh or tally.work < until:
        begin_change(b)
        began, kind, limit = tally.work, w.kinds[0], math.inf
        if fresh:
            tally.cost, tally.lure, tally.excess, tally.moves = 0.0, 0.0, 0, 0
            for number in range(count):
                node = save(b, number)
                node.relinked, node.cost, node.lure, node.excess, node.moves = True, 0.0, 0.0, 0, 0
        else:
            place = (place + 1 + below(dice, 3)) % count
            while b.nodes[b.sequence[place]].flow == 0 and uniform(dice) > w.focus[1]:
                place = (place + 1) % count
            draw, choice = uniform(dice), 0
            while choice < len(w.kinds) - 1 and draw >= w.kinds[choice].share:
                draw, choice = draw - w.kinds[choice].share, choice + 1
            kind = w.kinds[choice]
            kind.tried += 1
            limit = 1e-9 - temperature * math.log(1.0 - uniform(dice))
            if p.move_cost > 0 and uniform(dice) < STEADYING:
                applies = propose_steadying(p, b, w.cursors, dice, b.sequence[place])
            else:
                applies = propose(p, b, w.cursors, dice, choice, b.sequence[place])
            tally.work += 4 + tally.saved
            if not applies:
                restore_nodes(b)
                kind.work += tally.work - began
                continue
        timed = reorder(p, b) and retime(p, b, limit)
        change = objective(tally) - objective(b.tally[1])
        if timed and change <= limit:
            if not fresh and abs(change) > 1e-9:
                kind.moved += abs(change)
            tally.stale = True
            if (count <= SMALL or tally.work - copied > count) and _keep_if_best(p, b, w):
                copied = tally.work
        else:
            take_back(b)
        if not fresh:
            kind.work += tally.work - began
        if tally.stale and (fresh or tally.work - refreshed > count // 2):
            refresh_flows(p, b)
            refreshed = tally.work
        fresh = False
    w.focus[0] = place
    _keep_if_best(p, b, w)
