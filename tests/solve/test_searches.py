"""Each part of the search, on plants small enough to check against the plain rules or exhaustive search."""

import math
from itertools import islice

import numpy as np
import pytest

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.pacing.budget import Budget
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.elite_pool import ElitePool
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.improve.tie_breaking import break_ties
from scheduler.solve.improve.window import cut_window, with_all_before
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.model.problem import Timetable
from scheduler.solve.relax.augmented.search import AugmentedSearch, AugmentedSettings
from scheduler.solve.relax.jobs.pricing import Pricing
from scheduler.solve.strategy.search import first_incumbent
from tests.oracles import optimum, tiny_plant
from tests.plant.sketch import changeover, machine, order, step


def incumbent_for(problem):
    return first_incumbent(problem, Budget(lambda: 0.0, math.inf, 10**6))


def finish(incumbent, task, most=None):
    for _ in islice(task, most):
        incumbent.budget.note_slice()


@pytest.mark.parametrize("seed", range(60))
def test_every_search_knows_the_true_cost_of_what_it_finds(seed):
    plant = tiny_plant(seed, progress=False)
    compiled = compile_plant(plant)
    incumbent, repairer = incumbent_for(compiled.problem), Repairer(compiled.problem)
    local_search, augmented = LocalSearch(incumbent, repairer, seed), AugmentedSearch(incumbent, repairer, seed)
    rule = RuleTuning(incumbent, repairer, RuleSettings.first(incumbent), seed)
    for maker, task in [
        (local_search, local_search.sequences(incumbent.best, 0.01, 2, 1, waste_rate=1)),
        (local_search, local_search.listed(incumbent.best, 0.01, 2, 1, whole=True)),
        (local_search, local_search.listed(incumbent.best, 0.01, 2, 1, whole=False)),
        (augmented, augmented.task(0.01, AugmentedSettings())),
        (rule, rule.task(0.01)),
    ]:
        finish(incumbent, task)
        schedule = compiled.schedule(break_ties(compiled.problem, maker.result, search=False))
        assert bool(violations(plant, schedule)) == bool(maker.result.excess or compiled.oversized)
        if not maker.result.excess:
            assert maker.result.cost == pytest.approx(cost_of(plant, schedule).total, abs=1e-6)


def test_prices_alone_beat_the_tuned_rule_on_a_busy_shop():
    p = compile_plant(job_shop(Recipe(80))).problem
    incumbent, plain = incumbent_for(p), incumbent_for(p)
    finish(plain, RuleTuning(plain, Repairer(p), RuleSettings.first(plain), 0).task(0.4))
    finish(incumbent, Pricing(incumbent, 5).climb(), 20)
    finish(incumbent, AugmentedSearch(incumbent, Repairer(p), 0).task(0.2, AugmentedSettings()))
    assert incumbent.bound <= incumbent.best.cost < 0.92 * plain.best.cost


@pytest.mark.parametrize("seed", range(80))
def test_branching_never_proves_more_than_the_optimum(seed):
    plant = tiny_plant(seed, progress=False, changeovers=False)
    if best := optimum(plant):
        incumbent = incumbent_for(compile_plant(plant).problem)
        # A poor plan to beat, and no better one ever, so that nothing cuts a false bound off.
        incumbent.best, incumbent.offer = incumbent.best._replace(cost=best.cost + 7, excess=0), lambda _: False
        pricing = Pricing(incumbent, 5)
        finish(incumbent, pricing.climb(), 2)
        finish(incumbent, pricing.refine(), 25)
        assert incumbent.bound <= best.cost + 1e-6


def test_branching_closes_a_gap_that_prices_cannot():
    routes = {"A": "M5 N3 O4", "B": "N4 M5 O2", "C": "O5 M2 N5", "D": "M3 O4 N2"}
    routings = [
        step(name, k, at[0], int(at[1])) for name, route in routes.items() for k, at in enumerate(route.split())
    ]
    plant = Plant(orders=[order(name, due=12, weight=k) for k, name in enumerate(routes, 1)], routings=routings)
    incumbent = incumbent_for(compile_plant(plant).problem)
    pricing = Pricing(incumbent, 5)
    finish(incumbent, pricing.climb())
    by_prices = incumbent.bound
    finish(incumbent, pricing.refine(), 500)
    assert by_prices < incumbent.bound == pytest.approx(optimum(plant).cost)


def test_a_window_put_back_leaves_the_timetable_as_it_was():
    p = compile_plant(pharma_plant(Recipe(30))).problem
    whole = incumbent_for(p).best
    fixed = with_all_before(p, whole, p.operations["order"] == np.argsort(whole.end[p.orders["last"]])[8])
    window = cut_window(p, whole, fixed, ~fixed[p.orders["last"]])
    part = Repairer(window.problem).timed(*window.take(whole))
    assert 0 < len(part.start) == (~fixed).sum() < len(whole.start)
    assert np.array_equal(part.start, whole.start[window.operations])


def test_changeover_tables_follow_the_rules_and_not_the_machines_or_orders():
    def size(count):
        plant = Plant(
            orders=[order(f"{k}", product="XY"[k % 2]) for k in range(count)],
            routings=[step(name, 1, "line", 1) for name in "XY"],
            machines=[machine(f"M{k}", group="line") for k in range(count)],
            changeovers=[changeover("X", "Y", 1), changeover("*", "*", 2)],
        )
        return len(compile_plant(plant).problem.changeovers)

    assert size(200) == size(2)


def test_the_elite_keeps_the_better_of_two_that_are_alike():
    elite = ElitePool()
    for start, cost in [(0, 5.0), (1, 4.0), (50, 9.0), (2, 6.0)]:
        elite.add(Timetable(np.zeros(1), np.array([start]), np.zeros(1), cost, 0), spacing=10)
    assert [member.cost for member in elite.members] == [4, 9]


def test_a_bound_is_rounded_up_only_to_costs_that_are_possible():
    def rounded(weight):
        plant = Plant(orders=[order("A", due=0, weight=weight)], routings=[step("A", 1, "M", 1)])
        p = compile_plant(plant).problem
        return Incumbent(p, None, incumbent_for(p).best).rounded(4.2)

    assert [rounded(1), rounded(0.5), rounded(math.pi)] == pytest.approx([5, 4.5, 4.2])
