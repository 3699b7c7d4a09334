import numpy as np
import pytest

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.plant.model import Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct import rule_tuning as rule_search
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.construct.rule_tuning import RuleSettings, RuleTuning
from tests.oracles import HOUR
from tests.solve.running import incumbent_for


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
