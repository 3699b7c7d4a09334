"""What a rescheduled run has changed, as rows of its closing summary."""

from collections.abc import Iterator, Sequence

from scheduler.cli.terminal import amount, counted
from scheduler.planning.results.plan import Plan
from scheduler.planning.results.revision import Revision
from scheduler.plant.cost import lateness

NAMED = 3
SENTENCES = 8


def change_rows(plan: Plan, revision: Revision) -> Iterator[tuple[str, str]]:
    clock, orders = plan.plant.clock, plan.plant.active_orders
    waiting = sum(op.status in ("planned", "frozen") for op in plan.schedule)
    moved = f"{revision.moved:,} of {counted(waiting, 'step')} to do, {revision.reassigned:,} to another machine"
    yield "Moved", f"{moved} (each move had to save {revision.move_cost:.3g})" if revision.moved else "nothing"
    if revision.added:
        yield "New", _named([_new_order(plan, name) for name in revision.added], "; ")
    if revision.removed:
        yield "Gone", _named(revision.removed)
    slips = [slip for slip in revision.slips if orders[slip.order].due is not None]
    for label, was_late in (("Now late", False), ("Later", True)):
        chosen = [slip for slip in slips if bool(lateness(orders[slip.order], slip.old_end)) == was_late]
        if chosen:
            seconds = [slip.end - slip.old_end if was_late else plan.lateness[slip.order] for slip in chosen]
            yield (
                label,
                _named([f"{s.order} by {clock.say_duration(by)}" for s, by in zip(chosen, seconds, strict=True)]),
            )
    before = f"cost {amount(revision.old_cost)}"
    if rise := round(revision.cost_to_others, 6):
        others = "the other orders" if revision.added else "the orders"
        before += f"; lateness now costs {others} {amount(abs(rise))} {'more' if rise > 0 else 'less'}"
    yield "Old plan", before
    if frozen := sum(op.status == "frozen" for op in plan.schedule):
        yield "Frozen", counted(frozen, "step")
    for label, sentences in (
        ("Released", revision.released),
        ("Restarted", revision.restarted),
        ("Unpinned", revision.unpinned),
    ):
        rest = len(sentences) - SENTENCES
        lines = [*sentences[:SENTENCES], *[f"... and {rest:,} more, in the report."] * (rest > 0)]
        yield from ((label * (not number), line) for number, line in enumerate(lines))


def _new_order(plan: Plan, name: str) -> str:
    clock, late = plan.plant.clock, plan.lateness[name]
    verdict = f", {clock.say_duration(late)} late" if late else ", on time"
    return f"{name} ends {clock.say_instant(plan.ends[name])}" + verdict * (
        plan.plant.active_orders[name].due is not None
    )


def _named(texts: Sequence[str], separator: str = ", ") -> str:
    return separator.join(texts[:NAMED]) + (f" and {len(texts) - NAMED:,} more" if len(texts) > NAMED else "")
