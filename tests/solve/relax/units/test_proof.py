"""One unit's subproblem at random prizes, against a plain search hour by hour."""

import random
from functools import cache

import numpy as np
import pytest

from scheduler.plant.model import Changeover, Downtime, Machine, Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.model.problem import NEVER
from scheduler.solve.relax.units import completion_bounds as outlook
from scheduler.solve.relax.units import proof
from scheduler.solve.relax.units.decomposition import UnitDecomposition
from scheduler.solve.relax.units.demands import costed
from scheduler.solve.relax.units.stages import find_stages
from tests.oracles import HOUR, optimum, tiny_plant

COUNT, CLOSES = 7, 24
BREAK = range(9, 11)


class Case:
    """One machine with a break in its day, and changeovers that pay no heed to the triangle inequality."""

    def __init__(self, seed):
        rng, jobs = random.Random(seed), range(COUNT)
        self.work = [rng.randint(1, 3) for _ in jobs]
        self.release = [rng.choice([0, 0, 3, 8]) for _ in jobs]
        self.due = [rng.randint(1, 18) for _ in jobs]
        self.weight = [rng.randint(1, 3) for _ in jobs]
        self.early = [rng.choice([0, 1, 2]) * (seed % 2) for _ in jobs]
        self.change = {(a, b): (rng.choice([0, 0, 1, 5]), rng.choice([0, 0, 6])) for a in jobs for b in jobs if a != b}
        self.prizes = np.array([rng.uniform(-3, 20) for _ in jobs])

    def split(self):
        terms = zip(self.release, self.due, self.weight, self.early, strict=True)
        plant = Plant(
            orders=[
                Order(name=f"o{job}", release=release * HOUR, due=due * HOUR, weight=weight, earliness_weight=early)
                for job, (release, due, weight, early) in enumerate(terms)
            ],
            routings=[
                Routing(product=f"o{job}", step=1, machine="M", duration=work * HOUR, pausable=False)
                for job, work in enumerate(self.work)
            ],
            machines=[Machine(name="M", available_until=CLOSES * HOUR)],
            downtime=[Downtime(machine="M", start=BREAK.start * HOUR, end=BREAK.stop * HOUR)],
            changeovers=[
                Changeover(source=f"o{a}", target=f"o{b}", duration=hours * HOUR, cost=cost)
                for (a, b), (hours, cost) in self.change.items()
            ],
        )
        p = compile_plant(plant).problem
        return UnitDecomposition(p, costed(p, np.arange(COUNT), 2 * CLOSES * HOUR, NEVER, True), 0)

    def least(self):
        @cache
        def onward(left, last, free):
            best = 0.0
            for job in left:
                hours, cost = self.change.get((last, job), (0, 0))
                for start in range(max(free, self.release[job]), CLOSES - self.work[job] + 1):
                    end = start + self.work[job]
                    cleaned = sum(hour not in BREAK for hour in range(free, start)) >= hours
                    if cleaned and (end <= BREAK.start or start >= BREAK.stop):
                        own = max(self.weight[job] * (end - self.due[job]), self.early[job] * (self.due[job] - end))
                        best = min(best, cost + own - self.prizes[job] + onward(left - {job}, job, end))
            return best

        return onward(frozenset(range(COUNT)), None, 0)


@cache
def solved(seed):
    case = Case(seed)
    return case, case.least()


def proven_unaided(case):
    """Every bound on the way, with no plan from the local search to cut the labelling short."""
    split = case.split()
    split.stage.visits["prize"][1:] = case.prizes[split.stage.visits["row"][1:]]
    unit = split.proofs[0]
    unit.begin(0.0)
    bounds = [unit.bound]
    while unit.open:
        sum(unit.tighten(NEVER))
        bounds.append(unit.bound)
    return bounds


@pytest.mark.parametrize("seed", range(16))
def test_the_labelling_rises_to_the_best_plan(seed, monkeypatch):
    if seed >= 12:
        monkeypatch.setattr(proof, "KEPT_VISITS", 0)
    case, least = solved(seed)
    bounds = proven_unaided(case)
    assert max(bounds) <= least + 1e-6
    # With earliness and a break, a start may lie anywhere in a slot of about a minute.
    assert bounds[-1] == pytest.approx(least, abs=0.2 if any(case.early) else 1e-6)


@pytest.mark.parametrize(
    ("module", "limit", "value"),
    [(outlook, "MOST_SLOTS", 5), (proof, "MOST_LABELS", 12), (proof, "MOST_RIVALS", 1), (proof, "BITS", 2)],
)
def test_a_proof_short_of_room_is_weaker_but_true(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    for seed in range(16):
        case, least = solved(seed)
        assert max(proven_unaided(case)) <= least + 1e-6, seed


def test_the_local_search_finds_the_best_plan_and_costs_it_truly():
    found = 0
    for seed in range(16):
        case, least = solved(seed)
        split = case.split()
        prices = split.prices(case.prizes)
        for _ in range(30):
            split.improve(range(1), prices)
        value = split.surrogate(prices) - case.prizes.sum()
        assert value >= least - 1e-6, seed
        found += value <= least + 1e-6
    assert found >= 12


def test_any_prizes_and_any_horizon_give_a_true_bound():
    rng = np.random.default_rng(0)
    for seed in range(1000, 1040):
        plant = tiny_plant(seed, changeovers=True)
        p, best = compile_plant(plant).problem, optimum(plant)
        for stage in find_stages(p) if best else ():
            split = UnitDecomposition(p, costed(p, stage, int(rng.integers(12 * HOUR)), NEVER, True), seed)
            sum(split.proving(split.prices(split.alone + rng.uniform(0, 4, len(stage))), NEVER))
            assert p.sunk_cost + split.proven <= best.cost + 1e-6, seed
