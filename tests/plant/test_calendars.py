import math
from datetime import date, datetime

import pytest

from scheduler.plant.calendars import OpenTime, open_times
from scheduler.plant.model import Downtime, Machine, Overtime, Plant, Settings, Shift

HOUR = 3600
MONDAY = datetime(2027, 3, 1)
WEEKDAYS, EVERY_DAY = (0, 1, 2, 3, 4), tuple(range(7))


def plant_with(*shifts, start=MONDAY, timezone=None, downtime=(), **machine):
    return Plant(
        orders=(),
        routings=(),
        machines=[Machine(name="M", group="G", calendar="c" if shifts else None, **machine), Machine(name="N")],
        shifts=[Shift(calendar="c", days=days, opens=a * HOUR, closes=b * HOUR) for days, a, b in shifts],
        downtime=[Downtime(machine=place, start=a * HOUR, end=b * HOUR) for place, a, b in downtime],
        settings=Settings(start=start, timezone=timezone),
    )


def open_hours(plant, until, machine="M", **options):
    spans = open_times(plant, until * HOUR, **options)[machine].within(-math.inf, until * HOUR)
    return [(opens / HOUR, closes / HOUR) for opens, closes in spans]


def test_shifts_that_touch_form_one_span():
    assert open_hours(plant_with((WEEKDAYS, 6, 14), (WEEKDAYS, 14, 22)), 48) == [(6, 22), (30, 46)]


def test_the_weekend_is_closed():
    # From Friday 10:00, the shift has 4 h left, and Monday 06:00 is 68 h away.
    assert open_hours(plant_with((WEEKDAYS, 6, 14), start=datetime(2027, 3, 5, 10)), 80) == [(0, 4), (68, 76)]


def test_sundays_night_shift_reaches_into_a_plan_that_starts_on_monday():
    assert open_hours(plant_with(((6,), 22, 6)), 200) == [(0, 6), (166, 174)]


def test_a_shift_that_closes_when_it_opens_lasts_a_day():
    assert open_hours(plant_with((WEEKDAYS, 6, 6)), 168) == [(6, 126)]


@pytest.mark.parametrize(
    ("saturday", "spans"),
    [(datetime(2027, 3, 27, 12), [(10, 17), (33, 41)]), (datetime(2027, 10, 30, 12), [(10, 19), (35, 43)])],
)
def test_a_night_shift_follows_the_wall_clock_through_a_clock_change(saturday, spans):
    assert open_hours(plant_with((EVERY_DAY, 22, 6), start=saturday, timezone="Europe/Berlin"), 48) == spans


def test_downtime_applies_by_machine_by_group_and_to_all():
    plant = plant_with(downtime=[("M", 1, 3), ("G", 2, 4), (None, 6, 7), ("N", 8, 9)])
    assert open_hours(plant, 10) == [(0, 1), (4, 6), (7, 10)]
    assert open_hours(plant, 10, "N") == [(0, 6), (7, 8), (9, 10)]
    assert open_hours(plant, 10, "none") == [(0, 10)]


def test_the_available_window_cuts_the_shifts():
    plant = plant_with((WEEKDAYS, 6, 14), available_from=8 * HOUR, available_until=32 * HOUR)
    assert open_hours(plant, 72) == [(8, 14), (30, 32)]
    assert open_hours(plant, 72, endless=True) == [(8, 14), (30, 38), (54, 62)]


TIME = OpenTime([(0, 4), (10, 13), (20, 30)])


@pytest.mark.parametrize(
    ("ready", "work", "pausable", "span"),
    [
        (1, 3, True, (1, 4)),
        (2, 6, True, (2, 21)),
        (4, 1, True, (10, 11)),
        (2, 3, False, (10, 13)),
        (0, 5, False, (20, 25)),
        (4, 0, True, (4, 4)),
        (5, 0, True, (10, 10)),
        (0, 18, True, (math.inf, math.inf)),
        (0, 11, False, (math.inf, math.inf)),
    ],
)
def test_the_earliest_run(ready, work, pausable, span):
    assert TIME.run(ready, work, pausable) == span


def test_working_time_counts_only_open_time():
    assert [TIME.working(*span) for span in [(3, 21), (4, 10), (12, 11)]] == [1 + 3 + 1, 0, 0]


def with_overtime(plant, *rows):
    return plant.replace(overtime=[Overtime(machine=place, start=a * HOUR, end=b * HOUR) for place, a, b in rows])


def dated(plant, valid_from=None, valid_to=None):
    """The first shift, valid on these days of March 2027."""
    dates = {"valid_from": valid_from and date(2027, 3, valid_from), "valid_to": valid_to and date(2027, 3, valid_to)}
    return plant.replace(shifts=[plant.shifts[0].model_copy(update=dates), *plant.shifts[1:]])


def test_overtime_applies_by_machine_by_group_and_to_all_and_joins_the_shift_that_it_touches():
    plant = with_overtime(plant_with((WEEKDAYS, 6, 14)), ("M", 14, 16), ("G", 18, 19), (None, 20, 21), ("N", 22, 23))
    assert open_hours(plant, 48) == [(6, 16), (18, 19), (20, 21), (30, 38)]


@pytest.mark.parametrize(
    ("place", "spans"), [(None, [(0, 2), (3, 5), (8, 10)]), ("M", [(0, 2), (8, 10)]), ("G", [(0, 2), (8, 10)])]
)
def test_overtime_beats_only_the_whole_plants_downtime(place, spans):
    assert open_hours(with_overtime(plant_with(downtime=[(place, 2, 8)]), ("M", 3, 5)), 10) == spans


def test_overtime_opens_neither_the_past_nor_a_machine_that_is_not_available():
    assert open_hours(with_overtime(plant_with((WEEKDAYS, 6, 14)), ("M", -3, 1)), 24) == [(0, 1), (6, 14)]
    plant = plant_with((WEEKDAYS, 6, 14), available_from=4 * HOUR, available_until=15 * HOUR)
    assert open_hours(with_overtime(plant, ("M", 0, 20)), 24) == [(4, 15)]


def test_a_shift_begins_on_both_of_its_dates_and_may_run_past_the_last():
    assert open_hours(dated(plant_with((EVERY_DAY, 22, 6)), 2, 3), 168) == [(46, 54), (70, 78)]


def test_a_night_shift_that_is_valid_from_the_first_day_has_not_begun_the_night_before():
    assert open_hours(dated(plant_with((EVERY_DAY, 22, 6)), valid_from=1), 24) == [(22, 24)]


def test_a_shift_that_ended_before_the_start_never_opens():
    assert open_hours(dated(plant_with((EVERY_DAY, 6, 14), start=datetime(2027, 3, 8)), valid_to=5), 500) == []


def test_downtime_with_no_end_closes_for_good():
    plant = plant_with().replace(downtime=[Downtime(machine="G", start=3 * HOUR)])
    assert open_hours(with_overtime(plant, ("M", 5, 7)), 10_000) == [(0, 3)]
    assert open_hours(plant, 10, "N") == [(0, 10)]


def test_overtime_reopens_a_plant_that_is_down_until_further_notice():
    plant = with_overtime(plant_with().replace(downtime=[Downtime(start=3 * HOUR)]), ("M", 5, 7))
    assert open_hours(plant, 10_000) == [(0, 3), (5, 7)]
