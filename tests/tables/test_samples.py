"""One small plant as people save it, and as they get it wrong."""

import hashlib
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from scheduler.tables import InputError, InputOptions, read_plant

SAMPLES = Path(__file__).parent / "samples"
HOUR = 3600


def refusal(name):
    with pytest.raises(InputError) as caught:
        read_plant([SAMPLES / "refused" / name])
    return caught.value


def test_the_clean_plant():
    plant = read_plant([SAMPLES / "clean"]).plant
    assert plant.settings.start == datetime(2027, 3, 25, 6)
    assert plant.active_orders["00417"].due == 18 * HOUR
    # 1 April ends 7 days and 18 hours after the start by the wall clock, which skips an hour on 28 March.
    assert plant.active_orders["00424"].due == (7 * 24 + 18 - 1) * HOUR
    assert list(plant.routes["Gel, clear"]) == [10, 20, 100]
    assert list(plant.routes["NA"][10]) == ["Rührwerk 1", "Rührwerk 2"]
    assert plant.routes["Crème 50"][20]["Filler"].duration == 1.25 * HOUR


@pytest.mark.parametrize("path", sorted((SAMPLES / "same").iterdir()), ids=lambda path: path.name)
def test_the_same_plant_however_it_was_saved(path):
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    before = [hashlib.sha256(file.read_bytes()).digest() for file in files]
    own_columns = {"orders": {"__all__": {"extra"}}}
    plant, clean = read_plant([path]).plant, read_plant([SAMPLES / "clean"]).plant
    assert plant.model_dump(exclude=own_columns) == clean.model_dump(exclude=own_columns)
    assert [hashlib.sha256(file.read_bytes()).digest() for file in files] == before


def test_a_customer_that_looks_like_a_formula_stays_text():
    assert read_plant([SAMPLES / "same" / "erp-export.xlsx"]).plant.orders[0].extra == {"Customer": "=Acme"}


def test_one_flat_table_is_a_plant():
    plant = read_plant([SAMPLES / "flat.csv"]).plant
    assert [(order.name, order.due / HOUR) for order in plant.orders] == [("A-1", 6), ("B-7", 5), ("C-2", 4)]
    assert [(row.machine, row.duration / HOUR) for row in plant.routings if row.product == "B-7"] == [
        ("Mill", 4),
        ("Saw", 1),
    ]


def test_a_further_file_is_known_by_its_columns():
    rush = read_plant([SAMPLES / "clean", SAMPLES / "rush.csv"]).plant.orders[-1]
    assert (rush.name, rush.product, rush.due, rush.weight) == ("00999", "Crème 100", 28 * HOUR, 10)


def test_an_impossible_deadline_is_read_and_warned_of():
    # 28.25 h of work and 12 h to the deadline.
    warning = read_plant([SAMPLES / "impossible"]).warnings[0]
    assert warning.place.row == 3
    assert '"00418" cannot meet its deadline' in warning.message and "16.25 h late" in warning.message


def test_six_mistakes_are_reported_at_once():
    expected = {
        ("orders.csv", 5): ['"00417"', "twice", "row 2"],
        ("orders.csv", 8): ['"Crème 200" has no routing'],
        ("orders.csv", 9): ["2027-02-30", "February"],
        ("routings.csv", 3): ['"Filer"', 'Did you mean "Filler"?'],
        ("routings.csv", 4): ['"-3"', "negative"],
        ("routings.csv", 6): ['"5"', "5%"],
    }
    error = refusal("six-mistakes")
    assert [(place.file, place.row) for place, _ in error.problems] == list(expected)
    for (_, message), parts in zip(error.problems, expected.values(), strict=True):
        assert all(part in message for part in parts), message
    assert str(error).startswith("six-mistakes has 6 problems:\n  orders.csv row 5     order")


def test_day_or_month_is_not_guessed():
    (problem,) = refusal("day-or-month").problems
    assert '"04/05/2027" could be 4 May or April 5' in problem.message and "date_order" in problem.message
    for order, day in (("day-first", datetime(2027, 5, 5)), ("month-first", datetime(2027, 4, 6))):
        plant = read_plant([SAMPLES / "refused" / "day-or-month"], InputOptions(date_order=order)).plant
        assert plant.clock.moment(plant.orders[0].due).replace(tzinfo=None) == day


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell():
    text = str(refusal("never-calculated.xlsx"))
    assert "routings!D2" in text and "no saved value" in text and "Excel" in text


def test_csv_needs_no_heavy_library():
    code = (
        f"import sys, scheduler.tables as t; t.read_plant([{str(SAMPLES / 'clean')!r}]);"
        "print({'pandas', 'numpy', 'openpyxl', 'python_calamine', 'xlrd'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
