"""Each part of the search, on plants small enough to check against the plain rules or exhaustive search."""

import pytest

from benchmarks.generate import Recipe, job_shop
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from scheduler.solve.improve.local_search import LocalSearch
from scheduler.solve.relax.augmented.search import AugmentedSearch, AugmentedSettings
from scheduler.solve.relax.jobs.pricing import Pricing
from tests.oracles import tiny_plant
from tests.solve.running import finish, incumbent_for


@pytest.mark.parametrize("seed", range(30))
def test_every_search_knows_the_true_cost_of_what_it_finds(seed):
    plant = tiny_plant(seed, progress=False)
    compiled = compile_plant(plant)
    incumbent, repairer = incumbent_for(compiled.problem), Repairer(compiled.problem)
    local_search, augmented = LocalSearch(incumbent, repairer, seed), AugmentedSearch(incumbent, repairer, seed)
    rule = RuleTuning(incumbent, repairer, RuleSettings.first(incumbent), seed)
    for maker, task in [
        (local_search, local_search.sequences(incumbent.best, 0.01, 2, 1, waste=1)),
        (local_search, local_search.listed(incumbent.best, 0.01, 2, 1, whole=True)),
        (local_search, local_search.listed(incumbent.best, 0.01, 2, 1, whole=False)),
        (augmented, augmented.task(0.01, AugmentedSettings())),
        (rule, rule.task(0.01)),
    ]:
        finish(incumbent, task)
        schedule = compiled.schedule(maker.result)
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
