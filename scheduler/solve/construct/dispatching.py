"""Builds a timetable as a foreman would: whenever a machine is free, it calls the most pressing job.

The rule weighs urgency against changeovers (apparent tardiness cost with setups; Lee and Pinedo 1997), so
it forms campaigns. The job that is called may still go to another machine, if the decoder likes that better.
"""

from typing import NamedTuple

import numpy as np

from scheduler.compiling import inline, inner, kernel, rarely
from scheduler.solve.model.problem import NEVER, Ints, Problem, Record, Records, record
from scheduler.solve.schedule.calendars import fit_forward
from scheduler.solve.schedule.decoder import Decoding, place_up_to
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.profiles import clash
from scheduler.solve.schedule.sequences import unplaced_before
from scheduler.solve.schedule.staffing import WORKING
from scheduler.solve.schedule.timing import changeover, order_ready, run

MARGIN = 0.7  # in a long queue, jobs whose merit is this far below the best score are put aside

# A place in a machine's queue. `merit` is its latest score, but for what depends on the machine's last job.
CALL = record(operation="i4", option="i4", ready="i8", slowness="i8", merit="f8")
QUEUE = record(
    first="i8",
    stop="i8",
    calls_at="i8",
    price_factor="f8",  # a factor on all that wastes the machine's time
    insists="?",  # it runs the job that it calls, whatever the decoder would like
    bid="f8",  # with people or tools: the score of the job that it would call, or infinity until it has looked
    wants="i8",  # that job's option
    uniform="?",  # all its work has the same needs
    aside="i8",  # so many places at the front are put aside,
    aside_at="i8",  # since this instant,
    aside_merit="f8",  # when none had more merit than this,
    aside_ready="i8",  # and none is ready sooner
)
# What the rule knows of an operation. The last two are logarithms.
URGENCY = record(wanted="f8", tail="f8", weight="f8", length="f8")
# A job's score is its weight, less these rates times:
RULE = record(
    slack="f8",  # the seconds until it is wanted,
    lead="f8",  # which is this many times its tail before its order's date
    changeover="f8",  # the seconds of changeover before it
    changeover_cost="f8",
    idle="f8",  # the seconds that the machine would wait for it
    slowness="f8",  # the seconds that it takes longer here than on its quickest machine
    brevity="f8",  # its length
    waste_rate="f8",  # This one is for the decoder's criteria.
)


class Dispatcher(NamedTuple):
    urgencies: Records  # [operation]
    rules: Records  # [period]
    origin: int
    period: int  # seconds
    calls: Records
    queues: Records  # [machine]
    announced: Ints  # [order] its operation that stands in the queues
    long_queue: int  # from this length on, hopeless jobs are put aside


@inline
def _last_job(p: Problem, d: Decoding, machine: int) -> Record:
    """The machine's last node, but for pins whose turn has not come."""
    number = d.nodes[len(p.operations) + machine].before
    while d.nodes[number].pinned and number >= d.placed_to[p.operations[number].order]:
        number = d.nodes[number].before
    return d.nodes[number]


@inner
def _announce(p: Problem, d: Decoding, f: Dispatcher, order: int) -> None:
    """Put the order's next step into the queues, once all that it waits for is placed."""
    number = d.placed_to[order]
    if number > p.orders[order].last or number == f.announced[order] or unplaced_before(p, d.placed_to, number) >= 0:
        return
    operation, ready, f.announced[order] = p.operations[number], order_ready(p, d.nodes, number).at, number
    for choice in range(operation.options_from, operation.options_to):
        option = p.options[choice]
        queue = f.queues[option.machine]
        call = f.calls[queue.stop]
        call.operation, call.option, call.ready, call.slowness = number, choice, ready, option.work - operation.quickest
        opens = fit_forward(p, option.calendar, max(ready, _last_job(p, d, option.machine).end), 0, NEVER)[0]
        queue.stop, queue.calls_at = queue.stop + 1, min(queue.calls_at, opens)
        queue.bid = np.inf


@inline
def _period(f: Dispatcher, instant: int) -> int:
    return min(max(0, instant - f.origin) // f.period, len(f.rules) - 1)


@inline
def _most_pressing(
    p: Problem, d: Decoding, f: Dispatcher, rule: Record, queue: Record, last: Record
) -> tuple[int, float, int]:
    """Of the jobs that are not put aside: the best (or -1), its score, and when the first is ready."""
    before, now = p.options[last.option], queue.calls_at
    best, highest, soonest, place = -1, -np.inf, NEVER, queue.first + queue.aside
    while place < queue.stop:
        call = f.calls[place]
        if d.placed_to[p.operations[call.operation].order] != call.operation:
            queue.stop -= 1
            f.calls[place] = f.calls[queue.stop]
            continue
        urgency, change = f.urgencies[call.operation], changeover(p, before, p.options[call.option])
        idle = max(0, call.ready - max(now, last.end + change.time))
        merit = urgency.weight - rule.brevity * urgency.length - queue.price_factor * rule.slowness * call.slowness
        call.merit = merit - rule.slack * max(0.0, urgency.wanted - rule.lead * urgency.tail - now)
        waste = queue.price_factor * (rule.changeover * change.time + rule.idle * idle)
        score = call.merit - waste - rule.changeover_cost * change.cost
        if score > highest:
            best, highest = place, score
        soonest, place = min(soonest, call.ready), place + 1
    if best >= 0:
        queue.bid, queue.wants = highest, f.calls[best].option
    return f.calls[best].operation if best >= 0 else -1, highest, soonest


@inline
def _put_aside(f: Dispatcher, queue: Record, below: float) -> None:
    queue.aside_at, queue.aside_merit, queue.aside_ready = queue.calls_at, below, NEVER
    for place in range(queue.first, queue.stop):
        call, front = f.calls[place], f.calls[queue.first + queue.aside]
        if call.merit < below:
            queue.aside, queue.aside_ready = queue.aside + 1, min(queue.aside_ready, call.ready)
            call.operation, front.operation = front.operation, call.operation
            call.option, front.option = front.option, call.option
            call.ready, front.ready = front.ready, call.ready
            call.slowness, front.slowness = front.slowness, call.slowness


@inline
def _call(p: Problem, d: Decoding, f: Dispatcher, rule: Record, index: int) -> tuple[int, int]:
    """The job that the machine calls, or -1 if it turns out not to be its time yet; and how many it looked at.

    Merit grows no faster than slack runs out, so the jobs put aside need no look until one of them might win.
    """
    queue, last = f.queues[index], _last_job(p, d, index)
    now, looked = queue.calls_at, 0
    while True:
        looked += queue.stop - queue.first - queue.aside
        best, highest, soonest = _most_pressing(p, d, f, rule, queue, last)
        if queue.aside == 0:
            if queue.stop - queue.first > f.long_queue:
                _put_aside(f, queue, highest - MARGIN)
            break
        beaten = highest >= queue.aside_merit + rule.slack * max(0, now - queue.aside_at)
        if beaten and soonest <= max(last.end, queue.aside_ready) and _period(f, now) == _period(f, queue.aside_at):
            break
        queue.aside = 0
    queue.calls_at = (
        NEVER if best < 0 else fit_forward(p, p.machines[index].calendar, max(soonest, last.end), 0, NEVER)[0]
    )
    return best if queue.calls_at <= now else -1, looked


@inner
def _lacks_people(p: Problem, d: Decoding, f: Dispatcher, index: int, number: int) -> bool:
    """If the machine's choice must wait for people or tools, so does the machine, unless other work may not have to."""
    queue = f.queues[index]
    option = p.options[queue.wants]
    start, end = run(p, option, queue.calls_at)
    until = clash(p, d.profiles, option.claims, WORKING, start, end)
    if until and not queue.uniform:
        for call in f.calls[queue.first : queue.stop]:
            if call.operation == number and call.ready < until:
                call.ready, queue.bid = until, np.inf
                return True
    elif until:
        queue.calls_at = until
    return until > 0 and queue.uniform


@kernel
def dispatch(p: Problem, d: Decoding, criteria: Criteria, f: Dispatcher) -> int:
    """Go on from `begin_decoding`, given empty queues. Returns a measure of the work done."""
    work = 0
    for order in range(len(p.orders)):
        _announce(p, d, f, order)
    while d.trail[0] < len(p.operations):
        index = 0
        for other in range(1, len(f.queues)):
            index = other if f.queues[other].calls_at < f.queues[index].calls_at else index
        queue, fresh = f.queues[index], False
        if rarely(len(p.claims) > 1):
            # Of the machines that are free, the one with the most pressing job has the first call on the people.
            for other, rival in enumerate(f.queues):
                index = other if rival.calls_at == queue.calls_at and rival.bid > f.queues[index].bid else index
            queue, work = f.queues[index], work + 2 * len(f.queues) + 50
            fresh = queue.bid == np.inf
            if not fresh and queue.uniform and _lacks_people(p, d, f, index, -1):
                continue
        now, rule = queue.calls_at, f.rules[_period(f, queue.calls_at)]
        number, looked = _call(p, d, f, rule, index)
        work += len(f.queues) + 3 * looked
        if number >= 0 and rarely(len(p.claims) > 1):
            queue.calls_at = now
            if fresh or _lacks_people(p, d, f, index, number):
                continue
            queue.bid = np.inf
        if number < 0:
            continue
        if f.queues[index].insists:
            criteria.forced[number] = criteria.pool_of[index]
        own = Criteria(criteria.end_rate, rule.waste_rate, criteria.forced, criteria.pool_of, criteria.depth)
        place_up_to(p, d, own, number)
        order = p.operations[number].order
        _announce(p, d, f, order)
        for placed in range(number, d.placed_to[order]):
            arc = p.operations[placed].arcs_out
            while arc >= 0:
                _announce(p, d, f, p.operations[p.arcs[arc].after].order)
                arc = p.arcs[arc].next_out
    return work
