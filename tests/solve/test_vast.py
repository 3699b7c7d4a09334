"""The search for vast plants, on small ones."""

import numpy as np
import pytest
from scheduler.solve.strategy.large_plants import is_vast

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.lagrange.methods import SLBLR
from scheduler.pacing.budget import Budget
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct import rule_tuning as rule_search
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve import window_search as stretches
from scheduler.solve.improve.tie_breaking import break_ties
from scheduler.solve.improve.window_search import Draft, StretchPolisher, cut_stretch
from scheduler.solve.relax.marginal_prices import marginal_prices
from scheduler.solve.strategy import search
from scheduler.solve.strategy.search import Search, first_incumbent
from scheduler.solve.strategy.worker import Approach
from tests.oracles import tiny_plant

HOUR = 3600


def incumbent_for(problem, slices=10**6):
    return first_incumbent(problem, Budget(float, np.inf, slices))


def in_turns(incumbent, tasks):
    while tasks and not incumbent.budget.spent():
        tasks = [task for task in tasks if next(task, True) is None]
        incumbent.budget.note_slice()


def searched(problem, slices, approach):
    incumbent = incumbent_for(problem, slices)
    whole = Search(incumbent, approach)
    in_turns(incumbent, [whole.work(worker) for worker in range(approach.workers)])
    return incumbent


@pytest.fixture
def all_vast(monkeypatch):
    monkeypatch.setattr(search, "is_vast", lambda _: True)


def test_ordinary_plants_are_not_vast():
    assert not any(is_vast(compile_plant(make(Recipe(1270))).problem) for make in (job_shop, pharma_plant))
    assert is_vast(compile_plant(pharma_plant(Recipe(2000))).problem)


def test_a_machine_is_priced_by_the_late_orders_that_wait_for_it():
    # Three overdue jobs of 4 h: an hour lost during the first delays all three, during the last only one.
    orders = [Order(name=name, product="part", due=0) for name in "ABC"]
    p = compile_plant(Plant(orders=orders, routings=[Routing(product="part", step=1, machine="M", duration=4 * HOUR)]))
    prices = marginal_prices(p.problem, incumbent_for(p.problem).best)
    per_hour = prices.values[0] * HOUR / prices.slot
    assert per_hour[per_hour > 0] == pytest.approx([3, 2, 1])


@pytest.mark.parametrize("make", [job_shop, pharma_plant])
@pytest.mark.parametrize("latest_release", [0, 100 * HOUR])
def test_putting_jobs_aside_changes_no_call(make, latest_release, monkeypatch):
    p, rng = compile_plant(make(Recipe(200, shifts=True))).problem, np.random.default_rng(0)
    p.orders["late_rate"] *= rng.uniform(1, 1.1, len(p.orders))  # no ties
    p.orders["release"] = rng.integers(0, latest_release + 1, len(p.orders))
    incumbent, results = incumbent_for(p), []
    settings = RuleSettings.first(incumbent)
    settings = settings._replace(logarithms=settings.logarithms + rng.normal(0, 0.5, settings.logarithms.shape))
    for length in (2, len(p.operations)):
        monkeypatch.setattr(rule_search, "LONG_QUEUE", length)
        results.append(RuleTuning(incumbent, Repairer(p), settings, 0).result)
    assert np.array_equal(results[0].start, results[1].start)


def test_two_workers_add_up_their_gains_in_one_draft(monkeypatch):
    monkeypatch.setattr(stretches, "MOST", 200)
    p = compile_plant(job_shop(Recipe(300, shifts=True, minutes=True, days=30))).problem
    costs = []
    for begins in ([0], [0.5], [0, 0.5]):
        incumbent = incumbent_for(p, 30)
        draft = Draft(incumbent)
        tasks = [StretchPolisher(incumbent, draft, Repairer(p), None, 0).task(begin) for begin in begins]
        in_turns(incumbent, tasks)
        draft.offer(Repairer(p))
        costs.append(incumbent.best.cost)
    assert costs[2] < min(costs[:2]) < incumbent_for(p).best.cost


def test_a_stretch_is_dropped_if_another_worker_has_changed_it():
    incumbent = incumbent_for(p := compile_plant(job_shop(Recipe(20))).problem)
    draft, whole = Draft(incumbent), incumbent.best
    window = cut_stretch(p, whole, 0, int(whole.end.max()))[0]
    for delay in (1, 2):
        draft.put(window, whole._replace(start=whole.start + delay, end=whole.end + delay), whole)
    assert np.array_equal(draft.timetable.start, whole.start + 1)


@pytest.mark.parametrize("seed", range(60))
def test_the_vast_search_knows_the_true_cost_under_every_rule(seed, all_vast, monkeypatch):
    monkeypatch.setattr(stretches, "MOST", 3)
    plant = tiny_plant(seed, progress=False)
    compiled = compile_plant(plant)
    incumbent = searched(compiled.problem, 16, Approach(SLBLR if seed % 4 else None, workers=1 + seed % 3))
    schedule = compiled.schedule(break_ties(compiled.problem, incumbent.best, search=False))
    assert bool(violations(plant, schedule)) == bool(incumbent.best.excess or compiled.oversized)
    if not incumbent.best.excess:
        assert incumbent.bound <= incumbent.best.cost + 1e-6
        assert incumbent.best.cost == pytest.approx(cost_of(plant, schedule).total, abs=1e-6)


@pytest.mark.parametrize("make", [job_shop, pharma_plant])
def test_the_vast_search_beats_the_tuned_rule(make, all_vast, monkeypatch):
    p = compile_plant(make(Recipe(300, shifts=True, minutes=True, days=20))).problem
    with monkeypatch.context() as textbook:  # the rule as published, which sees only the step at hand
        lengths = RuleTuning._lengths
        textbook.setattr(RuleTuning, "_lengths", lambda self, _: lengths(self, None))
        rule = searched(p, 60, Approach(None, polish=False, workers=2))
    assert searched(p, 60, Approach(workers=2)).best.cost < 0.95 * rule.best.cost


def test_the_vast_search_beats_the_rule_that_counts_the_work_left(all_vast):
    p = compile_plant(job_shop(Recipe(300, shifts=True, minutes=True, days=20))).problem
    rule = searched(p, 120, Approach(None, polish=False, workers=2))
    assert searched(p, 120, Approach(workers=2)).best.cost < 0.98 * rule.best.cost


def test_with_the_machines_worth_the_rule_first_finishes_the_order_that_needs_least_of_them():
    # Both are overdue and begin on the saw, where A is quicker. But A needs 6 h in all, and B only 3 h.
    steps = [("A", 1, "Saw", 1), ("A", 2, "Lathe", 5), ("B", 1, "Saw", 2), ("B", 2, "Mill", 1)]
    routings = [Routing(product=name, step=step, machine=at, duration=hours * HOUR) for name, step, at, hours in steps]
    compiled = compile_plant(Plant(orders=[Order(name=name, due=0) for name in "AB"], routings=routings))
    p, incumbent = compiled.problem, incumbent_for(compiled.problem)

    def first_on_the_saw(**worth):
        settings = RuleSettings.first(incumbent)
        if worth:
            settings = settings._replace(worth=np.array([worth.get(name, 1.0) for name in compiled.machines]))
        return compiled.steps[RuleTuning(incumbent, Repairer(p), settings, 0).result.start.argmin()][0]

    assert [first_on_the_saw(), first_on_the_saw(Lathe=1.0), first_on_the_saw(Lathe=0.1)] == ["A", "B", "A"]
