"""Small plants whose best plan can be worked out on paper."""

from itertools import pairwise

import pytest

import scheduler
from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.plant.model import Plant
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, order, settings, step


def plan(iterations=40, options=(), **tables):
    return scheduler.plan(Plant(**tables), iterations=iterations, workers=1, **dict(options))


def hours(result):
    return {(op.order, op.step): (op.start / HOUR, op.end / HOUR) for op in result.schedule}


def test_a_machine_waits_for_an_urgent_order():
    # Starting A at once makes B 3 h late at 10 each. Waiting an hour makes A 1 h late.
    result = plan(
        orders=[order("A", due=5), order("B", release=1, due=2, weight=10)],
        routings=[step("A", 1, "M", 4), step("B", 1, "M", 1)],
    )
    assert hours(result) == {("A", 1): (2, 6), ("B", 1): (1, 2)}
    assert (result.cost, result.status, result.stopped_by) == (1, "optimal", "gap")


def test_only_the_last_step_of_an_early_order_is_held_back():
    result = plan(
        orders=[order("A", due=10, earliness_weight=1)], routings=[step("A", 1, "M", 2), step("A", 2, "N", 3)]
    )
    assert (hours(result), result.cost) == ({("A", 1): (0, 2), ("A", 2): (7, 10)}, 0)


def test_a_hold_time_pushes_the_earlier_step_later():
    result = plan(
        orders=[order("A")],
        routings=[step("A", 1, "M", 2, max_wait=1), step("A", 2, "N", 1)],
        machines=[machine("M"), machine("N", available_from=9)],
    )
    assert hours(result) == {("A", 1): (6, 8), ("A", 2): (9, 10)}


def test_among_plans_of_equal_cost_campaigns_are_kept_and_nothing_idles():
    orders = [order(f"{number}", product="XY"[number % 2], due=100 + number) for number in range(6)]
    result = plan(
        orders=orders, routings=[step(name, 1, "M", 1) for name in "XY"], changeovers=[changeover("*", "*", 2)]
    )
    assert (result.cost, result.makespan) == (0, 6 + 2)


@pytest.mark.parametrize(("asked", "used"), [("auto", "units"), ("jobs", "jobs")])
def test_units_prove_what_changeovers_must_cost(asked, used):
    # Three products on one machine need two changeovers, which job subproblems cannot see.
    result = plan(
        300,
        {"decomposition": asked},
        orders=[order(name) for name in "XYZ"],
        routings=[step(name, 1, "M", 1) for name in "XYZ"],
        changeovers=[changeover("*", "*", 2)],
    )
    assert (result.cost, result.decomposition, result.lower_bound) == (7, used, 7 if used == "units" else 3)


def test_an_order_that_cannot_make_its_deadline_alone_is_named():
    result = plan(orders=[order("A", deadline=3), order("B")], routings=[step("A", 1, "M", 5), step("B", 1, "M", 1)])
    assert (result.status, result.lower_bound) == ("infeasible", None)
    assert result.impossible[0].startswith("Order A needs 5 h of work and has 3 h to its deadline")
    assert hours(result)["A", 1] == (0, 5)


# 6 h of work by hour 6, on a machine that is down for one of them.
OVERLOADED = {
    "orders": [order(name, product="P", deadline=6) for name in "ABC"],
    "routings": [step("P", 1, "M", 2)],
    "downtime": [down(2, 3)],
}


def test_prices_prove_that_deadlines_overload_a_machine():
    result = plan(300, **OVERLOADED)
    assert [violation.rule for violation in result.violations] == ["deadline"]
    assert "plant lacks the time" in result.impossible[0]


def test_what_is_only_not_found_is_not_called_impossible():
    result = plan(options={"method": "none"}, **OVERLOADED)
    assert (result.status, result.impossible) == ("infeasible", ())


def test_deadlines_that_clash_are_named_without_the_order_that_has_no_part_in_it():
    orders = [order(name, product="P", deadline=hours) for name, hours in {"A": 3, "B": 3, "C": 9}.items()]
    result = plan(options={"method": "none"}, orders=orders, routings=[step("P", 1, "M", 2)])
    assert result.impossible == (
        "The deadlines of orders A and B clash: they need 4 h on M between hour 0 and hour 3.",
    )


def test_a_plant_with_nothing_left_to_do():
    result = plan(
        orders=[order("A", due=1)],
        routings=[step("A", 1, "M", 2)],
        progress=[attempt("A", 1, "M", 0, 3)],
        settings=settings(now=4),
    )
    assert (result.cost, result.status, result.dispatch) == (2, "optimal", ())


@pytest.mark.parametrize("orders", [12, 320], ids=["rounds", "windows"])
@pytest.mark.parametrize("options", [{}, {"method": "none"}, {"polish": False}], ids=["default", "none", "no polish"])
def test_a_seed_and_iterations_repeat_a_run(orders, options):
    plant = pharma_plant(Recipe(orders))
    one, again = (scheduler.plan(plant, iterations=40, workers=1, seed=3, **options) for _ in range(2))
    assert (one.schedule, one.lower_bound, one.violations) == (again.schedule, again.lower_bound, ())
    assert one.cost < one.convergence[0].cost


def test_two_workers_give_a_valid_plan_and_a_record_that_only_improves():
    result = scheduler.plan(pharma_plant(Recipe(20)), iterations=120, workers=2)
    assert not result.violations
    assert result.convergence[-1].cost == pytest.approx(result.cost)
    assert all(a.cost >= b.cost and a.lower_bound <= b.lower_bound for a, b in pairwise(result.convergence))


def test_deadlines_that_only_a_good_plan_meets_are_met():
    plant = job_shop(Recipe(30))
    ends = scheduler.plan(plant, iterations=100, workers=1, seed=9).ends
    orders = [row.model_copy(update={"due": None, "deadline": ends[row.name] + HOUR}) for row in plant.orders]
    result = scheduler.plan(plant.replace(orders=orders), iterations=200, workers=1)
    assert (result.convergence[0].cost, result.violations) == (None, ())
