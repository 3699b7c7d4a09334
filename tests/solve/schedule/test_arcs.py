"""Arcs beside the orders' chains, through both drivers and every search."""

import numpy as np
import pytest

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.lagrange.methods import SLBLR
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant, derived
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.model.problem import ARC, NEVER, with_arcs
from scheduler.solve.schedule.causes import causes_in
from scheduler.solve.schedule.timing import ARC_BEFORE, HOLD_TIME, RELEASE
from scheduler.solve.strategy import table
from scheduler.solve.strategy.worker import Approach
from tests.oracles import HOUR, tiny_plant
from tests.plant.sketch import order, step
from tests.solve.arcs import lags, with_random_arcs
from tests.solve.running import searched


def linked(least, most):
    """A takes 2 h on M. B takes 1 h on N, is released at hour 5, and follows A."""
    plant = Plant(orders=[order("A"), order("B", release=5)], routings=[step("A", 1, "M", 2), step("B", 1, "N", 1)])
    return derived(with_arcs(compile_plant(plant).problem, np.array([(0, 1, 0, 0, least, most)], ARC)))


def test_an_operation_waits_for_its_arc_wherever_it_is_listed():
    p = linked(4 * HOUR, NEVER)
    timetable = Repairer(p).repair(np.array([1.0, 0.0]))
    assert timetable.start.tolist() == p.operations["head"].tolist() == [0, 6 * HOUR]
    assert causes_in(p, timetable)[["cause", "driver"]][1].tolist() == (ARC_BEFORE, 0)


def test_an_operation_is_held_back_for_the_greatest_lag_of_its_arc():
    p = linked(0, HOUR)
    timetable = Repairer(p).repair(np.zeros(2))
    assert (timetable.start.tolist(), timetable.excess) == ([2 * HOUR, 5 * HOUR], 0)
    assert causes_in(p, timetable)["cause"].tolist() == [HOLD_TIME, RELEASE]


def assert_kept(compiled, p, incumbent):
    best = incumbent.best
    assert np.all(lags(p, best) >= p.arcs["least"])
    assert np.all(best.start >= p.operations["head"])
    valid = np.all(lags(p, best) <= p.arcs["most"]) and not violations(compiled.plant, compiled.schedule(best))
    assert valid == (not best.excess and not compiled.oversized)
    if valid:
        assert (
            incumbent.bound - 1e-6 <= best.cost == pytest.approx(cost_of(compiled.plant, compiled.schedule(best)).total)
        )


@pytest.mark.parametrize("seed", range(40))
def test_every_search_keeps_arcs_beside_all_other_rules(seed):
    compiled = compile_plant(tiny_plant(seed, progress=False))
    p = with_random_arcs(compiled.problem, seed)
    assert_kept(compiled, p, searched(p, 8, Approach(SLBLR if seed % 3 else None, workers=2)))


@pytest.mark.parametrize(("make", "strategy"), [(job_shop, "vast"), (pharma_plant, "long, with changeovers")])
def test_windows_keep_the_arcs_that_cross_their_edges(make, strategy, monkeypatch):
    monkeypatch.setattr("scheduler.solve.improve.window_search.MOST", 60)
    monkeypatch.setattr(table, "LONG" if make is pharma_plant else "VAST", 0)
    monkeypatch.setattr(table, "LONG_QUEUES", 0)
    compiled = compile_plant(make(Recipe(50)))
    p = with_random_arcs(compiled.problem, 0, limited=0)
    assert table.strategy_for(p) == strategy
    assert_kept(compiled, p, searched(p, 40, Approach(workers=2)))
