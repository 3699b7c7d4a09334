"""One solver on one plant with one seed, in a process of its own, so that its time and memory are its own."""

import json
import os
import shlex
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

US, PEER = "scheduler", "CP-SAT"
ROOT = Path(__file__).parent.parent


class Trial(NamedTuple):
    plant: str
    solver: str  # US, US followed by further flags, or PEER
    seed: int
    time_limit: float
    workers: int | None


@dataclass(frozen=True)
class Outcome:
    seconds: float  # from starting the process to its end
    megabytes: float  # peak resident memory
    cost: float | None = None  # the expected cost, where steps can fail
    bound: float | None = None
    note: str = ""  # why there is no cost
    fault: str = ""  # a crash, a broken rule or the judge's objection


class _Finished(NamedTuple):
    status: int
    printed: str
    complaint: str  # the last line on stderr
    measured: Outcome


def run_trial(trial: Trial, plant: Path, out: Path, judge: str | None = None) -> Outcome:
    """Our runs are written to `out`. `judge` is a command in which {plant} and {run} stand for the two paths."""
    flags = [str(plant.resolve()), "--time-limit", str(trial.time_limit), "--seed", str(trial.seed)]
    flags += ["--workers", str(trial.workers)] if trial.workers else []
    patience = 2 * trial.time_limit + 90  # for our compiling, or the peer's model building
    if trial.solver == PEER:
        done = _measured(["benchmarks.peer", *flags], patience)
        if done.measured.seconds >= patience:
            return replace(done.measured, note="no answer")
        return replace(done.measured, **({"fault": done.complaint} if done.status else json.loads(done.printed)))
    variant = shlex.split(trial.solver)[1:]
    done = _measured(["scheduler", "plan", *flags, "--out", str(out.resolve()), "--json", *variant], patience)
    if done.status == 3:
        return replace(done.measured, note="hard rules not met")
    if done.status:
        return replace(done.measured, fault=done.complaint)
    summary = json.loads(done.printed)
    outcome = replace(done.measured, cost=summary["expected_cost"], bound=summary["lower_bound"])
    return replace(outcome, **_verdict(judge, plant, out)) if judge else outcome


def _measured(module_and_arguments: list[str], patience: float) -> _Finished:
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as errors:
        started = time.monotonic()
        process = subprocess.Popen(
            [sys.executable, "-m", *module_and_arguments], stdout=printed, stderr=errors, cwd=ROOT
        )
        alarm = threading.Timer(patience, process.kill)
        alarm.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)  # Popen.wait would not tell the memory
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            alarm.cancel()
            process.kill()
        seconds = time.monotonic() - started
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        printed.seek(0)
        errors.seek(0)
        complaint = f"exit {process.returncode}: {_last_line(errors.read())}"
        return _Finished(process.returncode, printed.read(), complaint, Outcome(seconds, megabytes))


def _verdict(judge: str, plant: Path, run: Path) -> dict[str, Any]:
    """A judge objects by its exit status. If it prints JSON with an `expected_cost`, that replaces our own figure."""
    command = [word.replace("{plant}", str(plant)).replace("{run}", str(run)) for word in shlex.split(judge)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        return {"fault": f"judge: {_last_line(done.stdout + done.stderr)}"}
    try:
        return {"cost": float(json.loads(done.stdout)["expected_cost"])}
    except (ValueError, KeyError, TypeError):
        return {}


def _last_line(text: str) -> str:
    return text.strip().rpartition("\n")[2].strip()
