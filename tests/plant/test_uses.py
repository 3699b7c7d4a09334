from scheduler.plant.model import Crew, Need, Plant, Tool
from scheduler.plant.supply import Supply
from scheduler.plant.uses import uses
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, op, order, settings, step

PRESS = Plant(
    orders=[order("a")],
    routings=[step("a", 1, "M", 2)],
    machines=[machine("M", initial_product="z")],
    changeovers=[changeover("z", "a", 2)],
    crews=[Crew(name="Ann"), Crew(name="Setter")],
    tools=[Tool(name="Mould")],
    needs=[Need(need="Ann", amount=0.5), Need(need="Setter", during="changeover"), Need(need="Mould")],
)


def listed(plant, *operations):
    found = uses(plant, operations, Supply(plant, 0))
    return sorted((use.need, use.amount, use.during, use.start / HOUR, use.end / HOUR, use.in_hand) for use in found)


def test_people_are_used_in_open_time_and_tools_throughout():
    plant = PRESS.replace(downtime=[down(1, 2, machine="Setter"), down(6, 8, machine="M")])
    assert listed(plant, op("a", 1, "M", 5, 9, changeover_start=0)) == [
        ("Ann", 0.5, "work", 5, 6, False),
        ("Ann", 0.5, "work", 8, 9, False),
        ("Mould", 1, "tool", 0, 9, False),
        ("Setter", 1, "changeover", 0, 1, False),
        ("Setter", 1, "changeover", 2, 3, False),
    ]


def test_a_wasted_attempt_is_in_hand_and_its_repeat_is_not():
    plant = PRESS.replace(progress=[attempt("a", 1, "M", 2, 4, "rework")], settings=settings(now=4))
    assert listed(plant, op("a", 1, "M", 5, 7, changeover_start=4)) == [
        ("Ann", 0.5, "work", 2, 4, True),
        ("Ann", 0.5, "work", 5, 7, False),
        ("Mould", 1, "tool", 2, 4, True),
        ("Mould", 1, "tool", 5, 7, False),
    ]


def test_work_on_no_machine_uses_only_what_names_its_product():
    plant = PRESS.replace(routings=[step("a", 1, "none", 2)], needs=[Need(need="Ann"), Need(need="Mould", product="a")])
    assert listed(plant, op("a", 1, "none", 0, 2)) == [("Mould", 1, "tool", 0, 2, False)]
