"""People and tools in the decoder, the prices and the reasons."""

import random

import numpy as np
import pytest

import scheduler
from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.plant.checker import violations
from scheduler.plant.model import Crew, Need, Plant, Tool
from scheduler.plant.supply import Supply
from scheduler.plant.waits import Wait
from scheduler.solve import evaluate
from scheduler.solve.compile import compile_plant
from scheduler.solve.construct.repair import Repairer
from scheduler.solve.model.hall_sets import HallSets
from scheduler.solve.relax.machine_bounds import CREW, busiest
from scheduler.solve.schedule.decoder import begin_decoding, new_decoding
from scheduler.solve.schedule.placing import Criteria
from scheduler.solve.schedule.profiles import book_kernel, clash_kernel
from scheduler.solve.schedule.staffing import WORKING
from scheduler.solve.strategy.worker import Approach
from tests.oracles import HOUR, tiny_plant
from tests.oracles.hall import short_by
from tests.plant.sketch import changeover, down, order, step
from tests.solve.running import searched


def shop(names, needs, crews, **tables):
    """Each order takes 2 h on a machine of its own, which has the order's name in lower case."""
    routings = [step(name, 1, name.lower(), 2) for name in names]
    return Plant(orders=map(order, names), routings=routings, needs=needs, crews=crews).replace(**tables)


def starts(plant):
    """In hours, with the orders placed by name."""
    compiled = compile_plant(plant)
    timetable = Repairer(compiled.problem).repair(np.arange(len(compiled.steps), dtype=float))
    assert violations(plant, compiled.schedule(timetable)) == []
    return (timetable.start / HOUR).tolist()


def test_one_person_tends_two_machines_at_half_a_share_each():
    assert starts(shop("ABC", [Need(need="Ann", amount=0.5)], [Crew(name="Ann")])) == [0, 0, 2]


def test_three_thirds_make_one_person():
    assert starts(shop("ABCD", [Need(need="Ann", amount=1 / 3)], [Crew(name="Ann")])) == [0, 0, 0, 2]


def test_a_need_in_thousands_is_counted_as_exactly():
    tools = [Tool(name="watts", count=100_000)]
    assert starts(shop("ABC", [Need(need="watts", amount=50_000)], [], tools=tools)) == [0, 0, 2]


def test_a_person_changes_jobs_so_that_a_later_one_has_its_skill():
    crews = [Crew(name="Ann", skills=("mill", "turn")), Crew(name="Ben", skills=("turn", "weld"))]
    needs = [Need(need=skill, product=name) for name, skill in zip("ABC", ("turn", "mill", "weld"), strict=True)]
    assert starts(shop("ABC", needs, crews)) == [0, 0, 2]


def test_a_changeover_makes_way_for_a_job_that_is_put_before_it():
    # The cleaning for B first follows A at hour 2. Then C is put in between, and it follows C at hour 6.
    plant = Plant(
        orders=[order("A"), order("B", release=9), order("C")],
        routings=[step("A", 1, "M", 2), step("B", 1, "M", 2), step("C", 1, "M", 1)],
        changeovers=[changeover("*", "*", 3)],
        crews=[Crew(name="Cleaner")],
        needs=[Need(need="Cleaner", during="changeover")],
    )
    assert starts(plant) == [0, 9, 5]


@pytest.mark.parametrize("seed", range(30))
def test_the_profiles_agree_with_halls_condition(seed):
    rng, skills = random.Random(seed), ("a", "b", "c", "d")
    crews = [Crew(name=f"p{n}", size=rng.choice([1, 2]), skills=(skills[n % 4], rng.choice(skills))) for n in range(5)]
    needs = [Need(need=need, product=name, amount=0.5) for name in "ABCDEF" for need in rng.choices(skills, k=2)]
    plant = shop("ABCDEF", needs, crews, downtime=[down(2, 4, machine="p0")])
    p, supply, booked, answers = compile_plant(plant).problem, Supply(plant, 10 * HOUR), [], set()
    decoding = new_decoding(p)
    begin_decoding(p, decoding, Criteria(1.0, 0.0, decoding.trail, decoding.trail, 0))
    profiles = decoding.profiles
    for _ in range(120):
        number, begins = rng.randrange(6), rng.choice([0, 2, 4])
        name, hours = "ABCDEF"[number], range(begins, begins + 2)
        asked = plant.demand(name, 1, name.lower()).work
        where = (
            int(p.options["claims"][p.operations["options_from"][number]]),
            WORKING,
            begins * HOUR,
            hours.stop * HOUR,
        )
        others = [need for own, at, _ in booked if at == begins for need in own]
        answers.add(fits := short_by(plant, supply, begins, [*others, *asked]) == 0)
        assert (clash_kernel(p, profiles, *where) == 0) == fits
        if fits:
            book_kernel(p, profiles, *where, 1)
            booked.append((asked, begins, where))
        elif booked and rng.random() < 0.3:
            book_kernel(p, profiles, *booked.pop(rng.randrange(len(booked)))[2], -1)
    assert answers == {True, False}


@pytest.mark.parametrize("seed", range(200))
def test_any_list_keeps_every_need_on_a_tiny_plant(seed):
    plant = tiny_plant(seed, crews=True, changeovers=True, **{("skills", "tools", "setters")[seed % 3]: True})
    compiled = compile_plant(plant)
    if compiled.steps:
        timetable = Repairer(compiled.problem).repair(np.random.default_rng(seed).random(len(compiled.steps)))
        settled = {op.order for op in compiled.settled}
        broken = [one for one in violations(plant, compiled.schedule(timetable)) if one.order not in settled]
        assert not broken or timetable.excess or compiled.oversized


@pytest.mark.parametrize("make", [job_shop, pharma_plant])
def test_and_the_search_does_with_many_skills_shifts_and_moulds(make):
    compiled = compile_plant(make(Recipe(25, shifts=True, minutes=True, people=14, skills=8, moulds=3)))
    best = searched(compiled.problem, 12, Approach(workers=2)).best
    assert violations(compiled.plant, compiled.schedule(best)) == []


def test_only_the_sets_that_share_people_are_priced():
    crews = [Crew(name="Ann", skills=("a", "b")), Crew(name="Ben", skills=("a",)), Crew(name="Cy", skills=("c",))]
    compiled = compile_plant(shop("ABC", [Need(need=name.lower(), product=name) for name in "ABC"], crews))
    named = [
        {compiled.resources.crews[crew] for crew in np.flatnonzero(row)} for row in HallSets.of(compiled.problem).crews
    ]
    assert sorted(map(sorted, named)) == [[("Ann",)], [("Ann",), ("Ben",)], [("Cy",)]]


def test_the_work_of_a_crew_bounds_the_makespan():
    found = busiest(compile_plant(shop("ABCDEF", [Need(need="Team")], [Crew(name="Team", size=2)])).problem)
    assert (found.source, found.end) == (CREW, pytest.approx(6 * HOUR))


def test_prices_on_people_prove_what_those_on_machines_cannot():
    # One person and three orders due at hour 2: they end 0, 2 and 4 h late.
    plant = shop("ABC", [Need(need="Ann")], [Crew(name="Ann")], orders=[order(name, due=2) for name in "ABC"])
    plan = scheduler.plan(plant, iterations=25, workers=1)
    assert (plan.cost, plan.lower_bound, plan.prices.resources) == (6, 6, (("Ann",),))
    assert plan.prices.resource_values.max() > 0


def test_deadlines_that_one_person_cannot_keep_name_the_person():
    plant = shop("AB", [Need(need="Ann")], [Crew(name="Ann")], orders=[order(name, deadline=3) for name in "AB"])
    assert "4 h with Ann" in scheduler.plan(plant, iterations=5, workers=1).impossible[0]


def test_a_step_says_whom_it_waits_for():
    plant = shop("AB", [Need(need="turn")], [Crew(name="Ann", skills=("turn",))], downtime=[down(0, 1, machine="Ann")])
    compiled = compile_plant(plant)
    waits = evaluate(plant, compiled.schedule(Repairer(compiled.problem).repair(np.arange(2.0)))).waits
    assert waits == {("A", 1): Wait("need", None, "turn"), ("B", 1): Wait("need", ("A", 1), "turn")}
