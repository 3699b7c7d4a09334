"""The floor rule, event by event: an idle, open machine takes the waiting operation with the lowest priority."""

import math

import numpy as np

from scheduler.compiling import inline, inner, rarely
from scheduler.solve.model.problem import NEVER, Problem, Record, Records
from scheduler.solve.model.random_numbers import scramble
from scheduler.solve.schedule.calendars import fit_forward
from scheduler.solve.schedule.costs import earliness_cost, lateness_cost
from scheduler.solve.schedule.profiles import clear
from scheduler.solve.schedule.timing import changeover, overstay, ready_after
from scheduler.solve.stochastic.people import short_until, take_people, times_if_taken
from scheduler.solve.stochastic.queues import drop_least, push, set_leaf
from scheduler.solve.stochastic.state import EMPTY, LARGEST_VALUE, NUMBER_BITS, NUMBER_MASK, Floor


@inline
def _draw(part: Record) -> float:
    """Each order has random numbers of its own, so that two lists meet the same failures however they differ."""
    part.random += np.uint64(0x9E3779B97F4A7C15)
    return scramble(part.random)


@inline
def _wake(f: Floor, number: int) -> None:
    station = f.stations[number]
    if station.waiting > 0 and not station.woken:
        cell, station.woken = f.cells[station.cell], True
        f.woken[cell.woken_from + cell.woken] = number
        f.woken_cells[f.run[0].cells] = station.cell
        f.run[0].cells += cell.woken == 0
        cell.woken += 1


@inline
def _expect(f: Floor, order: int, operation: int, arrival: int) -> None:
    leaf, f.parts[order].next = len(f.machines) + order, operation
    set_leaf(f.events, leaf, min(arrival, LARGEST_VALUE) << NUMBER_BITS | leaf)


@inline
def _happen(p: Problem, f: Floor, lines: Records, leaf: int, now: int) -> None:
    """A machine becomes free or opens, or an operation begins to wait, or both."""
    set_leaf(f.events, leaf, EMPTY)
    if leaf < len(f.machines):
        status = f.machines[leaf]
        arriving, status.hands_on = status.hands_on, -1
        for index in range(status.serves_from, status.serves_to):
            _wake(f, f.serves[index])
    else:
        arriving = f.parts[leaf - len(f.machines)].next
    if arriving >= 0:
        number = f.places[lines[arriving].place].station
        station, f.visits[arriving].arrival = f.stations[number], now
        rank = 0 if p.operations[arriving].pinned else 1 + lines[arriving].rank
        push(f.queues, station.queue_from, station.waiting, rank << NUMBER_BITS | arriving)
        station.waiting += 1
        _wake(f, number)


@inline
def _taker(p: Problem, f: Floor, place: Record, now: int) -> int:
    """The option of the first machine that is idle, open and staffed for it, or -1. The others will wake in time."""
    for choice in range(place.options_from, place.options_to):
        number = p.options[choice].machine
        status = f.machines[number]
        if (status.idle_from <= now) & ((status.group == place.name) | (number == place.name)):
            if now >= status.shuts and status.shuts < f.stations[place.station].shuts:
                continue
            opens = fit_forward(p, p.options[choice].calendar, now, 1, NEVER)[0]
            if opens <= now and rarely(p.options[choice].claims > 0):
                opens = min(short_until(p, f, choice, now), LARGEST_VALUE)
            if opens <= now:
                return choice
            if not p.options[choice].claims:  # or else it may have people for other work
                status.idle_from = opens
            set_leaf(f.events, number, min(opens << NUMBER_BITS | number, f.events[len(f.events) // 2 + number]))
    return -1


@inline
def recovered(period: float, end: int) -> int:
    """When a new attempt may follow one that failed."""
    return math.ceil(math.ceil(end / period - 1e-9) * period - 1e-6) if period else end


@inline
def _conclude(p: Problem, f: Floor, lines: Records, number: int, choice: int, work: int, end: int) -> tuple[int, int]:
    """Draw an attempt's result. Returns the order's next operation (-1 if it is finished) and when that can start."""
    operation, option, conditions = p.operations[number], p.options[choice], f.conditions[0]
    part = f.parts[operation.order]
    draw = _draw(part)
    if draw < conditions.failure_factor * (option.scrap + option.rework):
        scrapped = draw < conditions.failure_factor * option.scrap
        f.lost[choice, 0 if scrapped else 1] += work
        part.failures, part.expires = part.failures + 1, NEVER
        if part.failures > conditions.patience:
            f.run[0].stuck = operation.order
        following = p.orders[operation.order].first if scrapped else number
        ready = recovered(p.recovery, end)
    elif operation.next >= 0:
        following, ready, part.expires = operation.next, ready_after(option, end), end + f.max_wait[choice]
    else:
        part.end = end
        return -1, 0
    return following, max(ready, lines[following].not_before, p.operations[following].first_start)


@inline
def _note_breaches(p: Problem, f: Floor, number: int, choice: int, start: int, end: int) -> None:
    """The hard rules that the floor rule does not enforce."""
    operation, option, tally = p.operations[number], p.options[choice], f.run[0]
    status, part, waited = f.machines[option.machine], f.parts[operation.order], 0
    if end - start - option.work > f.max_pause[choice]:
        waited = fit_forward(p, option.calendar, start, option.work, f.max_pause[choice])[0] - start
    waited = waited + max(0, start - part.expires)
    if waited > 0:
        part.waited_too_long, tally.overwaited = True, tally.overwaited + waited
    if end > status.until:
        status.overran, tally.overrun = True, tally.overrun + end - status.until
    if operation.pinned and number >= part.untried and start > operation.first_start:
        part.missed_pin, tally.overrun = True, tally.overrun + start - operation.first_start
    part.untried = max(part.untried, number + 1)


@inline
def _attempt(p: Problem, f: Floor, lines: Records, number: int, choice: int, now: int) -> None:
    option, order, tally = p.options[choice], p.operations[number].order, f.run[0]
    machine, status, work = p.machines[option.machine], f.machines[option.machine], option.work
    between, visit = changeover(p, p.options[status.last], option), f.visits[number]
    visit.changeover_start, changed, start, end = times_if_taken(p, status, option, now)
    if f.conditions[0].spread > 0:
        # Nobody knows at the start that a job will overrun its shift, so then even one that should not pause does.
        work = int(work * (1 + f.conditions[0].spread * (2 * _draw(f.parts[order]) - 1)) + 0.5)
        end = fit_forward(p, option.calendar, start, work, NEVER)[1]
    visit.option, visit.start, visit.end = choice, start, end
    tally.cost, tally.attempts = tally.cost + option.cost + between.cost, tally.attempts + 1
    _note_breaches(p, f, number, choice, start, end)
    if rarely(option.claims > 0):
        take_people(p, f, order, option.claims, now, changed, end)
        outlasted = overstay(p, option, now, changed, end)
        if outlasted > 0:
            status.overran, tally.overrun = True, tally.overrun + outlasted
    if end >= LARGEST_VALUE:
        tally.stuck = order
    following, arrival = _conclude(p, f, lines, number, choice, work, end)
    if not machine.unlimited:
        status.free, status.idle_from, status.last = end, end, choice
        if end > now:
            set_leaf(f.events, option.machine, end << NUMBER_BITS | option.machine)
            if arrival == end:
                status.hands_on, following = following, -1
    if following >= 0:
        _expect(f, order, following, arrival)


@inline
def _serve(p: Problem, f: Floor, lines: Records, cell: Record, now: int) -> None:
    """Start all that can start in a cell, lowest priority first."""
    while cell.woken > 0:
        first, least = 0, EMPTY
        for index in range(cell.woken_from, cell.woken_from + cell.woken):
            key = f.queues[f.stations[f.woken[index]].queue_from + 1]
            first, least = index if key < least else first, min(key, least)
        station, number = f.stations[f.woken[first]], least & NUMBER_MASK
        choice = _taker(p, f, f.places[lines[number].place], now)
        if choice >= 0:
            drop_least(f.queues, station.queue_from, station.waiting)
            station.waiting -= 1
            _attempt(p, f, lines, number, choice, now)
        if (choice < 0) | (station.waiting == 0):
            station.woken, cell.woken = False, cell.woken - 1
            f.woken[first] = f.woken[cell.woken_from + cell.woken]


@inline
def _begin(p: Problem, f: Floor, lines: Records, scenario: int) -> None:
    tally, leaves = f.run[0], len(f.events) // 2
    tally.cost, tally.overwaited, tally.overrun = p.sunk_cost, 0.0, 0.0
    tally.attempts, tally.stuck, tally.cells = 0, -1, 0
    for station in f.stations:
        station.waiting = 0
    if rarely(len(p.claims) > 1):
        clear(f.profiles)
        tally.booked = 0
    for number in range(len(f.machines)):
        status, machine = f.machines[number], p.machines[number]
        status.free, status.last, status.hands_on, status.overran = machine.free, machine.initial, -1, False
        status.idle_from = max(machine.free, p.calendars[machine.calendar].opens)
        f.events[leaves + number] = status.idle_from << NUMBER_BITS | number
    for number in range(len(f.parts)):
        part, operation, leaf = f.parts[number], p.orders[number].resume, len(f.machines) + number
        part.random = np.uint64(scramble(np.uint64(scenario) + np.uint64(number << 40)) * 2.0**53)
        part.failures, part.expires, part.waited_too_long = 0, part.expires_first, False
        part.holds_until = 0
        arrival, part.missed_pin, part.untried = (
            max(lines[operation].not_before, p.operations[operation].first_start),
            False,
            operation,
        )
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
            _happen(p, f, lines, f.events[1] & NUMBER_MASK, now)
        while tally.cells > 0:
            tally.cells -= 1
            _serve(p, f, lines, f.cells[f.woken_cells[tally.cells]], now)
    last_end = p.least_makespan
    for number in range(len(f.parts)):
        order, end = p.orders[number], f.parts[number].end
        tally.cost += lateness_cost(order, end) + earliness_cost(order, end)
        tally.overrun += max(0, end - f.parts[number].deadline)
        last_end = max(last_end, end)
    tally.cost += p.makespan_rate * last_end
