import csv
from pathlib import Path

import numpy as np
import pytest

from scheduler.cli.summary import closing_summary
from scheduler.runs import read_run, save_run, seconds_to_save
from scheduler.runs.layout import foreign_entries
from scheduler.runs.opening import _prices, _schedule
from tests.report.plans import awkward_crews, staffed_shop, workshop


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def at(hour):
    return f"2027-03-01T{hour:02}:00:00+01:00"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return save_run(staffed_shop(), tmp_path_factory.mktemp("staffed") / "run")


def test_staffing_csv(run):
    header, *body = rows(run / "staffing.csv")
    assert header == ["crew", "need", "amount", "order", "step", "machine", "during", "start", "end"]
    assert [(row[0], row[1], float(row[2]), *row[6:]) for row in body if row[3] == "C"] == [
        ("Die", "Die", 1, "changeover", at(7), at(10)),
        ("Die", "Die", 1, "work", at(10), at(12)),
        ("Sam", "Setting", 1, "changeover", at(7), at(8)),
        ("Fitters", "Fitters", 2, "work", at(10), at(12)),
    ]
    assert foreign_entries(run) == []


def test_the_changeover_start_is_saved_and_read(run):
    plan = staffed_shop()
    assert [row[-1] for row in rows(run / "schedule.csv")] == ["changeover_start", "", "", at(7)]
    assert _schedule(plan.plant, run / "schedule.csv") == plan.schedule


def test_the_prices_of_crews_are_saved_and_read(run):
    saved, prices = _prices(run / "prices.npz"), staffed_shop().prices
    assert saved.resources == prices.resources
    assert np.array_equal(saved.resource_values, prices.resource_values)


def test_a_run_with_needs_reopens_with_the_same_names(run):
    plan, opened = staffed_shop(), read_run(run).plan
    assert (opened.schedule, opened.stints) == (plan.schedule, plan.stints)
    assert opened.frames.staffing.equals(plan.frames.staffing)


def test_a_plant_without_needs_has_none_of_it(tmp_path):
    run = save_run(workshop(), tmp_path / "run")
    assert not (run / "staffing.csv").exists()
    assert rows(run / "schedule.csv")[0][-1] == "status"
    assert workshop().frames.staffing.empty
    assert "Busiest" not in closing_summary(workshop(), run, 1)


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    assert "'=Acme" in {row[0] for row in rows(save_run(awkward_crews(), tmp_path / "run") / "staffing.csv")}


def test_the_frames_have_timestamps():
    frames = staffed_shop().frames
    assert frames.staffing.query("crew == 'Bob'")["start"].dt.hour.tolist() == [14, 20]
    assert frames.schedule["changeover_start"].dropna().dt.hour.tolist() == [7]


def test_the_closing_summary_names_the_busiest():
    # Ann works all of her 8 + 2 hours, and Bob all of his 4. She comes first in the table.
    assert "Busiest    Ann, in use for 100% of the time available" in closing_summary(staffed_shop(), Path("run"), 1)


def test_needs_reserve_more_time():
    plant = staffed_shop().plant
    assert seconds_to_save(plant) > seconds_to_save(plant.replace(needs=()))
