"""Random changes to a unit's plan."""

from scheduler.compiling import inline
from scheduler.solve.model.problem import Problem
from scheduler.solve.model.random_numbers import below, uniform
from scheduler.solve.relax.units.plans import REMEMBERED, Plans
from scheduler.solve.relax.units.visits import Stage, charge
from scheduler.solve.schedule.timing import changeover

LONGEST_BLOCK = 12

Move = tuple[int, int, int]  # the steps from `begin` up to `end` give way to the first `count` visits of `piece`


@inline
def shuffle(w: Plans, length: int, wanted: int) -> Move:
    """A block goes, turns, or swaps its ends; or new visits come in."""
    kind, begin, count = uniform(w.random), 1 + below(w.random, length), 0
    size = 1 + int(LONGEST_BLOCK * uniform(w.random) ** 2)
    end = min(length, begin + size)
    if kind < 0.05:
        return begin, end, 0
    if kind < 0.35:
        end = min(length, end + 1 + below(w.random, size))
        middle = begin + 1 + below(w.random, max(1, end - begin - 1))
        for place in range(end - begin):
            w.piece[place] = w.steps[begin + (middle - begin + place) % (end - begin)].visit
        return begin, end, end - begin
    new = w.wanted[below(w.random, wanted)]
    if w.inside[new]:
        for place in range(begin, end):
            w.piece[place - begin] = w.steps[place].visit
        if end - begin > 1:
            w.piece[0], w.piece[end - begin - 1] = w.piece[end - begin - 1], w.piece[0]
        return begin, (end if kind < 0.5 else begin), (end - begin if kind < 0.5 else 0)
    if kind < 0.5:
        ahead = int(kind < 0.425)  # whether it comes in ahead of the block, whose last step then goes
        for place in range(begin + 1 - ahead, end - ahead):
            w.piece[ahead + count] = w.steps[place].visit
            count += 1
        w.piece[0 if ahead else count] = new
        return begin, end, count + 1
    w.piece[0], w.piece[1] = new, w.wanted[below(w.random, wanted)]
    count = 2 if kind < 0.65 and w.piece[1] != new and not w.inside[w.piece[1]] else 1
    return begin, min(length, begin + int(2.4 * uniform(w.random))), count


@inline
def splice(w: Plans, unit: int, first: int, length: int) -> Move:
    """A stretch of time is filled as in some remembered plan."""
    plan, begin, count = below(w.random, REMEMBERED), 1 + below(w.random, length), 0
    end = min(length, begin + 1 + below(w.random, LONGEST_BLOCK))
    for place in range(1, w.plans[unit, plan].length):
        stop = w.stops[plan, first + place]
        if stop.start >= w.steps[begin - 1].end and (end == length or stop.start < w.steps[end].start):
            free = not w.inside[stop.visit]
            for own in range(begin, begin if free else end):
                free |= w.steps[own].visit == stop.visit
            w.piece[count] = stop.visit
            count += free
    return begin, end, count


@inline
def campaign(p: Problem, s: Stage, w: Plans, length: int, wanted: int) -> Move:
    """A block gives way to visits that are picked one by one for what they gain in a second."""
    begin, count = 1 + below(w.random, length), 0
    end = min(length, begin + below(w.random, 7))
    last, time = w.steps[begin - 1].visit, w.steps[begin - 1].end
    for place in range(begin, end):
        w.inside[w.steps[place].visit] = False
    for _ in range(max(1, end - begin - 1 + below(w.random, 3))):
        best, merit, until = -1, 0.0, 0
        for place in range(wanted):
            number = w.wanted[place]
            if not w.inside[number]:
                visit = s.visits[number]
                change = changeover(p, s.visits[last], visit)
                finish = max(visit.head, time + (change.time if count else 0)) + visit.work
                gain = -charge(visit, finish) * (1 + (0.3 if count else 1.0) * uniform(w.random)) / (finish - time + 1)
                if gain > merit:
                    best, merit, until = number, gain, finish
        if best < 0:
            break
        w.piece[count], w.inside[best], last, time = best, True, best, until
        count += 1
    for place in range(count):
        w.inside[w.piece[place]] = False
    for place in range(begin, end):
        w.inside[w.steps[place].visit] = True
    return begin, end, count
