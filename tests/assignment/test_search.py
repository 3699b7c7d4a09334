import math

import numpy as np
import pytest

from scheduler.assignment.incumbent import Prices
from scheduler.assignment.instance import Instance
from scheduler.assignment.models import linear_rents
from scheduler.assignment.redeal import Deal, redeal
from scheduler.lagrange.methods import TRAITS
from scheduler.planning.assigning import assign
from scheduler.runtime.options import Options
from tests.assignment.problems import cost_if_valid, optimum, random_instance, tiny_instance


def solve(instance, iterations, first_prices=None, **options):
    return assign(instance, Options(iterations=iterations, workers=1, **options), first_prices=first_prices)


@pytest.mark.parametrize("seed", range(30))
def test_tiny_problems_are_solved_and_proven_as_brute_force_has_it(seed):
    instance = tiny_instance(seed)
    best, result = optimum(instance), solve(instance, 300, method="milp" if seed % 3 == 0 else "slblr")
    assert cost_if_valid(instance, result.solution.agent) == best
    assert (result.status, result.bound) == (("infeasible", math.inf) if best is None else ("optimal", best))


@pytest.fixture(scope="module")
def medium():
    instance = random_instance(5, 3, 24)
    exact = solve(instance, 10**6, method="milp")
    assert exact.status == "optimal"
    return instance, exact.solution.cost


@pytest.mark.parametrize("method", TRAITS)
def test_every_rule_proves_more_than_the_linear_program_and_no_more_than_the_optimum(medium, method):
    instance, best = medium
    result, linear = (solve(instance, 25, method=name, polish=False) for name in (method, "none"))
    assert linear.convergence[-2].lower_bound < result.convergence[-2].lower_bound <= best


def test_random_first_prices_lead_to_the_optimum_too(medium):
    instance, best = medium
    assert solve(instance, 150, first_prices=(90, 110), first_step=0.02).solution.cost == best


def test_a_run_by_iterations_repeats():
    first, second = (solve(random_instance(2, 4, 50), 30).solution for _ in range(2))
    assert (first.excess, first.agent.tolist()) == (0, second.agent.tolist())


def dealt(instance, start, **deal):
    rents = linear_rents(instance, 10.0)
    prices = Prices(instance.rented(rents).min(axis=0), rents, np.zeros(len(rents)))
    task = redeal(instance, prices, instance.judged(start), Deal(**deal), np.random.default_rng(0))
    while True:
        try:
            next(task)
        except StopIteration as end:
            return end.value


@pytest.mark.parametrize("seed", range(8))
def test_a_beam_wide_enough_for_everything_finds_the_optimum(seed):
    instance = random_instance(seed, 3, 8, tightness=1.0)
    found = dealt(instance, instance.cost.argmin(axis=0), width=3**8, heat=3)
    assert cost_if_valid(instance, found.agent) == optimum(instance) is not None


def test_capacities_too_large_for_the_tables_are_still_kept_to_the_unit():
    instance = random_instance(3, 5, 80, largest=10**7)
    result = solve(instance, 80)
    assert cost_if_valid(instance, result.solution.agent) == result.solution.cost
    assert result.gap < 0.01


def test_jobs_that_fit_only_when_split_are_proven_impossible():
    result = solve(Instance(np.ones((2, 3), int), np.full((2, 3), 2), np.array([3, 3])), 200)
    assert (result.bound, result.solution.excess, result.lower_bound) == (math.inf, 1, None)
