"""Pins, from a first plan through rescheduling to the next night."""

import random

import pytest

import scheduler
from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.planning import replanner
from scheduler.plant.model import Pin, Plant
from scheduler.runtime.options import Options
from scheduler.solve.strategy import table
from tests.plant.sketch import HOUR, changeover, down, machine, order, pin, settings, step

QUICK = {"iterations": 20, "workers": 1}


def shop(*pins, **tables):
    """A and B each take 2 h on either saw, and then 1 h on the drill."""
    plant = Plant(
        orders=[order("A", product="P", due=3), order("B", product="P", due=4)],
        routings=[step("P", 1, "Saws", 2), step("P", 2, "Drill", 1)],
        machines=[machine("Saw 1", group="Saws"), machine("Saw 2", group="Saws"), machine("Drill")],
        pins=pins,
    )
    return plant.replace(**tables)


def places(plan):
    return {(op.order, op.step): (op.machine, op.start / HOUR) for op in plan.schedule}


def reschedule(plan, now, frozen_for=0, **tables):
    plant = plan.plant.replace(settings=settings(now=now), **tables)
    return replanner.reschedule(plan, plant, (), Options(**QUICK), None, frozen_for * HOUR)


@pytest.mark.parametrize("method", ["slblr", "none", "milp"])
def test_other_work_goes_round_a_pin(method):
    plan = scheduler.plan(shop(pin("A", 2, start=6), pin("B", 1, machine="Saw 2")), method=method, **QUICK)
    assert [places(plan)[key] for key in [("A", 2), ("B", 1), ("B", 2)]] == [("Drill", 6), ("Saw 2", 0), ("Drill", 2)]
    assert (plan.cost, plan.status) == (4, "optimal")
    assert plan.frames.orders["reason"][0].startswith("4 h late: its step 2 is pinned to hour 6")


@pytest.mark.parametrize(
    ("pins", "tables", "proof"),
    [
        (
            [pin("A", 2, start=4), pin("B", 2, start=4.5)],
            {},
            "The pins of orders A and B clash: they need 2 h on Drill",
        ),
        (
            [pin("A", 2, start=1)],
            {},
            "Order A, step 2 is pinned to hour 1, but the order is not ready for it before hour 2",
        ),
        ([pin("A", 2, start=4)], {"downtime": [down(3, 5)]}, "Order A, step 2 is pinned to hour 4, but no machine"),
        (
            [pin("A", 1, start=0), pin("A", 2, start=9)],
            {"settings": settings(max_wait=1)},
            "Order A, step 2 is pinned to hour 9, which its machines or the hold time",
        ),
        (
            [pin("A", 1, start=5)],
            {"orders": [order("A", product="P", deadline=7)]},
            "Order A, step 1 is pinned to hour 5, so the order cannot end before hour 8. Its deadline is hour 7",
        ),
        (
            [pin("A", 2, start=2)],
            {"orders": [order("A", product="P"), order("B", product="P", deadline=3)]},
            "The pins and deadlines of orders A and B clash",
        ),
    ],
)
def test_pins_that_clash_are_proven_impossible(pins, tables, proof):
    plan = scheduler.plan(shop(*pins, **tables), **QUICK)
    assert plan.status == "infeasible"
    assert plan.impossible[0].startswith(proof)


def test_pins_that_leave_no_room_for_a_changeover_name_each_other():
    plant = shop(pin("A", 2, start=4), pin("B", 2, start=5), changeovers=[changeover("P", "P", 0.5, machine="Drill")])
    assert [str(one) for one in scheduler.plan(plant, **QUICK).violations] == [
        "Order B, step 2 is pinned to hour 5, but starts hour 5.5: it waits for order A, step 2, which is pinned."
    ]


def test_a_new_pin_draws_its_order_forward_through_a_freeze():
    first = scheduler.plan(shop(pin("B", 1, start=6)), **QUICK)
    plan = reschedule(first, 0, frozen_for=9, pins=[pin("B", 2, start=2)])
    assert (plan.violations, places(plan)["B", 2], places(plan)["A", 2]) == ((), ("Drill", 2), ("Drill", 3))
    assert any("give way to the pin on order B, step 2" in sentence for sentence in plan.revision.released)


def test_a_pin_lapses_silently_once_its_step_has_begun_and_with_a_word_if_it_could_not():
    first = scheduler.plan(shop(pin("A", 1, machine="Saw 1", start=1), pin("B", 1, machine="Saw 2", start=1)), **QUICK)
    plan = reschedule(first, 2, downtime=[down(0, 5, machine="Saw 2")])
    assert plan.plant.pins == (pin("B", 1, machine="Saw 2"),)
    assert places(plan)["B", 1] == ("Saw 2", 5)
    assert plan.revision.unpinned == (
        "Order B, step 1 was pinned to hour 1, but has not begun. That start has lapsed.",
    )


def test_added_pins_carry_over_to_the_next_night_unless_the_input_pins_the_same_step():
    added = [pin(name, 2, start=hour, carry_over=True) for name, hour in (("A", 6), ("B", 8))]
    first = scheduler.plan(shop(*added, pin("A", 1, start=3)), **QUICK)
    plan = scheduler.plan(shop(pin("B", 2, start=9)), previous=first, **QUICK)
    assert set(plan.plant.pins) == {added[0], pin("B", 2, start=9)}
    assert [places(plan)[name, 2][1] for name in "AB"] == [6, 9]


def test_a_carried_pin_that_the_routing_no_longer_allows_is_dropped_with_a_word():
    first = scheduler.plan(shop(pin("A", 1, machine="Saw 2", carry_over=True)), **QUICK)
    plan = scheduler.plan(shop(routings=[step("P", 1, "Saw 1", 2)]), previous=first, **QUICK)
    assert plan.revision.unpinned == ("The pin on order A, step 1 is dropped, as the routing no longer allows it.",)


def test_a_promise_leaves_pins_alone():
    plan = scheduler.plan(shop(pin("A", 2, start=2), pin("B", 2, start=3)), **QUICK)
    assert scheduler.promise(plan, "P").earliest == 5


def test_where_steps_can_fail_the_list_holds_the_pin_and_the_odds_tell_of_missing_it():
    routings = [step("P", 1, "Saws", 2, rework_rate=0.3), step("P", 2, "Drill", 1)]
    plan = scheduler.plan(shop(pin("A", 2, start=3), pin("A", 1, machine="Saw 2"), routings=routings), **QUICK)
    lines = {line[:2]: line for line in plan.dispatch}
    assert (lines["A", 1].runs_on, lines["A", 2].priority, lines["A", 2].not_before) == ("Saw 2", 1, 3 * HOUR)
    assert plan.odds.orders["A"].misses_pin == pytest.approx(0.3, abs=0.03)
    assert places(plan)["A", 2] == ("Drill", 3)


def test_a_job_on_a_machine_that_breaks_for_good_starts_again_elsewhere():
    first = scheduler.plan(shop(orders=[order("A", product="P")]), **QUICK)
    plan = reschedule(first, 1, downtime=[down(1, machine=places(first)["A", 1][0])])
    assert places(plan)["A", 1] == (({"Saw 1", "Saw 2"} - {places(first)["A", 1][0]}).pop(), 1)
    assert "cannot finish while" in plan.revision.restarted[0]


@pytest.mark.parametrize(
    ("make", "limit"), [(job_shop, None), (pharma_plant, None), (job_shop, "VAST"), (pharma_plant, "LONG")]
)
def test_every_strategy_keeps_many_pins(make, limit, monkeypatch):
    """They are taken from a valid schedule, which is a poor one, so that there is much to gain around them."""
    plant = make(Recipe(60, shifts=True))
    known = scheduler.plan(plant, iterations=1, workers=1, method="none", polish=False)
    chosen = random.Random(0).sample(known.schedule, 20)
    pins = [
        Pin(order=op.order, step=op.step, machine=op.machine if k % 2 else None, start=op.start)
        for k, op in enumerate(chosen)
    ]
    if limit:
        monkeypatch.setattr(table, limit, 0)
        monkeypatch.setattr(table, "LONG_QUEUES", 0)
        monkeypatch.setattr("scheduler.solve.improve.window_search.MOST", 80)
    assert scheduler.plan(plant.replace(pins=pins), iterations=100, workers=1).violations == ()
