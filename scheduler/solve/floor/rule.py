"""The floor rule, event by event: an idle, open machine takes the waiting operation with the lowest priority."""

import math

import numpy as np

from scheduler.compiling import inline, inner
from scheduler.solve.chance import scramble
from scheduler.solve.floor.queues import drop_least, push, set_leaf
from scheduler.solve.floor.state import EMPTY, LARGEST_VALUE, NUMBER_BITS, NUMBER_MASK, Floor
from scheduler.solve.problem import NEVER, Problem, Records
from scheduler.solve.rules import Record, changed_over, changeover, earliness_cost, lateness_cost, run, span_at


@inline
def _draw(part: Record) -> float:
    """Each order has dice of its own, so that two lists meet the same failures however they differ."""
    part.dice += np.uint64(0x9E3779B97F4A7C15)
    return scramble(part.dice)


@inline
def _stir(f: Floor, number: int) -> None:
    station = f.stations[number]
    if station.waiting > 0 and not station.stirred:
        cell, station.stirred = f.cells[station.cell], True
        f.stirred[cell.stirred_from + cell.stirred] = number
        f.stirred_cells[f.run[0].cells] = station.cell
        f.run[0].cells += cell.stirred == 0
        cell.stirred += 1


@inline
def _expect(f: Floor, order: int, operation: int, arrival: int) -> None:
    leaf, f.parts[order].next = len(f.posts) + order, operation
    set_leaf(f.events, leaf, min(arrival, LARGEST_VALUE) << NUMBER_BITS | leaf)


@inline
def _happen(f: Floor, lines: Records, leaf: int, now: int) -> None:
    """A machine becomes free or opens, or an operation begins to wait, or both."""
    set_leaf(f.events, leaf, EMPTY)
    if leaf < len(f.posts):
        post = f.posts[leaf]
        arriving, post.hands_on = post.hands_on, -1
        for index in range(post.serves_from, post.serves_to):
            _stir(f, f.serves[index])
    else:
        arriving = f.parts[leaf - len(f.posts)].next
    if arriving >= 0:
        number = f.places[lines[arriving].place].station
        station, f.visits[arriving].arrival = f.stations[number], now
        push(f.queues, station.queue_from, station.waiting, lines[arriving].rank << NUMBER_BITS | arriving)
        station.waiting += 1
        _stir(f, number)


@inline
def _taker(p: Problem, f: Floor, place: Record, now: int) -> int:
    """The option of the first machine that is idle and open, or -1. Those that are closed will wake when they open."""
    for choice in range(place.options_from, place.options_to):
        number = p.options[choice].machine
        post, machine = f.posts[number], p.machines[number]
        if (post.idle_from <= now) & ((post.group == place.name) | (number == place.name)):
            opens = now if machine.unbroken else p.spans[span_at(p, machine, now)].start
            if opens <= now:
                return choice
            post.idle_from = opens
            set_leaf(f.events, number, opens << NUMBER_BITS | number)
    return -1


@inline
def _conclude(p: Problem, f: Floor, lines: Records, number: int, choice: int, work: int, end: int) -> tuple[int, int]:
    """Draw an attempt's result. Returns the order's next operation (-1 if it is finished) and when that can start."""
    operation, option, world = p.operations[number], p.options[choice], f.world[0]
    part = f.parts[operation.order]
    draw = _draw(part)
    if draw < world.luck * (option.scrap + option.rework):
        scrapped = draw < world.luck * option.scrap
        f.lost[choice, 0 if scrapped else 1] += work
        part.failures, part.expires = part.failures + 1, NEVER
        if part.failures > world.patience:
            f.run[0].stuck = operation.order
        following = p.orders[operation.order].first if scrapped else number
        ready = math.ceil(math.ceil(end / p.recovery - 1e-9) * p.recovery - 1e-6) if p.recovery else end
    elif operation.next >= 0:
        following, ready, part.expires = operation.next, end + option.min_wait, end + f.max_wait[choice]
    else:
        part.end = end
        return -1, 0
    return following, max(ready, lines[following].not_before)


@inline
def _attempt(p: Problem, f: Floor, lines: Records, number: int, choice: int, now: int) -> None:
    option, order, tally = p.options[choice], p.operations[number].order, f.run[0]
    machine, post, part = p.machines[option.machine], f.posts[option.machine], f.parts[order]
    ready, work = now, option.work
    if option.same > 0:
        between = changeover(p, p.options[post.last], option)
        ready = max(now, changed_over(p, machine, post.free, between.time))
        tally.cost += between.cost
    start, end = run(p, machine, ready, work, option.pausable)
    if f.world[0].spread > 0:
        # Nobody knows at the start that a job will overrun its shift, so then even one that should not pause does.
        work = int(work * (1 + f.world[0].spread * (2 * _draw(part) - 1)) + 0.5)
        end = run(p, machine, start, work, True)[1]
    visit = f.visits[number]
    visit.option, visit.start, visit.end = choice, start, end
    tally.cost, tally.attempts = tally.cost + option.cost, tally.attempts + 1
    if start > part.expires:
        part.waited_too_long, tally.overwaited = True, tally.overwaited + start - part.expires
    if end > post.until:
        post.overran, tally.overrun = True, tally.overrun + end - post.until
    if end >= LARGEST_VALUE:
        tally.stuck = order
    following, arrival = _conclude(p, f, lines, number, choice, work, end)
    if not machine.unlimited:
        post.free, post.idle_from, post.last = end, end, choice
        if end > now:
            set_leaf(f.events, option.machine, end << NUMBER_BITS | option.machine)
            if arrival == end:
                post.hands_on, following = following, -1
    if following >= 0:
        _expect(f, order, following, arrival)


@inline
def _serve(p: Problem, f: Floor, lines: Records, cell: Record, now: int) -> None:
    """Start all that can start in a cell, lowest priority first."""
    while cell.stirred > 0:
        first, least = 0, EMPTY
        for index in range(cell.stirred_from, cell.stirred_from + cell.stirred):
            key = f.queues[f.stations[f.stirred[index]].queue_from + 1]
            first, least = index if key < least else first, min(key, least)
        station, number = f.stations[f.stirred[first]], least & NUMBER_MASK
        choice = _taker(p, f, f.places[lines[number].place], now)
        if choice >= 0:
            drop_least(f.queues, station.queue_from, station.waiting)
            station.waiting -= 1
            _attempt(p, f, lines, number, choice, now)
        if (choice < 0) | (station.waiting == 0):
            station.stirred, cell.stirred = False, cell.stirred - 1
            f.stirred[first] = f.stirred[cell.stirred_from + cell.stirred]


@inline
def _begin(p: Problem, f: Floor, lines: Records, scenario: int) -> None:
    tally, leaves = f.run[0], len(f.events) // 2
    tally.cost, tally.overwaited, tally.overrun = p.sunk_cost, 0.0, 0.0
    tally.attempts, tally.stuck, tally.cells = 0, -1, 0
    for station in f.stations:
        station.waiting = 0
    for number in range(len(f.posts)):
        post, machine = f.posts[number], p.machines[number]
        post.free, post.last, post.hands_on, post.overran = machine.free, machine.initial, -1, False
        post.idle_from = max(machine.free, machine.opens)
        f.events[leaves + number] = post.idle_from << NUMBER_BITS | number
    for number in range(len(f.parts)):
        part, operation, leaf = f.parts[number], p.orders[number].resume, len(f.posts) + number
        part.dice = np.uint64(scramble(np.uint64(scenario) + np.uint64(number << 40)) * 2.0**53)
        part.failures, part.expires, part.waited_too_long = 0, part.expires_first, False
        arrival = lines[operation].not_before
        if part.running >= 0:
            work = p.options[part.running].work
            operation, arrival = _conclude(p, f, lines, operation, part.running, work, part.running_end)
        part.next, arrival = operation, min(max(arrival, part.release), LARGEST_VALUE)
        f.events[leaves + leaf] = arrival << NUMBER_BITS | leaf if operation >= 0 else EMPTY
    for node in range(leaves - 1, 0, -1):
        f.events[node] = min(f.events[2 * node], f.events[2 * node + 1])


@inner
def follow(p: Problem, f: Floor, lines: Records, scenario: int) -> None:
    """One run of the list. The same scenario brings the same failures. The outcome is left in the floor's arrays."""
    tally = f.run[0]
    _begin(p, f, lines, scenario)
    while f.events[1] != EMPTY and tally.stuck < 0:
        now = f.events[1] >> NUMBER_BITS
        while f.events[1] >> NUMBER_BITS == now:
            _happen(f, lines, f.events[1] & NUMBER_MASK, now)
        while tally.cells > 0:
            tally.cells -= 1
            _serve(p, f, lines, f.cells[f.stirred_cells[tally.cells]], now)
    last_end = p.least_makespan
    for number in range(len(f.parts)):
        order, end = p.orders[number], f.parts[number].end
        tally.cost += lateness_cost(order, end) + earliness_cost(order, end)
        tally.overrun += max(0, end - f.parts[number].deadline)
        last_end = max(last_end, end)
    tally.cost += p.makespan_rate * last_end
