import pytest

from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.relax.jobs.pricing import Pricing
from tests.oracles import optimum, tiny_plant
from tests.plant.sketch import order, step
from tests.solve.running import finish, incumbent_for


@pytest.mark.parametrize("seed", range(40))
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
