"""What only a real process can show."""

import json
import signal
import subprocess
import sys

import pytest

from benchmarks.generate import Recipe, job_shop
from scheduler.tables import write_plant


def test_help_loads_none_of_the_slow_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "scheduler", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "pydantic", "matplotlib", "openpyxl"}
    assert all(name in done.stdout for name in ("plan", "check", "example"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to a child")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_best_plan_so_far(number, tmp_path):
    write_plant(job_shop(Recipe(60, days=1)), tmp_path / "shop")
    command = [
        sys.executable,
        "-m",
        "scheduler",
        "plan",
        "shop",
        "--out",
        "run",
        "--time-limit",
        "120",
        "--workers",
        "1",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if " cost " in line)
        process.send_signal(number)
        process.send_signal(number)  # as `timeout` does
        printed, _ = process.communicate()
    assert process.returncode == 0
    assert "stopped early" in printed
    assert json.loads((tmp_path / "run" / "summary.json").read_text())["stopped_by"] == "interrupt"
