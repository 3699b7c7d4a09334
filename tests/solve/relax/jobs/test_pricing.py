import math
from itertools import islice

from benchmarks.generate import Recipe, job_shop
from scheduler.pacing.budget import Budget
from scheduler.solve.compile import compile_plant
from scheduler.solve.relax.jobs import branching, pricing
from scheduler.solve.relax.jobs.pricing import Pricing
from scheduler.solve.strategy.search import first_incumbent


def incumbent_for(recipe):
    return first_incumbent(compile_plant(job_shop(recipe)).problem, Budget(lambda: 0, math.inf, 1000))


def slices_taken(task, most):
    return len(list(islice(task, most)))


def test_rough_prices_give_a_plant_in_minutes_its_bound_sooner(monkeypatch):
    bounds = []
    for large in (pricing.LARGE_GRID, math.inf):
        monkeypatch.setattr(pricing, "LARGE_GRID", large)
        incumbent = incumbent_for(Recipe(150, seed=23, shifts=True, minutes=True))
        slices_taken(Pricing(incumbent, 10).climb(), 50)
        assert incumbent.bound <= incumbent.best.cost
        bounds.append(incumbent.bound)
    assert bounds[0] > 1.25 * bounds[1]


def test_branching_that_gains_little_gives_its_time_back():
    incumbent = incumbent_for(Recipe(60, seed=5))
    prices = Pricing(incumbent, 10)
    slices_taken(prices.climb(), 200)
    assert len(incumbent.problem.operations) > branching.TINY
    assert branching.FEWEST_PARTS <= slices_taken(prices.refine(), 600) < 600
    assert not incumbent.closed
