import math

import numpy as np
import pytest

from scheduler.pacing.budget import Budget
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.incumbent import FalseBound, Incumbent
from scheduler.solve.milp.model import WHOLE_MODEL
from scheduler.solve.model.rules import Bound, Rule
from scheduler.solve.relax.jobs.decomposition import JOB_PRICES
from scheduler.solve.relax.machine_bounds import ONE_MACHINE, POOL
from scheduler.solve.relax.units.stage_bounds import UNIT_PRICES
from scheduler.solve.schedule.empty_floor import EMPTY_FLOOR
from tests.plant.sketch import order, step
from tests.solve.running import incumbent_for


def test_a_bound_is_rounded_up_only_to_costs_that_are_possible():
    def rounded(weight):
        plant = Plant(orders=[order("A", due=0, weight=weight)], routings=[step("A", 1, "M", 1)])
        p = compile_plant(plant).problem
        return Incumbent(p, None, incumbent_for(p).best).rounded(4.2)

    assert [rounded(1), rounded(0.5), rounded(math.pi)] == pytest.approx([5, 4.5, 4.2])


def two_hours_late():
    plant = Plant(orders=[order("A", due=0)], routings=[step("A", 1, "M", 2)])
    p = compile_plant(plant).problem
    return Incumbent(p, Budget(float, 1), Repairer(p).repair(np.zeros(1)))


def test_a_bound_above_the_best_cost_is_a_bug():
    with pytest.raises(FalseBound, match=r"by job prices lies above the cost 2\.0"):
        two_hours_late().raise_bound(2.5, JOB_PRICES)


def test_so_is_a_timetable_below_the_bound():
    incumbent = two_hours_late()
    best, incumbent.best = incumbent.best, incumbent.best._replace(cost=9.0)
    incumbent.raise_bound(4.0, JOB_PRICES)
    with pytest.raises(FalseBound):
        incumbent.offer(best)


def test_a_bound_that_has_left_out_dearer_timetables_proves_only_its_cutoff():
    incumbent = two_hours_late()
    incumbent.raise_bound(math.inf, JOB_PRICES, cutoff=2.0)
    assert (incumbent.bound, incumbent.closed) == (2.0, True)


def test_a_bound_stands_down_for_a_rule_that_it_does_not_know():
    incumbent = two_hours_late()
    incumbent.rules.add(Rule.ARCS)
    incumbent.raise_bound(2.0, Bound("a guess", "jobs", models={Rule.CALENDARS}, ignores={Rule.MAX_WAITS}))
    assert incumbent.bound == 0


@pytest.mark.parametrize(
    "bound", [EMPTY_FLOOR, ONE_MACHINE, POOL, JOB_PRICES, UNIT_PRICES, WHOLE_MODEL], ids=lambda b: b.name
)
def test_every_bound_takes_one_stand_on_every_rule(bound):
    assert sorted([*bound.models, *bound.ignores, *bound.stands_down], key=lambda rule: rule.value) == list(Rule)


def test_a_search_with_no_valid_timetable_stalls_only_once_it_is_proven_that_there_is_none():
    incumbent = two_hours_late()
    incumbent.best, incumbent.improved_at = incumbent.best._replace(excess=1), -9
    assert not incumbent.stalled(patience=1)
    incumbent.bound = math.inf
    assert incumbent.stalled(patience=1)
