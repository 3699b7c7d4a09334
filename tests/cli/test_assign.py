import csv
import json

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app
from tests.assignment.problems import random_instance, text_of

# Agent 1 is the cheaper for every job, but has room for two. Job 3 loses least by going to agent 2: 1 + 2 + 4 = 7.
THREE_JOBS = "2 3\n1 2 3\n5 5 4\n1 1 1\n1 1 1\n2 2\n"


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command, text, *flags):
    with open("problem", "wb") as file:
        file.write(text if isinstance(text, bytes) else text.encode())
    return CliRunner().invoke(app, [command, "problem", "--out", "run", *flags], catch_exceptions=False)


def rows(name):
    with open(f"run/{name}.csv") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_it_writes_the_assignment_counted_from_one(encoding):
    result = run("assign", THREE_JOBS.replace("\n", "\r\n").replace(" ", "\t").encode(encoding), "--json")
    summary = json.loads(result.stdout)
    assert (result.exit_code, summary["status"], summary["cost"], summary["lower_bound"]) == (0, "optimal", 7, 7)
    assert [(row["job"], row["agent"]) for row in rows("assignment")] == [("1", "1"), ("2", "1"), ("3", "2")]
    assert rows("convergence")[-1]["lower_bound"] == "7"


def test_too_little_room_exits_3_and_names_the_agent():
    result = run("assign", "1 2\n1 1\n3 4\n5\n", "--iterations", "20")
    assert result.exit_code == 3
    assert "proven impossible" in result.stderr
    assert "Agent 1 gets 7 and has room for 5" in result.stderr


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("", (), "must begin with how many agents and jobs"),
        (THREE_JOBS[:-3], (), "has 15 numbers, but 2 agents and 3 jobs need 16"),
        ("2\n" + THREE_JOBS * 2, (), "put each in a file of its own"),
        (THREE_JOBS.replace("5 4", "5 4,5"), (), 'line 3   "4,5" is not a whole number'),
        (THREE_JOBS.replace("2 2\n", "2 -2\n"), (), "line 6   -2 is negative"),
        (THREE_JOBS.replace("5 4", "5 40000000000"), (), "Count in a larger unit"),
        (b"PK\x03\x04....", (), "is a workbook"),
        (bytes(range(256)), (), "is not text"),
        (THREE_JOBS, ("--first-prices", "9", "1"), "the lowest price and then the highest"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, text, flags, message):
    result = run("assign", text, *flags)
    assert (result.exit_code, (tmp_path / "run").exists()) == (2, False)
    assert message in result.stderr


def test_its_folder_is_not_taken_for_a_plan():
    run("assign", THREE_JOBS)
    result = CliRunner().invoke(app, ["simulate", "run"])
    assert (result.exit_code, "was written by `scheduler assign`" in result.stderr) == (2, True)


def test_compare_ranks_the_methods_by_their_bounds(tmp_path):
    flags = ["--method", "polyak", "--method", "none", "--method", "slblr", "--time-limit", "3", "--no-polish"]
    assert run("compare", text_of(random_instance(5, 4, 30)), *flags).exit_code == 0
    table = rows("comparison")
    assert [row["lower_bound"] for row in table] == sorted((row["lower_bound"] for row in table), reverse=True)
    assert list(dict.fromkeys(row["method"] for row in rows("convergence"))) == ["none", "slblr", "polyak"]
    assert (tmp_path / "run/comparison.png").read_bytes().startswith(b"\x89PNG")


def test_compare_goes_on_past_a_method_that_refuses_the_plant(tmp_path, short_calendars):
    (tmp_path / "shop $x^$.csv").write_text("order,step,machine,duration,due,scrap_rate\nA,1,Saw,2,2,0.1\n")
    flags = ["--method", "milp", "--method", "slr", "--time-limit", "1", "--json"]
    result = CliRunner().invoke(app, ["compare", "shop $x^$.csv", *flags], catch_exceptions=False)
    slr, milp = json.loads(result.stdout)["methods"]
    assert (slr["method"], slr["cost"] > 0, milp["cost"]) == ("slr", True, None)
    assert "cannot express failures" in milp["note"]


def test_compare_takes_a_workbook_for_a_plant():
    CliRunner().invoke(app, ["example", "jobshop", "shop.xlsx"])
    arguments = ["compare", "shop.xlsx", "--method", "none", "--time-limit", "1", "--out", "run"]
    assert CliRunner().invoke(app, arguments, catch_exceptions=False).exit_code == 0
    assert float(rows("comparison")[0]["cost"]) > 0


def test_compare_names_the_methods_that_it_knows():
    result = run("compare", THREE_JOBS, "--method", "magic")
    assert (result.exit_code, "slblr+penalty, milp, none, not 'magic'" in result.stderr) == (2, True)


@pytest.mark.filterwarnings("error::UserWarning")  # no method has a line for the chart either
def test_compare_gives_a_notice_once(monkeypatch):
    def compile_each_time(problem, options, watch):
        watch.on_notice("Compiling.")
        return (), 1.0

    monkeypatch.setattr("scheduler.planning.comparing._run", compile_each_time)
    assert run("compare", THREE_JOBS, "--method", "slr", "--method", "none").stderr.count("Compiling.") == 1
