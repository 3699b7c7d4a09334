"""What a plant is refused for, or warned about, before any search."""

import time
from datetime import datetime

import pytest

from scheduler.plant.consistency import inconsistencies
from scheduler.plant.horizon import calendar_horizon
from scheduler.plant.model import Crew, Need, Plant, Settings, Shift, Tool
from scheduler.plant.supply import Supply
from scheduler.plant.unmet_needs import unmet_needs
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, order, overtime, step

SHIFTS = {"early": (6, 14), "late": (14, 22), "middle": (13, 21)}
PLANT = Plant(
    orders=(order("A", product="P"),),
    routings=(step("P", 1, "Saw", 2),),
    machines=(machine("Saw", calendar="early"), machine("Mill")),
    shifts=[Shift(calendar=name, days=range(5), opens=a * HOUR, closes=b * HOUR) for name, (a, b) in SHIFTS.items()],
    crews=(
        Crew(name="Early", calendar="early", skills=("Cutting", "Lifting", "Checking")),
        Crew(name="Late", calendar="late", skills=("Cutting",)),
    ),
    tools=(Tool(name="Jig"),),
    settings=Settings(start=datetime(2027, 3, 1)),  # a Monday
)
ON_MILL = (step("P", 1, "Mill", 2),)


def needs(*names, **columns):
    return tuple(Need(need=name, **columns) for name in names)


@pytest.mark.parametrize(
    ("tables", "place", "said"),
    [
        ({"needs": needs("Cuting")}, ("needs", 0, "need"), 'Did you mean "Cutting"?'),
        ({"needs": needs("Jig", product="Q")}, ("needs", 0, "product"), "no product or family"),
        ({"needs": needs("Jig", product="P", step=2)}, ("needs", 0, "step"), '"P" has no step 2'),
        ({"needs": needs("Jig", step=2)}, ("needs", 0, "step"), "no product has a step 2"),
        ({"needs": needs("Jig", machine="Sawe")}, ("needs", 0, "machine"), 'Did you mean "Saw"?'),
        ({"needs": needs("Jig", "Jig")}, ("needs", 1, "need"), "the plant has 1. Its 2 rows add up"),
        ({"needs": needs("Cutting", amount=2), "routings": ON_MILL}, ("needs", 0, "amount"), "never more than 1"),
        ({"needs": needs("Late")}, ("needs", 0, "need"), "never at work while that machine is open"),
        ({"needs": needs("Early", "Late"), "routings": ON_MILL}, ("needs", 1, "need"), "never at work together"),
        ({"needs": needs("Checking", "Lifting")}, ("needs", 1, "need"), "the same people"),
        (
            {"needs": needs("Late", during="changeover"), "changeovers": (changeover("*", "*", 1),)},
            ("needs", 0, "need"),
            "a changeover to step 1",
        ),
        ({"tools": (Tool(name="Lifting"),)}, ("tools", 0, "tool"), "both a tool and a skill"),
        ({"tools": (Tool(name="Late"),)}, ("tools", 0, "tool"), "both a tool and a crew"),
        ({"tools": (Tool(name="Jig"),) * 2}, ("tools", 1, "tool"), "listed twice"),
        ({"crews": (Crew(name="C", calendar="erly"),)}, ("crews", 0, "calendar"), 'Did you mean "early"?'),
        ({"crews": (Crew(name="C", skills=("A, B",)),)}, ("crews", 0, "skills"), "as a list"),
        ({"downtime": (down(0, 1, machine="Cutting"),)}, ("downtime", 0, "machine"), "is a skill"),
        ({"overtime": (overtime(0, 1, machine="Cutting"),)}, ("overtime", 0, "machine"), "is a skill"),
        ({"overtime": (overtime(0, 1, machine="Jig"),)}, ("overtime", 0, "machine"), "is a tool"),
        ({"downtime": (down(0, 1, machine="Saw", amount=1),)}, ("downtime", 0, "amount"), "down as a whole"),
    ],
)
def test_a_contradiction_is_named_with_its_cell(tables, place, said):
    (found,) = inconsistencies(PLANT.replace(**tables))
    assert found[:3] == place and said in found.message


@pytest.mark.parametrize(
    "tables",
    [
        {"needs": needs("Checking", "Lifting", amount=0.5)},
        {
            "needs": needs("Late"),
            "overtime": (overtime(1000, 1004, machine="Late"), overtime(1000, 1004, machine="Saw")),
        },
        {"needs": needs("Late", during="changeover")},
        {"needs": needs("Late"), "progress": (attempt("A", 1, "Saw", 0),)},
        {"needs": needs("Early", "Jig"), "downtime": (down(0, machine="Early"), down(0, machine="Jig", amount=1))},
        # Only from 13:00 to 14:00 is a second person there.
        {
            "needs": needs("Cutting", "Lifting"),
            "crews": (*PLANT.crews, Crew(name="Middle", calendar="middle", skills=("Cutting",))),
        },
    ],
)
def test_what_can_be_met_at_some_time_or_is_not_asked_passes(tables):
    assert inconsistencies(PLANT.replace(**tables)) == []


def test_an_impossible_alternative_is_only_a_warning():
    errors, (warning,) = unmet_needs(PLANT.replace(routings=PLANT.routings + ON_MILL, needs=needs("Late")))
    assert errors == [] and '"Saw"' in warning.message and "other machines" in warning.message


def test_the_horizon_holds_work_whose_machine_and_people_meet_for_one_hour_a_day():
    crews = (Crew(name="Middle", calendar="middle"),)
    plant = PLANT.replace(routings=(step("P", 1, "Saw", 200),), crews=crews, needs=needs("Middle"))
    _, end = Supply(plant, calendar_horizon(plant)).working_time("P", 1, "Saw").run(0, 200 * HOUR)
    assert end == ((39 * 7 + 4) * 24 + 14) * HOUR  # five hours a week: Friday of the 40th


def test_200_people_and_5000_routing_rows_are_checked_quickly():
    skills = [f"S{number}" for number in range(30)]
    plant = PLANT.replace(
        orders=[order(f"P{number}") for number in range(500)],
        routings=[step(f"P{number // 10}", number % 10, f"G{number % 30}", 1) for number in range(5000)],
        machines=[machine(f"M{number}", group=f"G{number % 30}", calendar="early") for number in range(90)],
        crews=[
            Crew(name=f"C{number}", calendar=[*SHIFTS][number // 70], skills=skills[number % 30 :][:3])
            for number in range(200)
        ],
        needs=[Need(need=skills[number], machine=f"G{number}") for number in range(30)]
        + [Need(need=skills[number * 7 % 29], product=f"P{number}", amount=0.5) for number in range(500)],
    )
    began = time.process_time()
    assert inconsistencies(plant) == []
    assert time.process_time() - began < 3
