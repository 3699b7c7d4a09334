"""`scheduler compare`: read, run, save and tell. Apart from the flags, as these imports are slow."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from scheduler.assignment.instance import Instance
from scheduler.cli.command import refusal, run_command, warn
from scheduler.cli.config import Config
from scheduler.cli.exits import DONE
from scheduler.cli.flags import Request
from scheduler.cli.interrupts import stopping_on_signals
from scheduler.cli.log import Transcript
from scheduler.cli.terminal import print_json, say
from scheduler.planning.comparing import CONTENDERS, Standing, compare, standings
from scheduler.plant.model import Plant
from scheduler.runs.comparisons import save_comparison
from scheduler.runtime.watch import Watch
from scheduler.tables import read_plant
from scheduler.tables.assignments import looks_like_assignment, read_assignment

SECONDS_TO_SAVE = 1.5
HEADER = ("method", "bound", "cost", "gap", "price steps", "near the best bound after")


def run_compare(request: Request, source: Path, methods: list[str]) -> int:
    """Returns the exit status."""

    def work(config: Config, _: Transcript) -> int:
        for method in methods:
            if method not in CONTENDERS:
                raise refusal("--method", f"should be one of {', '.join(CONTENDERS)}, not {method!r}.")
        problem, entries = _read(source, config), []
        # Each method has a run of its own, and would give the same notice again.
        watch = Watch(request.started, SECONDS_TO_SAVE, on_notice=cache(lambda sentence: say(sentence, err=True)))
        with stopping_on_signals(watch.stop):
            for entry in compare(problem, methods or CONTENDERS, config.plan, watch):
                entries.append(entry)
                say(f"{len(entries)} of {len(set(methods or CONTENDERS))}: {entry.method}", err=True)
            folder, summary = save_comparison(entries, source.resolve().name, request.out)
        say(f"{_table(standings(entries))}\nChart: {folder / 'comparison.png'}", err=request.as_json)
        if request.as_json:
            print_json(summary | {"folder": str(folder)})
        return DONE

    return run_command(request, work)


def _read(source: Path, config: Config) -> Plant | Instance:
    if looks_like_assignment(source):
        return read_assignment(source)
    reading = read_plant([source], config.input)
    warn(reading.warnings)
    return reading.plant


def _table(rows: Sequence[Standing]) -> str:
    formats = ("{}", "{:,.2f}", "{:,.2f}", "{:.3%}", "{:,}", "{:.2f} s")
    cells = [
        ["" if value is None else form.format(value) for form, value in zip(formats, row, strict=False)] for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(HEADER, *cells, strict=True)]
    lines = [
        "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()
        for line in (HEADER, *cells)
    ]
    return "\n".join([*lines, *(f"{row.method}: {row.note}" for row in rows if row.note)])
