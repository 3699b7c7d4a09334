from datetime import datetime

import pytest

import scheduler
from benchmarks.generate import Recipe, job_shop, pharma_plant
from scheduler.planning.results.plan import Plan
from scheduler.plant.model import Plant, Settings
from tests.plant.sketch import HOUR, changeover, machine, op, order, step

BRIEF = {"iterations": 12, "workers": 1}


def planned(plant, *operations):
    return Plan(plant, operations, (), 0.0)


def places(plan):
    return {(one.order, one.step): (one.machine, one.start / HOUR, one.end / HOUR, one.status) for one in plan.schedule}


@pytest.fixture
def revise(tmp_path):
    def reschedule(plan, now, *texts, **options):
        paths = [tmp_path / f"news{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        revised = scheduler.reschedule(plan, *paths, now=now, **BRIEF | options)
        assert not revised.violations
        return revised

    return reschedule


def line(pausable=True, dues=(4, 8, 12), **more):
    """A, B and C take 4 h each on the saw, one after another."""
    orders = tuple(order(name, product="P", due=due) for name, due in zip("ABC", dues, strict=True))
    plant = Plant(orders=orders, routings=(step("P", 1, "Saw", 4, pausable=pausable),), **more)
    return planned(plant, *(op(name, 1, "Saw", 4 * turn, 4 * turn + 4) for turn, name in enumerate("ABC")))


def test_the_floor_is_taken_to_have_followed_the_plan(revise):
    plan = revise(line(), 5)
    assert [row[1:] for row in places(plan).values()] == [(0, 4, "done"), (4, 8, "running"), (8, 12, "planned")]
    assert plan.revision.changes == ()
    assert [row[3] for row in places(revise(plan, 13)).values()] == ["done"] * 3


def test_with_reported_only_nothing_else_has_happened(revise):
    plan = revise(line(), 5, "order,step,machine,start,end\nB,1,Saw,1,5\n", reported_only=True)
    assert sorted(row[1] for row in places(plan).values()) == [1, 5, 9]


def test_work_behind_a_job_that_runs_late_has_not_begun(revise):
    plan = revise(line(), 6, "order,step,machine,start\nA,1,Saw,0\n")
    assert places(plan)["A", 1] == ("Saw", 0, 6, "running")
    assert sorted(row[1] for row in places(plan).values()) == [0, 6, 10]


def test_reported_work_that_ended_at_the_start_holds_up_nothing(revise):
    plan = revise(line(), 5, "order,step,machine,start,end\nC,1,Saw,-4,0\n")
    assert [places(plan)[name, 1][1:] for name in "AB"] == [(0, 4, "done"), (4, 8, "running")]


def test_a_job_resumes_after_a_breakdown_and_the_repair_can_run_late(revise):
    plan = revise(line(), 2, "machine,from,to\nSaw,1,3\n")
    assert places(plan)["A", 1] == ("Saw", 0, 6, "running")
    later = revise(plan, 4, "machine,from,to\nSaw,1,5\n")
    assert places(later)["A", 1] == ("Saw", 0, 8, "running")
    assert (later.cost, later.lower_bound) == (12, 12)  # each of the three is 4 h late


@pytest.mark.parametrize("now", [0.5, 2, 5])
def test_a_job_that_cannot_pause_starts_again(revise, now):
    plan = revise(line(pausable=False, dues=(4, 80, 80)), now, "machine,from,to\nSaw,1,6\n")
    assert places(plan)["A", 1] == ("Saw", 6, 10, "planned")
    assert [(row.end / HOUR, row.result) for row in plan.plant.progress] == [(min(now, 1), "rework")]
    assert "Order A, step 1" in plan.revision.restarted[0]


def test_a_machine_changes_over_from_what_it_really_ran_last(revise):
    routings = (step("A", 1, "Saw", 1), step("B", 1, "Saw", 1))
    plant = Plant(orders=(order("A"), order("B")), routings=routings, changeovers=(changeover("B", "A", 3),))
    old = planned(plant, op("A", 1, "Saw", 0, 1), op("B", 1, "Saw", 1, 2))
    plan = revise(old, 1, "order,step,machine,start,end\nB,1,Saw,0,1\n")
    assert places(plan)["A", 1] == ("Saw", 4, 5, "planned")


@pytest.mark.parametrize(("move_cost", "start", "moved"), [(1, 4, 1), (40, 12, 0)])
def test_a_move_must_pay_for_itself(revise, move_cost, start, moved):
    # Next in line, the order is on time and B, moved to the end, is 8 h late. Last, it is 8 h late at 5 an hour.
    plan = revise(line(), 1, "order,product,due,weight\nR,P,8,5\n", move_cost=move_cost)
    assert places(plan)["R", 1][1] == start
    revision = plan.revision
    assert (revision.added, revision.cost_to_others) == (("R",), 8 * moved)
    assert revision.moved == moved
    assert plan.lower_bound <= 8


def test_the_gap_of_a_cancelled_order_is_used_only_if_that_gains(revise):
    assert places(revise(line(), 1, "order,status\nB,cancelled\n"))["C", 1][1] == 8
    plan = revise(line(dues=(4, 8, 9)), 1, "order,status\nB,cancelled\n")
    assert places(plan)["C", 1][1] == 4
    rows = plan.frames.changes.astype(object).fillna(-1).to_numpy().tolist()
    assert rows == [["B", 1, "Saw", 4, 8, -1, -1, -1], ["C", 1, "Saw", 8, 12, "Saw", 4, 8]]


@pytest.mark.parametrize(("a_due", "moved"), [(-1000, 0), (-100, 2)])
def test_with_nothing_new_only_a_saving_over_one_percent_moves_work(revise, a_due, moved):
    # C before B saves 4, of about 1,000 or of about 100.
    assert revise(line(dues=(a_due, 12, 8)), 1, move_cost=0).revision.moved == moved


def test_a_freeze_holds_against_an_urgent_order(revise):
    plan = revise(line(), 1, "order,product,due,weight\nR,P,8,5\n", freeze="4h")
    assert (places(plan)["B", 1], places(plan)["R", 1][1]) == (("Saw", 4, 8, "frozen"), 8)
    assert plan.lower_bound <= 8  # what it would cost with nothing frozen


def test_a_breakdown_releases_what_it_must_from_the_freeze(revise):
    routings = (step("A", 1, "Saw", 2), step("A", 2, "Drill", 2), step("B", 1, "Drill", 1))
    plant = Plant(orders=(order("A"), order("B")), routings=routings)
    old = planned(plant, op("A", 1, "Saw", 1, 3), op("A", 2, "Drill", 3, 5), op("B", 1, "Drill", 2, 3))
    plan = revise(old, 0, "machine,from,to\nSaw,0,4\n", freeze=10)
    assert list(places(plan).values()) == [
        ("Saw", 4, 6, "planned"),
        ("Drill", 6, 8, "planned"),
        ("Drill", 2, 3, "frozen"),
    ]
    assert [text.rpartition(": ")[2] for text in plan.revision.released] == ["Saw is down.", "it must wait for step 1."]


def test_a_fresh_export_with_another_start_keeps_the_places_on_the_calendar():
    machines = (machine("Saw 1", group="Saw"), machine("Saw 2", group="Saw"))
    plant = Plant(
        orders=(order("A", due=90),),
        routings=(step("A", 1, "Saw", 4),),
        machines=machines,
        settings=Settings(start=datetime(2027, 3, 1)),
    )
    export = plant.replace(settings=Settings(start=datetime(2027, 3, 2)))
    plan = scheduler.plan(export, previous=planned(plant, op("A", 1, "Saw 2", 30, 34)), **BRIEF)
    assert (places(plan), plan.revision.changes) == ({("A", 1): ("Saw 2", 6, 10, "planned")}, ())


def test_a_promise_uses_the_slack_of_others_and_names_who_would_slip():
    # C can wait 4 h, and B cannot. So the order fits behind B, or at once behind A at B's expense.
    answer = scheduler.promise(line(dues=(4, 8, 16)), "p", now=1)
    assert (answer.without_delay, answer.earliest, answer.slips, answer.p90) == (12, 8, (("B", 8, 12),), None)


def test_a_promise_gives_the_odds_where_steps_can_fail():
    # An attempt takes 2 h, and the chance to be through is 60% after one, 84% after two and 94% after three.
    routings = (step("A", 1, "Saw", 1), step("P", 1, "Oven", 2, rework_rate=0.4))
    answer = scheduler.promise(planned(Plant(orders=(order("A"),), routings=routings), op("A", 1, "Saw", 0, 1)), "P")
    assert (answer.without_delay, answer.p50, answer.p90) == (2, 2, 6)


def test_what_cannot_be_made_is_not_promised():
    with pytest.raises(ValueError, match="No room"):
        scheduler.promise(line(machines=(machine("Saw", available_until=13),)), "P")


@pytest.mark.parametrize("generate", [job_shop, pharma_plant])
def test_promises_are_kept_in_a_busy_plant(revise, generate):
    old = scheduler.plan(generate(Recipe(orders=25, seed=1)), **BRIEF)
    now, product = round(old.makespan / 5), old.plant.orders[0].product
    answer = scheduler.promise(old, product, now=now)
    assert answer.earliest < answer.without_delay
    for column, date in (("due", answer.without_delay), ("deadline", answer.earliest)):
        plan = revise(old, now, f"order,product,{column},weight\nA,{product},{date},0.01\n")
        assert plan.ends["A"] <= round(date * HOUR)
        assert {one[:4] for one in plan.schedule if one.start < now * HOUR} == {
            one[:4] for one in old.schedule if one.start < now * HOUR
        }
