from datetime import UTC, datetime

import pytest

from scheduler.plant.clock import Clock
from scheduler.plant.model import Routing, whole_seconds

HOUR = 3600


@pytest.mark.parametrize(
    ("evening", "morning", "timezone", "hours"),
    [
        (datetime(2027, 3, 27, 22), datetime(2027, 3, 28, 6), "Europe/Berlin", 7),
        (datetime(2027, 10, 30, 22), datetime(2027, 10, 31, 6), "Europe/Berlin", 9),
        (datetime(2027, 3, 27, 22), datetime(2027, 3, 28, 6), None, 8),
    ],
)
def test_a_night_lasts_as_long_as_really_elapses(evening, morning, timezone, hours):
    clock = Clock(evening, timezone, "hours")
    assert clock.seconds(morning) == hours * HOUR
    assert clock.moment(hours * HOUR).replace(tzinfo=None) == morning


def test_the_repeated_hour_is_told_apart_by_its_offset():
    clock = Clock(datetime(2027, 10, 31), "Europe/Berlin", "hours")
    first, second = clock.moment(2.5 * HOUR), clock.moment(3.5 * HOUR)
    assert (first.isoformat(), second.isoformat()) == ("2027-10-31T02:30:00+02:00", "2027-10-31T02:30:00+01:00")
    assert clock.seconds(second) == 3.5 * HOUR
    assert clock.seconds(datetime(2027, 10, 31, 2, 30)) == 2.5 * HOUR


def test_a_skipped_time_takes_the_offset_before_the_change():
    assert Clock(datetime(2027, 3, 28), "Europe/Berlin", "hours").seconds(datetime(2027, 3, 28, 2, 30)) == 2.5 * HOUR


def test_a_time_with_its_own_zone_keeps_it():
    assert Clock(datetime(2027, 1, 4, 6), "Europe/Berlin", "hours").seconds(datetime(2027, 1, 4, 6, tzinfo=UTC)) == HOUR


def test_instants_are_dates_only_where_the_plant_has_a_start():
    dated, plain = Clock(datetime(2027, 3, 1, 6), None, "minutes"), Clock(None, None, "minutes")
    assert (dated.instant(5400), dated.say_instant(5400)) == (datetime(2027, 3, 1, 7, 30), "Mon 2027-03-01 07:30")
    assert (plain.instant(5400), plain.say_instant(5400)) == (90, "minute 90")
    with pytest.raises(ValueError, match="no start date"):
        plain.moment(0)


@pytest.mark.parametrize(("seconds", "said"), [(0, "0 h"), (1, "1 s"), (5400, "1.5 h"), (1000 * HOUR, "1,000 h")])
def test_durations_are_said_briefly_and_never_rounded_to_nothing(seconds, said):
    assert Clock(None, None, "hours").say_duration(seconds) == said


def test_durations_round_up_but_not_for_a_spreadsheets_noise():
    assert [whole_seconds(seconds) for seconds in (1.1 * HOUR, 60.0004, 60.002)] == [3960, 60, 61]


def test_work_is_rounded_once_for_the_whole_quantity():
    assert Routing(product="a", step=1, machine="M", duration=10.2, duration_per_unit=0.25).work(1002) == 261
