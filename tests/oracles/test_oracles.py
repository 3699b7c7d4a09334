"""The oracles judge everything else, so they are held against figures worked out on paper."""

import pytest

from scheduler.plant.checker import violations
from scheduler.plant.consistency import inconsistencies
from scheduler.plant.cost import cost_of
from scheduler.plant.model import Changeover, Downtime, Order, Plant, Routing, Settings
from scheduler.plant.schedule import Operation
from tests.oracles import (
    AMENDED,
    HOUR,
    PLAIN,
    RISKY_FEATURES,
    best_policy_cost,
    grid_is_exact,
    optimum,
    tiny_plant,
    tiny_risky_plant,
)


def step(product, number, machine, hours, **more):
    return Routing(product=product, step=number, machine=machine, duration=hours * HOUR, **more)


def works(plant):
    for order in plant.orders:
        for allowed in plant.routes[order.product].values():
            yield from (plant.work(order, row, machine) for machine, row in allowed.items())


def least_cost(plant):
    best = optimum(plant)
    return best and best.cost


def test_a_seed_gives_one_plant_and_switches_hold():
    assert tiny_plant(5) == tiny_plant(5) != tiny_plant(6)
    for seed in range(20):
        plant = tiny_plant(seed, **PLAIN | {"changeovers": True})
        assert plant.changeovers
        assert not (plant.shifts or plant.downtime or plant.progress)


@pytest.mark.parametrize("feature", AMENDED)
def test_each_amendment_keeps_whole_hours_and_changes_some_optimum(feature):
    base = PLAIN | {"calendars": True, "alternatives": True}
    pairs = [(tiny_plant(seed, **base), tiny_plant(seed, **base | {feature: True})) for seed in range(12)]
    for _, plant in pairs:
        assert inconsistencies(plant) == []
        assert all(work % HOUR == 0 for work in works(plant))
    assert any(least_cost(before) != least_cost(after) for before, after in pairs)


@pytest.mark.parametrize("feature", RISKY_FEATURES)
def test_each_amendment_changes_some_best_policy(feature):
    off = dict.fromkeys(RISKY_FEATURES, False)
    pairs = ((tiny_risky_plant(seed, **off), tiny_risky_plant(seed, **off | {feature: True})) for seed in range(12))
    assert any(abs(best_policy_cost(before) - best_policy_cost(after)) > 0.01 for before, after in pairs)


def test_pins_come_in_every_kind():
    plants = [tiny_plant(seed, **PLAIN | {"pins": True, "groups": True}) for seed in range(40)]
    kinds = {(pin.machine is None, pin.start is None) for plant in plants for pin in plant.live_pins.values()}
    assert kinds == {(False, True), (True, False), (False, False)}
    assert {"cell", "M1"} <= {pin.machine for plant in plants for pin in plant.pins}
    assert any(len(plant.live_pins) < len(plant.pins) for plant in plants)
    assert any(optimum(plant) is None for plant in plants)


def test_every_optimum_keeps_the_rules_and_most_plants_have_one():
    found = [(plant, best) for plant in map(tiny_plant, range(120)) if (best := optimum(plant))]
    assert 100 < len(found) < 120
    assert [violations(plant, best.schedule) for plant, best in found] == [[]] * len(found)


def test_a_machine_is_kept_idle_for_an_urgent_order():
    # Starting a at once makes b 2 h late, which costs 20. Waiting for b makes a 2 h late, which costs 2.
    orders = [Order(name="a", due=3 * HOUR), Order(name="b", release=HOUR, due=2 * HOUR, weight=10)]
    assert optimum(Plant(orders=orders, routings=[step("a", 1, "M", 3), step("b", 1, "M", 1)])).cost == 2


def test_a_third_product_is_a_shortcut_between_two():
    # Only a, c, b needs no cleaning, and so ends after 3 h.
    rows = [
        Changeover(source=s, target=t, duration=h * HOUR) for s, t, h in [("*", "*", 5), ("a", "c", 0), ("c", "b", 0)]
    ]
    plant = Plant(orders=[Order(name=n) for n in "abc"], routings=[step(n, 1, "M", 1) for n in "abc"], changeovers=rows)
    best = optimum(plant)
    assert (best.cost, [op.order for op in best.schedule]) == (3, ["a", "c", "b"])


def test_zero_wait_holds_back_the_first_step():
    # N is down until 5, so the steps run 4 to 5 and 5 to 6, and a deadline of 5 cannot be met.
    plant = Plant(
        orders=[Order(name="a")],
        routings=[step("a", 1, "M", 1, max_wait=0), step("a", 2, "N", 1)],
        downtime=[Downtime(machine="N", start=0, end=5 * HOUR)],
    )
    assert [op.start for op in optimum(plant).schedule] == [4 * HOUR, 5 * HOUR]
    assert optimum(plant.replace(orders=[Order(name="a", deadline=5 * HOUR)])) is None


def test_the_grid_is_not_exact_where_a_pause_can_delay_an_early_end():
    # On the grid the step ends at 2 (3 h early) or at 6 (1 h late). A second later it ends a second after its due date.
    plant = Plant(
        orders=[Order(name="a", due=5 * HOUR, earliness_weight=1)],
        routings=[step("a", 1, "M", 2)],
        downtime=[Downtime(machine="M", start=2 * HOUR, end=5 * HOUR)],
    )
    off_grid = (Operation("a", 1, "M", 1, 5 * HOUR + 1),)
    assert violations(plant, off_grid) == []
    assert cost_of(plant, off_grid).total < optimum(plant).cost == 1
    assert not grid_is_exact(plant)


@pytest.mark.parametrize(
    ("routings", "recovery", "expected"),
    [
        # Two attempts of 2 h on average.
        ([step("a", 1, "M", 2, rework_rate=0.5)], 0, 4),
        # One failure on average, each of which uses up a whole period of 3 h.
        ([step("a", 1, "M", 2, scrap_rate=0.5)], 3, 5),
        # Scrap repeats both steps, and rework only the second.
        ([step("a", 1, "M", 1), step("a", 2, "N", 2, scrap_rate=0.25)], 0, 3 / 0.75),
        ([step("a", 1, "M", 1), step("a", 2, "N", 2, rework_rate=0.25)], 0, 1 + 2 / 0.75),
        # The slow machine that never fails beats 4 h on average on the quick one.
        ([step("a", 1, "M", 2, scrap_rate=0.5), step("a", 1, "N", 3)], 0, 3),
    ],
)
def test_expected_makespan_of_one_order(routings, recovery, expected):
    plant = Plant(orders=[Order(name="a")], routings=routings, settings=Settings(recovery_period=recovery * HOUR))
    assert best_policy_cost(plant) == pytest.approx(expected)


def test_the_best_policy_runs_the_shorter_expected_job_first():
    # a takes 5 h on average, so b first gives 2 + (2 + 5).
    orders = [Order(name="a", due=0), Order(name="b", due=0)]
    plant = Plant(orders=orders, routings=[step("a", 1, "M", 1, rework_rate=0.8), step("b", 1, "M", 2)])
    assert best_policy_cost(plant) == pytest.approx(9)


@pytest.mark.parametrize("seed", range(30))
def test_the_two_oracles_agree_where_nothing_fails(seed):
    risky = tiny_risky_plant(seed)
    safe = risky.replace(
        routings=[row.model_copy(update={"scrap_rate": 0, "rework_rate": 0}) for row in risky.routings]
    )
    assert risky.can_fail
    assert best_policy_cost(safe) == pytest.approx(optimum(safe).cost)
