"""`scheduler plan`: its flags."""

import time
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option


def plan(
    context: Context,
    plant: Annotated[
        list[Path],
        Argument(metavar="PLANT...", help="A workbook, a folder of CSV files, or several that form one plant."),
    ],
    out: Annotated[
        Path | None, Option(metavar="DIR", help="A new or empty folder, or an earlier run. [default: under reports/]")
    ] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="For the whole command. [default: 30, or less once nothing improves]"),
    ] = None,
    iterations: Annotated[
        int | None,
        Option(metavar="N", help="Search for N slices of about 10 ms. With --workers 1, a run repeats exactly."),
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Another seed gives another search. [default: 1]")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Cores to use. [default: all]")] = None,
    now: Annotated[
        str | None, Option(metavar="TIME", help='Nothing new begins before this, such as "2027-03-24 14:00".')
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE.toml", help="Options from a file. Flags win.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the summary as JSON, and all else on stderr.")] = False,
    method: Annotated[
        str | None, Option(metavar="slblr|none", help="none plans without capacity prices. [default: slblr]")
    ] = None,
    decomposition: Annotated[
        str | None, Option(metavar="auto|jobs|units", help="Split the plant by order or by machine. [default: auto]")
    ] = None,
    polish: Annotated[
        bool | None, Option("--polish/--no-polish", help="Improve the schedule by local search. [default: polish]")
    ] = None,
) -> None:
    """Plan a plant and write its schedule and report.

    Ctrl-C stops the search and saves the best plan so far.

    Exit status: 0 done, 2 bad input, 3 the hard rules were not all met, 1 a bug.
    """
    started = context.obj or time.monotonic()

    from scheduler.cli.planning import run_plan

    flags: dict[str, object] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "seed": seed,
        "workers": workers,
        "method": method,
        "decomposition": decomposition,
        "polish": polish,
    }
    raise Exit(run_plan(plant, out, now, config, flags, as_json, started))
