"""Overtime, dated shifts and downtime without an end, from their cells to the machines' open time."""

from datetime import date

import pytest

from scheduler.plant.calendars import open_times
from scheduler.tables import read_plant

HOUR = 3600
START = "setting,value\nstart,2027-03-01 06:00\n"  # a Monday
SHIFTS = "calendar,days,from,to"
DAY_SHIFT = {
    "settings": START,
    "machines": "machine,calendar\nSaw,Day\n",
    "calendars": f"{SHIFTS}\nDay,Mon-Fri,06:00,14:00\n",
}
EVENING = "2027-03-01 14:00,2027-03-01 18:00"


def end_of(plant, hours):
    return open_times(plant, 1000 * HOUR)["Saw"].run(0, hours * HOUR)[1] / HOUR


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("overtime", f"machine,from,to\nSaw,{EVENING}\n"),
        ("Overtime March", f"Resource,Start,End,Reason,Shift\nsaw,{EVENING},Rush,Late\n"),
        ("Überstunden", "Maschine;Von;Bis\nalle;01.03.2027 14:00;01.03.2027 18:00\n"),
        ("overtime", f"from,to,note\n{EVENING},Rush\n"),
        ("overtime", "Machine,Date,Start time,End time\nSaw,2027-03-01,14:00,18:00\n"),
    ],
)
def test_overtime_lets_ten_hours_end_on_monday(desk, name, text):
    plant = desk.plant(**DAY_SHIFT, **{name: text})
    assert (end_of(plant, 10), plant.downtime) == (10, ())


def test_a_workbook_called_overtime_is_not_downtime(desk):
    book = desk.workbook({"Sheet1": [["machine", "from", "to"], ["Saw", *EVENING.split(",")]]})
    plant = read_plant([desk.files(**DAY_SHIFT), book.rename(book.with_name("Overtime.xlsx"))]).plant
    assert (end_of(plant, 10), plant.downtime) == (10, ())


@pytest.mark.parametrize(
    ("name", "text", "why"),
    [
        ("overtime", "Employee,Hours\nAnna,3\n", "whose columns are machine, from, to"),
        ("overtime", f"Employee,From,To\nAnna,{EVENING}\n", '"Employee" is not known'),
        ("overtime", f"Resource,From,To\nAnna,{EVENING}\n", "no row names a known machine"),
        ("overtime", "machine,from,to\nSaw,evening,late\nSaw,a,b,c\n", "no row has a readable from or to"),
        ("overtime", "machine,from,reason\nSaw,2027-03-01 14:00,Rush\n", "whose columns are"),
        ("Holidays and overtime", f"machine,from,to\nSaw,{EVENING}\n", "was not read"),
        ("pins", "Pin,Diameter\nDowel,6\n", "whose columns are order, step, machine, start"),
        ("pins", "Job,Stage,Station\nQ-17,4,Bench\n", "no row names a known order or machine"),
    ],
)
def test_a_sheet_that_only_resembles_a_table_is_left_out(desk, name, text, why):
    reading = desk.read(**DAY_SHIFT, **{name: text})
    (warning,) = reading.warnings
    assert warning.place.file == f"{name}.csv" and why in warning.message
    assert reading.plant.model_dump() == desk.plant(**DAY_SHIFT).model_dump()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f"Sav,{EVENING}", "is no machine or group"),
        ("Saw,2027-03-01 14:00,", "to is empty"),
        ("Saw,2027-03-02 14:00,2027-03-01 14:00", "ends before it begins"),
        ("Saw,2027-03-01 14:00,9999-12-31", "limit of 10 years"),
    ],
)
def test_a_fault_in_real_overtime_is_an_error(desk, row, message):
    (problem,) = desk.refusal(**DAY_SHIFT, overtime=f"machine,from,to\nSaw,{EVENING}\n{row}\n")
    assert problem.startswith("overtime.csv row 3: ") and message in problem


def test_a_summer_shift_does_not_run_in_march(desk):
    calendars = (
        f"{SHIFTS},Valid from,Valid to\n"
        "Day,Mon-Fri,06:00,14:00,01/01/2027,31/12/9999\nDay,Mon-Fri,14:00,22:00,01/06/2027,31/08/2027\n"
    )
    plant = desk.plant(**DAY_SHIFT | {"calendars": calendars})
    assert (plant.shifts[1].valid_from, plant.shifts[1].valid_to) == (date(2027, 6, 1), date(2027, 8, 31))
    assert end_of(plant, 20) == 52  # Wednesday at 10:00


@pytest.mark.parametrize(
    ("dates", "said"),
    [("2026-01-01,2026-12-31", "has no shift after 2026-12-31"), ("2026-01-01,open", "The cell was left out")],
)
def test_doubtful_shift_dates(desk, dates, said):
    calendars = f"{SHIFTS},valid_from,valid_to\nDay,Mon-Fri,06:00,14:00,{dates}\n"
    assert said in desk.warnings(**DAY_SHIFT | {"calendars": calendars})


@pytest.mark.parametrize(
    ("dates", "said"),
    [("2027-06-01,2027-05-01", "swapped"), ("2207-06-01,", "limit of 10 years"), (",2027-02-30", "has no day 30")],
)
def test_wrong_shift_dates(desk, dates, said):
    calendars = f"{SHIFTS},valid_from,valid_to\nDay,Mon-Fri,06:00,14:00,{dates}\n"
    (problem,) = desk.refusal(**DAY_SHIFT | {"calendars": calendars})
    assert problem.startswith("calendars.csv row 2: ") and said in problem


@pytest.mark.parametrize(
    ("text", "end", "said"),
    [
        ("machine,from,reason\nSaw,2027-03-01 07:00,broken\n", None, "until further notice"),
        ("machine,from,to\nSaw,2027-03-02 00:00,\n", None, "until further notice"),
        ("machine,from\nSaw,1\n", None, "until further notice"),
        ("machine,from,to\nSaw,2027-03-02,\n", 42 * HOUR, "is back on Wed 2027-03-03 00:00"),
        ("machine,date\nSaw,2027-03-02\n", 42 * HOUR, ""),
        ("machine,from,to,duration\nSaw,2027-03-01 07:00,,2\n", 3 * HOUR, ""),
    ],
)
def test_downtime_with_no_end(desk, text, end, said):
    reading = desk.read(settings=START, downtime=text)
    assert reading.plant.downtime[0].end == end
    assert [said in warning.message for warning in reading.warnings] == [True] * bool(said)


def test_an_end_under_an_unknown_header_is_not_passed_over(desk):
    (problem,) = desk.refusal(settings=START, downtime="machine,from,Back on\nSaw,2027-03-02,2027-03-09\n")
    assert 'no column "to"' in problem and '"Back on"' in problem


def test_a_log_with_dates_is_no_downtime(desk):
    assert desk.plant(settings=START, visits="Date,Description\n2027-03-02,Audit\n").downtime == ()


def test_overtime_counts_for_the_earliest_end(desk):
    tables = DAY_SHIFT | {"orders": "order,product,due\nA,P,2027-03-01\n"}
    tables["routings"] = "product,step,machine,duration\nP,1,Saw,10\n"
    assert "cannot be on time even alone" in desk.warnings(**tables)
    assert desk.warnings(**tables, overtime=f"machine,from,to\nSaw,{EVENING}\n") == ""
