"""`scheduler assign`: read, solve, save and tell. Apart from the flags, as these imports are slow."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from scheduler.cli.command import refusal, run_command, showing_progress, stopwatch
from scheduler.cli.config import Config
from scheduler.cli.exits import DONE, RULES_BROKEN
from scheduler.cli.flags import Request
from scheduler.cli.interrupts import stopping_on_signals
from scheduler.cli.log import Transcript
from scheduler.cli.summary import STOPS, quality
from scheduler.cli.terminal import amount, counted, print_json, say
from scheduler.runtime.watch import Watch
from scheduler.tables.assignments import LARGEST, read_assignment

if TYPE_CHECKING:
    from scheduler.planning.assigning import Assignment

AGENTS_NAMED = 10


def run_assign(request: Request, file: Path, first_prices: tuple[float, float] | None) -> int:
    """Returns the exit status."""

    def work(config: Config, _: Transcript) -> int:
        if first_prices and not -LARGEST <= first_prices[0] <= first_prices[1] <= LARGEST:
            raise refusal("--first-prices", "takes the lowest price and then the highest, such as 90 110.")
        instance = read_assignment(file)

        from scheduler.planning.assigning import assign  # late: bad input is refused without waiting for Numba
        from scheduler.runs.assignments import save_assignment

        watch = Watch(started=request.started)
        with stopping_on_signals(watch.stop):
            with showing_progress(watch):
                result = assign(instance, config.plan, watch, first_prices)
            folder, summary = save_assignment(result, request.out, stopwatch(watch))
        say(_closing_summary(result, folder, summary["seconds"]), err=request.as_json)
        if result.solution.excess:
            say(f"\n{_conflict(result)}", err=True)
        if request.as_json:
            print_json(summary | {"folder": str(folder)})
        return RULES_BROKEN if result.solution.excess else DONE

    return run_command(request, work)


def _closing_summary(result: "Assignment", folder: Path, seconds: float) -> str:
    (agents, jobs), ending = result.instance.cost.shape, STOPS.get(result.stopped_by, "")
    lines = [f"Assigned {counted(jobs, 'job')} to {counted(agents, 'agent')} in {seconds:.1f} s{ending}."]
    lines.append(f"  Cost       {amount(result.solution.cost)}")
    if result.gap is not None:
        lines.append(f"  Quality    {quality(result.bound, result.gap, noun='assignment')}")
    return "\n".join([*lines, f"Assignment: {folder / 'assignment.csv'}"])


def _conflict(result: "Assignment") -> str:
    instance = result.instance
    loads = instance.loads(result.solution.agent)
    over = [agent for agent, load in enumerate(loads) if load > instance.capacity[agent]]
    lines = [f"  Agent {a + 1} gets {loads[a]:,} and has room for {instance.capacity[a]:,}." for a in over]
    if len(lines) > AGENTS_NAMED:
        lines[AGENTS_NAMED:] = [f"  ... and {len(lines) - AGENTS_NAMED:,} more."]
    if math.isinf(result.bound):
        verdict, advice = "The jobs cannot all fit. This is proven impossible.", "Add capacity, or take jobs out."
    else:
        verdict = "No assignment was found in which all jobs fit. It is not proven impossible."
        advice = "A longer --time-limit may find one."
    return "\n".join([verdict, "The saved assignment exceeds the capacities as little as was found:", *lines, advice])
