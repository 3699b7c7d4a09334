"""Odds against expectations worked out on paper. A tolerance is four standard errors or more."""

import pytest

from scheduler.planning.results.plan import Plan
from scheduler.planning.simulating import simulate
from scheduler.plant.consistency import InconsistentPlant
from scheduler.plant.dispatch import DispatchLine, UnusableList, dispatch_list
from scheduler.plant.model import Plant
from scheduler.solve.stochastic.odds import Trial, read_lines
from scheduler.solve.stochastic.shop import Shop
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, op, order, settings, step

RUNS = 40_000


def odds_of(plant, *lines, spread=0.0):
    """Without `lines`, every step runs where its first routing row says, and orders go in the order of their names."""
    lines = lines or [(row.product, row.step, row.machine, 1, None) for row in reversed(plant.routings)]
    shop = Shop(plant)
    trial = Trial(shop, read_lines(shop, [DispatchLine(*line) for line in lines]), 1, spread)
    while trial.runs < RUNS:
        trial.extend(RUNS)
    return trial.odds()


def assert_costs(odds, expected):
    assert 0 < odds.standard_error < 0.01 * expected
    assert odds.expected_cost == pytest.approx(expected, abs=4 * odds.standard_error)


def test_rework_repeats_a_step_a_geometric_number_of_times():
    # 1 / 0.6 attempts of 2 h and cost 3, with variance 0.4 / 0.36. Done within 1, 2, 3 attempts: 60%, 84%, 93.6%.
    routings = [step("a", 1, "M", 2, rework_rate=0.4, cost=3)]
    odds = odds_of(Plant(orders=[order("a", due=4, weight=0, deadline=6)], routings=routings))
    assert_costs(odds, 3 / 0.6)
    assert odds.standard_error == pytest.approx(3 * (0.4 / 0.36 / RUNS) ** 0.5, rel=0.05)
    a = odds.orders["a"]
    assert (a.p50, a.p90) == (2 * HOUR, 6 * HOUR)
    assert (a.on_time, a.misses_deadline) == pytest.approx((0.84, 0.064), abs=0.008)
    assert a.mean_end == pytest.approx(2 * HOUR / 0.6, rel=0.02)


def test_scrap_starts_the_order_again_and_losses_are_booked_where_they_happen():
    # Step 2 is tried twice on average: half a scrap and half a rework. Step 1 then runs 1.5 times.
    routings = [step("a", 1, "M", 2, min_wait=1), step("a", 2, "N", 4, scrap_rate=0.25, rework_rate=0.25)]
    odds = odds_of(Plant(orders=[order("a")], routings=routings))
    assert_costs(odds, 1.5 * (2 + 1) + 2 * 4)
    (loss,) = odds.losses
    assert loss[:3] == ("a", 2, "N")
    assert loss[3:] == pytest.approx((2 * HOUR, 2 * HOUR), rel=0.04)


@pytest.mark.parametrize(("hours", "expected"), [(3, 8 + 3), (8, 8 + 8), (9, 16 + 9)])
def test_a_new_attempt_waits_for_the_recovery_period(hours, expected):
    # One failure on average, and each moves the start on to a multiple of 8 h.
    routings = [step("a", 1, "M", hours, scrap_rate=0.5)]
    assert_costs(
        odds_of(Plant(orders=[order("a")], routings=routings, settings=settings(recovery_period=8 * HOUR))), expected
    )


def test_a_repeated_attempt_keeps_its_priority_and_needs_no_changeover():
    plant = Plant(
        orders=[order("a", due=0), order("b", due=0)],
        routings=[step("a", 1, "M", 1, rework_rate=0.5), step("b", 1, "M", 5)],
        changeovers=[changeover("*", "*", 3)],
    )
    assert_costs(odds_of(plant), 2 + (2 + 3 + 5))
    assert odds_of(plant, ("a", 1, "M", 2, None), ("b", 1, "M", 1, None)).orders["b"].p90 == 5 * HOUR


def test_the_chances_of_breaking_max_wait_and_available_until():
    # b reaches N at 1 h and may wait until 3 h, so a must pass within 3 attempts. N closes after 2 and b's hour.
    plant = Plant(
        orders=[order("a"), order("b")],
        routings=[step("a", 1, "N", 1, rework_rate=0.5), step("b", 1, "M", 1, max_wait=2), step("b", 2, "N", 1)],
        machines=[machine("M"), machine("N", available_until=3)],
    )
    odds = odds_of(plant)
    assert odds.orders["a"].breaks_max_wait == 0
    assert odds.orders["b"].breaks_max_wait == pytest.approx(1 / 8, abs=0.008)
    assert odds.overruns == pytest.approx({"N": 1 / 4}, abs=0.01)


def test_a_running_attempt_can_still_fail_and_bring_back_steps_that_are_done():
    # It ends at 5 h. Then one more pass of 5 h and cost 11 is needed on average, and b waits for none of them.
    plant = Plant(
        orders=[order("a", due=0), order("b", due=0), order("done", due=0)],
        routings=[
            *(step("a", 1, "M", 2, cost=1), step("a", 2, "N", 3, scrap_rate=0.5, cost=10)),
            *(step("b", 1, "N", 1), step("done", 1, "N", 1)),
        ],
        progress=[attempt("done", 1, "N", 0, 1), attempt("a", 1, "M", 0, 2), attempt("a", 2, "N", 2)],
        settings=settings(now=3),
    )
    odds = odds_of(plant)
    assert_costs(odds, 2 * (5 + 11) + 6 + 1)
    assert (odds.orders["b"].p90, odds.orders["done"].p90) == (6 * HOUR, 1 * HOUR)


def test_an_attempt_that_has_failed_already_waits_for_the_recovery_period():
    plant = Plant(
        orders=[order("a")],
        routings=[step("a", 1, "M", 2, scrap_rate=0.1)],
        progress=[attempt("a", 1, "M", 0, 2, "scrapped")],
        settings=settings(now=3, recovery_period=8 * HOUR),
    )
    assert odds_of(plant).orders["a"].p50 == 10 * HOUR


def test_a_spread_of_durations_is_even_around_the_work():
    # The end is uniform from 5 h to 15 h: late half of the time, and then by 2.5 h on average.
    odds = odds_of(Plant(orders=[order("a", due=10)], routings=[step("a", 1, "M", 10)]), spread=0.5)
    assert_costs(odds, 1.25)
    assert odds.orders["a"][:4] == pytest.approx((0.5, 10 * HOUR, 10 * HOUR, 14 * HOUR), rel=0.02)


def test_a_job_that_should_not_pause_does_if_it_overruns_its_shift():
    plant = Plant(orders=[order("a")], routings=[step("a", 1, "M", 10, pausable=False)], downtime=[down(10, 30)])
    assert_costs(odds_of(plant, spread=0.5), 10 + 20 / 2)


def test_a_plan_in_which_nothing_fails_comes_out_as_scheduled():
    plant = Plant(orders=[order("a", due=1), order("b", due=9)], routings=[step("a", 1, "M", 2), step("b", 1, "M", 3)])
    schedule = (op("a", 1, "M", 4, 6), op("b", 1, "M", 0, 3))
    odds = simulate(Plan(plant, schedule, dispatch_list(schedule), 0.0), 10)
    assert (odds.runs, odds.expected_cost, odds.standard_error) == (10, pytest.approx(5), 0)
    assert [one.on_time for one in odds.orders.values()] == [0, 1]


def test_a_plan_with_nothing_left_to_do_has_sure_odds():
    plant = Plant(orders=[order("a", due=1)], routings=[step("a", 1, "M", 2)], progress=[attempt("a", 1, "M", 0, 2)])
    odds = simulate(Plan(plant, (op("a", 1, "M", 0, 2)._replace(status="done"),), (), 1.0), 10)
    assert (odds.expected_cost, odds.orders["a"].p90) == (1, 2 * HOUR)


def test_a_list_that_names_the_wrong_machine_is_refused():
    plant = Plant(orders=[order("a")], routings=[step("a", 1, "M", 1)], machines=[machine("M"), machine("N")])
    with pytest.raises(UnusableList, match='order a, step 1 to "N"'):
        odds_of(plant, ("a", 1, "N", 1, None))


def test_a_list_on_which_an_order_never_gets_through_is_refused():
    routings = [step("a", 1, "broken", 1, scrap_rate=1 - 1e-12), step("a", 1, "M", 1)]
    with pytest.raises(InconsistentPlant, match='order "a" almost never gets through'):
        odds_of(Plant(orders=[order("a")], routings=routings))
