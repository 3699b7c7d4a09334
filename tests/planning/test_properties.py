"""Tiny random plants that mix all the rules, against exhaustive search."""

import math

import numpy as np
import pytest

import scheduler
from scheduler.lagrange.coordinator import Coordinator
from scheduler.plant.checker import violations
from scheduler.plant.cost import cost_of
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.relax.jobs.decomposition import JobDecomposition
from scheduler.solve.relax.jobs.grid import make_grid
from scheduler.solve.schedule.empty_floor import EmptyFloor
from tests.oracles import HOUR, grid_is_exact, optimum, tiny_plant

SEEDS = range(100)


@pytest.fixture(scope="module")
def solved():
    plants = [tiny_plant(seed) for seed in SEEDS]
    return [(plant, optimum(plant), scheduler.plan(plant, iterations=25, workers=1)) for plant in plants]


@pytest.mark.parametrize("seed", SEEDS)
def test_bound_then_optimum_then_our_cost(solved, seed):
    plant, best, plan = solved[seed]
    for stated, found in zip(plan.violations, violations(plant, plan.schedule), strict=True):
        assert str(stated).startswith(str(found).removesuffix("."))  # it may go on to name a pin
    if best is None:
        assert plan.violations or not grid_is_exact(plant)
        return
    assert not plan.violations
    assert plan.lower_bound <= best.cost + 1e-6
    if grid_is_exact(plant):
        assert best.cost <= plan.cost + 1e-6


def test_nearly_all_get_their_optimum_and_most_a_proof(solved):
    possible = [(best, plan) for _, best, plan in solved if best]
    assert np.mean([plan.cost <= best.cost + 1e-6 for best, plan in possible]) > 0.9
    assert np.mean([plan.status == "optimal" for _, plan in possible]) > 0.6


@pytest.mark.parametrize("seed", SEEDS)
def test_job_prices_prove_nothing_false_on_any_grid(solved, seed, monkeypatch):
    plant, best, _ = solved[seed]
    p = compile_plant(plant).problem
    if best is None or not len(p.operations):
        return
    monkeypatch.setattr("scheduler.solve.relax.jobs.grid.FEWEST_SLOTS", (3, 7, 60)[seed % 3])
    grid = make_grid(p, p.orders["release"].min() + (5 + seed % 23) * HOUR, cells=1)
    coordinator = Coordinator(JobDecomposition(p, grid, math.inf, EmptyFloor.of(p).makespan), best.cost + 10)
    for _ in range(30):
        coordinator.sweep()
        assert coordinator.prove() <= best.cost + 1e-6


@pytest.mark.parametrize("seed", range(300))
def test_the_kernels_and_the_plain_checker_agree_on_any_timetable(seed):
    plant = tiny_plant(seed)
    compiled = compile_plant(plant)
    p = compiled.problem
    if not len(p.operations):
        return
    timetable = Repairer(p).repair(np.random.default_rng(seed).random(len(p.operations)))
    schedule = compiled.schedule(timetable)
    broken = violations(plant, schedule)
    if timetable.excess or compiled.oversized:
        assert broken
    else:
        settled = {op.order for op in compiled.settled}  # an order's past may have missed its deadline already
        assert [violation for violation in broken if violation.order not in settled] == []
        assert timetable.cost == pytest.approx(cost_of(plant, schedule).total, abs=1e-6)
