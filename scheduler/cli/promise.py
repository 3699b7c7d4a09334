"""`scheduler promise`: when could we deliver this?"""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scheduler.cli.exits import refuse
from scheduler.cli.terminal import counted, print_json, say

if TYPE_CHECKING:
    from scheduler.planning.results.promise import Instant, Promise
    from scheduler.plant.clock import Clock

SLIPS_SHOWN = 10


def promise(
    run: Annotated[Path, Argument(metavar="RUN", help="The run that the floor is following.")],
    product: Annotated[str, Option(metavar="NAME", help="A product with a routing in that run.")],
    quantity: Annotated[float, Option(metavar="N", help="How many.")] = 1,
    now: Annotated[
        str | None, Option(metavar="TIME", help='Such as "2027-03-24 14:00", or "now". [default: that of the run]')
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the dates as JSON.")] = False,
) -> None:
    """Say when one more order could be delivered, and who would slip. Nothing is changed.

    Exit status: 0 done, 2 bad input, 1 a bug.
    """
    from scheduler.cli.command import warn
    from scheduler.planning.results.promise import NoPromise
    from scheduler.plant.consistency import InconsistentPlant
    from scheduler.runs import RunError, read_run
    from scheduler.runtime.watch import Watch
    from scheduler.tables import InputError, update_plant

    try:
        plan, outdated = read_run(run)
        warn(outdated)
        plant = plan.plant if now is None else update_plant(plan.plant, (), now).plant

        from scheduler.planning import promising

        answer = promising.promise(plan, plant, product, quantity, Watch(on_notice=lambda text: say(text, err=True)))
    except (RunError, InputError, InconsistentPlant, NoPromise) as error:
        refuse(error, as_json)
    if as_json:
        print_json(vars(answer) | {"slips": [slip._asdict() for slip in answer.slips]})
    else:
        say("\n".join(_lines(answer, plant.clock)))


def _lines(answer: "Promise", clock: "Clock") -> Iterator[str]:
    def seconds(instant: "Instant") -> float:
        return clock.seconds(instant) if isinstance(instant, datetime) else instant * clock.unit

    def when(instant: "Instant") -> str:
        return clock.say_instant(seconds(instant))

    def dates(end: "Instant", p50: "Instant | None", p90: "Instant | None") -> str:
        if p50 is None or p90 is None:
            return when(end)
        return f"{when(end)} if nothing fails; P50 {when(p50)}, P90 {when(p90)}"

    yield f"An order for {answer.quantity:g} of {answer.product}, placed {when(answer.now)}, could end:"
    yield f"  Without delaying others   {dates(answer.without_delay, answer.p50, answer.p90)}"
    if answer.earliest == answer.without_delay:
        yield "  Putting it first would not bring it sooner."
    else:
        yield f"  At the earliest           {dates(answer.earliest, answer.earliest_p50, answer.earliest_p90)}"
    if answer.slips:
        yield f"For the earliest, {counted(len(answer.slips), 'order')} would slip:"
        width = max(len(slip.order) for slip in answer.slips[:SLIPS_SHOWN])
        for order, old_end, end in answer.slips[:SLIPS_SHOWN]:
            yield f"  {order:<{width}}   by {clock.say_duration(seconds(end) - seconds(old_end))}, to {when(end)}"
        if len(answer.slips) > SLIPS_SHOWN:
            yield f"  ... and {len(answer.slips) - SLIPS_SHOWN:,} more; --json lists all."
    yield "To keep a date, add the order with it as its deadline: scheduler reschedule RUN --now TIME --add FILE"
