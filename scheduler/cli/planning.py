"""`scheduler plan` and `reschedule`: read, plan, save and tell. Apart from the flags, as these imports are slow."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from scheduler.cli.command import refusal, run_command, showing_progress, stopwatch, warn
from scheduler.cli.config import Config
from scheduler.cli.exits import DONE, RULES_BROKEN
from scheduler.cli.flags import Request
from scheduler.cli.interrupts import stopping_on_signals
from scheduler.cli.log import Transcript
from scheduler.cli.summary import closing_summary, conflict
from scheduler.cli.terminal import print_json, say
from scheduler.planning.results.plan import Plan
from scheduler.plant.model import Plant
from scheduler.runs import preload, read_run, save_run, seconds_to_save
from scheduler.runs.layout import SUMMARY
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from scheduler.tables import Problem, read_duration, read_plant, update_plant


class Job(NamedTuple):
    """Input that has been read and found good."""

    plant: Plant
    warnings: tuple[Problem, ...]
    search: Callable[[Options, Watch], Plan]


def run_plan(request: Request, sources: list[Path], now: str | None, previous: Path | None, freeze: str | None) -> int:
    """Returns the exit status."""

    def read(config: Config) -> Job:
        for flag, value in (("--freeze", freeze), ("--move-cost", request.given["move_cost"])):
            if value is not None and previous is None:
                raise refusal(flag, "applies to an earlier plan. Name its run with --previous.")
        reading = read_plant(sources, config.input, now)
        old, outdated = (None, ()) if previous is None else read_run(previous)
        frozen_for = read_duration(freeze or 0, reading.plant.clock, "--freeze")

        def search(options: Options, watch: Watch) -> Plan:
            from scheduler.planning import planner  # late: bad input is refused without waiting for Numba

            if old is None:
                return planner.plan(reading.plant, options, watch)

            from scheduler.planning import replanner

            return replanner.replan(old, reading.plant, options, watch, frozen_for)

        return Job(reading.plant, outdated + reading.warnings, search)

    return _run(request, read)


def run_reschedule(
    request: Request, run: Path, now: str, add: list[Path], freeze: str | None, reported_only: bool
) -> int:
    """Returns the exit status."""

    def read(config: Config) -> Job:
        if request.out and request.out.resolve().is_relative_to(run.resolve()):
            raise refusal("--out", f"would change {run}, which rescheduling never does. Name another folder.")
        old, outdated = read_run(run)
        update = update_plant(old.plant, add, now, config.input)
        frozen_for = read_duration(freeze or 0, update.plant.clock, "--freeze")

        def search(options: Options, watch: Watch) -> Plan:
            from scheduler.planning import replanner

            reported = None if reported_only else update.reported
            return replanner.reschedule(old, update.plant, reported, options, watch, frozen_for)

        return Job(update.plant, outdated + update.warnings, search)

    return _run(request, read)


def _run(request: Request, read: Callable[[Config], Job]) -> int:
    return run_command(request, lambda config, transcript: _plan_and_save(request, read(config), config, transcript))


def _plan_and_save(request: Request, job: Job, config: Config, transcript: Transcript) -> int:
    warn(job.warnings)
    watch = Watch(started=request.started, reserve=seconds_to_save(job.plant))
    with stopping_on_signals(watch.stop):
        plan = _search(job, config.plan, watch)
        folder = save_run(plan, request.out, stopwatch(watch), transcript.text)
    summary = json.loads((folder / SUMMARY).read_bytes())
    say(closing_summary(plan, folder, summary["seconds"]), err=request.as_json)
    if plan.violations:
        say(f"\n{conflict(plan)}", err=True)
    if request.as_json:
        print_json(summary | {"folder": str(folder), "warnings": [str(problem) for problem in job.warnings]})
    return RULES_BROKEN if plan.violations else DONE


def _search(job: Job, options: Options, watch: Watch) -> Plan:
    # The kernels release the GIL, so the report's libraries can load while they run.
    loading = threading.Thread(target=preload)
    loading.start()
    try:
        with showing_progress(watch):
            return job.search(options, watch)
    finally:
        loading.join()
