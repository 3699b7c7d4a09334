"""The oracles on pins, overtime, pauses, machine speeds and dated shifts, against figures worked out on paper."""

from datetime import date, datetime

import pytest

from scheduler.plant.model import Plant, Settings, Shift
from tests.oracles import HOUR, best_policy_cost, grid_is_exact, optimum
from tests.plant.sketch import attempt, down, machine, order, overtime, pin, settings, step

MONDAY = Settings(start=datetime(2027, 3, 1))
ONE_STEP = Plant(orders=[order("a")], routings=[step("a", 1, "M", 2)])
THREE_MACHINES = Plant(
    orders=[order("a")],
    machines=[machine("M"), machine("N", group="G"), machine("O", group="G")],
    routings=[step("a", 1, "M", 1), step("a", 1, "N", 3), step("a", 1, "O", 2)],
)
TWO_ORDERS = Plant(orders=[order("a"), order("b")], routings=[step("a", 1, "M", 2), step("b", 1, "M", 3)])


def hours(plant):
    best = optimum(plant)
    return best and [(op.start / HOUR, op.end / HOUR) for op in sorted(best.schedule)]


def daily(opens, closes, **dates):
    return Shift(calendar="c", days=tuple(range(7)), opens=opens * HOUR, closes=closes * HOUR, **dates)


def on_shifts(plant, *shifts):
    return plant.replace(machines=[machine("M", calendar="c"), machine("N")], shifts=shifts, settings=MONDAY)


@pytest.mark.parametrize(
    ("cells", "span"),
    [
        ({"machine": "N"}, (0, 3)),
        ({"machine": "G"}, (0, 2)),
        ({"start": 4}, (4, 5)),
        ({"machine": "G", "start": 4}, (4, 6)),
        ({"machine": "N", "start": -1}, (0, 3)),
    ],
)
def test_a_pin_holds_its_machine_and_any_start_that_has_not_passed(cells, span):
    assert hours(THREE_MACHINES.replace(pins=[pin("a", 1, **cells)])) == [span]


def test_other_work_goes_round_a_pin():
    # b's 3 h do not fit before a pinned at 2, but do before a pinned at 3.
    assert hours(TWO_ORDERS.replace(pins=[pin("a", 1, start=2)])) == [(2, 4), (4, 7)]
    assert hours(TWO_ORDERS.replace(pins=[pin("a", 1, start=3)])) == [(3, 5), (0, 3)]


def test_pins_that_clash_leave_no_schedule():
    assert hours(TWO_ORDERS.replace(pins=[pin("a", 1, start=0), pin("b", 1, start=1)])) is None
    assert hours(ONE_STEP.replace(pins=[pin("a", 1, start=1)], downtime=[down(1, 2)])) is None
    assert hours(ONE_STEP.replace(pins=[pin("a", 1, start=1)], orders=[order("a", release=2)])) is None


def test_a_pin_lapses_with_the_first_attempt():
    plant = THREE_MACHINES.replace(
        pins=[pin("a", 1, machine="N", start=5)],
        progress=[attempt("a", 1, "N", 0, 1, "rework")],
        settings=settings(now=1),
    )
    assert hours(plant) == [(1, 2)]


@pytest.mark.parametrize(("place", "span"), [(None, (1, 3)), ("M", (6, 8))])
def test_overtime_beats_a_holiday_but_not_the_machines_own_downtime(place, span):
    assert hours(ONE_STEP.replace(downtime=[down(0, 6, machine=place)], overtime=[overtime(1, 3)])) == [span]


def test_a_shift_counts_only_on_its_dates():
    plant = on_shifts(ONE_STEP, daily(6, 7, valid_to=date(2027, 3, 1)), daily(2, 9, valid_from=date(2027, 3, 3)))
    assert hours(plant) == [(6, 51)]


def test_work_must_be_done_before_downtime_with_no_end():
    assert hours(ONE_STEP.replace(downtime=[down(2)])) == [(0, 2)]
    assert hours(ONE_STEP.replace(downtime=[down(1)])) is None


def test_only_downtime_that_ends_makes_the_grid_inexact():
    plant = ONE_STEP.replace(orders=[order("a", due=5, earliness_weight=1)], downtime=[down(2)])
    assert grid_is_exact(plant)
    assert not grid_is_exact(plant.replace(overtime=[overtime(5, 9)]))


def held(work, max_wait):
    routings = [step("a", 1, "M", work, max_wait=max_wait), step("a", 2, "N", 1)]
    return Plant(orders=[order("a")], routings=routings, downtime=[down(1, 3, machine="M")])


def test_a_pause_is_no_longer_than_the_max_wait():
    assert hours(held(2, max_wait=2)) == [(0, 4), (4, 5)]
    assert hours(held(2, max_wait=1)) == [(3, 5), (5, 6)]


def test_a_last_step_may_pause_for_any_time():
    assert hours(ONE_STEP.replace(downtime=[down(1, 3)], settings=settings(max_wait=0))) == [(0, 4)]


def test_work_that_fits_no_span_may_pause_for_any_time():
    # The shifts form one span of 4 h, of which the downtime leaves 2 h on Monday.
    shifts = daily(0, 2), daily(2, 4)
    assert hours(on_shifts(held(4, max_wait=0), *shifts)) == [(24, 28), (28, 29)]
    assert hours(on_shifts(held(5, max_wait=0), *shifts)) == [(0, 27), (27, 28)]


@pytest.mark.parametrize(
    ("tables", "end"),
    [
        ({"machines": [machine("M", efficiency=0.5)]}, 4),
        # 5 pieces are 3 cycles of 2.
        (
            {
                "orders": [order("a", quantity=5)],
                "routings": [step("a", 1, "M", 1, duration_per_unit=1, cycle_quantity=2)],
            },
            4,
        ),
        # Released at 9 - 3.
        ({"orders": [order("a", due=9)], "settings": settings(start_within=3, makespan_weight=1)}, 8),
        ({"downtime": [down(0, 6)], "overtime": [overtime(2, 3)]}, 7),
    ],
)
def test_both_oracles_know_speeds_cycles_releases_and_overtime(tables, end):
    plant = ONE_STEP.replace(**tables)
    assert optimum(plant).cost == end
    assert best_policy_cost(plant) == pytest.approx(end)


def test_a_repeated_attempt_waits_for_the_end_of_the_holiday():
    # The overtime holds one attempt, which ends at 2. If that fails, two more of 2 h are expected from 10.
    plant = ONE_STEP.replace(
        routings=[step("a", 1, "M", 2, rework_rate=0.5)], downtime=[down(0, 10)], overtime=[overtime(0, 2)]
    )
    assert best_policy_cost(plant) == pytest.approx(0.5 * 2 + 0.5 * 14)


@pytest.mark.parametrize("tables", [{"pins": [pin("a", 1, start=1)]}, {"downtime": [down(5)]}])
def test_the_policy_oracle_refuses_what_it_does_not_know(tables):
    with pytest.raises(ValueError, match=r"pins|no end"):
        best_policy_cost(ONE_STEP.replace(**tables))
