import random

import pytest

from scheduler.plant.matching import shortage
from scheduler.plant.model import Attempt, Crew, Downtime, Need, Order, Plant, Settings, Tool
from scheduler.plant.schedule import Operation
from scheduler.plant.staffing import staffing
from scheduler.plant.supply import Supply
from scheduler.plant.uses import uses
from tests.report.plans import H, route, staffed_shop


def shop(crews, needs, jobs, **tables):
    """Crews are {name: skills}, needs {machine: (need, amount)}, and jobs (order, machine, start, end) in hours."""
    plant = Plant(
        orders=[Order(name=job[0]) for job in jobs],
        routings=[row for order, machine, start, end in jobs for row in route(order, (machine, end - start))],
        crews=[Crew(name=name, skills=tuple(skills.split())) for name, skills in crews.items()],
        needs=[Need(need=need, machine=machine, amount=amount) for machine, (need, amount) in needs.items()],
        **tables,
    )
    return plant, tuple(Operation(order, 1, machine, start * H, end * H) for order, machine, start, end in jobs)


def roster(plant, schedule):
    stints = staffing(plant, schedule, Supply(plant, 100 * H))
    return sorted((one.crew, one.use.order, one.start / H, one.end / H) for one in stints)


def test_a_job_changes_hands_with_the_shift_and_a_tool_is_held_from_the_changeover():
    plan = staffed_shop()
    assert roster(plan.plant, plan.schedule) == [
        *[("Ann", "A", 0, 8), ("Ann", "B", 24, 26), ("Bob", "A", 8, 10), ("Bob", "B", 14, 16)],
        *[("Die", "C", 1, 6), ("Fitters", "C", 4, 6), ("Sam", "C", 1, 2)],
    ]


def test_the_person_with_the_fewest_skills_goes_first():
    crews = {"Ann": "Turn Mill", "Bob": "Turn"}
    assert roster(*shop(crews, {"L": ("Turn", 1)}, [("a", "L", 0, 2)])) == [("Bob", "a", 0, 2)]


def test_people_return_to_their_machine():
    jobs = [("a", "L", 0, 2), ("b", "M", 0, 2), ("c", "M", 3, 4)]
    found = roster(*shop({"Ann": "Turn", "Bob": "Turn"}, dict.fromkeys("LM", ("Turn", 1)), jobs))
    assert found == [("Ann", "a", 0, 2), ("Bob", "b", 0, 2), ("Bob", "c", 3, 4)]


def test_a_job_is_handed_over_when_only_its_person_can_meet_another_need():
    crews, needs = {"Ann": "Turn Mill", "Bob": "Turn Weld Paint"}, {"L": ("Turn", 1), "M": ("Mill", 1)}
    found = roster(*shop(crews, needs, [("a", "L", 0, 6), ("b", "M", 2, 3)]))
    assert found == [("Ann", "a", 0, 2), ("Ann", "b", 2, 3), ("Bob", "a", 2, 6)]


def test_one_who_can_stay_is_preferred_to_one_who_must_leave():
    away = [Downtime(machine="Ann", start=H, end=2 * H)]
    found = roster(*shop({"Ann": "Turn", "Bob": "Turn Mill"}, {"L": ("Turn", 1)}, [("a", "L", 0, 3)], downtime=away))
    assert found == [("Bob", "a", 0, 3)]


def test_one_person_tends_two_machines_and_leaves_the_other_whole():
    needs = {"L": ("Turn", 0.5), "M": ("Turn", 0.5), "N": ("Turn", 1)}
    found = roster(*shop({"Ann": "Turn", "Bob": "Turn"}, needs, [("a", "L", 0, 4), ("b", "M", 1, 4), ("c", "N", 2, 4)]))
    assert found == [("Ann", "a", 0, 4), ("Ann", "b", 1, 4), ("Bob", "c", 2, 4)]


def test_past_work_that_needed_too_many_is_matched_as_far_as_it_can_be():
    jobs = [("a", "L", 0, 2), ("b", "M", 1, 4)]
    progress = [Attempt(order=job[0], step=1, machine=job[1], start=job[2] * H, end=job[3] * H) for job in jobs]
    facts = {"progress": progress, "settings": Settings(now=4 * H)}
    found = roster(*shop({"Ann": "Turn"}, dict.fromkeys("LM", ("Turn", 1)), jobs, **facts))
    assert found == [("Ann", "a", 0, 2), ("Ann", "b", 2, 4)]


@pytest.mark.parametrize("seed", range(60))
def test_nobody_gives_more_than_they_have_and_all_that_can_be_met_is_met(seed):
    # Some hours are overbooked and some are not. In each, a fresh maximum flow says how much must go short.
    rng, skills = random.Random(seed), ["Turn", "Mill", "Weld"]
    needs = {f"M{index}": (rng.choice([*skills, "Jig"]), rng.choice([0.5, 1, 1, 2])) for index in range(8)}
    jobs = [
        (f"{machine}-{block}", machine, 6 * block + rng.randint(0, 2), 6 * block + rng.randint(3, 6))
        for machine in needs
        for block in range(4)
    ]
    crews = {f"P{index}": " ".join(rng.sample(skills, rng.randint(1, 2))) for index in range(5)}
    plant, schedule = shop(crews, needs, jobs, tools=[Tool(name="Jig", count=3)])
    absences = [(name, rng.randint(0, 20)) for name in (*crews, "Team", "Jig")]
    plant = plant.replace(
        crews=(*plant.crews, Crew(name="Team", size=2, skills=tuple(skills[:2]))),
        downtime=tuple(Downtime(machine=name, start=at * H, end=(at + 3) * H, amount=1) for name, at in absences),
    )
    supply = Supply(plant, 0)
    stints, wanted = staffing(plant, schedule, supply), uses(plant, schedule, supply)
    assert stints == staffing(plant, schedule[::-1], supply)
    assert all(one.crew in plant.serving[one.use.need] for one in stints)
    for instant in range(0, 24 * H, H):
        has = {name: levels.at(instant) for name, levels in supply.levels.items()}
        now = [one for one in stints if one.start <= instant < one.end]
        active = [use for use in wanted if use.start <= instant < use.end]
        asks = {need: sum(use.amount for use in active if use.need == need) for need in plant.serving}
        assert all(sum(one.amount for one in now if one.crew == name) <= has[name] for name in has)
        assert all(sum(one.amount for one in now if one.use == use) <= use.amount for use in wanted)
        assert sum(one.amount for one in now) == sum(asks.values()) - shortage(plant.serving, asks, has)
