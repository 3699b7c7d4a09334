"""`scheduler plan`: its flags."""

import time
from pathlib import Path
from typing import Annotated

from typer import Context, Exit, Option

from scheduler.cli import flags


def plan(
    context: Context,
    plant: flags.Plant,
    now: Annotated[
        str | None, Option(metavar="TIME", help='Nothing new begins before this, such as "2027-03-24 14:00".')
    ] = None,
    previous: Annotated[
        Path | None, Option(metavar="RUN", help="Start from this earlier run, and move its work only where that pays.")
    ] = None,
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
    """Plan a plant and write its schedule and report.

    Ctrl-C stops the search and saves the best plan so far.

    Exit status: 0 done, 2 bad input, 3 the hard rules were not all met, 1 a bug.
    """
    # `context.params` holds the flags that are the config's keys too.
    request = flags.Request(out, config, as_json, log, context.obj or time.monotonic(), context.params)

    from scheduler.cli.planning import run_plan

    raise Exit(run_plan(request, plant, now, previous, freeze))
