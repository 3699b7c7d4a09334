import math

import pytest

from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.incumbent import Incumbent
from tests.plant.sketch import order, step
from tests.solve.running import incumbent_for


def test_a_bound_is_rounded_up_only_to_costs_that_are_possible():
    def rounded(weight):
        plant = Plant(orders=[order("A", due=0, weight=weight)], routings=[step("A", 1, "M", 1)])
        p = compile_plant(plant).problem
        return Incumbent(p, None, incumbent_for(p).best).rounded(4.2)

    assert [rounded(1), rounded(0.5), rounded(math.pi)] == pytest.approx([5, 4.5, 4.2])
