import json
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app

# Saved in format 1, and never to be made anew: A saws from 0 to 2 and drills until 3, then B saws from 2 to 5.
SAVED = Path(__file__).parents[1] / "runs" / "format-1"
BRIEF = ("--iterations", "6", "--workers", "1")


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def saved(small_shop):
    shutil.copytree(SAVED, "old")
    Path("rush.csv").write_text("order,product,due,weight\n=<b>R,B,5,10\n")
    return contents("old")


def test_an_urgent_order_and_what_it_moved_are_shown_everywhere(saved):
    result = invoke("reschedule", "old", "--now", 1, "--add", "rush.csv", "--out", "new", "--log", "a/b.log", *BRIEF)
    assert result.exit_code == 0
    for said in ("Moved      1 of 3 steps", "=<b>R ends hour 5, on time", "B by 3 h", "the other orders 6 more"):
        assert said in result.stdout
        assert said in Path("a/b.log").read_text()
    assert Path("new/changes.csv").read_text().splitlines() == [
        "order,step,old_machine,old_start,old_end,machine,start,end",
        "'=<b>R,1,,,,Saw,2,5",
        "B,1,Saw,2,5,Saw,5,8",
    ]
    page = Path("new/report.html").read_text(encoding="utf-8")
    assert "New order =&lt;b&gt;R ends hour 5, on time." in page
    assert "<td>Saw, hour 2</td><td>Saw, hour 5</td>" in page
    assert "bound" in Path("new/run.log").read_text()
    assert contents("old") == saved


def test_a_nightly_run_may_replace_the_one_that_it_starts_from(saved, small_shop):
    (small_shop / "progress.csv").write_text("order,step,machine,start,end\nA,1,Saw,0,2.5\n")
    result = invoke("plan", small_shop, "--previous", "old", "--out", "old", "--json", *BRIEF)
    changes = json.loads(result.stdout)["changes"]
    assert (result.exit_code, changes["moved"], sorted(changes["slipped"])) == (0, 2, ["A", "B"])


def test_a_deadline_that_the_freeze_rules_out_exits_3(saved):
    Path("rush.csv").write_text("order,product,deadline\nR,B,5\n")
    result = invoke("reschedule", "old", "--now", 1, "--add", "rush.csv", "--freeze", "2h", "--out", "new", *BRIEF)
    assert result.exit_code == 3
    assert "not proven impossible" in result.stderr
    assert "A shorter --freeze" in result.stderr


def test_promise_changes_nothing(saved):
    answer = json.loads(invoke("promise", "old", "--product", "B", "--now", 1, "--json").stdout)
    assert (answer["without_delay"], answer["earliest"]) == (8, 5)
    assert answer["slips"] == [{"order": "B", "old_end": 5, "end": 8}]
    assert "B   by 3 h, to hour 8" in invoke("promise", "old", "--product", "B", "--now", 1).stdout
    assert contents("old") == saved


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("reschedule old --now 1 --out old", "would change old"),
        ("reschedule old --now 1 --out old/next", "would change old"),
        ("reschedule old --now 1 --log old/x.log", "lies in a run folder"),
        ("reschedule old --now 1 --freeze long", "--freeze"),
        ("reschedule old --now 1 --move-cost -1", "--move-cost"),
        ("reschedule old --now 1 --add missing.csv", "missing.csv"),
        ("reschedule shop --now 1", "not a run folder"),
        ("plan shop --freeze 2", "--previous"),
        ("plan shop --previous old --now 2027-03-01", "only one of this plant and the previous run has dates"),
        ("promise old --product C", "has no routing"),
        ("promise old --product A --quantity 0", "above 0"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(saved, arguments, said):
    before = contents(".")
    result = invoke(*arguments.split(), "--json")
    assert result.exit_code == 2
    assert said in json.loads(result.stdout)["error"]
    assert contents(".") == before


@pytest.mark.parametrize(
    ("name", "harm", "said"),
    [
        ("summary.json", lambda data: data.replace(b'"format": 1', b'"format": 3'), "newer version"),
        ("schedule.csv", lambda data: data[:-20], "is damaged"),
        ("prices.npz", lambda data: data[:100], "is damaged"),
    ],
)
def test_a_damaged_or_newer_run_is_refused_and_logged(saved, name, harm, said):
    Path("old", name).write_bytes(harm(saved[Path("old", name)]))
    assert invoke("reschedule", "old", "--now", 1, "--log", "night.log").exit_code == 2
    assert said in Path("night.log").read_text()
    assert Path("night.log").read_text().endswith("Exit status 2\n")
