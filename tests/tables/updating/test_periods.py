import pytest

from scheduler.plant.model import Overtime
from scheduler.tables import InputError
from tests.plant.sketch import HOUR, down
from tests.tables.updating.plants import DAY_SHIFT

EVENING = "machine,from,to\nMill,2027-03-01 14:00,2027-03-01 18:00\n"
BROKEN = "machine,from,reason\nMill,2027-03-01 07:00,belt\n"


@pytest.mark.parametrize("name", ["overtime", "overtime-added", "Extra shifts week 9"])
def test_overtime_is_told_by_its_name(add, name):
    plant = add(EVENING, name=name, plant=DAY_SHIFT).plant
    assert (plant.overtime, plant.downtime) == ((Overtime(machine="Mill", start=8 * HOUR, end=12 * HOUR),), ())


@pytest.mark.parametrize(
    "text",
    [
        EVENING,
        "machine,from,to\nMill,2027-03-01 12:00,2027-03-01 18:00\n",
        "from,to,reason\n2027-03-06,2027-03-06,Rush order\n",
        "machine,from,to,reason\nMill,2027-03-01 12:00,2027-03-01 18:00,Overtime\n",
    ],
)
def test_what_may_be_overtime_needs_a_name(add, text):
    with pytest.raises(InputError, match="could hold downtime or overtime"):
        add(text, plant=DAY_SHIFT)


@pytest.mark.parametrize(
    ("name", "text", "hours"),
    [
        ("breakdown mill", EVENING, (8, 12)),
        ("news", "machine,from,to\nMill,2027-03-01 10:00,2027-03-02 10:00\n", (4, 28)),
        ("news", "machine,from,to\nMill,2027-03-02,2027-03-02\n", (18, 42)),
        ("news", "machine,from,to,reason\nMill,2027-03-01 10:00,2027-03-01 18:00,belt\n", (4, 12)),
    ],
)
def test_downtime_is_told_by_its_name_or_its_values(add, name, text, hours):
    (row,) = add(text, name=name, plant=DAY_SHIFT).plant.downtime
    assert (row.start / HOUR, row.end / HOUR) == hours


def test_overtime_with_no_end_is_not_taken_for_downtime(add):
    with pytest.raises(InputError, match='no column "to"'):
        add("machine,from\nMill,2027-03-01 14:00\n", name="overtime", plant=DAY_SHIFT)


def test_weekly_shifts_in_a_file_called_overtime_are_shifts(add):
    plant = add("calendar,days,from,to\nDay,Sat,06:00,12:00\n", name="overtime", plant=DAY_SHIFT).plant
    assert [shift.days for shift in plant.shifts] == [(0, 1, 2, 3, 4), (5,)]


def test_a_repair_gets_its_end_later_and_keeps_it(add):
    broken = add(BROKEN, plant=DAY_SHIFT)
    assert broken.plant.downtime[0].end is None and "until further notice" in broken.warnings[0].message
    for text in ("to\nMill,2027-03-01 07:00,2027-03-01 20:00\n", "duration\nMill,2027-03-01 07:00,13\n"):
        mended = add(f"machine,from,{text}", BROKEN, plant=broken.plant)
        assert (mended.plant.downtime, mended.warnings) == ((down(1, 14, machine="Mill", reason="belt"),), ())
    longer = add("machine,from,duration\nMill,2027-03-01 07:00,15\n", plant=mended.plant)
    assert longer.plant.downtime[0].end == 16 * HOUR


@pytest.mark.parametrize(
    ("name", "first", "second", "said"),
    [
        ("downtime", BROKEN, "machine,from,to\nMill,2027-03-01 08:00,2027-03-02\n", "still has no end"),
        ("overtime", EVENING, EVENING.replace("18:00", "16:00"), "until Mon 2027-03-01 18:00 still holds"),
        (
            "calendars",
            "calendar,days,from,to,valid_from,valid_to\nDay,Sat,6,12,2027-03-06,2027-03-06\n",
            "calendar,days,from,to,valid_from,valid_to\nDay,Sat,6,12,2027-03-13,2027-03-13\n",
            "no longer runs",
        ),
    ],
)
def test_a_row_that_does_not_do_what_it_seems_to(add, name, first, second, said):
    (warning,) = add(second, name=name, plant=add(first, name=name, plant=DAY_SHIFT).plant).warnings
    assert said in warning.message
