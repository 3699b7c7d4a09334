"""Shapes that ERP exports and home-made workbooks have, each of which can be misread without a sound."""

from datetime import date, datetime, time

import pytest

from scheduler.tables import read_plant

HOUR = 3600
START = "start,2027-03-01\n"  # a Monday
TWO_PRODUCTS = "product,step,machine,duration\nP,1,Saw,2\nQ,1,Saw,2\nQ,2,Mill,1\n"
ORDER_ROWS, ROUTING_ROWS = [["order", "product"], ["A", "P"]], [["product", "step", "machine", "duration"]]


def steps(plant):
    return [(row.step, row.machine, row.duration / HOUR) for row in plant.routings]


def rules(plant):
    return {(row.machine, row.source, row.target): row.duration / HOUR for row in plant.changeovers}


def flat(desk, text):
    return desk.read(orders=None, routings=None, export=text)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Setup time,Setup unit,Run time,Run unit", "30,MIN,2,H"),
        ("Setup,Unit,Run time,Unit", "30,MIN,2,H"),
        ("Run time,Setup time,Run time UoM,Setup time UoM", "2,30,H,MIN"),
        ("Est_Setup_Hrs,Est_Run_Hrs", "0.5,2"),
        ("Hours per batch", "2.5"),
        ("Setup (h),Pcs/Hr", "0.5,100"),
        ("Setup (h),Run rate (units per hour)", "0.5,100"),
        ("Setup (min),Run time (min/100 pcs)", "30,60"),
        ("Setup (h),Hours per 1000", "0.5,10"),
        ("Time (min/kg)", "0.75"),
        ("Base quantity,Setup (h),Machine hours", "100,0.5,1"),
        ("Time (min),\n,,,Setup,Run", "30,120"),
        ("Setup,Run\nNumber,No.,Code,Hours,Minutes", "0.5,120"),
    ],
)
def test_two_hundred_pieces_take_two_and_a_half_hours(desk, headers, cells):
    plant = desk.plant(
        orders="order,product,qty\nA,P,200 pcs\n", routings=f"Part,Op,Machine,{headers}\nP,1,Saw,{cells}\n"
    )
    assert [row.work(plant.orders[0].quantity) for row in plant.routings] == [2.5 * HOUR]


def test_a_unit_over_a_group_of_columns_holds_for_that_group(desk):
    (row,) = desk.plant(routings=",,,Minutes,,Hold (h)\nPart,Op,Machine,Setup,Run,Max wait\nP,1,Saw,30,60,4\n").routings
    assert (row.duration, row.max_wait) == (1.5 * HOUR, 4 * HOUR)


@pytest.mark.parametrize("text", ["Routings - minutes\n{}", "{}\nNote: all times in minutes\n"])
def test_a_unit_in_a_title_or_a_footnote(desk, text):
    assert steps(desk.plant(routings=text.format("Part,Op,Machine,Run\nP,1,Saw,30\n"))) == [(1, "Saw", 0.5)]


def test_an_unknown_unit_beside_a_duration_is_refused(desk):
    (problem,) = desk.refusal(routings="Part,Op,Machine,Run,Run unit\nP,1,Saw,30,min\nP,2,Saw,1,shift\n")
    assert problem.startswith('routings.csv row 3: unit "shift" is not known')


def test_a_unit_or_a_percent_sign_in_the_cell_format(desk):
    rows = [["P", 1, "Saw", (90, '0 "min"'), (0.5, '0.0"%"')], ["P", 2, "Saw", (90, "0\\ \\h")]]
    path = desk.workbook({"orders": ORDER_ROWS, "routings": [[*ROUTING_ROWS[0], "scrap"], *rows]})
    plant = read_plant([path]).plant
    assert (steps(plant), plant.routings[0].scrap_rate) == ([(1, "Saw", 1.5), (2, "Saw", 90)], 0.005)


@pytest.mark.parametrize(
    "downtime",
    [
        "Machine,Date,From,To\nSaw,2027-03-02,08:00,12:00\n",
        "Machine,Start date,Start time,End date,End time\nSaw,2 Mar 2027,8am,2 Mar 2027,12:00:00\n",
        "Machine,From,Time,To,Time\nSaw,2027-03-02,08:00,2027-03-02,12:00\n",
        "Machine,Start,Duration (min)\nSaw,2027-03-02 08:00,240\n",
    ],
)
def test_downtime_on_tuesday_morning(desk, downtime):
    (down,) = desk.plant(settings=START, downtime=downtime).downtime
    assert (down.start, down.end) == (32 * HOUR, 36 * HOUR)


def test_a_date_cell_and_a_time_cell_are_one_instant(desk):
    day, clock = (date(2027, 3, 2), "yyyy-mm-dd"), (time(14), "hh:mm")
    orders = [["Order", "Part", "Due date", "Due time"], ["A", "P", day, clock], ["B", "P", day]]
    path = desk.workbook({"orders": orders, "routings": [*ROUTING_ROWS, ["P", 1, "Saw", 1]]})
    plant = read_plant([path], now=datetime(2027, 3, 1)).plant
    assert [order.due / HOUR for order in plant.orders] == [38, 48]


def test_a_date_with_no_end_is_one_day(desk):
    for machine in ("", "Saw"):
        (down,) = desk.plant(settings=START, downtime=f"machine,from,to\n{machine},2027-03-02,\n").downtime
        assert (down.start, down.end) == (24 * HOUR, 48 * HOUR)


@pytest.mark.parametrize(
    ("calendars", "name"),
    [
        ("Calendar,Mon,Tue,Wed\nDay,06:00-14:00,6am to 2pm,closed\n", "Day"),
        ("Shift,Start,End,Mon,Tue,Wed\nDay,06:00,14:00,x,x,\n", "Day"),
        ("Calendar,Days,Hours\nDay,Mon-Tue,06:00 - 14:00\n", "Day"),
        ("Shift,Days,Start,End\nA,Mon,6,14\nB,Tue,6,14\nC,Wed,6,14\n", "a + B"),
    ],
)
def test_early_shifts_on_monday_and_tuesday(desk, calendars, name):
    plant = desk.plant(settings=START, calendars=calendars, machines=f"machine,shifts\nSaw,{name}\nOven,24/7\n")
    saw, oven = plant.machines
    shifts = [shift for shift in plant.shifts if shift.calendar == saw.calendar]
    assert {(day, s.opens / HOUR, s.closes / HOUR) for s in shifts for day in s.days} == {(0, 6, 14), (1, 6, 14)}
    assert oven.calendar is None


@pytest.mark.parametrize(
    "text",
    [
        "JobNum,PartNum,OprSeq,ResourceGrpID,EstSetHours,EstProdHours,ProdQty\nJ1,P,1,Saw,0.5,1.5,9\nJ1,P,2,Mill,1,2,9\n",
        "Job,Machine,Hours\nA,Saw,2\nA,Mill,3\n",
        "Job,Machine 1,Time 1 (min),Machine 2,Time 2,Machine 3,Time 3\nA,Saw,120,Mill,3,,\n",
        "Job,Op,Machine,Hours\nA,1 - Saw,Saw,2\nA,2 - Mill,Mill,3\n",
        "Job,Op,Machine,Hours\nA,Cut 2,Saw,2\nA,Mill 1,Mill,3\n",
        "Job,Op,Machine,Hours\nA,,,\n,1,Saw,2\n,2,Mill,3\n",
        "Job,Op,Alternative,Machine,Hours\nA,1,1,Saw,2\nA,2,1,Mill,3\n",
        "Job,Op,Machine,Hours,Status\nA,1,Saw,2,Open\nA,2,Mill,3,Open\nA,3,Paint,1,Cancelled\n",
    ],
)
def test_two_hours_of_sawing_then_three_of_milling(desk, text):
    plant = flat(desk, text).plant
    assert (len(plant.active_orders), steps(plant)) == (1, [(1, "Saw", 2), (2, "Mill", 3)])


def test_an_alternative_under_an_empty_step(desk):
    plant = desk.plant(routings="product,step,machine,duration\nP,1,Saw,2\n,,Laser,3\n,2,Mill,1\n")
    assert steps(plant) == [(1, "Saw", 2), (1, "Laser", 3), (2, "Mill", 1)]


def test_a_batch_size_is_no_machine(desk):
    assert steps(desk.plant(routings="product,step,Batch size,Saw\nP,1,500,2\n")) == [(1, "Saw", 2)]


def test_a_sheet_of_orders_may_call_its_key_a_number(desk):
    assert desk.plant(orders="No.,Item\n101,P\n").orders[0].name == "101"


def test_two_versions_of_a_routing_are_not_mixed(desk):
    routings = "product,Version,step,machine,duration\nP,1,10,Saw,2\nP,1,20,Mill,2\nP,2,10,Laser,1\n"
    assert 'more than one routing for "P"' in desk.refusal(routings=routings)[0]


def test_a_ditto_mark_is_no_product(desk):
    assert "ditto" in desk.refusal(routings='product,step,machine,duration\nP,1,Saw,2\n"""",2,Mill,1\n')[0]


@pytest.mark.parametrize(
    "changeovers",
    [
        "Saw,P,Q,,Mill,P,Q\nP,x,1,,P,x,3\nQ,2,x,,Q,4,x\n",
        "Saw,,,,Mill\n,P,Q,,,P,Q\nP,,1,,P,,3\nQ,2,,,Q,4,\n",
        "Saw\n,,From\n,,P,Q\nTo,P,,2\n,Q,1,\n\nMill\n,,To\n,,P,Q\nFrom,P,,3\n,Q,4,\n",
        "From,To,Saw,Mill (min)\nP,Q,1,180\nQ,P,2,240\n",
    ],
)
def test_changeovers_of_two_machines(desk, changeovers):
    assert rules(desk.plant(routings=TWO_PRODUCTS, changeovers=changeovers)) == {
        **{("Saw", "P", "Q"): 1, ("Saw", "Q", "P"): 2},
        **{("Mill", "P", "Q"): 3, ("Mill", "Q", "P"): 4},
    }


def test_changeovers_that_do_not_depend_on_what_ran_before(desk):
    assert rules(desk.plant(changeovers="Machine,Changeover (min)\nSaw,30\n")) == {("Saw", "*", "*"): 0.5}
    assert rules(desk.plant(changeovers="Machine,Product,Setup (min)\nSaw,P,30\n")) == {("Saw", "*", "P"): 0.5}


def test_a_cell_merged_across_machines_or_products_holds_for_each(desk):
    def merge(book):
        book.worksheets()[1].merge_range("C2:D2", 2)
        book.worksheets()[2].merge_range("B2:C2", 3)

    routings = [["product", "step", "Saw", "Mill"], ["P", 1]]
    path = desk.workbook(
        {"orders": ORDER_ROWS, "routings": routings, "changeovers": [["from/to", "Q", "R"], ["P"]]}, merge
    )
    plant = read_plant([path]).plant
    assert steps(plant) == [(1, "Saw", 2), (1, "Mill", 2)]
    assert rules(plant) == {(None, "P", "Q"): 3, (None, "P", "R"): 3}


@pytest.mark.parametrize(
    "text",
    [
        "Orders\norder,product\nA,P\n\nRoutings\nproduct,step,machine,duration\nP,1,Saw,2\nP,2,Mill,3\n",
        "order,product,,part,step,machine,duration\nA,P,,P,1,Saw,2\n,,,P,2,Mill,3\n",
    ],
)
def test_two_tables_on_one_sheet(desk, text):
    plant = flat(desk, text).plant
    assert ([order.name for order in plant.orders], steps(plant)) == (["A"], [(1, "Saw", 2), (2, "Mill", 3)])
    (problem,) = desk.refusal(orders=None, routings=None, export=text.replace("Mill,3", "Mill,-3"))
    assert problem.startswith(f"export.csv row {text.count(chr(10))}: duration")


def test_an_empty_column_does_not_split_one_table(desk):
    assert steps(flat(desk, "Job,Due,,Op,Machine,Hours\nA,9,,1,Saw,2\n").plant) == [(1, "Saw", 2)]


def test_a_struck_through_row_is_pointed_out(desk):
    def strike(book):
        book.worksheets()[0].write_row("A3", ["B", "P"], book.add_format({"font_strikeout": True}))

    path = desk.workbook({"orders": ORDER_ROWS, "routings": [*ROUTING_ROWS, ["P", 1, "Saw", 1]]}, strike)
    (warning,) = read_plant([path]).warnings
    assert "struck-through cells in row 3" in warning.message


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        ({"routings": "Part,Op,Machine,Setup (min),Run\nP,1,Saw,30,45\n"}, '"Run" names no unit and was read in hours'),
        (
            {"routings": "Part,Op,Machine,Minutes\nP,1,Saw,30\n", "changeovers": "from/to,P\nP,20\n"},
            'changeovers.csv row 1: "changeovers" names no unit',
        ),
        ({"routings": "Part,Op,Machine,Pcs/h\nP,1,Saw,30\n"}, "no order has a quantity"),
        (
            {"orders": "order,product,qty\nA,P,400\n", "routings": "Part,Op,Machine,Cycle time\nP,1,Saw,3\n"},
            "the time for each piece",
        ),
        (
            {"orders": "order,product,qty\nA,P,60\n", "routings": "Part,Op,Machine,Run hours,Pcs/h\nP,1,Saw,2,30\n"},
            "If both describe the same work",
        ),
        ({"routings": "Part,Op,Saw,Dept\nP,1,2,410\n"}, 'read as machines: "Saw", "Dept"'),
        ({"routings": "Part,Op,Machine,Hours,Cooling\nP,1,Saw,2,4\n"}, 'rename it "min_wait"'),
        ({"machines": "Machine,No. of machines\nSaw,3\n"}, "A row is one machine"),
        ({"machines": "Machine,Available\nSaw,0\n"}, "out of use"),
        ({"machines": "Machine,From,To\nSaw,06:00,14:00\n"}, "not as a time of day"),
        ({"machines": 'Machine,Group\nS1,"Saw, Mill"\nS2,Saw\n'}, "a machine has only one"),
        ({"orders": "order,product,due\nA,P,25.03\n", "settings": START}, "If it is a date, add its year"),
        ({"orders": "order,product,due\nA,P,2027-03-05T12:00+01:00\n", "settings": START}, "no timezone is set"),
        ({"orders": "order,product,Cancelled\nA,P,yes\n"}, "To take an order out"),
        ({"orders": "order,product,System status\nA,P,TECO DLV\n"}, "although its status"),
        ({"settings": "value\n2027-03-01\n"}, "names no setting"),
        ({"changeovers": "from,to,duration\n*,P,\n"}, "the changeover takes no time"),
        (
            {"products": "product,family\nP,Crems\nQ,Creams\n", "changeovers": "from,to,duration\nCreams,*,1\n"},
            'family "Crems". Did you mean "Creams"?',
        ),
        ({"changeovers": ",P,Q,R\nP,,1,2\nQ,,,3\nR,,,\n"}, "only one half"),
    ],
)
def test_what_may_be_meant_otherwise_is_said(desk, tables, warning):
    assert warning in desk.warnings(**tables)
