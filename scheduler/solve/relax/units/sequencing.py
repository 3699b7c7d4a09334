"""Looks for a cheaper plan for a unit: the best one that it remembers, bettered by local search.

Nothing here is exact. It only has to find something cheaper than the last plan, which is all that a price step needs.
"""

import math

import numpy as np

from scheduler.compiling import inline, inner, kernel
from scheduler.solve.model.problem import NEVER, Floats, Ints, Problem, Record, Records
from scheduler.solve.model.random_numbers import below, uniform
from scheduler.solve.relax.units.moves import Move, campaign, shuffle, splice
from scheduler.solve.relax.units.plans import REMEMBERED, Plans
from scheduler.solve.relax.units.visits import Stage, charge
from scheduler.solve.schedule.timing import behind, changeover, latest_free, latest_start, run

# The prizes adapt to whatever the search overlooks, so it must not always look in the same place.
WANDER = 0.7  # how often it starts from any remembered plan, and not from the best
HEAT_SPREAD = 20.0  # from the lowest temperature at which it may start to the highest
SPLICES, CAMPAIGNS = 0.05, 0.05  # shares of its moves


@inline
def _value(s: Stage, w: Plans, unit: int, plan: int) -> float:
    value, first = w.plans[unit, plan].cost, s.units[unit].first
    for place in range(1, w.plans[unit, plan].length):
        value -= s.visits[w.stops[plan, first + place].visit].prize
    return value


@inline
def _try(p: Problem, s: Stage, w: Plans, unit: Record, move: Move, length: int, limit: float) -> int:
    """Fill `trial` from the move on, leaving out what no longer fits or pays. Returns its length, or 0 on giving up."""
    begin, end, count = move
    filled = begin
    w.trial[begin - 1] = w.steps[begin - 1]
    for turn in range(count + length - end):
        place = end + turn - count
        number = w.piece[turn] if turn < count else w.steps[place].visit
        visit, last = s.visits[number], w.trial[filled - 1]
        change = changeover(p, s.visits[last.visit], visit)
        start, finish = behind(p, visit, visit.head, last.end, change.time)[2:]
        added = charge(visit, finish)
        if start > visit.last_start or finish > visit.last_end or (added > visit.bridge and start >= visit.ideal):
            if turn < count and count == 1:
                return 0
            continue
        value = last.value + added + s.changeover_share * change.cost
        if turn == count and not unit.waits:
            old = w.steps[place]
            if value + old.slope * (finish - old.end) + w.steps[length - 1].value - old.value > limit:
                return 0
        step = w.trial[filled]
        step.visit, step.start, step.end, step.value = number, start, finish, value
        filled += 1
    return filled


@inner
def _held_back(p: Problem, visits: Records, old: Records, new: Records, begin: int, length: int) -> float:
    """The change in cost if steps move toward their ideal starts, as far as the next step leaves room.

    The steps are `old` before `begin`, and `new` from there on.
    """
    change, limit = 0.0, NEVER
    for place in range(length - 1, 0, -1):
        step, before = (
            new[place] if place >= begin else old[place],
            new[place - 1] if place >= begin else old[place - 1],
        )
        visit = visits[step.visit]
        start = step.start
        if visit.ideal > start and limit > step.end:
            start = max(start, min(visit.ideal, latest_start(p, visit, limit)))
            change += charge(visit, run(p, visit, start)[1]) - charge(visit, step.end)
        seconds = changeover(p, visits[before.visit], visit).time
        limit = latest_free(p, visit, start, seconds)
    return change


@inline
def _adopt(s: Stage, w: Plans, begin: int, old_length: int, length: int) -> None:
    for place in range(begin, old_length):
        w.inside[w.steps[place].visit] = False
    for place in range(begin, length):
        w.steps[place] = w.trial[place]
        w.inside[w.steps[place].visit] = True
    slope = 0.0
    for place in range(length - 1, 0, -1):
        step = w.steps[place]
        visit = s.visits[step.visit]
        step.slope = slope
        slope = slope + visit.late_rate * (step.end > visit.due) if step.start > visit.head else 0.0


@inline
def _remember(s: Stage, w: Plans, unit: int, plan: int, length: int, value: float) -> None:
    for place in range(1, length):
        stop = w.stops[plan, s.units[unit].first + place]
        stop.visit = w.steps[place].visit
        stop.start = w.steps[place].start
        value += s.visits[stop.visit].prize
    w.plans[unit, plan].length, w.plans[unit, plan].cost = length, value


@inline
def _recall(s: Stage, w: Plans, index: int) -> tuple[int, float, int]:
    """The cheapest remembered plan, its priced cost, and the plan that has gone unused for longest."""
    best, spare = w.chosen[index], w.chosen[index]
    least = _value(s, w, index, best)
    w.clock[0] += 1
    w.plans[index, best].used = w.clock[0]
    for plan in range(REMEMBERED):
        value = _value(s, w, index, plan)
        if value < least - 1e-9 * (1 + abs(least)):
            best, least = plan, value
    w.plans[index, best].used = w.clock[0]
    for plan in range(REMEMBERED):
        spare = plan if w.plans[index, plan].used < w.plans[index, spare].used else spare
    return best, least, spare


@inline
def _set_out(s: Stage, w: Plans, index: int, plan: int, free: int) -> int:
    """Start from no steps, with a plan's visits in `piece`. Returns the number of visits that could gain anything."""
    unit, wanted = s.units[index], 0
    for number in range(unit.first + 1, unit.first + unit.size):
        w.inside[number], w.wanted[wanted] = False, number
        wanted += s.visits[number].cost - s.visits[number].prize < s.visits[number].bridge
    w.steps[0].visit, w.steps[0].end, w.steps[0].value = unit.first, free, 0.0
    for place in range(1, w.plans[index, plan].length):
        w.piece[place - 1] = w.stops[plan, unit.first + place].visit
    return wanted


@inline
def _choose(s: Stage, w: Plans, index: int, plan: int) -> bool:
    """True if the plan is not the present one."""
    old, first = w.chosen[index], s.units[index].first
    for place in range(1, w.plans[index, old].length):
        w.taken[s.visits[w.stops[old, first + place].visit].row] -= 1
    for place in range(1, w.plans[index, plan].length):
        w.taken[s.visits[w.stops[plan, first + place].visit].row] += 1
    w.chosen[index], w.plans[index, plan].used = plan, w.clock[0]
    return plan != old


@kernel
def improve_units(p: Problem, s: Stage, w: Plans, prizes: Floats, units: Ints, effort: float, heat: float) -> bool:
    """Anneal each of the units, with `effort` moves for each visit. True if one now has a cheaper plan."""
    improved = False
    for index in units:
        unit, machine = s.units[index], p.machines[s.units[index].machine]
        for number in range(unit.first + 1, unit.first + unit.size):
            s.visits[number].prize = prizes[s.visits[number].row]
        best, least, spare = _recall(s, w, index)
        source = below(w.random, REMEMBERED) if uniform(w.random) < WANDER else best
        wanted, hottest = _set_out(s, w, index, source, machine.free), heat * HEAT_SPREAD ** (uniform(w.random) - 0.5)
        length = int(np.int64(1))  # a plain 1 would have every function that it is passed to compiled twice
        move, moves = (length, length, w.plans[index, source].length - 1), int(effort * wanted)
        value, limit = 0.0, np.inf
        for turn in range(moves):
            if turn:
                luck = uniform(w.random)
                if luck < SPLICES:
                    move = splice(w, index, unit.first, length)
                elif luck < SPLICES + CAMPAIGNS:
                    move = campaign(p, s, w, length, wanted)
                else:
                    move = shuffle(w, length, wanted)
                if move[0] == move[1] and move[2] == 0:
                    continue
                limit = value - hottest * (1 - turn / moves) * math.log(1 - uniform(w.random))
            filled = _try(p, s, w, unit, move, length, limit)
            if filled == 0:
                continue
            tried = w.trial[filled - 1].value
            if unit.waits:
                tried += _held_back(p, s.visits, w.steps, w.trial, move[0], filled)
            if tried <= limit:
                _adopt(s, w, move[0], length, filled)
                length, value = filled, tried
                if value < least - 1e-9 * (1 + abs(least)):
                    best, least = spare, value
                    _remember(s, w, index, spare, length, value)
        improved |= _choose(s, w, index, best)
    return improved
