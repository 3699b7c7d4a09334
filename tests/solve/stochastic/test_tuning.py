import numpy as np

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Plant
from scheduler.solve.stochastic import simulator, tuning
from scheduler.solve.stochastic.lists import changed, safest_list
from scheduler.solve.stochastic.precompile import precompile
from scheduler.solve.stochastic.shop import Shop
from tests.plant.sketch import HOUR, order, step


def tuned(shop, lines, slices=12):
    search, budget = tuning.Tuning(shop, lines, seed=1), Budget(lambda: 0.0, 1.0, slices)
    task = search.task(budget, worker=0)
    while not budget.spent():
        next(task)
        budget.note_slice()
    return search.result()


def test_one_machine_is_tuned_from_the_worst_sequence_to_the_best():
    # All are overdue, so the best goes by expected work: 1 h / (1 - rate) = 5, 2.5, 1.67, 1.25 and 1 h.
    rates = dict(zip("abcde", (0.8, 0.6, 0.4, 0.2, 0), strict=True))
    routings = [step(name, 1, "M", 1, rework_rate=rate) for name, rate in rates.items()]
    shop = Shop(Plant(orders=[order(name, due=0) for name in rates], routings=routings))
    lines = tuned(shop, changed(safest_list(shop), rank=np.arange(5) * HOUR))
    assert np.argsort(lines["rank"]).tolist() == [4, 3, 2, 1, 0]
    assert not lines["not_before"].any()


def test_a_step_is_moved_to_a_better_machine_and_never_to_one_that_passes_nothing():
    # On "fast" it takes 1 h / 0.2 = 5 h on average.
    routings = [step("a", 1, "fast", 1, scrap_rate=0.8), step("a", 1, "slow", 2)]
    shop = Shop(Plant(orders=[order("a")], routings=[*routings, step("a", 1, "broken", 0, scrap_rate=1 - 1e-12)]))
    lines = tuned(shop, changed(safest_list(shop), place=shop.places.named(0, "fast")))
    assert shop.places.runs_on(lines["place"]) == ["slow"]


def test_precompiling_compiles_every_kernel():
    precompile()
    kernels = [value for module in (simulator, tuning) for value in vars(module).values() if hasattr(value, "py_func")]
    assert [len(kernel.signatures) for kernel in kernels if kernel.__name__.startswith("_")] == [1, 1, 1]
