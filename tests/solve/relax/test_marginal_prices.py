import pytest

from scheduler.plant.model import Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.relax.marginal_prices import marginal_prices
from tests.oracles import HOUR
from tests.solve.running import incumbent_for


def test_a_machine_is_priced_by_the_late_orders_that_wait_for_it():
    # Three overdue jobs of 4 h: an hour lost during the first delays all three, during the last only one.
    orders = [Order(name=name, product="part", due=0) for name in "ABC"]
    p = compile_plant(Plant(orders=orders, routings=[Routing(product="part", step=1, machine="M", duration=4 * HOUR)]))
    prices = marginal_prices(p.problem, incumbent_for(p.problem).best)
    per_hour = prices.values[0] * HOUR / prices.slot
    assert per_hour[per_hour > 0] == pytest.approx([3, 2, 1])
