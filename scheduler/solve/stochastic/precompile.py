"""Calls every kernel of this package once, so that all are compiled before the clock matters."""

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Order, Plant, Routing
from scheduler.solve.stochastic.lists import safest_list
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.tuning import Tuning


def precompile() -> None:
    routing = Routing(product="part", step=1, machine="lathe", duration=60, scrap_rate=0.1)
    shop = Shop(Plant(orders=(Order(name="part", product="part"),), routings=(routing,)))
    next(Tuning(shop, safest_list(shop), seed=0).task(Budget(lambda: 0.0, 1.0), worker=0))
