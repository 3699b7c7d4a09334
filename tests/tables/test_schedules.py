"""A schedule that a planner made or edited."""

from datetime import datetime

import pytest

from scheduler.tables import InputError, read_plant_and_schedule, read_schedule

HOUR = 3600
HEADER = ["Order", "Step", "Product", "Machine", "Start", "End", "Changeover", "Status"]
SHOP = {
    "orders": "order,due,weight\nA,3,1\nB,4,2\n",
    "routings": "product,step,machine,duration\nA,1,Saw,2\nA,2,Drill,1\nB,1,Saw,3\n",
}


def judge(desk, rows, **tables):
    path = desk.folder / "mine.csv"
    path.write_text("order,step,machine,start,end\n" + rows)
    return read_schedule(path, desk.plant(**SHOP | tables))


def sheet(desk, rows):
    stamp = "yyyy-mm-dd hh:mm"
    body = [
        [order, step, order, machine, (start, stamp), (end, stamp), 0, "planned"]
        for order, step, machine, start, end in rows
    ]
    return desk.workbook({"Summary": [["Cost", 2]], "Saw": [HEADER, *body, *body], "Operations": [HEADER, *body]})


def test_a_valid_schedule_gets_its_cost(desk):
    # B ends 1 h late at weight 2.
    judged = judge(desk, "a,1,saw,0,2\nA,2,Drill,2,3\nB,1,Saw,2,5\n")
    assert (judged.broken, judged.cost.total) == ((), 2)


def test_each_broken_rule_has_its_row(desk):
    judged = judge(desk, "A,1,Saw,0,2\n\nA,2,Drill,1,2\nB,1,Saw,1,4\n")
    assert [(place.row, message) for place, message in judged.broken] == [
        (4, "Order A, step 2 starts 1 h before step 1 ends."),
        (5, "Order B, step 1 overlaps order A, step 1 on Saw."),
    ]
    assert judged.cost.total == 0


def test_an_incomplete_schedule_has_no_cost(desk):
    judged = judge(desk, "A,1,Sawn,0,2\nA,2,Drill,2,3\n")
    assert judged.cost is None
    assert [place.row for place, _ in judged.broken] == [None, 2]
    assert "Order B, step 1 is missing" in judged.broken[0].message and '"Saw"?' in judged.broken[1].message


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1,Saw,soon,2\n", "is not a date"),
        ("A,1,Saw,0,\n", "end is empty"),
        ("A,1,Saw,2027-03-01,2\n", "plant has none"),
    ],
)
def test_an_unreadable_row_is_bad_input(desk, rows, message):
    with pytest.raises(InputError, match=f"row 2 .*{message}"):
        judge(desk, rows)


def test_date_cells_in_the_hour_that_a_clock_change_repeats(desk):
    # Four half-hour steps from the first 02:00 to 03:00, which is two hours later.
    plant = desk.plant(
        settings="start,2027-10-31\ntimezone,Europe/Berlin\n",
        orders="order\nA\n",
        routings="product,step,machine,duration\n" + "".join(f"A,{step},Saw,0.5\n" for step in range(5)),
    )
    edges = [datetime(2027, 10, 31, *clock) for clock in ((2, 0), (2, 30), (2, 0), (2, 30), (3, 0), (3, 30))]
    judged = read_schedule(sheet(desk, [("A", step, "Saw", *edges[step : step + 2]) for step in range(5)]), plant)
    assert judged.broken == ()
    assert [op.start / HOUR for op in judged.schedule] == [2, 2.5, 3, 3.5, 4]


def test_a_plant_with_no_start_starts_with_its_schedule(desk):
    plant = desk.files(orders="order,product,due\nA,P,2020-03-02 07:00\n")
    path = sheet(desk, [("A", 1, "Saw", datetime(2020, 3, 2, 6), datetime(2020, 3, 2, 8))])
    _, judged = read_plant_and_schedule([plant], path)
    assert (judged.broken, judged.cost.total) == ((), 1)
