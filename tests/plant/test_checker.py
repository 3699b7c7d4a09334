"""Each rule is tried on the last schedule that keeps it and on the first that does not."""

from datetime import datetime

import pytest

from scheduler.plant.checker import violations
from scheduler.plant.model import Plant, Settings, Shift
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, op, order, overtime, pin, settings, step

SECOND = 1 / HOUR
ONE_STEP = Plant(orders=[order("a")], routings=[step("a", 1, "M", 2)])
TWO_STEPS = Plant(orders=[order("a")], routings=[step("a", 1, "M", 2), step("a", 2, "N", 1)])
TWO_ORDERS = Plant(orders=[order("a"), order("b")], routings=[step("a", 1, "M", 2), step("b", 1, "M", 1)])


def broken(plant, *operations):
    return [violation.rule for violation in violations(plant, operations)]


def a_from(start, end=None, on="M"):
    return op("a", 1, on, start, start + 2 if end is None else end)


def b_from(start):
    return op("b", 1, "M", start, start + 1)


def second_step(start):
    return op("a", 2, "N", start, start + 1)


def test_every_step_runs_exactly_once():
    assert broken(TWO_STEPS, second_step(2), a_from(0)) == []
    assert broken(TWO_STEPS, a_from(0)) == ["steps"]
    assert broken(ONE_STEP, a_from(0), a_from(2)) == ["steps"]
    assert broken(ONE_STEP, a_from(0), op("a", 7, "M", 2, 3), op("z", 1, "M", 3, 4)) == ["steps", "steps"]


def test_a_cancelled_order_is_left_out():
    plant = TWO_ORDERS.replace(orders=[order("a"), order("b", cancelled=True)])
    assert broken(plant, a_from(0)) == []
    assert broken(plant, a_from(0), b_from(2)) == ["steps"]


def test_a_step_runs_on_an_allowed_machine_whose_own_row_beats_its_groups():
    plant = ONE_STEP.replace(
        machines=[machine("M", group="G"), machine("fast", group="G"), machine("other")],
        routings=[step("a", 1, "fast", 1), step("a", 1, "G", 2)],
    )
    assert broken(plant, a_from(0)) == broken(plant, a_from(0, 1, on="fast")) == []
    assert broken(plant, a_from(0, on="fast")) == ["work"]
    for place in ("other", "G", "none", "unheard of"):
        assert broken(plant, a_from(0, on=place)) == ["machine"]


@pytest.mark.parametrize("change", [{"orders": [order("a", release=3)]}, {"settings": settings(now=3)}])
def test_nothing_starts_before_its_release_or_now(change):
    assert broken(ONE_STEP.replace(**change), a_from(3)) == []
    assert broken(ONE_STEP.replace(**change), a_from(3 - SECOND)) == ["release"]


def test_a_release_in_the_past_does_not_open_the_past():
    assert "release" in broken(ONE_STEP.replace(orders=[order("a", release=-5)]), a_from(-1))


def test_a_step_gets_exactly_its_work():
    plant = Plant(orders=[order("a", quantity=4)], routings=[step("a", 1, "M", 1, duration_per_unit=0.5)])
    assert broken(plant, a_from(0, 3)) == []
    for start, end in [(0, 3 - SECOND), (0, 3 + SECOND), (3, 0)]:
        assert broken(plant, a_from(start, end)) == ["work"]


def test_work_pauses_over_closed_time_but_begins_and_ends_in_open_time():
    plant = ONE_STEP.replace(downtime=[down(2, 5)])
    assert broken(plant, a_from(0, 2)) == broken(plant, a_from(1, 6)) == broken(plant, a_from(5, 7)) == []
    for start, end in [(1, 3), (0, 5), (2, 7)]:
        assert broken(plant, a_from(start, end)) == ["work"]


def test_a_step_that_cannot_pause_fits_in_one_span():
    plant = ONE_STEP.replace(routings=[step("a", 1, "M", 2, pausable=False)], downtime=[down(2, 5)])
    assert broken(plant, a_from(0, 2)) == []
    assert broken(plant, a_from(1, 6)) == ["pause"]


def test_a_step_of_no_length_happens_in_open_time_or_on_its_edge():
    plant = ONE_STEP.replace(routings=[step("a", 1, "M", 0)], downtime=[down(2, 5)])
    assert broken(plant, a_from(2, 2)) == broken(plant, a_from(5, 5)) == []
    assert broken(plant, a_from(3, 3)) == broken(plant, a_from(2, 5)) == ["work"]


def test_a_machine_works_only_in_its_available_window():
    plant = ONE_STEP.replace(machines=[machine("M", available_from=1, available_until=3)])
    assert broken(plant, a_from(1)) == []
    assert broken(plant, a_from(1 - SECOND)) == broken(plant, a_from(1 + SECOND)) == ["work"]


def test_a_machine_does_one_job_at_a_time():
    assert broken(TWO_ORDERS, a_from(0), b_from(2)) == []
    assert broken(TWO_ORDERS, a_from(0), b_from(2 - SECOND)) == ["overlap"]


def test_a_job_in_the_middle_of_a_long_one_does_not_hide_the_next_overlap():
    routings = [step("a", 1, "M", 9), step("b", 1, "M", 1), step("c", 1, "M", 1)]
    plant = Plant(orders=[order(name) for name in "abc"], routings=routings)
    assert [str(violation) for violation in violations(plant, (a_from(0, 9), b_from(1), op("c", 1, "M", 5, 6)))] == [
        "Order b, step 1 overlaps order a, step 1 on M.",
        "Order c, step 1 overlaps order a, step 1 on M.",
    ]


def test_work_that_needs_no_machine_overlaps_freely_and_ignores_holidays():
    plant = TWO_ORDERS.replace(routings=[step(name, 1, "none", 2) for name in "ab"], downtime=[down(0, 9)])
    assert broken(plant, a_from(0, on="none"), op("b", 1, "none", 1, 3)) == []


@pytest.mark.parametrize(
    ("start", "rules"), [(1, ["min_wait"]), (3 - SECOND, ["min_wait"]), (3, []), (6, []), (6 + SECOND, ["max_wait"])]
)
def test_waits_count_in_elapsed_time(start, rules):
    plant = TWO_STEPS.replace(
        routings=[step("a", 1, "M", 2, min_wait=1, max_wait=4), step("a", 2, "N", 1)],
        downtime=[down(2, 9, machine="M")],
    )
    assert broken(plant, a_from(0), second_step(start)) == rules


def test_a_zero_wait_plant_allows_a_wait_only_where_a_row_says_so():
    plant = TWO_STEPS.replace(settings=settings(max_wait=0))
    assert broken(plant, a_from(0), second_step(2)) == []
    assert broken(plant, a_from(0), second_step(3)) == ["max_wait"]
    plant = plant.replace(routings=[step("a", 1, "M", 2, max_wait=1), step("a", 2, "N", 1)])
    assert broken(plant, a_from(0), second_step(3)) == []


def test_a_changeover_lies_between_two_jobs_and_may_precede_the_release():
    plant = TWO_ORDERS.replace(orders=[order("a"), order("b", release=3)], changeovers=[changeover("a", "b", 2)])
    assert broken(plant, a_from(0), b_from(4)) == broken(plant, b_from(3), a_from(4)) == []
    assert broken(plant, a_from(0), b_from(4 - SECOND)) == ["changeover"]


def test_a_changeover_waits_for_the_next_shift():
    # From Friday 11:00, a ends at 13:00 and the shift at 14:00, with 1 h of the 2 h done. Monday 07:00 is hour 68.
    plant = TWO_ORDERS.replace(
        machines=[machine("M", calendar="days")],
        shifts=[Shift(calendar="days", days=(0, 1, 2, 3, 4), opens=6 * HOUR, closes=14 * HOUR)],
        changeovers=[changeover("*", "*", 2)],
        settings=Settings(start=datetime(2027, 3, 5, 11)),
    )
    assert broken(plant, a_from(0), b_from(68)) == []
    assert [str(violation) for violation in violations(plant, (a_from(0), b_from(67)))] == [
        "Order b, step 1 needs a changeover of 2 h on M but leaves 1 h."
    ]


def test_the_first_job_changes_over_from_the_initial_product():
    plant = ONE_STEP.replace(changeovers=[changeover("*", "*", 1)])
    assert broken(plant, a_from(0)) == []
    plant = plant.replace(machines=[machine("M", initial_product="z")])
    assert broken(plant, a_from(1)) == []
    assert broken(plant, a_from(0)) == ["changeover"]


def test_a_deadline_is_hard_and_a_due_date_is_not():
    plant = TWO_STEPS.replace(orders=[order("a", due=1, deadline=4)])
    assert broken(plant, a_from(0), second_step(3)) == []
    assert broken(plant, a_from(0), second_step(3 + SECOND)) == ["deadline"]


def test_what_happened_is_accepted_as_it_happened():
    # Too early, too short, and on a machine that the routing does not allow.
    plant = TWO_STEPS.replace(
        orders=[order("a", release=1)], progress=[attempt("a", 1, "N", 0, 1)], settings=settings(now=2)
    )
    assert broken(plant, a_from(0, 1, on="N"), second_step(2)) == []
    assert broken(plant, a_from(0, 2, on="N"), second_step(2)) == ["progress"]
    assert broken(plant, a_from(0, 1), second_step(2)) == ["progress"]


def test_a_running_step_lasts_until_now_at_least_and_holds_its_machine():
    plant = TWO_ORDERS.replace(progress=[attempt("a", 1, "M", 0)], settings=settings(now=3))
    assert broken(plant, a_from(0, 3), b_from(3)) == []
    assert broken(plant, a_from(0, 2), b_from(3)) == ["progress"]
    assert broken(plant, a_from(0, 4), b_from(3)) == ["overlap"]


def test_scrap_restarts_the_order_and_rework_repeats_the_step():
    def after(result):
        progress = [attempt("a", 1, "M", 0, 2), attempt("a", 2, "N", 2, 3, result)]
        return TWO_STEPS.replace(progress=progress, settings=settings(now=3))

    assert broken(after("scrapped"), a_from(3), second_step(5)) == []
    assert broken(after("scrapped"), a_from(0), second_step(3)) != []
    assert broken(after("rework"), a_from(0), second_step(3)) == []
    assert broken(after("rework"), a_from(3), second_step(5)) == ["progress"]


def test_a_failed_attempt_leaves_its_product_on_the_machine():
    plant = TWO_ORDERS.replace(
        changeovers=[changeover("a", "b", 1)],
        progress=[attempt("a", 1, "M", 0, 2, "scrapped")],
        settings=settings(now=2),
    )
    assert broken(plant, b_from(3), a_from(4)) == []
    assert broken(plant, b_from(2), a_from(4)) == ["changeover"]


@pytest.mark.parametrize(("now", "rules"), [(3, ["max_wait"]), (3 + SECOND, [])])
def test_a_max_wait_that_ran_out_before_now_is_dropped(now, rules):
    plant = TWO_STEPS.replace(progress=[attempt("a", 1, "M", 0, 2)], settings=settings(now=now, max_wait=1))
    assert broken(plant, a_from(0), second_step(5)) == rules


def test_work_is_divided_by_efficiency_and_a_changeover_is_not():
    plant = TWO_ORDERS.replace(machines=[machine("M", efficiency=0.8)], changeovers=[changeover("a", "b", 1)])
    assert broken(plant, a_from(0, 2.5), op("b", 1, "M", 3.5, 4.75)) == []
    assert broken(plant, a_from(0, 2.5), op("b", 1, "M", 3.5 - SECOND, 4.75 - SECOND)) == ["changeover"]
    assert broken(plant, a_from(0), op("b", 1, "M", 3.5, 4.75)) == ["work"]


def test_work_at_an_odd_efficiency_is_rounded_up():
    # 7,200 s / 0.7 = 10,285.7 s.
    plant = ONE_STEP.replace(machines=[machine("M", efficiency=0.7)])
    assert [broken(plant, a_from(0, seconds * SECOND)) for seconds in (10_285, 10_286)] == [["work"], []]


@pytest.mark.parametrize(("quantity", "size", "cycles"), [(8, 4, 2), (9, 4, 3), (1, 4, 1), (0, 4, 0), (2.1, 0.7, 3)])
def test_a_part_cycle_counts_whole(quantity, size, cycles):
    routing = step("a", 1, "M", 1, duration_per_unit=0.5, cycle_quantity=size)
    plant = Plant(orders=[order("a", quantity=quantity)], routings=[routing])
    assert broken(plant, a_from(0, 1 + 0.5 * cycles)) == []
    assert broken(plant, a_from(0, 1.5 + 0.5 * cycles)) == ["work"]


def test_start_within_holds_back_only_an_order_with_a_due_date_and_no_release():
    plant = ONE_STEP.replace(orders=[order("a", due=10)], settings=settings(start_within=4))
    assert broken(plant, a_from(6)) == []
    assert broken(plant, a_from(6 - SECOND)) == ["release"]
    for free in (order("a"), order("a", due=10, release=0), order("a", due=3)):
        assert broken(plant.replace(orders=[free]), a_from(0)) == []


def test_work_may_run_in_overtime_but_not_after_a_breakdown_with_no_end():
    plant = ONE_STEP.replace(downtime=[down(2)], overtime=[overtime(5, 7)])
    assert broken(plant, a_from(0)) == broken(plant, a_from(5)) == broken(plant, a_from(1, 6)) == []
    assert broken(plant, a_from(5 + SECOND)) == broken(plant, a_from(1000)) == ["work"]


IN_A_GROUP = ONE_STEP.replace(
    machines=[machine("M", group="G"), machine("N", group="G"), machine("O")],
    routings=[step("a", 1, "G", 2), step("a", 1, "O", 2)],
)


@pytest.mark.parametrize(("place", "allowed"), [("M", "M"), ("G", "MN"), ("O", "O")])
def test_a_step_runs_on_its_pinned_machine_or_group(place, allowed):
    plant = IN_A_GROUP.replace(pins=[pin("a", 1, machine=place)])
    for name in "MNO":
        assert broken(plant, a_from(7, on=name)) == ([] if name in allowed else ["pin"])


@pytest.mark.parametrize("start", [0, 3])
def test_a_step_starts_at_the_second_of_its_pin(start):
    plant = IN_A_GROUP.replace(pins=[pin("a", 1, start=start)], settings=settings(now=start))
    assert broken(plant, a_from(start, on="O")) == []
    assert broken(plant, a_from(start + SECOND)) == ["pin"]


def test_a_pinned_start_before_now_lapses_and_its_machine_stays():
    plant = IN_A_GROUP.replace(pins=[pin("a", 1, machine="N", start=3 - SECOND)], settings=settings(now=3))
    assert broken(plant, a_from(5, on="N")) == []
    assert broken(plant, a_from(5)) == ["pin"]


def test_a_pin_lapses_once_an_attempt_has_begun_even_one_that_failed():
    plant = IN_A_GROUP.replace(
        pins=[pin("a", 1, machine="N", start=9)],
        progress=[attempt("a", 1, "O", 0, 2, "scrapped")],
        settings=settings(now=2),
    )
    assert broken(plant, a_from(2)) == []


def test_a_pin_excuses_no_other_rule():
    assert broken(ONE_STEP.replace(orders=[order("a", release=3)], pins=[pin("a", 1, start=1)]), a_from(1)) == [
        "release"
    ]


def held_for(max_wait, work=2, **tables):
    return TWO_STEPS.replace(routings=[step("a", 1, "M", work, max_wait=max_wait), step("a", 2, "N", 1)], **tables)


def test_no_pause_is_longer_than_the_steps_max_wait():
    jobs, closed = (a_from(0, 5), second_step(5)), [down(1, 4, machine="M")]
    assert broken(held_for(3, downtime=closed), *jobs) == []
    assert broken(held_for(3 - SECOND, downtime=closed), *jobs) == ["long_pause"]
    assert broken(TWO_STEPS.replace(downtime=closed, settings=settings(max_wait=0)), *jobs) == ["long_pause"]


def test_pauses_do_not_add_up():
    plant = held_for(1, work=3, downtime=[down(1, 2), down(3, 4)])
    assert broken(plant, a_from(0, 5), second_step(5)) == []


def test_a_last_step_may_pause_for_any_time():
    assert broken(ONE_STEP.replace(downtime=[down(1, 4)], settings=settings(max_wait=0)), a_from(0, 5)) == []


def test_work_that_fits_no_span_of_the_calendar_may_pause_whatever_the_overtime():
    def mornings(work, **tables):
        shifts = [Shift(calendar="c", days=tuple(range(7)), opens=a * HOUR, closes=(a + 2) * HOUR) for a in (0, 2)]
        machines, monday = [machine("M", calendar="c"), machine("N")], Settings(start=datetime(2027, 3, 1))
        return held_for(1, work, machines=machines, shifts=shifts, settings=monday, **tables)

    assert broken(mornings(4), a_from(1, 25), second_step(25)) == ["long_pause"]
    for tables in ({}, {"overtime": [overtime(48, 60)]}):
        assert broken(mornings(4 + SECOND, **tables), a_from(1 + SECOND, 25 + 2 * SECOND), second_step(26)) == []


def test_a_pause_in_reported_work_is_a_fact():
    plant = held_for(1, downtime=[down(1, 4)], progress=[attempt("a", 1, "M", 0, 5)], settings=settings(now=5))
    assert broken(plant, a_from(0, 5), second_step(5)) == []
