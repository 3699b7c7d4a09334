import csv
import json
import shutil
from dataclasses import fields, replace
from datetime import datetime

import numpy as np
import pytest

from scheduler import InputWarning, open_run
from scheduler.planning.results.plan import Plan
from scheduler.plant.model import Order, Plant, Settings
from scheduler.runs import RunError, save_run, seconds_to_save
from tests.report.plans import (
    H,
    awkward,
    flow_line,
    full_workshop,
    over_a_clock_change,
    plan_of,
    route,
    unusual_revision,
    workshop,
)

CONTRACT_FILES = {
    *("schedule.csv", "dispatch.csv", "orders.csv", "summary.json", "convergence.csv", "plant", "prices.npz"),
    *("report.html", "schedule.xlsx", "gantt.png", "gantt.pdf"),
}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def summary(run):
    return json.loads((run / "summary.json").read_text(encoding="utf-8"))


def impossible():
    plant = Plant(orders=(Order(name="A", deadline=H),), routings=route("A", ("Saw", 2)))
    return plan_of(plant, ("A", 1, "Saw", 0, 2), impossible=("A needs 2 h.",))


def in_days():
    plant = Plant(orders=(Order(name="A"),), routings=route("A", ("Saw", 1 / H)), settings=Settings(time_unit="days"))
    return plan_of(plant, ("A", 1, "Saw", 31_000_001 / H, 31_000_002 / H))


def all_cancelled():
    return plan_of(Plant(orders=(Order(name="A", cancelled=True),), routings=route("A", ("Saw", 2))))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return save_run(full_workshop(), tmp_path_factory.mktemp("saved") / "run")


@pytest.fixture
def run(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "moved")


def test_the_contracts_files(tmp_path):
    run = save_run(workshop(), tmp_path / "a" / "b", elapsed=lambda: 1.25)
    assert {path.name for path in run.iterdir()} == CONTRACT_FILES
    expected = {"format": 1, "status": "feasible", "cost": 37, "expected_cost": 37, "standard_error": 0}
    expected |= {"lower_bound": 33.3, "gap": pytest.approx(0.1), "late_orders": 2, "makespan": 29, "seconds": 1.25}
    assert {key: summary(run)[key] for key in expected} == expected
    line = "B,1,Bolt,Saw,2027-03-01T09:00:00+01:00,2027-03-01T13:00:00+01:00,1,planned"
    assert (run / "schedule.csv").read_text().splitlines()[3] == line
    assert rows(run / "orders.csv")[1]["reason"].startswith("18 h late")


def test_odds_add_columns_and_files(run):
    assert rows(run / "orders.csv")[0]["p90"] == "2027-03-02T07:00:00+01:00"
    assert rows(run / "losses.csv")[0]["scrapped"] == "0.5"
    assert (summary(run)["expected_cost"], summary(run)["blind_cost"]) == (45, 50)


def test_an_infeasible_plan_names_its_conflict(tmp_path):
    written = summary(save_run(impossible(), tmp_path / "run"))
    assert (written["status"], written["lower_bound"], written["gap"]) == ("infeasible", None, None)
    assert (written["violations"][0]["rule"], written["impossible"]) == ("deadline", ["A needs 2 h."])


def test_formulas_go_behind_an_apostrophe(tmp_path):
    assert rows(save_run(awkward(), tmp_path / "run") / "schedule.csv")[0]["order"] == "'=Acme"


@pytest.mark.parametrize("build", [workshop, awkward, over_a_clock_change, impossible, in_days, unusual_revision])
def test_a_run_reopens_as_it_was(build, tmp_path):
    plan = build()
    spelled_out = plan.plant.replace(machines=tuple(plan.plant.machine_named.values()))
    plan = replace(plan, plant=spelled_out)
    assert open_run(save_run(plan, tmp_path / "run")) == plan


def test_a_plan_with_no_orders_is_saved(tmp_path):
    assert summary(save_run(all_cancelled(), tmp_path / "run"))["cost"] == 0


def test_a_moved_run_keeps_its_prices_odds_and_history(run):
    plan, reopened = full_workshop(), open_run(run)
    for field in fields(Plan):
        assert field.name == "prices" or getattr(reopened, field.name) == getattr(plan, field.name)
    assert np.array_equal(reopened.prices.values, plan.prices.values)
    assert np.array_equal(reopened.prices.resource_values, plan.prices.resource_values)
    arrays = {"values": None, "resource_values": None}
    assert replace(reopened.prices, **arrays) == replace(plan.prices, **arrays)


def test_a_path_near_a_run_is_told_the_run(run):
    for path, cure in [
        (run / "report.html", f"Name the folder that holds it, {run}."),
        (run / "plant", f"Name the folder that holds it, {run}."),
        (run.parent, f"The newest run in it is {run}."),
        (run.parent / "plant.xlsx", "Name a folder that `scheduler plan` wrote; by default they are under reports."),
    ]:
        with pytest.raises(RunError) as refusal:
            open_run(path)
        assert str(refusal.value).endswith(cure)


@pytest.mark.parametrize(
    "name", ["summary.json", "schedule.csv", "dispatch.csv", "prices.npz", "odds.json", "plant/orders.csv"]
)
@pytest.mark.parametrize("harm", ["missing", "empty", "halved", "noise"])
def test_damage_gets_a_clear_message(run, name, harm):
    content = (run / name).read_bytes()
    (run / name).write_bytes({"halved": content[: len(content) // 2], "noise": b"\xff\x00\x80" * 50}.get(harm, b""))
    if harm == "missing":
        (run / name).unlink()
    with pytest.raises(RunError, match=r"damaged|not a whole one"):
        open_run(run)


def test_a_changed_plant_is_noticed(run):
    orders = run / "plant" / "orders.csv"
    orders.write_text(orders.read_text("utf-8").replace("2027-03-01T14", "2027-03-01T12"), "utf-8")
    with pytest.raises(RunError, match=r"costs 41\.00, but summary\.json says 37\.00"):
        open_run(run)


def test_a_newer_format_is_named(run):
    (run / "summary.json").write_text('{"format": 3}')
    with pytest.raises(RunError, match="newer version"):
        open_run(run)


def test_pickled_prices_are_refused(run):
    np.savez(run / "prices.npz", machines=np.array([{}], dtype=object))
    with pytest.raises(RunError, match=r"prices\.npz"):
        open_run(run)


def test_a_folder_that_is_not_there(tmp_path):
    with pytest.raises(RunError, match="does not exist"):
        open_run(tmp_path / "nowhere")


def test_larger_plants_reserve_more_time():
    assert 0 < seconds_to_save(workshop().plant) < seconds_to_save(flow_line(100, 5).plant)


def test_a_run_opens_by_its_saved_offsets_once_its_zone_has_other_rules(run, tmp_path):
    # As if Berlin had given up its winter time since. The plan then starts an hour sooner, at 06:00+02:00.
    settings = run / "plant" / "settings.csv"
    settings.write_text(settings.read_text("utf-8").replace("Europe/Berlin", "Africa/Cairo"), "utf-8")
    with pytest.warns(InputWarning, match="saved under other clock rules"):
        plan = open_run(run)
    saved = [datetime.fromisoformat(row["start"]) for row in rows(run / "schedule.csv")]
    assert [plan.plant.clock.moment(op.start) for op in plan.schedule] == saved
    # B's second step now starts at 14:00, when the shift is over.
    assert ([(one.rule, one.order, one.step) for one in plan.violations], plan.lower_bound) == (
        [("work", "B", 2)],
        None,
    )
    assert open_run(save_run(plan, tmp_path / "again")).schedule == plan.schedule
