"""Rows that are valid by themselves, but contradict another table or their own other cells."""

from datetime import date, datetime

import pytest

from scheduler.plant.consistency import inconsistencies
from scheduler.plant.model import Plant, Settings, Shift
from tests.plant.sketch import HOUR, attempt, down, machine, order, overtime, pin, settings, step

PLANT = Plant(
    orders=[order("a"), order("dropped", product="a", cancelled=True)],
    machines=[machine("Mill 1", group="Mills"), machine("Mill 2", group="Mills"), machine("Saw")],
    routings=[step("a", 10, "Mill 1", 2), step("a", 20, "Saw", 1)],
)


def places(**tables):
    return [found[:3] for found in inconsistencies(PLANT.replace(**tables))]


@pytest.mark.parametrize(
    "row",
    [
        pin("a", 10, machine="Mill 1"),
        pin("a", 10, machine="Mills", start=3),
        pin("a", 20, start=-5),
        pin("dropped", 99, machine="Saw"),
    ],
)
def test_pins_that_hold_or_have_lapsed_are_consistent(row):
    assert places(pins=[row]) == []


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (pin("b", 10, start=1), "order", 'order "b" is not in the orders table'),
        (pin("a", 15, start=1), "step", "Its steps are 10, 20."),
        (pin("a", 10), "machine", "neither a machine nor a start"),
        (pin("a", 10, machine="Mils"), "machine", 'Did you mean "Mills"?'),
        (pin("a", 10, machine="Mill 2"), "machine", "Its routing allows Mill 1."),
        (pin("a", 20, machine="Mills"), "machine", "Its routing allows Saw."),
    ],
)
def test_a_wrong_pin_is_named_with_its_cell(row, column, words):
    (found,) = inconsistencies(PLANT.replace(pins=[row]))
    assert found[:3] == ("pins", 0, column)
    assert words in found.message


def test_a_step_has_one_pin():
    (found,) = inconsistencies(PLANT.replace(pins=[pin("a", 10, start=1), pin("a", 10, machine="Mills")]))
    assert (found.table, found.position, found.earlier) == ("pins", 1, 0)


def test_a_pin_on_work_that_has_begun_is_not_questioned():
    begun = {"progress": [attempt("a", 10, "Mill 1", 0)], "settings": settings(now=1)}
    assert places(pins=[pin("a", 10, machine="Saw")], **begun) == []


def test_overtime_names_a_known_place_and_ends_after_it_begins():
    rows = [overtime(1, 2), overtime(1, 2, machine="Mills"), overtime(1, 2, machine="Lathe"), overtime(2, 1)]
    assert places(overtime=rows) == [("overtime", 2, "machine"), ("overtime", 3, "to")]


def test_downtime_needs_no_end():
    assert places(downtime=[down(5), down(5, 4)]) == [("downtime", 1, "to")]


def test_a_shift_may_be_valid_for_one_day_but_not_for_less():
    shifts = [
        Shift(calendar="c", days=(0,), opens=0, closes=HOUR, valid_from=date(2027, 3, 8), valid_to=date(2027, 3, last))
        for last in (8, 7)
    ]
    assert places(shifts=shifts, settings=Settings(start=datetime(2027, 3, 1))) == [("calendars", 1, "valid_to")]
