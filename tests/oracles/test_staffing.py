"""The oracles on people and tools, against figures worked out on paper."""

import pytest

from scheduler.plant.checker import violations
from scheduler.plant.model import Crew, Need, Plant, Tool
from tests.oracles import HOUR, PLAIN, STAFFED, best_policy_cost, optimum, tiny_plant
from tests.plant.sketch import attempt, changeover, down, machine, order, settings, step

SHOP = Plant(
    orders=[order(name) for name in "abc"],
    routings=[step(name, 1, place, 2) for name, place in zip("abc", "MNO", strict=True)],
    crews=[Crew(name="Ann", skills=["turn", "mill"]), Crew(name="Bob", skills=["turn"])],
    tools=[Tool(name="Mould")],
)
SETTING = SHOP.replace(
    machines=[machine(name, initial_product="z") for name in "MNO"], changeovers=[changeover("*", "*", 1)]
)


def least(plant, *needs):
    """The makespan, unless there are due dates."""
    plant = plant.replace(needs=needs)
    best = optimum(plant)
    assert violations(plant, best.schedule) == []
    return best.cost


@pytest.mark.parametrize(
    ("needs", "makespan"),
    [
        ([Need(need="Ann")], 6),
        ([Need(need="Ann", amount=0.5)], 4),
        ([Need(need="turn")], 4),
        ([Need(need="turn", amount=2)], 6),
        ([Need(need="turn", product="a"), Need(need="mill", product="b")], 2),
        # Each skill has enough people by itself, but Ann is counted in both.
        ([Need(need="turn", product="a", amount=2), Need(need="mill", product="b")], 4),
    ],
)
def test_three_jobs_of_two_hours_share_two_people(needs, makespan):
    assert least(SHOP, *needs) == makespan


def test_work_pauses_for_people_and_keeps_clear_of_a_tools_absence():
    away = SHOP.replace(downtime=[down(1, 2, machine="Ann"), down(1, 2, machine="Mould")])
    assert least(away, Need(need="Ann")) == 7
    assert least(away, Need(need="Mould")) == 8


def test_a_setter_is_free_after_a_changeover_and_a_mould_after_the_job():
    assert least(SETTING) == 3
    assert least(SETTING, Need(need="Ann", during="changeover")) == 5
    assert least(SETTING, Need(need="Mould")) == 9


def test_changeovers_happen_before_their_jobs_arrive_but_not_before_now():
    setter = Need(need="Ann", during="changeover")
    plant = SETTING.replace(orders=[order(name, release=3) for name in "abc"], needs=[setter])
    assert sorted((op.changeover_start / HOUR, op.start / HOUR) for op in optimum(plant).schedule) == [
        (0, 3),
        (1, 3),
        (2, 3),
    ]
    assert least(plant.replace(settings=settings(now=3)), setter) == 8


def test_work_in_hand_goes_on_with_too_few_people():
    plant = SHOP.replace(progress=[attempt("a", 1, "M", 0), attempt("b", 1, "N", 0)], settings=settings(now=1))
    assert least(plant, Need(need="Ann")) == 4


def test_the_best_policy_lends_a_person_during_a_pause_but_not_a_tool():
    # M is down from 1 to 3. Ann does b meanwhile, and all ends at 4. With the mould, b goes first and a ends at 5.
    plant = SHOP.replace(orders=SHOP.orders[:2], downtime=[down(1, 3, machine="M")])
    assert best_policy_cost(plant.replace(needs=[Need(need="Ann")])) == pytest.approx(4)
    assert best_policy_cost(plant.replace(needs=[Need(need="Mould")])) == pytest.approx(5)


def test_with_one_person_the_expected_times_add_up():
    routings = [step("a", 1, "M", 2, rework_rate=0.5), step("b", 1, "N", 1)]
    plant = SHOP.replace(orders=SHOP.orders[:2], routings=routings, needs=[Need(need="Ann")])
    assert best_policy_cost(plant) == pytest.approx(5)


@pytest.mark.parametrize("feature", STAFFED)
def test_each_feature_changes_some_optimum_and_leaves_a_valid_one(feature):
    base = PLAIN | {"changeovers": feature == "setters", "crews": feature in ("shares", "crew_shifts", "setters")}
    changed = 0
    for seed in range(12):
        best = optimum(plant := tiny_plant(seed, **base | {feature: True}))
        assert violations(plant, best.schedule) == []
        changed += best.cost != optimum(tiny_plant(seed, **base)).cost
    assert changed
