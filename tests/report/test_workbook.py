from datetime import datetime

import openpyxl
import pytest

from scheduler.plant.model import Machine, Order, Plant, Settings
from scheduler.report.palette import CLOSED, LATE, ON_TIME, OVERTIME, STOPPED
from scheduler.report.workbook import write_workbook
from tests.report.plans import (
    AWKWARD,
    H,
    awkward,
    awkward_crews,
    findings_of,
    flow_line,
    full_workshop,
    manned_line,
    over_a_clock_change,
    plan_of,
    route,
    staffed_shop,
    unusual_revision,
    workshop,
)


@pytest.fixture
def book_of(tmp_path):
    def written(plan):
        write_workbook(findings_of(plan), tmp_path / "schedule.xlsx")
        return openpyxl.load_workbook(tmp_path / "schedule.xlsx")

    return written


def colour(cell):
    return f"#{cell.fill.fgColor.rgb[2:].lower()}" if cell.fill.patternType == "solid" else cell.fill.patternType


def test_the_sheets(book_of):
    book = book_of(workshop())
    assert book.sheetnames == ["Summary", "Orders", "Operations", "Gantt", "Saw", "Mill"]
    assert book["Summary"]["A1"].value == "1 of 3 orders is on time"
    assert book["Summary"].page_setup.orientation == "portrait"


def test_operations_have_real_dates_filters_and_marked_late_rows(book_of):
    sheet = book_of(workshop())["Operations"]
    header, _, _, bolt, *_ = sheet.values
    assert header == ("Order", "Step", "Product", "Machine", "Start", "End", "Changeover", "Status")
    assert bolt == ("B", 1, "Bolt", "Saw", datetime(2027, 3, 1, 9), datetime(2027, 3, 1, 13), 1, "planned")
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("B2", "A1:H7")
    assert sheet["G4"].number_format == "0.00"  # or 25 minutes show as 0.416666666667
    assert [colour(row[0]) is not None for row in sheet.iter_rows(min_row=2)] == [False] * 2 + [True] * 4


def test_orders_show_odds_own_columns_and_reasons(book_of):
    header, first, second, _ = book_of(full_workshop())["Orders"].values
    axle, bolt = (dict(zip(header, row, strict=True)) for row in (first, second))
    assert (axle["Chance on time"], axle["P90 end"]) == (0.75, datetime(2027, 3, 2, 7))
    assert (bolt["Customer"], bolt["Late by (hours)"]) == ("Müller", 18)
    assert bolt["Why late"].startswith("18 h late")


def test_a_due_date_at_midnight_shows_as_the_day_that_ends(book_of):
    orders = (Order(name="A", product="P", due=18 * H), Order(name="B", product="P", due=20 * H))
    plant = Plant(orders=orders, routings=route("P", ("Saw", 1)), settings=Settings(start=datetime(2027, 3, 1, 6)))
    sheet = book_of(plan_of(plant, ("A", 1, "Saw", 0, 1), ("B", 1, "Saw", 1, 2)))["Orders"]
    assert [(cell.value, "hh" in cell.number_format) for cell in sheet["E"][1:]] == [
        (datetime(2027, 3, 1), False),
        (datetime(2027, 3, 2, 2), True),
    ]


def test_the_gantt_sheet_shows_work_changeovers_and_closed_time(book_of):
    # 29 h in half-hour cells: A for 2 h, a changeover, B for 4 h, a changeover, then the night.
    saw = next(row for row in book_of(workshop())["Gantt"].iter_rows() if row[0].value == "Saw")
    expected = [ON_TIME] * 4 + ["lightUp"] * 2 + [LATE] * 8 + ["lightUp"] * 2 + [CLOSED] * 32
    assert [colour(cell) for cell in saw[1:49]] == expected
    assert [cell.value for cell in saw[1:] if cell.value] == ["A", "B", "C"]


def test_a_groups_list_starts_a_page_for_each_machine(book_of):
    plant = Plant(
        orders=tuple(Order(name=name, product="P") for name in "ABC"),
        routings=route("P", ("Lathes", 1)),
        machines=(Machine(name="L1", group="Lathes"), Machine(name="L2", group="Lathes")),
    )
    sheet = book_of(plan_of(plant, ("A", 1, "L1", 1, 2), ("B", 1, "L2", 0, 1), ("C", 1, "L1", 0, 1)))["Lathes"]
    assert [row[:2] for row in sheet.values][1:] == [("L1", "C"), ("L1", "A"), ("L2", "B")]
    assert [page.id for page in sheet.row_breaks.brk] == [3]


def test_many_machines_share_one_list(book_of):
    assert book_of(flow_line(1, 41)).sheetnames[4:] == ["Machine lists"]


def test_machine_names_that_excel_refuses_as_sheet_names(book_of):
    names = ("orders", "History", "a/b", "a:b", "'x'", "L" * 40, "L" * 41, "bell\x07")
    plant = Plant(orders=(Order(name="A"),), routings=route("A", *((name, 1) for name in names)))
    book = book_of(plan_of(plant, *(("A", step, name, step, step + 1) for step, name in enumerate(names, 1))))
    assert book.sheetnames[4:9] == ["orders (2)", "History (2)", "a_b", "a_b (2)", "x"]
    assert len(book.sheetnames) == 4 + len(names)


def test_names_stay_text(book_of):
    book = book_of(awkward())
    assert [row[0] for row in book["Orders"].values][1:] == list(AWKWARD)
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]


def test_the_repeated_hour_of_a_clock_change_keeps_its_offset(book_of):
    ends = [row[5] for row in book_of(over_a_clock_change())["Operations"].values][1:]
    assert ends == [datetime(2027, 10, 31, 2, 30), "2027-10-31T02:30:00+01:00", datetime(2027, 10, 31, 4, 30)]


def test_a_missed_deadline_is_shown_and_shaded(book_of):
    orders = (Order(name="A", product="P", deadline=H), Order(name="B", product="P"))
    plant = Plant(orders=orders, routings=route("P", ("Saw", 2)))
    sheet = book_of(plan_of(plant, ("A", 1, "Saw", 0, 2), ("B", 1, "Saw", 2, 4)))["Orders"]
    assert [(cell.value, colour(cell) is not None) for cell in sheet["F"][1:]] == [(1, True), (None, False)]
    assert sheet["F1"].value == "Deadline"


def test_rows_show_pins_overtime_and_the_release_from_start_within(book_of):
    book = book_of(unusual_revision())
    assert [row[-1] for row in book["Operations"].values] == [
        "Pinned",
        None,
        None,
        "to Mon 1 Mar 12:00",
        "to Mills",
        None,
    ]
    assert [row[-1] for row in book["Saw"].values] == ["Note", None, "late, pinned, overtime"]
    start = datetime(2027, 3, 1, 6)
    assert [row[4] for row in book["Orders"].values] == ["Release", start, start, datetime(2027, 3, 1, 8)]
    said = " ".join(str(row[0]) for row in book["Summary"].values)
    for words in ("missing a pin: B 25%", "a start that has passed", "Mon 1 Mar 11:00 until further notice (Spindle)"):
        assert words in said


def test_the_gantt_sheet_shows_pins_overtime_and_a_breakdown(book_of):
    sheet = book_of(unusual_revision())["Gantt"]
    saw, _, spare = (row[1:] for row in sheet.iter_rows(min_row=5))
    per_hour = [colour(cell) for cell in saw].count(ON_TIME) // 2

    def hours(cells):
        return cells[0].column - 2, cells[-1].column - 1

    assert [cell.column - 2 for cell in saw if cell.border.left.style == "thick"] == [6 * per_hour]
    assert hours([cell for cell in saw if cell.border.top.style == "thick"]) == (8 * per_hour, 10 * per_hour)
    assert hours([cell for cell in saw if colour(cell) == OVERTIME]) == (10 * per_hour, 12 * per_hour)
    assert hours([cell for cell in spare if colour(cell) == STOPPED]) == (5 * per_hour, 14 * per_hour)
    assert spare[5 * per_hour].value == "Down until further notice"
    assert {"Pinned", "Overtime"} <= {cell.value for cell in sheet[2]}


def test_a_day_list_for_each_person(book_of):
    book = book_of(staffed_shop())
    assert book.sheetnames[4:10] == ["People and tools", "Load by period", "Ann", "Bob", "Sam", "Fitters"]
    assert [(row[1].hour, row[2].hour, row[4], row[-1]) for row in list(book["Bob"].values)[1:]] == [
        (14, 16, "A", "takes over"),
        (20, 22, "B", "late"),
    ]
    assert [row[0] for row in book["Gantt"].values][4:8] == ["Lathe", "Press", "Ann", "Bob"]


def test_load_and_price_of_each_crew_and_tool(book_of):
    book = book_of(staffed_shop())
    rows = {row[0]: row[1:7] for row in book["People and tools"].values}
    assert rows["Ann"] == ("People", 1, 10, 10, 1, pytest.approx(7))
    assert rows["Fitters"] == ("People", 3, 78, 4, pytest.approx(4 / 78), None)
    assert sum(row[4] for row in book["Load by period"].values if row[0] == "Die") == 5


def test_many_day_lists_share_a_sheet_with_a_page_each(book_of):
    sheet = book_of(manned_line({f"P{index}": 1 for index in range(14)}, orders=14, machines=14))["Day lists"]
    assert (sheet.max_row, len(sheet.row_breaks.brk)) == (1 + 14 * 14, 13)


def test_the_names_of_people_stay_text(book_of):
    cells = book_of(awkward_crews())["People and tools"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in AWKWARD]
