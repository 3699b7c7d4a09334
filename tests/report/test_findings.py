import pytest

from scheduler.plant.model import Order, Plant
from scheduler.report import axis, words
from scheduler.report.search_chart import search_chart
from scheduler.runtime.watch import Sample
from tests.report.plans import (
    H,
    findings_of,
    full_workshop,
    over_a_clock_change,
    plan_of,
    route,
    unusual_week,
    workshop,
)


def figures(plan):
    return {figure.label: figure.value for figure in findings_of(plan).key_figures}


def test_the_headline_and_key_figures():
    assert findings_of(workshop()).headline == "1 of 3 orders is on time"
    assert figures(workshop()) == {
        "Total lateness": "19 h",
        "Changeover time": "2 h",
        "Last order ends": "Tue 2 Mar",
        "Against the best possible": "Within 10%",
    }


@pytest.mark.parametrize(("bound", "claim"), [(37, "The best"), (36.999, "Within 0.1%"), (0, "Not proven")])
def test_the_gap_is_never_flattered(bound, claim):
    assert figures(workshop(bound=bound))["Against the best possible"] == claim


def test_without_due_dates_the_headline_is_the_end():
    assert findings_of(over_a_clock_change()).headline == "The one order is done by Sun 31 Oct 04:30"


def test_a_conflict_says_whether_it_is_proven():
    plant = Plant(orders=(Order(name="A", deadline=H),), routings=route("A", ("Saw", 2)))
    job = ("A", 1, "Saw", 0, 2)
    assert "though one may exist" in findings_of(plan_of(plant, job)).conflict
    assert "It is proven" in findings_of(plan_of(plant, job, impossible=("A needs 2 h.",))).conflict


def test_load_counts_changeovers_but_not_pauses():
    # Both are open 8 + 5 h. The saw works 8 h and changes over for 2; the mill works 9 h.
    assert findings_of(workshop()).capacity.busiest() == [
        ("Saw", pytest.approx(10 / 13)),
        ("Mill", pytest.approx(9 / 13)),
    ]


def test_bottlenecks_say_where_when_and_how_much_and_ignore_closed_time():
    found = [(row.name, row.worth, row.start / H, row.end / H) for row in findings_of(full_workshop()).bottlenecks]
    assert found == [("Saw", 6, 0, 4), ("Mill", 2, 24, 26)]


def test_an_hours_worth_does_not_depend_on_the_time_unit():
    plan = full_workshop()
    plant = plan.plant.replace(settings=plan.plant.settings.model_copy(update={"time_unit": "minutes"}))
    in_minutes = type(plan)(plant, plan.schedule, plan.dispatch, 0, prices=plan.prices)
    assert findings_of(in_minutes).bottlenecks[0].worth == pytest.approx(6 * 60)


def test_risks():
    risks = " ".join(findings_of(full_workshop()).risks)
    assert "would average 50, so planning for them saves 5" in risks
    assert "Chance of missing a deadline: B 12%" in risks
    assert "availability" not in risks


def test_steps_without_a_machine_get_rows_that_keep_them_apart():
    plant = Plant(orders=tuple(Order(name=name, product="P") for name in "ABC"), routings=route("P", ("none", 2)))
    plan = plan_of(plant, ("A", 1, "none", 0, 2), ("B", 1, "none", 1, 3), ("C", 1, "none", 2, 4))
    rows = [[bar.operation.order for bar in lane.bars] for lane in findings_of(plan).timeline.lanes]
    assert rows == [["A", "C"], ["B"]]


def test_midnights_are_25_hours_apart_over_a_clock_change():
    clock = over_a_clock_change().plant.clock
    assert axis.marks(clock, 1, 30 * H, 24 * H) == [0, 25 * H, 49 * H]
    (_, before), (change, after) = axis.clock_changes(clock, 0, 30 * H)
    assert (change, after - before) == (3 * H, -H)


def test_a_due_date_at_midnight_is_shown_on_the_day_that_was_typed():
    assert words.when(workshop().plant.clock, 18 * H, closing=True) == "Mon 1 Mar 24:00"


def test_the_search_chart_skips_missing_figures():
    # The scale ends at 60 and 0.5 s; the level exists only in the second sample, at 40.
    chart = search_chart(full_workshop().convergence)
    assert chart.paths["level"] == "M640.0 73.3"
    assert search_chart(()) is None


def test_a_search_with_nothing_but_zeros_gets_no_chart():
    assert search_chart([Sample(seconds, 0, None, None, None, 0.0, None) for seconds in (0.1, 0.2)]) is None


def test_load_counts_overtime_slow_machines_dated_shifts_and_breakdowns():
    # Of the plan's 14 h, the saw is open for 8 + 4, the mill for 8 + 6, and the spare for 5. The mill's 4 h take 8.
    capacity = findings_of(unusual_week()).capacity
    assert (capacity.open.sum(axis=1) / H).tolist() == pytest.approx([12, 14, 5])
    assert (capacity.busy.sum(axis=1) / H).tolist() == pytest.approx([6, 8, 2])
