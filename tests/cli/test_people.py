"""People and tools through each command, on plants small enough to work out by hand."""

import csv
import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

import scheduler
from scheduler.cli.app import app

BRIEF = ("--iterations", "6", "--workers", "1")
# A and B have a machine each, but share Ann. B first makes A 3 h late, which costs 3; A first costs 4.
SHARED = {
    "orders": "order,due,weight\nA,2,1\nB,3,2\n",
    "routings": "product,step,machine,duration\nA,1,Saw,2\nB,1,Drill,3\n",
    "crews": "crew\nAnn\n",
    "needs": "need\nAnn\n",
}
MOULD = {"tools": "tool\nMould\n", "needs": "need\nMould\nAnn\n", "crews": "crew,size\nAnn,2\n"}


def invoke(*arguments, status=0):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def write(folder, **tables):
    Path(folder).mkdir(exist_ok=True)
    for name, text in tables.items():
        Path(folder, f"{name}.csv").write_text(text)
    return folder


def columns(path, *names):
    return [tuple(row[name] for name in names) for row in csv.DictReader(Path(path).read_text().splitlines())]


def times(run):
    return {order: (float(a), float(b)) for order, a, b in columns(f"{run}/schedule.csv", "order", "start", "end")}


def planned(**tables):
    plant = scheduler.load(write("shop", **SHARED | tables))
    return scheduler.plan(plant, iterations=6, workers=1)


def revised(plan, now, freeze=0, **news):
    added = [write("news", **news)] if news else []
    return scheduler.reschedule(plan, *added, now=now, freeze=freeze, iterations=6, workers=1)


def hours(plan):
    return {op.order: (op.start / 3600, op.end / 3600, op.status) for op in plan.schedule}


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_one_person_is_planned_explained_promised_and_missed():
    assert "1 person." in invoke("check", write("shop", **SHARED)).stdout
    assert "Ann, in use for 100%" in invoke("plan", "shop", "--out", "old", *BRIEF).stdout
    assert times("old") == {"B": (0, 3), "A": (3, 5)}
    assert columns("old/staffing.csv", "crew", "order", "start", "end") == [
        ("Ann", "B", "0", "3"),
        ("Ann", "A", "3", "5"),
    ]
    assert "waits 3 h for Ann behind B" in Path("old/orders.csv").read_text()
    assert "Without delaying others   hour 7" in invoke("promise", "old", "--product", "A").stdout
    assert json.loads(invoke("simulate", "old", "--json").stdout)["expected_cost"] == 3

    ill = write("ill", downtime="machine,from,to\nAnn,4,6\n")
    result = invoke("reschedule", "old", "--now", 1, "--add", ill, "--freeze", "8h", "--out", "new", *BRIEF)
    assert "Order A, step 1 on Saw at hour 3: Ann is away." in result.stdout
    assert times("new") == {"B": (0, 3), "A": (3, 7)}


def test_a_step_has_not_begun_if_its_tool_was_away():
    new = revised(planned(**MOULD), 4, downtime="machine,from,to\nMould,2,6\n")
    assert hours(new) == {"B": (0, 3, "done"), "A": (6, 8, "planned")}


def test_only_as_many_steps_have_begun_as_there_were_people():
    old = planned(crews="crew,size\nAnn,2\n", orders="order,due,release\nA,3,1\nB,3,0\n")
    assert hours(old) == {"B": (0, 3, "planned"), "A": (1, 3, "planned")}
    new = revised(old, 2, downtime="machine,from,to,amount\nAnn,0,9,1\n")
    assert hours(new) == {"B": (0, 3, "running"), "A": (3, 5, "planned")}


def test_a_job_that_cannot_pause_starts_again_when_its_person_leaves():
    old = planned(routings="product,step,machine,duration,pausable\nA,1,Saw,4,no\n", orders="order,due\nA,4\n")
    new = revised(old, 3, downtime="machine,from,to\nAnn,2,6\n")
    assert hours(new) == {"A": (6, 10, "planned")}
    assert "cannot pause while Ann is away, so it starts again" in new.revision.restarted[0]
    with pytest.warns(scheduler.InputWarning, match="until further notice"):
        assert revised(old, 3, downtime="machine,from\nAnn,2\n").status == "infeasible"


def test_overtime_for_a_crew_ends_the_work_on_the_same_day():
    old = planned(
        settings="setting,value\nstart,2027-03-01 06:00\n",
        orders="order,due\nA,2027-03-01\nB,2027-03-01\n",
        calendars="calendar,days,from,to\nShort,Mon-Fri,06:00,10:00\n",
        crews="crew,calendar\nAnn,Short\n",
    )
    assert old.cost == 7
    new = revised(old, "2027-03-01 07:00", overtime="machine,from,to\nAnn,2027-03-01 10:00,2027-03-01 12:00\n")
    assert (new.cost, max(new.ends.values())) == (0, 5 * 3600)


def test_a_changeover_that_is_under_way_goes_on():
    old = planned(
        orders="order,due\nA,6\nB,3\n",
        routings="product,step,machine,duration\nA,1,Saw,2\nB,1,Saw,3\n",
        changeovers="from,to,duration\n*,*,2\n",
        needs="need,during\nAnn,changeover\n",
    )
    assert hours(revised(old, 4)) == {"B": (0, 3, "done"), "A": (5, 7, "planned")}


def test_the_split_by_machine_keeps_a_shared_person():
    plan = scheduler.plan(scheduler.load(write("shop", **SHARED)), decomposition="units", iterations=20, workers=1)
    assert hours(plan) == {"B": (0, 3, "planned"), "A": (3, 5, "planned")}


def test_the_milp_holds_a_shared_person_and_refuses_an_absence_by_name():
    plan = scheduler.plan(scheduler.load(write("shop", **SHARED)), method="milp")
    assert (plan.cost, plan.gap) == (3, 0)
    invoke("export", "shop", "shop.lp")
    assert "waits_for_people" in Path("shop.lp").read_text()
    write("shop", downtime="machine,from,to\nAnn,4,6\n")
    for command in (("plan", "shop", "--method", "milp"), ("export", "shop", "other.lp")):
        assert "shifts or absences of people or tools" in invoke(*command, status=2).stderr
    assert not Path("other.lp").exists()


def test_a_pin_where_the_needs_can_never_be_met_is_refused_with_its_cell():
    changes = {"routings": SHARED["routings"] + "A,1,Mill,2\n", "needs": "need,machine,amount\nAnn,Mill,2\n"}
    write("shop", **SHARED | changes, pins="order,step,machine\nA,1,Mill\n")
    said = " ".join(invoke("plan", "shop", status=2).stderr.split())
    assert 'pins.csv row 2 step 1 of order "A" is pinned to "Mill", where it needs 2 of "Ann"' in said
    write("shop", pins="order,step,machine\nA,1,Saw\n")
    invoke("check", "shop")
