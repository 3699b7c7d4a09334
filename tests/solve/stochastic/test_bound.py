from itertools import islice

import numpy as np
import pytest

from scheduler.plant.model import Plant
from scheduler.solve.stochastic import bound
from scheduler.solve.stochastic.bound import ExpectedCostBound
from scheduler.solve.stochastic.shop import Shop
from tests.oracles import HOUR, best_policy_cost, tiny_risky_plant
from tests.plant.sketch import attempt, order, settings, step


def bound_of(plant, hours=30, cost=100.0, slices=4):
    prices = ExpectedCostBound(Shop(plant))
    list(islice(prices.task(hours * HOUR, cost, seconds=1), slices))
    return prices.bound


@pytest.fixture(scope="module")
def solved():
    return [(plant, best_policy_cost(plant)) for plant in map(tiny_risky_plant, range(40))]


def test_the_bound_lies_below_the_best_policy_and_close_to_it(solved):
    shares = np.array([bound_of(plant, cost=1.2 * best) / best for plant, best in solved])
    assert shares.max() <= 1 + 1e-7
    assert np.median(shares) > 0.85


@pytest.mark.parametrize(("hours", "slot_hours"), [(4, 1), (30, 2), (30, 5)])
def test_the_bound_holds_on_a_short_or_coarse_grid(solved, monkeypatch, hours, slot_hours):
    monkeypatch.setattr("scheduler.solve.relax.jobs.grid.FEWEST_SLOTS", hours // slot_hours)
    monkeypatch.setattr(bound, "MOST_CELLS", 1)
    for plant, best in solved:
        assert bound_of(plant, hours, 1.2 * best, slices=1) <= best * (1 + 1e-7)


@pytest.mark.parametrize("needs", [{"crews": True}, {"tools": True}, {"crews": True, "tools": True}], ids=str)
def test_the_bound_holds_with_people_and_tools(needs):
    for seed in range(40, 44):
        best = best_policy_cost(plant := tiny_risky_plant(seed, **needs))
        assert plant.needs
        assert 0 < bound_of(plant, cost=1.2 * best, slices=2) <= best * (1 + 1e-7)


def test_one_order_alone_is_bounded_by_its_true_expectation():
    # From step 2: x2 = 1 + x1 / 4 + x2 / 4. From step 1: x1 = 2 + x2. So x1 = 5 hours.
    routings = [step("a", 1, "M", 2), step("a", 2, "M", 1, scrap_rate=0.25, rework_rate=0.25)]
    assert bound_of(Plant(orders=[order("a", due=0)], routings=routings)) == pytest.approx(5)
    assert bound_of(Plant(orders=[order("a")], routings=routings)) == pytest.approx(5)


def test_a_running_last_step_that_may_fail_is_not_charged_for_ending_early():
    # If it passes it is 8 hours early, but if it fails it can be redone just in time: the best policy costs 4.
    plant = Plant(
        orders=[order("a", due=10, earliness_weight=1), order("b", due=50)],
        routings=[step("a", 1, "M", 2, rework_rate=0.5), step("b", 1, "M", 1)],
        progress=[attempt("a", 1, "M", 0)],
        settings=settings(now=1),
    )
    assert bound_of(plant) == 0
