"""Single values in their usual spellings."""

from datetime import UTC, date, datetime, time, timedelta

import pytest

from scheduler.tables.parsing.cells import Percentage
from scheduler.tables.parsing.dates import parse_date, parse_days, parse_time_of_day
from scheduler.tables.parsing.headers import claims, match_headers
from scheduler.tables.parsing.numbers import BadValue, DecimalMark, parse_duration, parse_number, parse_rate, parse_step
from scheduler.tables.schema import MACHINES, ORDERS, ROUTINGS

POINT, COMMA = DecimalMark(True, False), DecimalMark(False, True)


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,250", POINT, 1250),
        ("1,250", COMMA, 1.25),
        ("1.250", COMMA, 1250),
        ("0,125", POINT, 0.125),
        ("1.234,5", POINT, 1234.5),
        ("1,234,567.5", COMMA, 1234567.5),
        ("1\u202f234,5", COMMA, 1234.5),
        ("1'234.5", POINT, 1234.5),
        ("1,23,456", POINT, 123456),
        ("1E-05", POINT, 0.00001),
        ("$ 1,200.50", POINT, 1200.5),
        ("12,5 €", COMMA, 12.5),
        ("３", POINT, 3),
        ("3-", POINT, -3),
    ],
)
def test_numbers(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("cell", ["1,2,3", "1 2", "inf", "1e999", "1_000", "two", "2-3", True, date(2027, 5, 2)])
def test_what_is_no_number(cell):
    with pytest.raises(BadValue):
        parse_number(cell, POINT)


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *[(text, 90) for text in ("1:30", "01:30:00", "90 min", "90min.", "1,5 h", "1h30", "1 hour and 30 minutes")],
        *[(cell, 90) for cell in ("PT1H30M", "1.5", 1.5, time(1, 30), timedelta(minutes=90), "0 days 01:30:00")],
        *[
            (cell, 1560)
            for cell in ("26:00", "1d 2h", "1 day, 2:00:00", datetime(1900, 1, 1, 2), datetime(1904, 1, 2, 2))
        ],
        ("2 weeks", 20160),
    ],
)
def test_durations(cell, minutes):
    assert parse_duration(cell, POINT, "hours") == minutes * 60


@pytest.mark.parametrize(
    "cell", ["2 shifts", "1:75", "-1:30", "2-3 h", "h", "3 months", "1e9", date(2027, 5, 1), "1.2.3 h"]
)
def test_what_is_no_duration(cell):
    with pytest.raises(BadValue):
        parse_duration(cell, POINT, "hours")


@pytest.mark.parametrize(
    ("cell", "in_percent"), [("2%", False), ("2,0 %", True), (0.02, False), (2.0, True), (Percentage(0.02), True)]
)
def test_two_percent(cell, in_percent):
    assert parse_rate(cell, POINT, in_percent) == 0.02


def test_steps():
    assert [parse_step(cell, POINT) for cell in ("0010", 10.0, "10.0", "Op 10", "OP-010")] == [10] * 5


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-25", "2027/3/25", "25.03.2027", "25.3.27", "3/25/2027", "25-Mar-27", "25MAR2027", "25. März 2027"),
        *("March 25, 2027", "Mar 25th 2027", "Thu 25 Mar 2027", "Thursday, March 25, 2027", "2027年3月25日"),
    ],
)
def test_dates(text):
    assert parse_date(text, None) == date(2027, 3, 25)


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-25T14:30",
        "2027-03-25 14:30:00.000",
        "3/25/2027 2:30 PM",
        "25.03.2027, 14.30 Uhr",
        "25 Mar 2027 2:30p.m.",
    ],
)
def test_date_times(text):
    assert parse_date(text, None) == datetime(2027, 3, 25, 14, 30)


def test_offsets_and_the_ends_of_a_day():
    assert parse_date("2027-03-25T14:30-03:30", None) == datetime(2027, 3, 25, 18, tzinfo=UTC)
    assert parse_date("2027-03-25 24:00", None) == datetime(2027, 3, 26)
    assert parse_date("2027-03-25 12:10 am", None) == datetime(2027, 3, 25, 0, 10)


@pytest.mark.parametrize("cell", ["18:30", "6:30 PM", "1830", 1830.0, "18.30", "18h30", 18.5, 18.5 / 24, time(18, 30)])
def test_times_of_day(cell):
    assert parse_time_of_day(cell) == 18.5 * 3600


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *[(text, (0, 1, 2, 3, 4)) for text in ("Mon-Fri", "monday to friday", "Mo – Fr", "M-F", "Weekdays", "1-5")],
        ("Mon, Wed and Sat", (0, 2, 5)),
        ("Tues/Thurs", (1, 3)),
        ("Mon-Wed; Fri", (0, 1, 2, 4)),
        ("Sat-Mon", (0, 5, 6)),
        ("Every day", tuple(range(7))),
    ],
)
def test_days(text, days):
    assert parse_days(text) == days


@pytest.mark.parametrize(
    ("header", "column", "unit"),
    [
        ("Run time (min)", "duration", "minutes"),
        ("DURATION_HRS", "duration", "hours"),
        ("Processing time in days", "duration", "days"),
        ("Minutes", "duration", "minutes"),
        ("Run time [s/pc]", "duration_per_unit", "seconds"),
        ("Minutes per piece", "duration_per_unit", "minutes"),
        ("MinWait", "min_wait", None),
        ("Min wait (min)", "min_wait", "minutes"),
        ("Part #", "product", None),
        ("Work\nCentre ID", "machine", None),
    ],
)
def test_headers(header, column, unit):
    assert [(name, found.unit) for name, found in match_headers(ROUTINGS, {0: header}, {}).items()] == [(column, unit)]


@pytest.mark.parametrize("header", ["Weight (kg)", "Net weight", "Priority", "Order date", "Due (own)"])
def test_headers_that_only_resemble_an_orders_column(header):
    assert claims(ORDERS, header) == {}


def test_a_work_centre_is_the_group_only_beside_a_machine():
    assert list(match_headers(MACHINES, {0: "Work center"}, {})) == ["machine"]
    fields = match_headers(MACHINES, {0: "Work center", 1: "Resource"}, {})
    assert (fields["group"].position, fields["machine"].position) == (0, 1)
