"""The Operations sheet of a saved run can be edited and checked again."""

from datetime import datetime

import openpyxl
import pytest

from scheduler.runs import save_run
from scheduler.tables import read_schedule
from tests.report.plans import awkward, over_a_clock_change, unusual_week, workshop


@pytest.mark.parametrize("build", [workshop, awkward, over_a_clock_change, unusual_week])
def test_an_untouched_workbook_gives_back_the_schedule(build, tmp_path):
    plan = build()
    reading = read_schedule(save_run(plan, tmp_path / "run") / "schedule.xlsx", plan.plant)
    assert (set(reading.schedule), reading.broken) == (set(plan.schedule), ())
    assert reading.cost.total == plan.cost


def test_an_edit_that_breaks_a_rule_is_named_with_its_row(tmp_path):
    # Row 4 is B on the saw. An hour earlier, it leaves no time for its changeover.
    plan = workshop()
    book = openpyxl.load_workbook(save_run(plan, tmp_path / "run") / "schedule.xlsx")
    book["Operations"]["E4"], book["Operations"]["F4"] = datetime(2027, 3, 1, 8), datetime(2027, 3, 1, 12)
    book.save(tmp_path / "edited.xlsx")
    (problem,) = read_schedule(tmp_path / "edited.xlsx", plan.plant).broken
    assert "needs a changeover of 1 h" in str(problem)
    assert problem.place.row == 4
