"""Runs that the first release saved open whole, and can be worked with."""

import csv
import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import scheduler
from scheduler.cli.app import app

pytestmark = pytest.mark.filterwarnings("ignore:.*also limited the pauses")

# A moment within each run, at which some of its work is done and some is not.
MIDWAY = {"rescheduled": "2027-03-03 12:00", "risky": "2027-03-25 12:00", "long-pause": "2027-03-06 12:00"}
BRIEF = ("--iterations", "1", "--workers", "1")
PAUSE = "Order B1, step 10 pauses for 56 h"  # from Friday 22:00 to Monday 06:00


def stored(run, name):
    return json.loads(Path("runs", run, name).read_bytes())


def stored_rows(run, table):
    with Path("runs", run, f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def is_same(value, cell):
    if value is None or value != value:
        return cell == ""
    if hasattr(value, "isoformat"):
        return value.isoformat() == cell
    return value == (cell if isinstance(value, str) else pytest.approx(float(cell)))


def command(*words):
    result = CliRunner().invoke(app, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def edit(path, old, new):
    text = Path(path).read_text("utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), "utf-8")


@pytest.mark.parametrize("run", MIDWAY)
def test_the_figures_are_those_that_were_saved(run):
    plan, summary = scheduler.open_run(f"runs/{run}"), stored(run, "summary.json")
    keys = "status cost expected_cost lower_bound gap late_orders makespan seconds seed method decomposition stopped_by"
    assert {key: getattr(plan, key) for key in keys.split()} == pytest.approx(
        {key: summary[key] for key in keys.split()}
    )


@pytest.mark.parametrize(
    ("run", "table"),
    [(run, table) for run in MIDWAY for table in ("schedule", "dispatch", "orders", "convergence")]
    + [("risky", "losses"), ("rescheduled", "changes")],
)
def test_the_frames_hold_every_saved_cell(run, table):
    frame = getattr(scheduler.open_run(f"runs/{run}").frames, table)
    rows = stored_rows(run, table)
    assert len(frame) == len(rows) > 0
    # Reasons are worked out anew, and their wording may improve.
    for column in rows[0].keys() - {"reason"}:
        pairs = zip(frame[column], (row[column] for row in rows), strict=True)
        assert [pair for pair in pairs if not is_same(*pair)] == [], column


@pytest.mark.parametrize("run", ["rescheduled", "risky"])
def test_the_prices_are_kept(run):
    prices = scheduler.open_run(f"runs/{run}").prices
    with np.load(f"runs/{run}/prices.npz") as saved:
        assert np.array_equal(prices.values, saved["values"])
        assert [name for pool in prices.pools for name in pool] == saved["machines"].tolist()
        assert (prices.origin, prices.slot) == (saved["origin"], saved["slot"])


def test_the_odds_are_kept():
    odds, saved = scheduler.open_run("runs/risky").odds, stored("risky", "odds.json")
    assert {name: row._asdict() for name, row in odds.orders.items()} == {
        name: row | {"misses_pin": 0} for name, row in saved["orders"].items()
    }
    for key in ("runs", "standard_error", "blind_cost", "overruns"):
        assert getattr(odds, key) == saved[key]


def test_the_revision_is_kept():
    revision, saved = scheduler.open_run("runs/rescheduled").revision, stored("rescheduled", "summary.json")["changes"]
    assert [slip.order for slip in revision.slips] == saved.pop("slipped")
    assert json.loads(json.dumps({key: getattr(revision, key) for key in saved})) == saved


@pytest.mark.parametrize("run", MIDWAY)
def test_a_run_is_saved_again_in_the_first_format(run):
    plan = scheduler.open_run(f"runs/{run}")
    again = scheduler.open_run(scheduler.save(plan, "runs/again"))
    assert replace(again, prices=None) == replace(plan, prices=None)
    assert stored("again", "summary.json")["format"] == 1
    if plan.odds:
        # The first release refuses odds with a key that it does not know.
        assert stored("again", "odds.json") == stored(run, "odds.json")


@pytest.mark.parametrize("run", MIDWAY)
def test_a_run_is_rescheduled(run, short_calendars):
    command("reschedule", f"runs/{run}", "--now", MIDWAY[run], "--out", "next", *BRIEF)
    with warnings.catch_warnings(action="error", category=scheduler.InputWarning):
        revised = scheduler.open_run("next")
    assert revised.violations == ()
    assert len(revised.schedule) == len(stored_rows(run, "schedule"))
    assert {op.status for op in revised.schedule} > {"planned"}


@pytest.mark.parametrize("run", MIDWAY)
def test_a_run_is_simulated(run, short_calendars):
    odds = json.loads(command("simulate", f"runs/{run}", "--runs", "2000", "--json").stdout)
    summary = stored(run, "summary.json")
    assert [row["order"] for row in odds["orders"]] == [row["order"] for row in stored_rows(run, "orders")]
    assert odds["cost"] == pytest.approx(summary["cost"])
    if run == "risky":
        noise = 4 * (odds["standard_error"] + summary["standard_error"])
        assert odds["expected_cost"] == pytest.approx(summary["expected_cost"], abs=noise)


@pytest.mark.parametrize(("run", "count"), [("rescheduled", 0), ("risky", 0), ("long-pause", 1)])
def test_only_a_long_pause_gives_a_warning(run, count):
    with warnings.catch_warnings(record=True, action="always", category=scheduler.InputWarning) as caught:
        scheduler.open_run(f"runs/{run}")
    assert [(PAUSE in str(one.message), one.filename) for one in caught] == [(True, __file__)] * count


@pytest.mark.parametrize(
    "words",
    [
        ("simulate", "runs/long-pause", "--runs", "2"),
        ("promise", "runs/long-pause", "--product", "B1", "--now", MIDWAY["long-pause"]),
        ("reschedule", "runs/long-pause", "--now", MIDWAY["long-pause"], *BRIEF),
        ("plan", "runs/long-pause/plant", "--previous", "runs/long-pause", "--now", "2027-03-08 06:00", *BRIEF),
    ],
    ids=lambda words: words[0],
)
def test_each_command_warns_of_the_long_pause(words, short_calendars):
    lines = command(*words).stderr.splitlines()
    assert [line.startswith("Warning: ") for line in lines if PAUSE in line] == [True]


@pytest.mark.parametrize("freeze", [0, "200h"])
def test_rescheduling_in_time_cures_the_long_pause(freeze):
    old = scheduler.open_run("runs/long-pause")
    new = scheduler.reschedule(old, now="2027-03-02 12:00", freeze=freeze, iterations=1, workers=1)
    assert new.violations == ()
    assert min(new.schedule).end - min(new.schedule).start == 1.5 * 3600


def test_a_long_pause_beside_listed_violations_is_a_warning_too():
    edit("runs/long-pause/plant/orders.csv", "release,due", "release,deadline")
    edit("runs/long-pause/plant/orders.csv", ",2027-03-08,", ",2027-03-07,")
    missed = {"rule": "deadline", "order": "B1", "step": 20, "problem": "ends after its deadline"}
    summary = stored("long-pause", "summary.json")
    summary |= {"violations": [missed], "lower_bound": None, "cost": summary["makespan"]}
    Path("runs/long-pause/summary.json").write_text(json.dumps(summary))
    with pytest.warns(scheduler.InputWarning, match=PAUSE):
        plan = scheduler.open_run("runs/long-pause")
    assert [violation.rule for violation in plan.violations] == ["deadline"]


def test_a_long_pause_hides_no_damage():
    edit("runs/long-pause/plant/routings.csv", "Granulator,8", "Granulator,9")
    with pytest.raises(scheduler.RunError, match=r"damaged.*step 20 needs 9 h"):
        scheduler.open_run("runs/long-pause")
