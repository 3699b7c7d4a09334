"""`scheduler plan`: read, plan, save and tell. Apart from its flags, because these imports are slow."""

import json
import threading
import time
from pathlib import Path

from scheduler.cli.config import read_config
from scheduler.cli.interrupts import stopping_on_signals
from scheduler.cli.progress import Progress
from scheduler.cli.summary import closing_summary, conflict
from scheduler.cli.terminal import counted, say, write
from scheduler.planning.options import Options
from scheduler.planning.result import Plan
from scheduler.planning.watch import Watch
from scheduler.plant.consistency import InconsistentPlant
from scheduler.plant.model import Plant
from scheduler.runs import RunError, preload, require_writable, save_run, seconds_to_save
from scheduler.runs.layout import SUMMARY
from scheduler.tables import InputError, Problem, read_plant

DONE, BAD_INPUT, RULES_BROKEN = 0, 2, 3
WARNINGS_SHOWN = 10


def run_plan(
    sources: list[Path],
    out: Path | None,
    now: str | None,
    config_file: Path | None,
    flags: dict[str, object],
    as_json: bool,
    started: float,
) -> int:
    """Returns the exit status."""
    try:
        config = read_config(config_file, **flags)
        require_writable(out)
        reading = read_plant(sources, config.input, now)
        _warn(reading.warnings)
        watch = Watch(started=started, reserve=seconds_to_save(reading.plant))
        with stopping_on_signals(watch.stop):
            plan = _search(reading.plant, config.plan, watch)
            folder = save_run(plan, out, lambda: time.monotonic() - started - watch.compiling)
    except (InputError, RunError, InconsistentPlant) as error:
        say(str(error), err=True)
        if as_json:
            _print_json({"error": str(error)})
        return BAD_INPUT
    summary = json.loads((folder / SUMMARY).read_bytes())
    say(closing_summary(plan, folder, summary["seconds"]), err=as_json)
    if plan.violations:
        say(f"\n{conflict(plan)}", err=True)
    if as_json:
        _print_json(summary | {"folder": str(folder), "warnings": [str(problem) for problem in reading.warnings]})
    return RULES_BROKEN if plan.violations else DONE


def _search(plant: Plant, options: Options, watch: Watch) -> Plan:
    from scheduler.planning.planner import plan  # late: bad input is refused without waiting for Numba

    progress = Progress()
    watch.on_sample, watch.on_notice = progress.show, progress.notice
    # The kernels release the GIL, so the report's libraries can load while they run.
    loading = threading.Thread(target=preload)
    loading.start()
    try:
        return plan(plant, options, watch)
    finally:
        progress.clear()
        loading.join()


def _warn(warnings: tuple[Problem, ...]) -> None:
    for problem in warnings[:WARNINGS_SHOWN]:
        say(f"Warning: {problem}", err=True)
    if len(warnings) > WARNINGS_SHOWN:
        say(f"... and {counted(len(warnings) - WARNINGS_SHOWN, 'more warning')}: see `scheduler check`.", err=True)


def _print_json(content: dict[str, object]) -> None:
    write(json.dumps(content, indent=2) + "\n")
