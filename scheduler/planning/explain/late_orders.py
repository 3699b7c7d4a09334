"""Why each late order is late, worked out from the schedule alone."""

import math
from collections.abc import Sequence

from scheduler.planning.explain.flow_time import NAMED_AHEAD, Floor, FlowTime
from scheduler.planning.explain.reasons import AT_RISK, NEED_PARTS, PART_WORDS, Cause, Part, Reason, say_span
from scheduler.plant.clock import Clock
from scheduler.plant.cost import lateness
from scheduler.plant.model import Order, Plant
from scheduler.plant.odds import Odds, OrderOdds
from scheduler.plant.schedule import Schedule, Visit, order_ends
from scheduler.plant.staffing import Stint
from scheduler.plant.waits import Alone, WaitCause

IDLE_FOR: dict[WaitCause, str] = {
    "hold": "it is held back {} so that its next step can follow within the hold time",
    "break": "it waits {} for a stretch of open time that is long enough",
}


def reasons(
    plant: Plant, schedule: Schedule, odds: Odds | None, visits: dict[str, list[Visit]], stints: Sequence[Stint]
) -> dict[str, Reason]:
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
    floor = Floor(plant, schedule, visits, waits, stints)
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
    cause, why = lost or _largest_delay(floor, order, flow_time)
    if not lost and cause != "closed" and "closed" in parts:
        # A short wait on a Friday can make an order late by a weekend, which the wait alone would not explain.
        closed = parts["closed"] - floor.flow_time(order, end - late).parts["closed"]
        if 2 * closed > late:
            why += f", and {say_span(clock, closed)} of the lateness is closed time"
    shares = ", ".join(f"{say_span(clock, seconds)} {PART_WORDS[part]}" for part, seconds in parts.items())
    sentences = []
    if cause != "queue" and flow_time.queues:
        sentences.append(f"It also {_worst_queue(clock, flow_time)}.")
    sentences += [
        f"It also {_worst_need(floor, order, flow_time, part)}."
        for part in NEED_PARTS
        if part != cause and part in parts
    ]
    if flow_time.off_shift and not (cause == "closed" and _mostly_off_shift(flow_time)):
        sentences.append(f"Its {_off_shift(clock, flow_time)}, which counts as closed time.")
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


def _largest_delay(floor: Floor, order: Order, flow_time: FlowTime) -> tuple[Cause, str]:
    clock, parts = floor.plant.clock, flow_time.parts
    # Closed time is mostly the order's to bear anyway, or the result of a queue that pushed it past a shift's end.
    avoidable: tuple[Part, ...] = ("queue", *NEED_PARTS, "changeover", "failed", "idle", "pin", "past")
    cause = max(avoidable, key=parts.__getitem__)
    if cause == "queue" and flow_time.queues:
        return cause, f"it {_worst_queue(clock, flow_time)}"
    if cause in NEED_PARTS:
        return cause, f"it {_worst_need(floor, order, flow_time, cause)}"
    if not parts[cause] or parts["closed"] > parts[cause]:
        cause = "closed" if parts["closed"] else "work"
    if cause == "closed" and _mostly_off_shift(flow_time):
        return cause, f"its {_off_shift(clock, flow_time)}"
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
    full = f" (booked solid for {say_span(clock, queue.blocked)} before it)" * (queue.blocked > 2 * queue.seconds)
    return (
        f"waits {say_span(clock, queue.seconds)} for {queue.machine}{full} behind {_listed(queue.ahead, queue.others)}"
    )


def _worst_need(floor: Floor, order: Order, flow_time: FlowTime, part: Part) -> str:
    wait = max(wait for wait in flow_time.need_waits if wait.part == part)
    plant = floor.plant
    crews = plant.serving.get(wait.need, ())
    only = f" (only {crews[0]} has that skill)" if len(crews) == 1 and crews[0] != wait.need else ""
    ahead = [name for name in floor.holders.between(wait.need, wait.start, wait.end) if name != order.name]
    behind = f" behind {_listed(ahead[-NAMED_AHEAD:], len(ahead[:-NAMED_AHEAD]))}" if ahead else ""
    return f"waits {say_span(plant.clock, wait.seconds)} for {wait.need}{only}{behind}"


def _mostly_off_shift(flow_time: FlowTime) -> bool:
    return 2 * sum(flow_time.off_shift.values()) > flow_time.parts["closed"]


def _off_shift(clock: Clock, flow_time: FlowTime) -> str:
    away = flow_time.off_shift
    needs = sorted(away, key=lambda need: -away[need])
    named = _listed(needs[:NAMED_AHEAD], len(needs[NAMED_AHEAD:]))
    return f"people ({named}) are off shift or away for {say_span(clock, sum(away.values()))}"


def _listed(named: Sequence[str], others: int) -> str:
    names = [*named, f"{others:,} more"] if others else named
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
