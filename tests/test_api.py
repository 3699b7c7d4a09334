import inspect
import re
from dataclasses import fields
from pathlib import Path

import pytest

import scheduler
from scheduler import api

DOCS = Path(__file__).parents[1] / "docs"
MANUAL = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("python.md", "own-model.md"))
FOR_THE_REPORTS = {
    "stints",
    "supply",
    "schedule",
    "dispatch",
    "convergence",
    "prices",
    "odds",
    "ends",
    "lateness",
}  # of a Plan, in seconds

# On the one saw, A first makes B 1 h late, which costs 2. B first makes A 3 h late, which costs 3.
FLAT = "order,step,machine,duration,due,weight\nA,1,Saw,2,2,1\nB,1,Saw,3,4,2\n"


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.csv").write_text(FLAT)
    return tmp_path / "shop.csv"


def test_load_plan_save_and_open(shop, tmp_path):
    plan = scheduler.plan(scheduler.load(str(shop)), iterations=3, workers=1, seed=5)
    assert (plan.cost, plan.seed) == (2, 5)
    assert plan.frames.orders.set_index("order")["lateness"].to_dict() == {"A": 0, "B": 1}
    assert sorted(plan.frames.schedule["end"]) == [2, 5]
    assert scheduler.save(plan, str(tmp_path / "run")) == tmp_path / "run"
    assert set(scheduler.open_run(tmp_path / "run").schedule) == set(plan.schedule)


def test_a_watch_that_is_stopped_still_gets_a_valid_plan(shop):
    watch = scheduler.Watch()
    watch.stop.set()
    plan = scheduler.plan(scheduler.load(shop), watch=watch, workers=1)
    assert (len(plan.schedule), plan.violations) == (2, ())


def test_load_takes_now_and_the_input_options(shop):
    shop.write_text("Zzz;step;machine;duration\nA;1;Saw;1,250\n")
    plant = scheduler.load(shop, now=2, decimal=",", columns={"flat": {"Zzz": "order"}})
    assert (plant.settings.now, plant.routings[0].duration) == (2 * 3600, 1.25 * 3600)


def test_doubts_are_warnings_and_mistakes_are_errors(shop):
    shop.write_text(FLAT.replace("weight", "wieght"))
    with pytest.warns(scheduler.InputWarning, match="wieght"):
        scheduler.load(shop)
    shop.write_text(FLAT.replace("Saw,3", "Saw,-3"))
    with pytest.raises(scheduler.InputError, match="row 3"):
        scheduler.load(shop)


def test_plan_refuses_a_path_and_an_unknown_option(shop):
    with pytest.raises(TypeError, match=r"scheduler\.load"):
        scheduler.plan(shop)
    with pytest.raises(TypeError, match=r"scheduler\.open_run"):
        scheduler.save(shop)
    with pytest.raises(ValueError, match="timelimit"):
        scheduler.plan(scheduler.load(shop), timelimit=1)


def test_the_package_offers_what_it_lists_and_nothing_else():
    assert [getattr(scheduler, name).__name__ for name in dir(scheduler)] == scheduler.__all__ == api.__all__
    assert not hasattr(scheduler, "read_plant")


def test_the_manual_shows_every_name_and_uses_no_other():
    assert [name for name in scheduler.__all__ if not re.search(rf"`{name}[`(]", MANUAL)] == []
    assert set(re.findall(r"\bscheduler\.(\w+)", MANUAL)) <= set(scheduler.__all__)


@pytest.mark.parametrize("name", [name for name in scheduler.__all__ if name.islower()])
def test_the_manual_gives_each_functions_signature(name):
    signature = inspect.signature(getattr(scheduler, name))
    bare = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    assert f"| `{name}{inspect.Signature(bare)}` |" in MANUAL


@pytest.mark.parametrize("name", ["Plan", "Promise", "Watch", "BlockResult"])
def test_the_manual_lists_the_attributes_of_each_class(name):
    kind = getattr(scheduler, name)
    public = {field.name for field in fields(kind)} | {one for one in dir(kind) if not one.startswith("_")}
    table = MANUAL.partition(f"attribute of `{name}` |")[2].partition("\n\n")[0]
    listed = {one for cell in re.findall(r"(?m)^\| (.*?) \|", table) for one in re.findall(r"`(\w+)`", cell)}
    assert listed == public - (FOR_THE_REPORTS if name == "Plan" else set())
