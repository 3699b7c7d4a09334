"""The debug mode, in which every move's incremental timing is compared with a full one."""

import numpy as np
import pytest

from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.plant.calendars import open_times
from scheduler.plant.schedule import lanes
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.old_plan import anchored
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.improve.list_search import ListSearch
from scheduler.solve.improve.penalties import set_penalties
from scheduler.solve.improve.sequence_annealing import SequenceSearch, anneal
from scheduler.solve.model.problem import staffed
from tests.oracles import STAFFED, tiny_plant
from tests.solve.arcs import with_random_arcs
from tests.solve.running import incumbent_for


@pytest.fixture(autouse=True)
def audit(monkeypatch):
    monkeypatch.setenv("SCHEDULER_AUDIT", "1")


def stir(p, seed, work):
    """Both annealers, hot enough to take most moves. Returns how many were tried on the sequences."""
    first, repairer = incumbent_for(p).best, Repairer(p)
    search, heat = SequenceSearch(p, seed), repairer.scales.cost
    for whole in (True, False):
        listed = ListSearch(p, repairer, whole, seed)
        listed.start_from(first, forced=not whole)
        listed.run(heat, work // 4)
    if staffed(p):  # the graph cannot time these
        return listed.state["work"]
    search.start_from(first)
    set_penalties(p, repairer.scales, search.totals, int(first.end.max()), broken=False)
    search.totals["waste_rate"], search.graph.end_price[:-1] = repairer.scales.rate, seed % 2 * repairer.scales.rate
    search.run(heat, work)
    return search.state.kinds["tried"].sum()


@pytest.mark.parametrize("seed", range(120))
def test_no_move_leaves_a_wrong_time_or_cost_under_any_rule(seed):
    p = compile_plant(tiny_plant(seed, progress=False)).problem
    if seed % 2:
        p = with_random_arcs(p, seed)
    if seed % 3 == 0:
        p = anchored(p, Repairer(p).repair(np.random.default_rng(seed).random(len(p.operations))), 0.3)
    assert stir(p, seed, 20_000) > 200


@pytest.mark.parametrize("make", [job_shop, pharma_plant])
def test_nor_on_a_plant_with_long_sequences(make):
    p = compile_plant(make(Recipe(30, shifts=True, minutes=True))).problem
    assert stir(p, 1, 100_000) > 200
    assert stir(with_random_arcs(p, 1, limited=0.1), 1, 100_000) > 200


def test_nor_with_people_of_many_skills_and_moulds():
    assert stir(compile_plant(job_shop(Recipe(30, shifts=True, people=12, skills=8, moulds=3))).problem, 1, 100_000)


def test_the_audit_notices_a_time_that_is_wrong():
    p = compile_plant(job_shop(Recipe(30))).problem
    search = SequenceSearch(p, 0)
    search.start_from(incumbent_for(p).best)
    search.graph.nodes["start"][: len(p.operations)] += 1
    with pytest.raises(AssertionError, match="incremental timing differs"):
        anneal(p, search.graph, search.state, 0.0, 100, True)


def test_the_audit_notices_a_placing_that_is_wrong():
    p = compile_plant(job_shop(Recipe(30))).problem
    search = ListSearch(p, Repairer(p), False, 0)
    search.start_from(incumbent_for(p).best, forced=False)
    search.listing.decoding.nodes["end"][len(p.operations) :] = 60
    with pytest.raises(AssertionError, match="incremental decoding differs"):
        search.run(0.0, 100)


@pytest.mark.parametrize("seed", range(60))
def test_a_changeover_starts_once_its_machine_is_free_and_open(seed):
    compiled = compile_plant(
        plant := tiny_plant(seed, changeovers=True, progress=False, **dict.fromkeys(STAFFED, False))
    )
    best = incumbent_for(compiled.problem).best
    if not best.excess and not compiled.oversized:
        times = open_times(plant, int(best.end.max()))
        for machine, lane in lanes(plant, compiled.schedule(best)).items():
            for op, free, changeover, *_ in lane:
                expected = times[machine].run(free, changeover)[0] if changeover else op.start
                assert best.changeover_start[compiled.number[op[:2]]] == expected
