"""Tiny plants in situations that planners report, through the real commands."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app

SITUATIONS = Path(__file__).parent / "situations"


def run(out, *words, status=0, iterations=20):
    flags = ["--out", out, "--iterations", iterations, "--workers", 1]
    result = CliRunner().invoke(app, [str(word) for word in (*words, *flags)])
    assert result.exit_code == status, result.output
    if status:
        return result.output
    with (out / "schedule.csv").open() as file:
        return list(csv.DictReader(file)), json.loads((out / "summary.json").read_text())


def test_a_step_does_not_pause_over_the_weekend_to_get_round_its_hold_time(tmp_path):
    rows, _ = run(tmp_path / "run", "plan", SITUATIONS / "one-second-on-monday")
    assert rows[0]["start"] == "2027-03-08T06:00:00"


def test_overtime_that_is_added_and_removed_again(tmp_path):
    assert run(tmp_path / "1", "plan", SITUATIONS / "overtime-added")[1]["late_orders"] == 1
    again = ("--now", "2027-03-01 06:00", "--add")
    rows, summary = run(tmp_path / "2", "reschedule", tmp_path / "1", *again, SITUATIONS / "overtime-added.news")
    assert (rows[0]["end"], summary["late_orders"]) == ("2027-03-01T16:00:00", 0)
    (tmp_path / "overtime.csv").write_text("machine,from,to,remove\nMill,2027-03-01 14:00,2027-03-01 18:00,yes\n")
    rows, _ = run(tmp_path / "3", "reschedule", tmp_path / "2", *again, tmp_path / "overtime.csv")
    assert rows[0]["end"] == "2027-03-02T08:00:00"


def test_a_shift_counts_only_on_its_dates(tmp_path):
    rows, summary = run(tmp_path / "run", "plan", SITUATIONS / "shift-valid-dates")
    assert (rows[0]["end"], summary["cost"]) == ("2027-03-03T10:00:00", 10)


def test_a_machine_stays_down_until_further_notice(tmp_path):
    rows, summary = run(tmp_path / "run", "plan", SITUATIONS / "breakdown-without-end")
    assert ({row["machine"] for row in rows}, summary["makespan"]) == ({"Lathe 2"}, 40)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_tight_deadlines_are_met(tmp_path, seed):
    _, summary = run(tmp_path / "run", "plan", SITUATIONS / "tight-deadlines", "--seed", seed, iterations=400)
    assert summary["status"] == "feasible"


def test_a_pin_on_a_machine_that_cannot_run_the_step_is_refused_with_its_cell(small_shop):
    (small_shop / "pins.csv").write_text("order,step,machine\nB,1,Drill\n")
    assert "pins.csv row 2" in (said := run(Path("run"), "plan", small_shop, status=2))
    assert '"Drill" cannot run step 1 of order "B"' in said


def test_pins_that_clash_name_their_orders(small_shop):
    (small_shop / "pins.csv").write_text("order,step,start\nA,1,1\nB,1,2\n")
    assert "The pins of orders A and B clash" in run(Path("run"), "plan", small_shop, status=3)


def test_an_added_pin_lasts_through_the_next_nights_run(small_shop):
    run(Path("1"), "plan", small_shop)
    Path("pins.csv").write_text("order,step,start\nA,2,7\n")
    run(Path("2"), "reschedule", "1", "--now", 0, "--add", "pins.csv")
    rows, summary = run(Path("3"), "plan", small_shop, "--previous", "2")
    assert (float(rows[1]["start"]), summary["format"]) == (7, 2)
