import pytest

from benchmarks.generate import Recipe, job_shop
from scheduler.planning.planner import plan
from scheduler.plant.model import Crew, Machine, Need, Plant, Shift
from scheduler.plant.refusal import Refusal
from scheduler.runtime.options import Options
from scheduler.runtime.watch import Watch
from tests.oracles import FEATURES, PLAIN, STAFFED, grid_is_exact, optimum, tiny_plant
from tests.oracles.tiny import MONDAY
from tests.plant.sketch import HOUR, changeover, down, order, settings, step


def whole(plant, watch=None, **options):
    return plan(plant, Options(**{"method": "milp", "workers": 1, "time_limit": 600} | options), watch)


@pytest.mark.parametrize(("seed", "feature"), list(enumerate([*FEATURES, *["changeovers", "calendars"] * 6])))
def test_the_milp_and_exhaustive_search_agree(seed, feature):
    assert_same_optimum(tiny_plant(seed, **{feature: True} | dict.fromkeys(STAFFED, False)))


@pytest.mark.parametrize("seed", range(24))
def test_and_with_people_skills_shares_and_tools(seed):
    needs = {"crews": True, "skills": seed % 2 == 0, "shares": seed % 3 == 0, "tools": seed % 4 == 0}
    plant = tiny_plant(seed, **PLAIN | needs | {"max_wait": seed % 5 == 0, "earliness": seed % 7 == 0})
    assert_same_optimum(plant.replace(downtime=()))


@pytest.mark.parametrize(
    ("tables", "named"),
    [
        ({"needs": [Need(need="Ann", during="changeover")], "changeovers": [changeover("*", "*", 1)]}, "changeovers"),
        ({"downtime": [down(1, 2, machine="Ann")]}, "shifts or absences"),
        ({"downtime": [down(1, 2, machine="M")]}, "people at machines that close"),
    ],
)
def test_people_that_the_model_cannot_hold_are_refused_by_name(tables, named):
    routings = [step(name, 1, "M", 2) for name in "AB"]
    plant = Plant(orders=map(order, "AB"), routings=routings, crews=[Crew(name="Ann")], needs=[Need(need="Ann")])
    with pytest.raises(Refusal, match=f"cannot express this plant's {named}"):
        whole(plant.replace(**tables))


def assert_same_optimum(plant):
    best, result = optimum(plant), whole(plant)
    if best is None and (grid_is_exact(plant) or result.violations):
        assert (result.status, bool(result.impossible)) == ("infeasible", True)
        return
    assert (result.status, result.method, result.stopped_by) == ("optimal", "milp", "gap")
    if grid_is_exact(plant):
        assert result.cost == pytest.approx(best.cost)
    elif best is not None:
        assert result.cost <= best.cost + 1e-9


def test_a_detour_by_a_third_product_beats_the_direct_changeover():
    # Every change takes 9 h but A to B and B to C, so A, B, C ends at hour 3, with A and C only 1 h apart.
    rows = [changeover("*", "*", 9), changeover("A", "B", 0), changeover("B", "C", 0)]
    plant = Plant(orders=map(order, "CBA"), routings=[step(name, 1, "M", 1) for name in "ABC"], changeovers=rows)
    assert (whole(plant).cost, whole(plant).lower_bound) == (3, 3)


def test_a_due_date_between_two_seconds_cannot_be_hit():
    # A quarter of a second early costs 1, and three quarters late 3.
    wanted = order("A", weight=4 * HOUR, earliness_weight=4 * HOUR).model_copy(update={"due": 2 * HOUR + 0.25})
    result = whole(Plant(orders=[wanted], routings=[step("A", 1, "M", 1)]))
    assert (result.status, result.cost, result.ends) == ("optimal", pytest.approx(1), {"A": 2 * HOUR})


def test_the_calendars_are_spelled_out_further_until_two_shifts_meet():
    # Both machines work an hour a day, but only on Saturdays the one right after the other, as zero wait needs.
    hours = [("early", range(7), 6), ("late", range(5), 12), ("late", [5], 7)]
    plant = Plant(
        orders=[order("A")],
        routings=[step("A", 1, "early", 1, max_wait=0, pausable=False), step("A", 2, "late", 1, pausable=False)],
        machines=[Machine(name=name, calendar=name) for name in ("early", "late")],
        shifts=[Shift(calendar=c, days=tuple(days), opens=at * HOUR, closes=(at + 1) * HOUR) for c, days, at in hours],
        settings=settings().model_copy(update={"start": MONDAY}),
    )
    assert (whole(plant).status, whole(plant).makespan) == ("optimal", 5 * 24 + 8)


def test_work_that_costs_nothing_either_way_is_not_left_waiting():
    routings = [step("A", 1, "M", 1), step("B", 1, "N", 2)]
    orders = [order("A", due=9, earliness_weight=1), order("B", due=50)]
    result = whole(Plant(orders=orders, routings=routings, downtime=[down(9000, 9001)]))
    assert result.ends == {"A": 9 * HOUR, "B": 2 * HOUR}


def test_deadlines_that_clash_are_proven_impossible_and_broken_least():
    orders, routings = [order("A", deadline=2), order("B", deadline=3)], [step("A", 1, "M", 2), step("B", 1, "M", 1)]
    result = whole(Plant(orders=orders, routings=routings, changeovers=[changeover("*", "*", 1)]), iterations=5)
    assert (result.status, result.lower_bound, result.ends) == ("infeasible", None, {"A": 2 * HOUR, "B": 4 * HOUR})
    assert "HiGHS has shown" in result.impossible[0]


def test_a_schedule_that_highs_did_not_find_is_not_passed_off_as_its_own():
    watch = Watch()
    watch.stop.set()
    result = whole(tiny_plant(1), watch)
    assert (result.method, result.stopped_by, result.violations) == ("milp-fallback", "interrupt", ())
    assert {sample.cost for sample in result.convergence} == {None}


def test_a_stop_during_the_solve_keeps_the_best_schedule_of_highs():
    watch = Watch(on_sample=lambda sample: sample.cost is None or watch.stop.set())
    orders = [order(f"o{number}", due=0, weight=1 + number % 5) for number in range(16)]
    result = whole(Plant(orders=orders, routings=[step(f"o{n}", 1, "M", 2 + n % 7) for n in range(16)]), watch)
    assert (result.method, result.stopped_by, result.status) == ("milp", "interrupt", "feasible")
    assert result.cost <= result.convergence[-2].cost + 1e-6


def test_what_is_too_big_for_the_limit_is_refused():
    with pytest.raises(Refusal, match=r"too many to build .* --time-limit \d+"):
        whole(job_shop(Recipe(200, days=1)), time_limit=0.5)
