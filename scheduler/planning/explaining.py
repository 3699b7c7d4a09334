"""Why each late order is late, worked out from the schedule alone."""

import math

from scheduler.planning.journeys import Floor, Journey
from scheduler.planning.reasons import AT_RISK, PART_WORDS, Cause, Part, Reason, say_span
from scheduler.planning.result import Plan
from scheduler.plant.clock import Clock
from scheduler.plant.model import Order, Plant
from scheduler.plant.schedule import Visit


def reasons(plan: Plan, visits: dict[str, list[Visit]]) -> dict[str, Reason]:
    """A reason for each order that is late, or that failures put at risk. `visits` are the plan's lanes."""
    odds = plan.odds.orders if plan.odds else {}
    troubled = [
        order
        for name, order in plan.plant.active_orders.items()
        if plan.lateness[name] > 0 or (name in odds and odds[name].on_time < AT_RISK)
    ]
    if not troubled:
        return {}
    floor = Floor(plan, visits)
    return {order.name: _explain(plan, floor, order) for order in troubled}


def _explain(plan: Plan, floor: Floor, order: Order) -> Reason:
    clock, end, late = plan.plant.clock, plan.ends[order.name], plan.lateness[order.name]
    journey = floor.journey(order, end)
    parts = {part: seconds for part, seconds in journey.parts.items() if seconds > 0}
    odds = plan.odds.orders.get(order.name) if plan.odds else None
    extra = odds.mean_end - end if odds else 0
    slip = say_span(clock, round(extra / 60) * 60 if extra > 60 and clock.dated else extra) if extra >= 1 else None
    if odds and not late:
        why = f"on time if nothing fails, but with expected failures the chance is {odds.on_time:.0%}"
        return Reason("failures", parts, "", why, f"They add {slip} on average." if slip else "")
    lost = _lost_from_the_outset(plan.plant, floor, order)
    cause, why = lost or _largest_delay(clock, journey)
    if not lost and cause != "closed" and "closed" in parts:
        # A short wait on a Friday can make an order late by a weekend, which the wait alone would not explain.
        closed = parts["closed"] - floor.journey(order, end - late).parts["closed"]
        if 2 * closed > late:
            why += f", and {say_span(clock, closed)} of the lateness is closed time"
    shares = ", ".join(f"{say_span(clock, seconds)} {PART_WORDS[part]}" for part, seconds in parts.items())
    sentences = []
    if cause != "queue" and journey.queues:
        sentences.append(f"It also {_worst_queue(clock, journey)}.")
    if parts:
        sentences.append(f"From release to end, {say_span(clock, sum(parts.values()))}: {shares}.")
    if slip:
        sentences.append(f"Expected failures add {slip} on average.")
    return Reason(cause, parts, say_span(clock, late), why, " ".join(sentences))


def _lost_from_the_outset(plant: Plant, floor: Floor, order: Order) -> tuple[Cause, str] | None:
    """A cause that no other sequence of work could have removed."""
    assert order.due is not None
    clock, now = plant.clock, max(0, plant.settings.now)
    if (order.name, next(reversed(plant.routes[order.product]))) in floor.facts and order.due >= 0:
        return None  # The last step is a fact, so how it came about says more than an empty floor does.
    if order.due < now:
        return "overdue", f"already {say_span(clock, now - order.due)} overdue when the plan starts"
    earliest = floor.alone(order, plant.release(order))
    if not order.due + 0.5 < earliest < math.inf:
        return None
    least = say_span(clock, earliest - order.due)
    if plant.release(order) > now and floor.alone(order, now) <= order.due + 0.5:
        when = clock.say_instant(plant.release(order))
        return "released", f"released too late ({when}), so even on an empty floor it would be {least} late"
    return "impossible", f"impossible even on an empty floor, where it would be {least} late"


def _largest_delay(clock: Clock, journey: Journey) -> tuple[Cause, str]:
    parts = journey.parts
    # Closed time is mostly the order's to bear anyway, or the result of a queue that pushed it past a shift's end.
    avoidable: tuple[Part, ...] = ("queue", "changeover", "failed", "idle", "past")
    cause = max(avoidable, key=parts.__getitem__)
    if cause == "queue" and journey.queues:
        return cause, f"it {_worst_queue(clock, journey)}"
    if not parts[cause] or parts["closed"] > parts[cause]:
        cause = "closed" if parts["closed"] else "work"
    phrases = {
        "changeover": "it waits {} for changeovers",
        "closed": "its machines are closed for {}",
        "failed": "it lost {} to failed attempts",
        "idle": "it is held back {} to fit other work",
        "past": "it stood still for {} before this plan",
        "work": "its work takes {} on the machines it was given",
    }
    return cause, phrases[cause].format(say_span(clock, parts[cause]))


def _worst_queue(clock: Clock, journey: Journey) -> str:
    queue = max(journey.queues)
    names = [*queue.ahead, f"{queue.others:,} more"] if queue.others else list(queue.ahead)
    behind = f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
    full = f" (booked solid for {say_span(clock, queue.blocked)} before it)" * (queue.blocked > 2 * queue.seconds)
    return f"waits {say_span(clock, queue.seconds)} for {queue.machine}{full} behind {behind}"
