"""The start, now, date order and clock changes."""

from datetime import datetime, timedelta

import pytest

HOUR = 3600
BERLIN = "start,{}\ntimezone,europe/berlin\n"
TWO_STEPS = "product,step,machine,duration\nP,1,Saw,2\nP,2,Mill,1\n"


def due(desk, text, **tables):
    return desk.plant(orders=f"order,product,due\nA,P,{text}\n", **tables).orders[0].due / HOUR


def test_a_bare_date_is_its_start_or_its_end(desk):
    plant = desk.plant(
        settings="start,2027-03-01\n",
        orders="order,product,release,due,deadline\nA,P,2027-03-02,2027-03-02,2027-03-02\n",
        machines="machine,available_from,available_until\nSaw,2027-03-02,2027-03-02\n",
        downtime="from,to\n2027-03-02,2027-03-02\n",
    )
    order, machine, down = plant.orders[0], plant.machines[0], plant.downtime[0]
    assert order.release == machine.available_from == down.start == 24 * HOUR
    assert order.due == order.deadline == machine.available_until == down.end == 48 * HOUR


def test_rounding(desk):
    plant = desk.plant(
        settings="time_unit,seconds\n",
        orders="order,product,release,due,deadline\nA,P,1.2,7.5,9.8\n",
        routings="product,step,machine,duration,min_wait,max_wait\nP,1,Saw,2.0000001,1.1,3.9\n",
    )
    order, row = plant.orders[0], plant.routings[0]
    assert (order.release, order.due, order.deadline, row.work(1), row.min_wait, row.max_wait) == (2, 7.5, 9, 2, 2, 3)


def test_a_date_in_any_table_settles_day_and_month(desk):
    assert due(desk, "04/05/2027", settings="start,30/04/2027\n") == 5 * 24
    assert due(desk, "04/05/2027", settings="start,03/31/2027\n") == 6 * 24


def test_dates_both_ways_are_refused(desk):
    (problem,) = desk.refusal(orders="order,product,due\nA,P,13/05/2027\nB,P,05/14/2027\n")
    assert problem.startswith('orders.csv row 3: "05/14/2027" is month-first, but "13/05/2027" in orders.csv row 2')


def test_dotted_dates_are_day_first_with_a_warning(desk):
    reading = desk.read(settings="start,03.05.2027\n", orders="order,product,due\nA,P,04.05.2027\n")
    assert reading.plant.orders[0].due == 48 * HOUR
    assert "day.month.year" in reading.warnings[0].message


@pytest.mark.parametrize("text", ["20270302", "46448", "2 d", "48"])
def test_other_ways_to_say_the_end_of_2_march(desk, text):
    assert due(desk, text, settings="start,2027-03-01\n") == 48


def test_a_large_number_of_minutes_is_no_date(desk):
    assert due(desk, "46440", settings="time_unit,minutes\n") == 774


@pytest.mark.parametrize("text", ["9999-12-31", "31.12.2099", "00.00.0000"])
def test_what_erp_systems_write_for_no_date(desk, text):
    assert desk.plant(orders=f"order,product,due\nA,P,{text}\n", settings="start,2027-03-01\n").orders[0].due is None


def test_five_years_are_accepted_and_a_slipped_year_is_not(desk):
    assert due(desk, "2032-02-29", settings="start,2027-03-01\n") == 1827 * 24
    assert (
        "Check the year" in desk.refusal(orders="order,product,due\nA,P,2072-03-01\n", settings="start,2027-03-01\n")[0]
    )


def test_a_skipped_time_moves_forward_with_the_clock(desk):
    reading = desk.read(settings=BERLIN.format("2027-03-28"), orders="order,product,due\nA,P,2027-03-28 02:30\n")
    assert reading.plant.orders[0].due == 2.5 * HOUR
    assert "skipped" in reading.warnings[0].message and "03:30" in reading.warnings[0].message


def test_a_repeated_time_is_the_first_unless_it_has_an_offset(desk):
    settings = BERLIN.format("2027-10-31")
    assert due(desk, "2027-10-31 02:30", settings=settings) == 2.5
    assert due(desk, "2027-10-31 02:30+01:00", settings=settings) == 3.5
    assert "2027-10-31 02:30+01:00" in desk.warnings(
        settings=settings, orders="order,product,due\nA,P,2027-10-31 02:30\n"
    )


def test_a_city_suggests_its_time_zone(desk):
    assert 'Did you mean "America/New_York"?' in desk.refusal(settings="timezone,New York\n")[0]


def test_without_a_start_the_plan_starts_now(desk):
    tables = {"machines": "machine,calendar\nSaw,Days\n", "calendars": "calendar,days,from,to\nDays,Mon-Fri,6,14\n"}
    reading = desk.read(**tables)
    assert reading.starts_now and abs(reading.plant.settings.start - datetime.now()) < timedelta(hours=2)
    assert desk.plant(now="2027-03-02 08:00", **tables).settings.start == datetime(2027, 3, 2, 8)


@pytest.mark.parametrize("now", ["2027-03-01 05:00", "1.3.2027 5am", "5", 5, "300 min", datetime(2027, 3, 1, 5)])
def test_the_now_flag_beats_the_setting(desk, now):
    assert (
        desk.plant(now=now, settings="start,2027-03-01\nnow,1\n", options={"date_order": "day-first"}).settings.now
        == 5 * HOUR
    )


def test_a_bad_now(desk):
    assert desk.refusal(now="soon")[0].startswith('--now: "soon" is not a date')


def test_now_is_the_latest_reported_instant(desk):
    assert (
        desk.plant(routings=TWO_STEPS, progress="order,step,machine,start,end\nA,1,Saw,0,3\nA,2,Mill,4,\n").settings.now
        == 4 * HOUR
    )


def test_without_a_start_progress_still_lies_after_it(desk):
    progress = "order,step,machine,start,end\nA,1,Saw,2027-03-01 06:00,2027-03-01 09:00\n"
    plant = desk.plant(routings=TWO_STEPS, progress=progress, now="2027-03-01 10:00")
    assert (plant.progress[0].start, plant.settings.now) == (0, 4 * HOUR)


@pytest.mark.parametrize("settings", ["start,2027-03-01\n", "time_unit,hours\n"])
@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (("23 Dec", "23-Dec", "Dec 23rd", "22.12.", "12/22", "22/12", "Tue 22 Dec 14:00", "22.12. 14:00"), "no year"),
        (("KW 2", "week 14", "2027-W02", "CW2/2027"), "is a week"),
        (("ASAP", "urgent!"), "A larger weight"),
        (("TBD", "t.b.c."), "Leave the cell empty"),
        (("23 boxes", "Friday"), "is not a date. Write it like"),
    ],
)
def test_half_a_date_is_told_what_it_lacks(desk, settings, texts, message):
    for text in texts:
        (problem,) = desk.refusal(orders=f"order,product,due\nA,P,{text}\n", settings=settings)
        assert message in problem


@pytest.mark.parametrize(("last_due", "doubted"), [("2027-02-28", True), ("2027-03-01", False)])
def test_a_start_after_every_due_date_is_doubted(desk, last_due, doubted):
    orders = f"order,product,due\nA,P,2027-01-15\nB,P,{last_due}\n"
    warnings = desk.warnings(orders=orders, settings="start,2027-03-01\n")
    assert ("settings.csv row 1: every order is due before this start" in warnings) == doubted


def test_a_zone_with_no_summer_time_is_doubted(desk):
    assert '"America/New_York"' in desk.warnings(settings="start,2027-03-01\ntimezone,EST\n")
