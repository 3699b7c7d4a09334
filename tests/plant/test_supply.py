import math
from datetime import datetime

from scheduler.plant.model import Crew, Need, Plant, Settings, Shift, Tool
from scheduler.plant.pauses import pause_limit
from scheduler.plant.settled import settled
from scheduler.plant.supply import Supply
from tests.plant.sketch import HOUR, attempt, down, machine, op, order, overtime, step


def daily(name, opens, closes):
    return Shift(calendar=name, days=tuple(range(7)), opens=opens * HOUR, closes=closes * HOUR)


SHOP = Plant(
    orders=[order("a")],
    routings=[step("a", 1, "M", 2, max_wait=1), step("a", 2, "M", 1)],
    machines=[machine("M", calendar="day")],
    shifts=[daily("early", 6, 14), daily("late", 14, 22), daily("day", 8, 20)],
    crews=[
        Crew(name="Team", size=2, calendar="early", skills=["turn"]),
        Crew(name="Team", calendar="late"),
        Crew(name="Ann", calendar="late", skills=["turn"]),
    ],
    tools=[Tool(name="Mould", count=2)],
    settings=Settings(start=datetime(2027, 3, 1)),
)


def levels(plant, name, *hours):
    return [Supply(plant, 24 * HOUR).levels[name].at(hour * HOUR) for hour in hours]


def needing(need, amount, **more):
    return SHOP.replace(needs=[Need(need=need, amount=amount, **more)])


def first_day(time):
    return [(start / HOUR, end / HOUR) for start, end in time.within(0, 24 * HOUR)]


def test_rows_of_one_crew_add_up_and_absences_come_off():
    assert levels(SHOP, "Team", 5, 6, 14, 22) == [0, 2, 1, 0]
    away = [down(7, 9, machine="Team", amount=1), down(8, 10, machine="Team"), down(15, 16, machine="Team", amount=3)]
    assert levels(SHOP.replace(downtime=away), "Team", 7, 8, 9, 10, 15, 16) == [1, 0, 0, 2, 0, 1]


def test_a_holiday_sends_crews_home_but_leaves_the_tools():
    plant = SHOP.replace(downtime=[down(0, 24), down(16, machine="Mould", amount=1)])
    assert levels(plant, "Ann", 15, 39) == [0, 1]
    assert levels(plant, "Mould", 15, 16, 999) == [2, 1, 1]


def test_overtime_beats_a_holiday_but_not_an_absence():
    plant = SHOP.replace(downtime=[down(0, 24), down(3, 4, machine="Ann")], overtime=[overtime(2, 5, machine="Ann")])
    assert levels(plant, "Ann", 1, 2, 3, 4, 5) == [0, 1, 0, 1, 0]
    assert levels(plant, "Team", 2) == [0]


def test_work_needs_its_machine_and_enough_of_all_who_have_the_skill():
    assert first_day(Supply(needing("Team", 2), 0).working_time("a", 1, "M")) == [(8, 14)]
    assert first_day(Supply(needing("turn", 2), 0).working_time("a", 1, "M")) == [(8, 20)]
    assert first_day(Supply(needing("turn", 3), 0).working_time("a", 1, "M")) == []


def test_a_changeover_has_open_time_of_its_own():
    supply = Supply(needing("Ann", 1, during="changeover"), 0)
    assert first_day(supply.changeover_time("a", 1, "M")) == [(14, 20)]
    assert first_day(supply.working_time("a", 1, "M")) == [(8, 20)]


def test_only_work_that_fits_a_span_of_machine_and_people_has_its_pauses_limited():
    # Two of the team are at the open machine from 8 to 14. Overtime does not count.
    plant = needing("Team", 2).replace(overtime=[overtime(0, 24)])
    assert [pause_limit(plant, plant.routings[0], "M", hours * HOUR) for hours in (6, 7)] == [HOUR, math.inf]
    assert [pause_limit(SHOP, SHOP.routings[0], "M", hours * HOUR) for hours in (12, 13)] == [HOUR, math.inf]


def test_a_running_step_ends_when_its_people_are_back():
    plant = needing("Team", 2).replace(progress=[attempt("a", 1, "M", 13)])
    assert settled(plant, Supply(plant, 48 * HOUR)) == (op("a", 1, "M", 13, 33, status="running"),)
