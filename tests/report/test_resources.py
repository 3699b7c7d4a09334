"""People and tools in the lanes, the load and the findings."""

from dataclasses import replace

import numpy as np
import pytest

from scheduler.plant.model import Downtime, Need
from scheduler.report.figures import pdf_pages
from scheduler.report.lanes import closed_spans
from tests.report.plans import H, findings_of, manned_line, staffed_shop


def lanes_of(plan):
    return {lane.label: lane for lane in findings_of(plan).timeline.resources.lanes}


def test_a_job_pauses_with_its_people_and_a_changeover_keeps_its_start():
    lathe, press = findings_of(staffed_shop()).timeline.machines
    assert lathe.pieces(14 * H, 26 * H, lathe.bars[1].working_time) == [(14 * H, 16 * H), (24 * H, 26 * H)]
    assert press.bars[0].changeover_span == (H, 2 * H)


def test_a_person_is_one_lane_and_a_small_team_is_stacked():
    lanes = lanes_of(staffed_shop())
    assert {label: len(lane.seats) for label, lane in lanes.items()} == {
        **{"Ann": 2, "Bob": 2, "Sam": 1},
        **{"Fitters 1": 1, "Fitters 2": 1, "Fitters 3": 0, "Die": 1},
    }
    assert closed_spans(lanes["Bob"].open_time, 0, 24 * H) == [(0, 8 * H), (10 * H, 14 * H), (16 * H, 24 * H)]


def test_the_last_lane_of_a_team_is_shaded_while_one_is_away():
    plan = staffed_shop()
    away = Downtime(machine="Fitters", start=0, end=5 * H, amount=1)
    lanes = lanes_of(replace(plan, plant=plan.plant.replace(downtime=(*plan.plant.downtime, away))))
    assert [closed_spans(lanes[f"Fitters {place}"].open_time, 0, 9 * H) for place in (2, 3)] == [[], [(0, 5 * H)]]


def test_two_halves_share_a_lane():
    plan = manned_line({"Ann": 1}, orders=2, machines=2)
    halves = replace(plan, plant=plan.plant.replace(needs=(Need(need="Hands", amount=0.5),)))
    assert [seat.top for seat in lanes_of(halves)["Ann"].seats] == [0, 0, 0.5, 0]


def test_a_large_team_is_a_load_graph():
    lanes = lanes_of(manned_line({"Team": 30})).values()
    assert [(lane.band.low, lane.band.high) for lane in lanes] == [(20, 30), (10, 20), (0, 10)]
    assert {max(amount for *_, amount in lane.band.used) for lane in lanes} == {8}


def test_many_people_are_one_graph_in_the_overview_and_named_on_later_pages():
    findings = findings_of(manned_line({f"P{index}": 1 for index in range(50)}))
    overview, *pages = ({label.text for label in page.labels} for page in pdf_pages(findings))
    assert ("All people" in overview, "P0" in overview) == (True, False)
    assert any("P0" in page for page in pages)


def test_a_crews_price_is_the_sum_of_its_sets():
    findings = findings_of(staffed_shop())
    assert [row[:4] for row in findings.bottlenecks] == [("Ann", pytest.approx(7), 0, 8 * H)]
    assert findings.advice[0].startswith("More time from Ann would help most")


def test_people_with_one_price_are_named_by_their_skill():
    prices = staffed_shop().prices
    shared = replace(prices, resources=prices.resources[:1], resource_values=prices.resource_values[:1])
    assert [row.name for row in findings_of(staffed_shop(prices=shared)).bottlenecks] == ["Turning (any of 2)"]


@pytest.mark.parametrize(("hours", "named"), [(slice(0, 8), ["Lathe", "Ann"]), (slice(14, 26), ["Ann"])])
def test_a_machine_that_waits_for_people_is_no_bottleneck(hours, named):
    values = np.zeros((2, 26))
    values[0, hours] = 50
    findings = findings_of(staffed_shop(prices=replace(staffed_shop().prices, values=values)))
    assert [row.name for row in findings.bottlenecks] == named
    assert findings.capacity.busy[0].sum() == 14 * H


def test_without_prices_the_busiest_may_be_a_person():
    advice = findings_of(staffed_shop(prices=None)).advice
    assert advice[0] == "No machine is as busy as Ann, in use for 100% of the time available."


def test_an_absence_with_no_end_says_how_many_are_away():
    plan = staffed_shop()
    ill = Downtime(machine="Fitters", start=0, amount=1)
    advice = findings_of(replace(plan, plant=plan.plant.replace(downtime=(ill,)))).advice
    assert advice[0].startswith("1 of Fitters is away from Mon 1 Mar 06:00 until further notice.")
