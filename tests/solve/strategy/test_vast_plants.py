"""The search for vast plants, on small ones."""

import pytest

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.lagrange.methods import SLBLR
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.rule_tuning import RuleTuning
from scheduler.solve.improve import window_search as stretches
from scheduler.solve.strategy import table
from scheduler.solve.strategy.worker import Approach
from tests.oracles import tiny_plant
from tests.solve.running import searched


@pytest.fixture
def all_vast(monkeypatch):
    monkeypatch.setattr(table, "VAST", 0)
    monkeypatch.setattr(table, "LONG_QUEUES", 0)


def test_ordinary_plants_are_not_vast():
    def strategy(make, orders):
        return table.strategy_for(compile_plant(make(Recipe(orders))).problem)

    assert [strategy(job_shop, 1270), strategy(pharma_plant, 1270)] == ["ordinary", "long, with changeovers"]
    assert strategy(pharma_plant, 2000) == "vast, with changeovers"


@pytest.mark.parametrize("seed", range(30))
def test_the_vast_search_knows_the_true_cost_under_every_rule(seed, all_vast, monkeypatch):
    monkeypatch.setattr(stretches, "MOST", 3)
    plant = tiny_plant(seed, progress=False)
    compiled = compile_plant(plant)
    incumbent = searched(compiled.problem, 16, Approach(SLBLR if seed % 4 else None, workers=1 + seed % 3))
    schedule = compiled.schedule(incumbent.best)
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
