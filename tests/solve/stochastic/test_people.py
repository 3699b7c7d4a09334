"""People and tools on the floor, in cases that can be worked out on paper."""

from datetime import datetime

import pytest

from scheduler.planning.planner import plan
from scheduler.plant.checker import violations
from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import Crew, Need, Plant, Settings, Shift, Tool
from scheduler.runtime.options import Options
from scheduler.solve.stochastic.odds import Trial, read_lines
from scheduler.solve.stochastic.shop import Shop
from scheduler.solve.stochastic.simulator import Simulator
from tests.oracles import PLAIN
from tests.plant.sketch import HOUR, attempt, changeover, down, machine, order, settings, step
from tests.solve.stochastic.plain_floor import failing_plant

pytestmark = pytest.mark.usefixtures("short_calendars")

ANN = {"crews": [Crew(name="Ann")], "needs": [Need(need="Ann")]}
MOULD = {"tools": [Tool(name="Mould")], "needs": [Need(need="Mould")]}


def two_jobs(**tables):
    """Order a takes 2 h on M and fails every other time. Order b takes 3 h on N."""
    routings = [step("a", 1, "M", 2, rework_rate=0.5), step("b", 1, "N", 3)]
    return Plant(**{"orders": [order("a"), order("b")], "routings": routings} | tables)


def listed(plant, turn):
    shop, places = Shop(plant), {row.product: row.machine for row in plant.routings}
    return shop, read_lines(shop, [DispatchLine(name, 1, places[name], rank, None) for rank, name in enumerate(turn)])


def hours(plant, turn="ab"):
    """Each order's start and end if nothing fails."""
    shop, lines = listed(plant, turn)
    schedule = shop.schedule(Simulator(shop).without_failures(lines)[0])
    return {op.order: (op.start / HOUR, op.end / HOUR) for op in schedule}


def odds_of(plant, turn="ab", runs=10_000):
    trial = Trial(*listed(plant, turn), seed=1)
    while trial.runs < runs:
        trial.extend(runs)
    return trial.odds()


@pytest.mark.parametrize("shared", [ANN, MOULD], ids=["person", "mould"])
def test_two_machines_that_share_one_person_or_mould_take_turns_by_priority(shared):
    assert hours(two_jobs(**shared)) == {"a": (0, 2), "b": (2, 5)}
    assert hours(two_jobs(**shared), "ba") == {"b": (0, 3), "a": (3, 5)}
    assert odds_of(two_jobs(**shared)).orders["b"].mean_end == pytest.approx((2 * 2 + 3) * HOUR, rel=0.02)


def test_one_person_tends_two_machines_that_need_half_of_her():
    assert hours(two_jobs(**ANN | {"needs": [Need(need="Ann", amount=0.5)]})) == {"a": (0, 2), "b": (0, 3)}


@pytest.mark.parametrize("shared", [ANN, MOULD], ids=["person", "mould"])
def test_a_paused_job_keeps_its_mould_and_a_person_without_shifts(shared):
    assert hours(two_jobs(**shared, downtime=[down(1, 6, machine="M")])) == {"a": (0, 7), "b": (7, 10)}


def test_work_follows_the_shift_of_its_person_who_is_free_while_a_job_pauses():
    shift = Shift(calendar="day", days=range(7), opens=6 * HOUR, closes=14 * HOUR)
    plant = two_jobs(
        **ANN | {"crews": [Crew(name="Ann", calendar="day")]},
        shifts=[shift],
        settings=Settings(start=datetime(2027, 3, 1)),
    )
    assert hours(plant) == {"a": (6, 8), "b": (8, 11)}
    assert hours(plant.replace(downtime=[down(7, 20, machine="M")])) == {"a": (6, 31), "b": (7, 10)}
    # Here b would not be done when a goes on.
    assert hours(plant.replace(downtime=[down(7, 9, machine="M")])) == {"a": (6, 10), "b": (10, 13)}


def test_one_setter_changes_over_one_machine_at_a_time():
    plant = two_jobs(
        **ANN | {"needs": [Need(need="Ann", during="changeover")]},
        machines=[machine("M", initial_product="b"), machine("N", initial_product="a")],
        changeovers=[changeover("*", "*", 1)],
    )
    assert hours(plant) == {"a": (1, 3), "b": (2, 5)}


def test_a_running_attempt_that_may_fail_holds_its_person_and_so_do_its_repeats():
    plant = two_jobs(**ANN, progress=[attempt("a", 1, "M", 0)], settings=settings(now=1))
    assert hours(plant, "ba") == {"a": (0, 2), "b": (2, 5)}
    assert odds_of(plant).orders["b"].mean_end == pytest.approx((2 * 2 + 3) * HOUR, rel=0.02)
    # If it fails, it waits for b, and then takes two attempts on average.
    assert odds_of(plant, "ba").orders["a"].mean_end == pytest.approx((2 + (3 + 2 * 2) / 2) * HOUR, rel=0.03)


@pytest.mark.parametrize(("shared", "name"), [(ANN, "Ann"), (MOULD, "Mould")])
def test_work_after_a_person_or_mould_is_gone_for_good_counts_as_an_overrun(shared, name):
    # After b there is time for two attempts at a.
    odds = odds_of(two_jobs(**shared, downtime=[down(7, machine=name)]), "ba")
    assert odds.overruns == pytest.approx({"M": 1 / 4}, abs=0.02)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("features", ["tools changeovers", "setters crews tools", "skills shares crew_shifts setters"])
def test_a_plan_for_failures_keeps_every_need_and_its_list_gives_its_schedule(features, seed):
    plant = failing_plant(seed, **PLAIN | dict.fromkeys(features.split(), True))
    result, shop = plan(plant, Options(iterations=2, workers=1)), Shop(plant)
    assert plant.needs
    assert not violations(plant, result.schedule)
    followed = shop.schedule(Simulator(shop).without_failures(read_lines(shop, result.dispatch))[0])
    assert [op[:5] for op in followed] == [op[:5] for op in result.schedule]
