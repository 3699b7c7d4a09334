"""The commands, flags and config keys of the first release's manual."""

import json
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from scheduler.cli.app import app
from scheduler.cli.config import read_config

METHODS = "slblr da-slblr slr savlr da-slr level incremental subgradient polyak surrogate milp none"
COMPARING = (
    "--out run --time-limit 1.5 --seed 2 --workers 1 --config c.toml --json --log log.txt --method slr "
    "--first-step 0.5 --polish --no-polish"
)
SEARCH = f"{COMPARING} --iterations 3 --penalty --no-penalty --dual-optimum 9.5 --cluster local"
PLANNING = f"{SEARCH} --now 2 --freeze 8h --move-cost 0.5 --decomposition jobs"
EVERY_FLAG = [
    f"plan orders.csv routings.csv --previous old {PLANNING}",
    f"reschedule old --add a.csv --add b.csv --reported-only {PLANNING}",
    "promise old --product P --quantity 2.5 --now now --json",
    "check orders.csv routings.csv --schedule s.csv --now 2 --config c.toml --json",
    "simulate old --runs 10 --duration-spread 0.2 --seed 2 --json",
    "example jobshop shop.xlsx --empty",
    "example pharma tablets.xlsx",
    "export shop.xlsx shop.lp --now 2 --config c.toml",
    f"assign problem.txt --first-prices 0 5 {SEARCH}",
    f"compare shop.xlsx {COMPARING} --method level --decomposition units",
]
EVERY_KEY = """
[plan]
time_limit = 120
iterations = 200
seed = 3
workers = 2
method = "slr"
penalty = true
first_step = 0.5
decomposition = "units"
cluster = "local"
move_cost = 0.25
polish = false

[input]
date_order = "day-first"
decimal = ","
encoding = "cp1250"
sheets = { PP_HEAD = "orders", All = "flat", Pivot = "ignore" }
columns = { routings = { VGW02 = "duration (min)", Note = "ignore" } }
"""


def printed(line):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@pytest.mark.parametrize("line", EVERY_FLAG, ids=lambda line: line.split()[0])
def test_a_command_takes_every_flag(line):
    name, *words = line.split()
    assert get_command(app).commands[name].make_context(name, words).args == []


@pytest.mark.parametrize(
    "text",
    [
        EVERY_KEY,
        'plan = { method = "polyak", dual_optimum = 9.5, decomposition = "jobs" }',
        'input = { date_order = "month-first", decimal = "." }',
        *(f'plan = {{ method = "{method}", decomposition = "auto" }}' for method in METHODS.split()),
    ],
    ids=lambda text: " ".join(text.split())[:32],
)
def test_the_config_takes_every_key(text):
    Path("config.toml").write_text(text, encoding="utf-8")
    config = read_config(Path("config.toml"))
    for table, keys in tomllib.loads(text).items():
        assert {key: getattr(getattr(config, table), key) for key in keys} == keys


def test_scripts_find_their_keys_in_the_json(short_calendars):
    summary = printed("plan runs/risky/plant --time-limit 10 --iterations 1 --workers 1 --out monday --json")
    assert {*json.loads(Path("runs/risky/summary.json").read_bytes()), "folder", "warnings"} <= summary.keys()
    assert printed("check runs/risky/plant --schedule monday/schedule.csv --json")["cost"] == summary["cost"]
    keys = "runs seed duration_spread cost expected_cost standard_error orders losses overruns"
    assert {*keys.split()} <= printed("simulate monday --runs 10 --duration-spread 0.2 --json").keys()
    keys = "product quantity now without_delay earliest slips p50 p90 earliest_p50 earliest_p90"
    assert {*keys.split()} <= printed("promise monday --product NA --json").keys()
