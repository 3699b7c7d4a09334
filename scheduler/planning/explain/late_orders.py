"""Why each late order is late, worked out from the schedule alone."""

import math

from scheduler.planning.explain.flow_time import Floor, FlowTime
from scheduler.planning.explain.reasons import AT_RISK, PART_WORDS, Cause, Part, Reason, say_span
from scheduler.plant.clock import Clock
from scheduler.plant.cost import lateness
from scheduler.plant.model import Order, Plant
from scheduler.plant.odds import Odds, OrderOdds
from scheduler.plant.schedule import Schedule, Visit, order_ends
from scheduler.plant.waits import Alone, WaitCause

IDLE_FOR: dict[WaitCause, str] = {
    "hold": "it is held back {} so that its next step can follow within the hold time",
    "break": "it waits {} for a stretch of open time that is long enough",
}


def reasons(plant: Plant, schedule: Schedule, odds: Odds | None, visits: dict[str, list[Visit]]) -> dict[str, Reason]:
    """A reason for each order that is late, or that failures put at risk. `visits` are the schedule's lanes."""
    ends, chances = order_ends(schedule), odds.orders if odds else {}
    troubled = [
        order
        for name, order in plant.active_orders.items()
        if lateness(order, ends[name]) or (name in chances and chances[name].on_time < AT_RISK)
    ]
    if not troubled:
        return {}
    from scheduler.solve import evaluate  # late: opening a run needs no compiler

    waits, alone = evaluate(plant, schedule)
    floor = Floor(plant, schedule, visits, waits)
    return {
        one.name: _explain(floor, one, ends[one.name], alone.get(one.name), chances.get(one.name)) for one in troubled
    }


def _explain(floor: Floor, order: Order, end: int, alone: Alone | None, odds: OrderOdds | None) -> Reason:
    clock, late = floor.plant.clock, lateness(order, end)
    flow_time = floor.flow_time(order, end)
    parts = {part: seconds for part, seconds in flow_time.parts.items() if seconds > 0}
    extra = odds.mean_end - end if odds else 0
    slip = say_span(clock, round(extra / 60) * 60 if extra > 60 and clock.dated else extra) if extra >= 1 else None
    if odds and not late:
        why = f"on time if nothing fails, but with expected failures the chance is {odds.on_time:.0%}"
        return Reason("failures", parts, "", why, f"They add {slip} on average." if slip else "")
    lost = _lost_from_the_outset(floor.plant, order, alone)
    cause, why = lost or _largest_delay(clock, flow_time)
    if not lost and cause != "closed" and "closed" in parts:
        # A short wait on a Friday can make an order late by a weekend, which the wait alone would not explain.
        closed = parts["closed"] - floor.flow_time(order, end - late).parts["closed"]
        if 2 * closed > late:
            why += f", and {say_span(clock, closed)} of the lateness is closed time"
    shares = ", ".join(f"{say_span(clock, seconds)} {PART_WORDS[part]}" for part, seconds in parts.items())
    sentences = []
    if cause != "queue" and flow_time.queues:
        sentences.append(f"It also {_worst_queue(clock, flow_time)}.")
    if parts:
        sentences.append(f"From release to end, {say_span(clock, sum(parts.values()))}: {shares}.")
    if slip:
        sentences.append(f"Expected failures add {slip} on average.")
    return Reason(cause, parts, say_span(clock, late), why, " ".join(sentences))


def _lost_from_the_outset(plant: Plant, order: Order, alone: Alone | None) -> tuple[Cause, str] | None:
    """A cause that no other sequence of work could have removed. With no `alone`, the last step is a fact."""
    assert order.due is not None
    clock, now, due = plant.clock, max(0, plant.settings.now), order.due + 0.5
    if order.due < (now if alone else 0):
        return "overdue", f"already {say_span(clock, now - order.due)} overdue when the plan starts"
    if alone is None or not due < alone.end < math.inf:
        return None
    if alone.unpinned <= due:
        pins = (plant.live_pins.get((order.name, step)) for step in reversed(plant.routes[order.product]))
        step, start = next((pin.step, pin.start) for pin in pins if pin and pin.start is not None)
        return "pin", f"its step {step} is pinned to {clock.say_instant(start)}, which is too late for its due date"
    least = say_span(clock, alone.unpinned - order.due)
    if alone.released <= due:
        when = clock.say_instant(plant.release(order))
        return "released", f"released too late ({when}), so even on an empty floor it would be {least} late"
    return "impossible", f"impossible even on an empty floor, where it would be {least} late"


def _largest_delay(clock: Clock, flow_time: FlowTime) -> tuple[Cause, str]:
    parts = flow_time.parts
    # Closed time is mostly the order's to bear anyway, or the result of a queue that pushed it past a shift's end.
    avoidable: tuple[Part, ...] = ("queue", "changeover", "failed", "idle", "pin", "past")
    cause = max(avoidable, key=parts.__getitem__)
    if cause == "queue" and flow_time.queues:
        return cause, f"it {_worst_queue(clock, flow_time)}"
    if not parts[cause] or parts["closed"] > parts[cause]:
        cause = "closed" if parts["closed"] else "work"
    phrases = {
        "changeover": "it waits {} for changeovers",
        "closed": "its machines are closed for {}",
        "failed": "it lost {} to failed attempts",
        "idle": IDLE_FOR.get(
            max(flow_time.idle, key=flow_time.idle.__getitem__), "it is held back {} to fit other work"
        ),
        "pin": "it waits {} for a pinned start",
        "past": "it stood still for {} before this plan",
        "work": "its work takes {} on the machines it was given",
    }
    return cause, phrases[cause].format(say_span(clock, parts[cause]))


def _worst_queue(clock: Clock, flow_time: FlowTime) -> str:
    queue = max(flow_time.queues)
    names = [*queue.ahead, f"{queue.others:,} more"] if queue.others else list(queue.ahead)
    behind = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
    full = f" (booked solid for {say_span(clock, queue.blocked)} before it)" * (queue.blocked > 2 * queue.seconds)
    return f"waits {say_span(clock, queue.seconds)} for {queue.machine}{full} behind {behind}"
