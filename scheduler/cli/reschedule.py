"""`scheduler reschedule`: its flags."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option

from scheduler.cli import flags


def reschedule(
    context: Context,
    run: Annotated[Path, Argument(metavar="RUN", help="The run that the floor has been following.")],
    now: Annotated[str, Option(metavar="TIME", help='Such as "2027-03-24 14:00", or "now" for this minute.')],
    add: Annotated[
        list[Path] | None,
        Option(metavar="TABLES", help="Orders, downtime, pins or other rows to add, change or remove. Repeatable."),
    ] = None,
    reported_only: Annotated[
        bool, Option("--reported-only", help="Do not assume that the floor followed RUN: only progress counts.")
    ] = False,
    freeze: flags.Freeze = None,
    move_cost: flags.MoveCost = None,
    out: flags.Out = None,
    time_limit: flags.TimeLimit = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
    config: flags.ConfigFile = None,
    as_json: flags.Json = False,
    log: flags.Log = None,
    method: flags.Method = None,
    penalty: flags.Penalty = None,
    first_step: flags.FirstStep = None,
    dual_optimum: flags.DualOptimum = None,
    decomposition: flags.Decomposition = None,
    polish: flags.Polish = None,
    cluster: flags.Cluster = None,
) -> None:
    """Revise a run for new orders, breakdowns and progress. The run itself is not changed.

    Ctrl-C stops the search and saves the best plan so far.

    Exit status: 0 done, 2 bad input, 3 the hard rules were not all met, 1 a bug.
    """
    # `context.params` holds the flags that are the config's keys too.
    request = flags.Request(out, config, as_json, log, context.obj or time.monotonic(), context.params)

    from scheduler.cli.planning import run_reschedule

    raise Exit(run_reschedule(request, run, now, add or [], freeze, reported_only))
