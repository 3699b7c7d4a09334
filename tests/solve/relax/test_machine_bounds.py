import math
from itertools import combinations

import numpy as np
import pytest

from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.relax.machine_bounds import POOL, Bottleneck, _one_machine, busiest, overloaded
from tests.oracles import HOUR, optimum, tiny_plant
from tests.plant.sketch import machine, order, step
from tests.solve.running import incumbent_for


@pytest.mark.parametrize("seed", range(50))
def test_the_preemptive_bound_is_that_of_the_worst_set_of_jobs(seed):
    head, work, tail = np.random.default_rng(seed).integers(1, [[20], [8], [20]], (3, 7))

    def bound(jobs):
        return head[jobs].min() + work[jobs].sum() + tail[jobs].min()

    end, critical = _one_machine(head, work, tail)
    assert (
        end
        == bound(critical)
        == max(bound(list(jobs)) for size in range(7) for jobs in combinations(range(7), size + 1))
    )


def test_a_pool_is_bounded_by_its_work_and_its_least_heads_and_tails():
    # Four jobs of 3 h on two machines, which begin at hours 1 and 2 at best. Each job has 2 h to go afterwards.
    orders = [order(name, product="P", release=hours) for name, hours in zip("ABCD", (1, 2, 2, 2), strict=True)]
    routings, machines = [step("P", 1, "G", 3), step("P", 2, "none", 2)], [machine(name, group="G") for name in "MN"]
    p = compile_plant(Plant(orders=orders, routings=routings, machines=machines)).problem
    assert busiest(p).end == (1 + 2 + 12 + 2 + 2) / 2 * HOUR
    assert (incumbent := incumbent_for(p)).bound == pytest.approx(10) and incumbent.proven_by is POOL


@pytest.mark.parametrize("seed", range(120))
def test_neither_bound_proves_anything_false(seed):
    plant = tiny_plant(seed, due=False, makespan=False, routing_cost=False, deadlines=seed % 2 == 0)
    p, best = compile_plant(plant).problem, optimum(plant)
    if best and len(p.operations):
        assert overloaded(p) is None
        assert (busiest(p) or Bottleneck(-math.inf, [], [], POOL)).end <= max(op.end for op in best.schedule)
