"""The task as a whole, against exhaustive search and cases worked out on paper."""

import itertools
import math
import random

import numpy as np
import pytest

from scheduler.pacing.budget import Budget
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Changeover, Machine, Order, Plant, Routing, Settings
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import Incumbent
from scheduler.solve.relax.units.columns import _list_plans
from scheduler.solve.relax.units.labelling import label_on
from scheduler.solve.relax.units.precompile import precompile
from scheduler.solve.relax.units.sequencing import improve_units
from scheduler.solve.relax.units.set_partitioning import wedelin_passes
from scheduler.solve.relax.units.task import unit_task
from tests.oracles import HOUR, optimum, tiny_plant

MIXES = [
    {},
    {"changeovers": True, "skipped_stages": True},
    {"changeovers": True, "earliness": True, "routing_cost": True, "calendars": True},
    {"changeovers": True, "revisits": True, "due": False, "zero_length": True},
    {"changeovers": True, "progress": True, "makespan": True},
]


class NeverDone(Incumbent):
    """Lets the units go on after the gap has closed, and keeps their bound as they tell it."""

    raw = -math.inf

    @property
    def closed(self):
        return False

    def raise_bound(self, bound, source, cutoff=math.inf):
        self.raw = max(self.raw, bound)
        super().raise_bound(bound, source, cutoff)


def searched(plant, seed=0, slices=1000, polish=False):
    p = compile_plant(plant).problem
    budget = Budget(lambda: 0.0, 1.0, slices)
    incumbent = NeverDone(p, budget, Repairer(p).repair(-p.operations["order"].astype(float)))
    for _ in unit_task(incumbent, seed, polish):
        budget.note_slice()
    return incumbent


def one_machine(products, changeovers, **order):
    return Plant(
        orders=[Order(name=f"o{number}", product=product, **order) for number, product in enumerate(products)],
        routings=[Routing(product=product, step=1, machine="M", duration=HOUR) for product in set(products)],
        machines=[Machine(name="M")],
        changeovers=[Changeover(source=a, target=b, duration=hours * HOUR) for (a, b), hours in changeovers.items()],
    )


def assignment_plant(seed, orders, machines):
    """Work is cheap where it is slow, and the machines have room for little more than their share."""
    rng = random.Random(seed)
    work = {(order, machine): rng.randint(2, 12) for order in range(orders) for machine in range(machines)}
    cost = {pair: 20 - hours + rng.randint(0, 4) for pair, hours in work.items()}
    room = 6 * orders // machines
    plant = Plant(
        orders=[Order(name=f"o{order}") for order in range(orders)],
        routings=[
            Routing(
                product=f"o{order}", step=1, machine=f"M{machine}", duration=hours * HOUR, cost=cost[order, machine]
            )
            for (order, machine), hours in work.items()
        ],
        machines=[Machine(name=f"M{machine}", available_until=room * HOUR) for machine in range(machines)],
        settings=Settings(makespan_weight=0),
    )
    return plant, work, cost, room


@pytest.mark.parametrize("mix", range(len(MIXES)))
def test_the_bound_never_exceeds_the_optimum_and_often_reaches_it(mix):
    reached = 0
    for seed in range(100 * mix, 100 * mix + 24):
        plant = tiny_plant(seed, **MIXES[mix])
        incumbent, best = searched(plant, slices=60), optimum(plant)
        if best is not None:
            assert incumbent.raw <= best.cost + 1e-6, seed
            reached += incumbent.bound >= best.cost - 1e-6 > 0
    assert reached >= 3


def test_a_campaign_cannot_dodge_its_cleaning():
    # Three of A and three of B, an hour each, and 2 h to switch: they end at best at 1, 2, 3, 6, 7 and 8.
    incumbent = searched(one_machine("ABABAB", {"AB": 2, "BA": 2}, due=0))
    assert incumbent.best.cost == pytest.approx(27)
    assert incumbent.bound == pytest.approx(27)


def test_the_makespan_counts_the_changeovers_that_cannot_be_avoided():
    # Six hours of work, and two switches of 2 h between the three products.
    incumbent = searched(one_machine("ABCABC", dict.fromkeys(map("".join, itertools.permutations("ABC", 2)), 2)))
    assert incumbent.raw == pytest.approx(10)


def test_a_product_that_bridges_two_others_is_not_left_out_of_the_proof():
    # A and C are 9 h apart, but nothing lies between either and B: the order A, B, C takes 3 h.
    assert searched(one_machine("ABC", {"AC": 9, "CA": 9})).raw == pytest.approx(3)


def test_earliness_is_bounded_where_orders_compete_for_one_due_date():
    # Three one-hour orders due at 10: one is on time, and at best the others are 1 h and 2 h early.
    incumbent = searched(one_machine("AAA", {}, due=10 * HOUR, weight=5, earliness_weight=1))
    assert incumbent.bound == pytest.approx(3)


def test_a_step_that_fits_nowhere_proves_the_plant_impossible():
    assert searched(one_machine("AB", {}, due=0, deadline=HOUR // 2)).bound == math.inf


@pytest.mark.parametrize("seed", range(3))
def test_an_assignment_plant_is_solved_and_closely_bounded(seed):
    plant, work, cost, room = assignment_plant(seed, orders=8, machines=3)
    best = min(
        sum(cost[pair] for pair in enumerate(choice))
        for choice in itertools.product(range(3), repeat=8)
        if all(sum(work[pair] for pair in enumerate(choice) if pair[1] == machine) <= room for machine in range(3))
    )
    incumbent = searched(plant, polish=True)
    schedule = compile_plant(plant).schedule(incumbent.best)
    assert not violations(plant, schedule)
    assert cost_of(plant, schedule).total == pytest.approx(best)
    assert 0.97 * best <= incumbent.raw <= best + 1e-6


def test_a_tight_assignment_plant_gets_a_valid_timetable_without_polish():
    incumbent = searched(assignment_plant(0, orders=40, machines=16)[0])
    assert incumbent.best.excess == 0
    assert incumbent.best.cost <= 1.02 * incumbent.bound


def test_a_seed_and_a_count_of_slices_repeat_exactly():
    plant = assignment_plant(1, orders=30, machines=10)[0]
    first, second = (searched(plant, seed=7, slices=30, polish=True) for _ in range(2))
    assert first.steering.iteration > 0
    assert (first.raw, first.steering) == (second.raw, second.steering)
    assert np.array_equal(first.best.option, second.best.option)


def test_a_stage_too_long_to_prove_anything_about_costs_no_time():
    incumbent = searched(one_machine("AB" * 200, {"AB": 2, "BA": 2}))
    assert incumbent.steering.iteration == 0


def test_precompiling_leaves_nothing_to_compile(monkeypatch):
    kernels = [improve_units, label_on, _list_plans, wedelin_passes]
    called = set()
    for module, kernel in zip(("decomposition", "proof", "columns", "precompile"), kernels, strict=True):

        def spy(*arguments, kernel=kernel):
            called.add(kernel)
            return kernel(*arguments)

        monkeypatch.setattr(f"scheduler.solve.relax.units.{module}.{kernel.__name__}", spy)
    precompile()
    assert called == set(kernels)
    searched(assignment_plant(0, orders=8, machines=3)[0])
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)
