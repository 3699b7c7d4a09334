"""Reasons in plants with people and tools. The waits are given, so that the solver plays no part."""

import pytest

from scheduler.planning.results.tables import ResultTables
from scheduler.plant.model import Changeover, Crew, Machine, Need, Order, Plant, Tool
from scheduler.plant.waits import Evaluation, Wait
from tests.report.plans import H, plan_of, route, staffed_shop


@pytest.fixture
def reason_of_b(monkeypatch):
    def explained(plan, wait):
        monkeypatch.setattr("scheduler.solve.evaluate", lambda *_: Evaluation({("B", 1): wait}, {}))
        return ResultTables(plan).reasons["B"]

    return explained


def hours(reason):
    return {part: seconds / H for part, seconds in reason.parts.items()}


def two_machines(**tables):
    return Plant(
        orders=(Order(name="A"), Order(name="B", due=2 * H)),
        routings=route("A", ("Saw", 3)) + route("B", ("Mill", 1)),
        **tables,
    )


@pytest.mark.parametrize(
    ("need", "tables", "part", "named"),
    [
        ("Cut", {"crews": [Crew(name="Ann", skills=("Cut",))]}, "people", "Cut (only Ann has that skill)"),
        ("Ann", {"crews": [Crew(name="Ann")]}, "people", "Ann"),
        ("Jig", {"tools": [Tool(name="Jig")]}, "tools", "Jig"),
    ],
)
def test_the_need_is_named_with_the_order_that_had_it(reason_of_b, need, tables, part, named):
    plan = plan_of(two_machines(needs=[Need(need=need)], **tables), ("A", 1, "Saw", 0, 3), ("B", 1, "Mill", 3, 4))
    reason = reason_of_b(plan, Wait("need", ("A", 1), need))
    assert (reason.cause, hours(reason)) == (part, {"work": 1, part: 3})
    assert reason.sentence == (
        f"2 h late: it waits 3 h for {named} behind A. From release to end, 4 h: 1 h work, 3 h waiting for {part}."
    )


def test_a_wait_for_the_setter_lies_before_the_changeover(reason_of_b):
    plant = two_machines(
        machines=[Machine(name="Saw"), Machine(name="Mill", initial_product="Z")],
        changeovers=[Changeover(machine="Mill", source="*", target="*", duration=H)],
        crews=[Crew(name="Sam")],
        needs=[Need(need="Sam", machine="Saw"), Need(need="Sam", machine="Mill", during="changeover")],
    )
    plan = plan_of(plant, ("A", 1, "Saw", 0, 3), ("B", 1, "Mill", 4, 5, "planned", 3 * H))
    assert hours(reason_of_b(plan, Wait("need", ("A", 1), "Sam"))) == {"work": 1, "people": 3, "changeover": 1}


def test_time_off_shift_is_closed_time(reason_of_b):
    # B queues for 10 h behind A. Then Bob is away for 4 h, and nobody works in the 8 h of the night.
    reason = reason_of_b(staffed_shop(), Wait("machine", ("A", 1)))
    assert hours(reason) == {"work": 4, "queue": 10, "closed": 12}
    assert "Its people (Turning) are off shift or away for 12 h, which counts as closed time." in reason.details


def test_time_off_shift_as_the_main_cause(reason_of_b):
    plant = staffed_shop().plant
    plan = plan_of(plant.replace(orders=(Order(name="B", due=20 * H, release=10 * H),)), ("B", 1, "Lathe", 14, 26))
    reason = reason_of_b(plan, Wait("release", None))
    assert (reason.cause, reason.why) == ("closed", "its people (Turning) are off shift or away for 12 h")
    assert "counts as" not in reason.details
