import random
from dataclasses import replace

import numpy as np
import pytest

from scheduler.planning.planner import plan
from scheduler.planning.simulating import simulate
from scheduler.plant.checker import violations
from scheduler.plant.consistency import InconsistentPlant
from scheduler.plant.model import Plant
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from scheduler.solve.stochastic.odds import read_lines
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator, new_scenarios
from tests.oracles import best_policy_cost, tiny_risky_plant
from tests.plant.sketch import HOUR, machine, order, step
from tests.solve.stochastic.plain_floor import failing_plant

pytestmark = pytest.mark.usefixtures("short_calendars")


def planned(plant, iterations=10, watch=None, **options):
    return plan(plant, Options(**{"iterations": iterations, "workers": 1} | options), watch)


def if_nothing_fails(result):
    shop = Shop(result.plant)
    return shop.schedule(Simulator(shop).without_failures(read_lines(shop, result.dispatch))[0])


def busy_shop():
    rng = random.Random(4)
    orders = [order(f"o{number}", due=rng.uniform(5, 40), weight=rng.choice([1, 2, 4])) for number in range(24)]
    routings = [
        step(one.name, number, place, round(rng.uniform(1, 4), 2), scrap_rate=0.08, rework_rate=0.04)
        for one in orders
        for number, place in enumerate(rng.sample(["saw", "mills", "drill", "paint"], 3))
    ]
    machines = [*map(machine, ("saw", "drill", "paint")), machine("m1", group="mills"), machine("m2", group="mills")]
    return Plant(orders=orders, routings=routings, machines=machines)


@pytest.fixture(scope="module")
def busy():
    return planned(busy_shop(), iterations=60)


def test_planning_for_failures_beats_the_blind_plan_and_tuning_adds_to_the_prices(busy):
    untuned = planned(busy.plant, polish=False, iterations=20)
    assert busy.lower_bound < busy.expected_cost < 0.97 * min(busy.odds.blind_cost, untuned.expected_cost)


def test_without_prices_the_bound_is_only_that_of_each_order_alone(busy):
    plain = planned(busy.plant, method="none", iterations=1)
    assert plain.prices is None
    assert busy.prices.values.max() > 0
    assert plain.lower_bound < 0.5 * busy.lower_bound


def test_the_odds_hold_in_fresh_runs(busy):
    shop, odds = Shop(busy.plant), busy.odds
    runs = Simulator(shop).runs(read_lines(shop, busy.dispatch), new_scenarios(np.random.default_rng(77), 4000))
    stated = [odds.orders[name] for name in shop.compiled.orders]
    # Many runs may end at one instant, so the true share lies between those that end before it and by it.
    for share, ends in ((0.5, [one.p50 for one in stated]), (0.9, [one.p90 for one in stated])):
        assert (runs.ends < ends).mean(axis=0).max() < share + 0.05
        assert (runs.ends <= ends).mean(axis=0).min() > share - 0.05
    assert (runs.ends <= [one.p90 for one in stated]).mean() == pytest.approx(0.9, abs=0.015)
    on_time = (runs.ends <= shop.problem.orders["due"]).mean(axis=0)
    assert on_time == pytest.approx([one.on_time for one in stated], abs=0.05)
    assert runs.tallies["cost"].mean() == pytest.approx(odds.expected_cost, abs=6 * odds.standard_error)


def test_a_seed_and_iterations_repeat_a_plan():
    one, other = (planned(busy_shop(), seed=3) for _ in range(2))
    assert (one.dispatch, one.odds, one.lower_bound) == (other.dispatch, other.odds, other.lower_bound)


def test_a_stop_gives_a_valid_plan_with_odds():
    watch = Watch()
    watch.stop.set()
    result = planned(busy_shop(), iterations=10**6, watch=watch, workers=2)
    assert (result.stopped_by, result.status) == ("interrupt", "feasible")
    assert result.odds.runs > 100


def test_the_safe_order_goes_first_where_a_blind_plan_starts_with_the_shorter():
    # "risky" takes 2 h if it passes, but 5 h on average. Safe first: 3 + 8. Risky first: 5 + 8.
    routings = [step("risky", 1, "M", 2, rework_rate=0.6), step("safe", 1, "M", 3)]
    result = planned(Plant(orders=[order("risky", due=0), order("safe", due=0)], routings=routings))
    assert [line.order for line in result.dispatch] == ["safe", "risky"]
    assert (result.expected_cost, result.odds.blind_cost) == pytest.approx((11, 13), abs=0.35)


@pytest.mark.parametrize("rate", [0.5, 1e-6])
def test_lucky_runs_do_not_make_a_plan_optimal(rate):
    # The mean is 2 h / (1 - rate), which is also the bound. Half of all seeds fall below it, or all if none fails.
    plant = Plant(orders=[order("a", due=0)], routings=[step("a", 1, "M", 2, rework_rate=rate)])
    results = [planned(plant, iterations=2, seed=seed) for seed in range(6)]
    assert min(result.expected_cost for result in results) < 2 / (1 - rate)
    for result in results:
        assert (result.status, result.gap > 0) == ("feasible", True)
        assert 0.95 * 2 / (1 - rate) < result.lower_bound <= 2 / (1 - rate)


def test_the_slower_machine_is_chosen_where_the_faster_scraps_too_much():
    # 1 h / 0.2 = 5 h against 3 h.
    routings = [step("a", 1, "fast", 1, scrap_rate=0.8), step("a", 1, "slow", 3), step("b", 1, "other", 1)]
    result = planned(Plant(orders=[order("a", due=0), order("b", due=0)], routings=routings))
    assert {line.order: line.runs_on for line in result.dispatch} == {"a": "slow", "b": "other"}
    assert result.expected_cost == pytest.approx(4)


def test_an_order_that_must_not_be_early_is_held_back_with_a_margin_for_rework():
    # Late costs 9 times as much as early, so start late enough to be on time 90% of the time: room for 2 attempts.
    orders = [order("a", due=20, weight=9, earliness_weight=1)]
    result = planned(Plant(orders=orders, routings=[step("a", 1, "M", 2, rework_rate=0.25)]))
    assert result.dispatch[0].not_before == 16 * HOUR


def test_a_deadline_is_kept_in_the_schedule_though_missing_it_would_be_cheaper():
    orders = [order("bound", deadline=4, due=99), order("dear", due=0, weight=100)]
    routings = [step("bound", 1, "M", 4, rework_rate=0.1), step("dear", 1, "M", 1)]
    result = planned(Plant(orders=orders, routings=routings))
    assert result.ends == {"bound": 4 * HOUR, "dear": 5 * HOUR}
    assert result.odds.orders["bound"].misses_deadline == pytest.approx(0.1, abs=0.02)


def test_a_deadline_that_cannot_be_kept_is_reported_with_odds():
    result = planned(Plant(orders=[order("a", deadline=1)], routings=[step("a", 1, "M", 2, scrap_rate=0.1)]))
    assert (result.status, result.lower_bound, result.odds.orders["a"].misses_deadline) == ("infeasible", None, 1)
    assert result.impossible


def test_a_machine_on_which_nothing_gets_through_is_avoided():
    routings = [step("a", 1, "broken", 1, scrap_rate=1 - 1e-12), step("a", 1, "M", 5, scrap_rate=0.5)]
    result = planned(Plant(orders=[order("a")], routings=routings))
    assert (result.dispatch[0].runs_on, result.odds.blind_cost) == ("M", None)


def test_a_route_that_almost_never_succeeds_is_refused():
    routings = [step("a", number, "M", 1, scrap_rate=0.9) for number in range(9)]
    with pytest.raises(InconsistentPlant, match="almost never gets through"):
        planned(Plant(orders=[order("a")], routings=routings))


def test_no_list_beats_the_best_policy_and_most_of_ours_match_it():
    shares = []
    for plant in map(tiny_risky_plant, range(12)):
        result, best = planned(plant, iterations=4), best_policy_cost(plant)
        assert result.lower_bound <= best * (1 + 1e-7)
        assert result.expected_cost >= best - 4 * result.odds.standard_error
        shares.append(result.expected_cost / best)
    # A policy may pick a machine by what has happened, and a list may not.
    assert np.quantile(shares, 0.75) < 1.05


@pytest.mark.parametrize("seed", range(24))
def test_the_list_gives_the_schedule_if_nothing_fails_and_that_keeps_every_rule(seed):
    plant = failing_plant(seed, **[{}, {"max_wait": True}, {"deadlines": True}, {"progress": True}][seed % 4])
    result = planned(plant, iterations=2)
    sure = plant.replace(
        routings=[row.model_copy(update={"scrap_rate": 0, "rework_rate": 0}) for row in plant.routings]
    )
    if violations(plant, result.schedule):
        assert planned(sure, iterations=2).status == "infeasible"
    elif result.odds:
        assert if_nothing_fails(result) == result.schedule
        again = simulate(replace(result, odds=None), result.odds.runs, result.seed)
        assert again.expected_cost == pytest.approx(result.expected_cost)
