import random
from datetime import datetime

import numpy as np
import pytest

from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import Plant, Settings, Shift
from scheduler.plant.supply import Supply
from scheduler.solve.stochastic.odds import read_lines
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator
from tests.oracles import HOUR
from tests.plant.sketch import changeover, down, machine, order, step
from tests.solve.stochastic.plain_floor import PlainFloor, failing_plant, random_list

pytestmark = pytest.mark.usefixtures("short_calendars")


def assert_same_runs(plant, seed, runs=6):
    dispatch, shop = random_list(plant, random.Random(seed)), Shop(plant)
    simulator, plain = Simulator(shop), PlainFloor(plant, dispatch)
    scenarios = np.arange(runs) + 1000 * seed
    fast = simulator.runs(read_lines(shop, dispatch), scenarios)
    slow = [plain.run(scenario) for scenario in scenarios.tolist()]
    orders, machines = np.array(shop.compiled.orders), np.array(shop.compiled.machines)
    for index, outcome in enumerate(slow):
        assert dict(zip(orders, fast.ends[index], strict=True)) == outcome.ends
        assert fast.tallies["cost"][index] == pytest.approx(outcome.cost)
        assert set(orders[fast.waited_too_long[index]]) == outcome.waited_too_long
        assert set(orders[fast.missed_pin[index]]) == outcome.missed_pin
        assert set(machines[fast.overran[index]]) == outcome.overran
    lost = [sum(outcome.lost[kind] for outcome in slow) for kind in ("scrapped", "reworked")]
    assert simulator.floor.lost.sum(axis=0).tolist() == lost


def every_step_fits(plant):
    supply = Supply(plant, 30 * 24 * HOUR, endless=True)
    return all(
        time.run(14 * 24 * HOUR, plant.work(one, row, name), row.pausable)[1] < np.inf
        for one in plant.active_orders.values()
        for allowed in plant.routes[one.product].values()
        for name, row in allowed.items()
        for time in [supply.working_time(one.product, row.step, name)]
    )


@pytest.mark.parametrize("seeds", [range(start, start + 40) for start in range(0, 160, 40)], ids=str)
def test_single_runs_match_the_plain_rule_on_tiny_plants_with_every_feature(seeds):
    plants = {seed: failing_plant(seed, progress=False, breakdowns=False) for seed in seeds}
    fitting = {seed: plant for seed, plant in plants.items() if every_step_fits(plant)}
    assert len(fitting) > 30
    for seed, plant in fitting.items():
        assert_same_runs(plant, seed)


@pytest.mark.parametrize(
    ("features", "seeds"),
    [
        ("crews shares tools", range(4)),
        ("skills crew_shifts calendars", range(3)),
        ("setters skills tools crew_shifts", range(3)),
        ("setters crews crew_shifts calendars", [63]),  # a step is taken just as the busy setters go home
    ],
)
def test_single_runs_match_the_plain_rule_with_people_and_tools_and_many_repeats(features, seeds):
    for seed in seeds:
        plant = failing_plant(seed, progress=False, breakdowns=False, **dict.fromkeys(features.split(), True))
        if every_step_fits(plant):
            routings = [row.model_copy(update={"rework_rate": 0.5}) for row in plant.routings]
            assert_same_runs(plant.replace(routings=routings), seed, runs=3)


@pytest.mark.parametrize("seed", range(6))
def test_single_runs_match_the_plain_rule_with_long_queues_and_overlapping_groups(seed):
    # "b" is a machine, and also the group of "a"; the others' group holds "b".
    rng, groups = random.Random(seed), {"c": "big", "a": "b", "b": "big", "d": "big", "e": None}
    routings = [
        step(product, number, place, rng.randint(0, 3), scrap_rate=0.1, rework_rate=0.1)
        for product in "pqrs"
        for number in (1, 2, 3)
        for place in rng.sample([*groups, "big", "none"], 2)
    ]
    plant = Plant(
        orders=[order(f"o{number}", product=rng.choice("pqrs"), due=rng.randint(0, 30)) for number in range(30)],
        routings=routings,
        machines=[machine(name, group=group) for name, group in groups.items()],
        changeovers=[changeover("*", "*", 1, cost=2)] * (seed % 2),
    )
    assert_same_runs(plant, seed, runs=3)


def test_a_group_is_not_offered_if_one_member_could_never_finish_the_step():
    def widest_name(hours):
        plant = Plant(
            orders=[order("a")],
            routings=[step("a", 1, "ovens", hours, pausable=False, scrap_rate=0.1)],
            machines=[machine("day", group="ovens", calendar="day"), *(machine(name, group="ovens") for name in "xy")],
            shifts=[Shift(calendar="day", days=range(7), opens=0, closes=8 * HOUR)],
            settings=Settings(start=datetime(2027, 3, 1)),
        )
        shop = Shop(plant)
        return shop.places.runs_on(shop.places.widest[shop.problem.operations["options_from"]])

    assert widest_name(8) == ["ovens"]
    assert widest_name(9) == ["x"]


def test_a_machine_that_is_down_for_good_leaves_the_work_to_its_group():
    machines = [machine(name, group="G") for name in ("M1", "M2")]
    routings = [step("P", 1, "G", 2, rework_rate=0.1)]
    orders = [order("A", product="P"), order("B", product="P", release=5)]
    shop = Shop(Plant(orders=orders, routings=routings, machines=machines, downtime=[down(3, machine="M1")]))
    lines = read_lines(shop, [DispatchLine(name, 1, "G", 1, None) for name in "AB"])
    visits, kept = Simulator(shop).without_failures(lines)
    assert kept
    assert [(op.order, op.machine) for op in shop.schedule(visits)] == [("A", "M1"), ("B", "M2")]
