"""People and tools in the checker, on the last schedule that keeps the rule and on the first that does not."""

from scheduler.plant.checker import violations
from scheduler.plant.model import Crew, Need, Plant, Tool
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, op, order, settings, step

SECOND = 1 / HOUR
ON = {"a": "M", "b": "N", "c": "O"}
SHOP = Plant(
    orders=[order(name) for name in ON],
    routings=[step(name, 1, place, 2) for name, place in ON.items()],
    crews=[Crew(name="Fitters")],
    needs=[Need(need="Fitters")],
)
MOULD = SHOP.replace(tools=[Tool(name="Mould")], needs=[Need(need="Mould")])
SETTING = SHOP.replace(
    machines=[machine("M"), machine("N", initial_product="z"), machine("O")],
    changeovers=[changeover("*", "*", 1)],
    needs=[Need(need="Fitters", product="a"), Need(need="Fitters", during="changeover")],
)


def job(name, start, end=None, **more):
    return op(name, 1, ON[name], start, start + 2 if end is None else end, **more)


def found(plant, *jobs):
    """An order that is not given runs long after the others."""
    rest = [job(name, 50 + 5 * index) for index, name in enumerate(ON) if all(one.order != name for one in jobs)]
    return violations(plant, (*jobs, *rest))


def broken(plant, *jobs):
    return [(violation.rule, violation.order) for violation in found(plant, *jobs)]


def said(plant, *jobs):
    return [violation.problem for violation in found(plant, *jobs)]


def test_one_person_does_one_job_at_a_time():
    assert broken(SHOP, job("a", 0), job("b", 2)) == []
    assert broken(SHOP, job("a", 2 - SECOND), job("b", 0)) == [("need", "a")]
    assert said(SHOP, job("a", 0), job("b", 1)) == [
        "needs 1 of Fitters at hour 1, but there is only 1, in use for order a, step 1 on M"
    ]


def test_half_a_person_tends_two_machines_and_not_three():
    plant = SHOP.replace(needs=[Need(need="Fitters", amount=0.5)])
    assert broken(plant, job("a", 0), job("b", 0), job("c", 2)) == []
    assert broken(plant, job("a", 0), job("b", 0), job("c", 1)) == [("need", "c")]


def test_people_hand_over_and_cannot_use_two_skills_at_once():
    plant = SHOP.replace(
        crews=[Crew(name="Ann", skills=["turn", "mill"]), Crew(name="Bob", skills=["turn"])],
        needs=[Need(need="turn", machine="M"), Need(need="mill", machine="N"), Need(need="turn", machine="O")],
    )
    assert broken(plant, job("a", 0), job("b", 1)) == []
    assert said(plant, job("a", 0), job("b", 1), job("c", 0)) == [
        "needs 1 of mill at hour 1, but there is only 1, "
        "in use for order a, step 1 on M (as turn) and order c, step 1 on O (as turn)"
    ]


def test_one_person_cannot_meet_two_needs_of_one_step():
    plant = SHOP.replace(
        crews=[Crew(name="Ann", skills=["turn", "mill"])],
        needs=[Need(need="turn", product="a"), Need(need="mill", product="a")],
    )
    assert said(plant) == ["needs 1 of turn at hour 50, but there is only 1, in use for its own need of mill"]


def test_work_pauses_while_its_people_are_away():
    plant = SHOP.replace(downtime=[down(1, 3, machine="Fitters")])
    assert broken(plant, job("a", 0, 4)) == []
    assert said(plant, job("a", 0)) == ["needs 2 h of open time on M with Fitters but gets 1 h"]


def test_a_step_that_goes_short_twice_is_named_once():
    away = [down(0.5, 1, machine="Fitters", amount=1), down(1.5, 2, machine="Fitters", amount=1)]
    plant = SHOP.replace(crews=[Crew(name="Fitters", size=2)], downtime=away)
    assert broken(plant, job("a", 0), job("b", 0.25)) == [("need", "b")]


def test_a_pause_frees_people_but_not_tools():
    stop, jobs = [down(1, 3, machine="M")], (job("a", 0, 4), job("b", 1))
    assert broken(SHOP.replace(downtime=stop), *jobs) == []
    assert broken(MOULD.replace(downtime=stop), *jobs) == [("need", "b")]


def test_a_job_does_not_pause_for_a_tool_that_is_away():
    plant = MOULD.replace(downtime=[down(2, 3, machine="Mould")])
    assert broken(plant, job("a", 0)) == []
    assert said(plant, job("a", 1)) == ["needs 1 of Mould at hour 2, but there is none then"]


def test_work_in_hand_may_need_too_much_but_the_plan_adds_nothing():
    plant = SHOP.replace(progress=[attempt("a", 1, "M", 0), attempt("b", 1, "N", 0)], settings=settings(now=1))
    assert broken(plant, job("a", 0), job("b", 0), job("c", 2)) == []
    assert broken(plant, job("a", 0), job("b", 0), job("c", 1)) == [("need", "c")]


def test_work_in_hand_takes_its_people_back_after_a_pause():
    plant = SHOP.replace(
        progress=[attempt("a", 1, "M", 0)], downtime=[down(1, 3, machine="M")], settings=settings(now=1)
    )
    assert broken(plant, job("a", 0, 4), job("b", 1)) == []
    assert broken(plant, job("a", 0, 4), job("b", 2)) == [("need", "b")]


def test_a_changeover_with_people_says_when_it_starts_and_leaves_its_time():
    assert broken(SETTING, job("b", 1, changeover_start=0)) == []
    assert said(SETTING, job("b", 1)) == ["has no changeover_start, but its changeover needs Fitters"]
    assert broken(SETTING, job("b", 1, changeover_start=SECOND)) == [("changeover", "b")]
    assert broken(SETTING, job("b", 1, changeover_start=-SECOND)) == [("changeover", "b")]
    away = SETTING.replace(downtime=[down(0.5, 1, machine="Fitters")])
    assert broken(away, job("b", 1.5, changeover_start=0)) == []
    assert said(away, job("b", 1, changeover_start=0)) == [
        "needs a changeover of 1 h on N with Fitters but leaves 0.5 h"
    ]


def test_a_changeover_frees_its_people_when_done_but_keeps_its_tools():
    jobs = job("a", 1), job("b", 3, changeover_start=0)
    assert broken(SETTING, *jobs) == []
    assert broken(SETTING, job("a", 0), job("b", 3, changeover_start=1)) == [("need", "b")]
    assert broken(SETTING.replace(tools=MOULD.tools, needs=MOULD.needs), *jobs) == [("need", "a")]


def test_what_a_changeover_took_before_now_is_past():
    plant = SETTING.replace(progress=[attempt("a", 1, "M", 0, 2)], settings=settings(now=2))
    assert broken(plant, job("a", 0), job("b", 2.5, changeover_start=1.5)) == []
