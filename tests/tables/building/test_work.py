"""Efficiency, cycles and start_within, from their cells to an order's work and release."""

import pytest

from scheduler.tables import read_plant

HOUR = 3600
CYCLES = "product,step,machine,duration_per_unit,{}\nP,1,Saw,2,{}\n"


def hours(plant):
    return plant.work(plant.orders[0], plant.routings[0], "Saw") / HOUR


@pytest.mark.parametrize(
    ("header", "cell", "doubted"),
    [
        ("efficiency", "0.8", False),
        ("Efficiency", "80%", False),
        ("Efficiency %", "80", False),
        ("Leistungsgrad", "80 %", False),
        ("Efficiency", "80", True),
        ("Efficiency (%)", "0.8", True),
    ],
)
def test_two_hours_at_eighty_percent(desk, header, cell, doubted):
    reading = desk.read(machines=f"machine,{header}\nSaw,{cell}\n")
    assert hours(reading.plant) == 2.5
    assert ["was read as 80%" in warning.message for warning in reading.warnings] == [True] * doubted


def test_an_efficiency_in_a_percentage_cell(desk):
    book = desk.workbook({"machines": [["Machine", "Efficiency %"], ["Saw", (1.25, "0%")]]})
    reading = read_plant([desk.files(), book])
    assert (hours(reading.plant), reading.warnings) == (1.6, ())


@pytest.mark.parametrize(("header", "cell"), [("Efficiency", "high"), ("Efficiency", "IE3"), ("Speed factor", "0")])
def test_an_efficiency_that_is_something_else_is_left_out(desk, header, cell):
    reading = desk.read(machines=f"machine,{header}\nSaw,{cell}\n")
    assert hours(reading.plant) == 2 and "The cell was left out" in reading.warnings[0].message


@pytest.mark.parametrize("cell", ["0", "-1", "0.0001", "5000", "1e400"])
def test_an_absurd_efficiency(desk, cell):
    (problem,) = desk.refusal(machines=f"machine,efficiency\nSaw,{cell}\n")
    assert problem.startswith("machines.csv row 2: efficiency")


@pytest.mark.parametrize("header", ["cycle_quantity", "Pieces per cycle"])
def test_a_part_cycle_counts_whole(desk, header):
    reading = desk.read(orders="order,product,quantity\nA,P,250\n", routings=CYCLES.format(header, 100))
    assert (hours(reading.plant), reading.warnings) == (6, ())


@pytest.mark.parametrize(("cell", "said"), [("0", "not above 0"), ("1e-300", "too small"), ("0.00001", "10 years")])
def test_an_absurd_cycle(desk, cell, said):
    (problem,) = desk.refusal(routings=CYCLES.format("cycle_quantity", cell))
    assert said in problem


def test_cycles_bring_a_huge_quantity_within_the_limit_and_a_slow_machine_does_not(desk):
    tables = {"orders": "order,product,quantity\nA,P,1000000\n", "routings": CYCLES.format("cycle_quantity", 100)}
    assert hours(desk.plant(**tables)) == 20_000
    assert 'the efficiency of "Saw"' in desk.refusal(**tables, machines="machine,efficiency\nSaw,10%\n")[0]


@pytest.mark.parametrize(
    ("header", "said"), [("Batch size", ('"Batch size"', '"cycle_quantity"')), ("cycle_quantity", ("does nothing",))]
)
def test_a_batch_size_beside_a_plain_duration(desk, header, said):
    routings = f"product,step,machine,Operation time (h),{header}\nP,1,Saw,2,100\n"
    (warning,) = desk.read(orders="order,product,quantity\nA,P,300\n", routings=routings).warnings
    assert all(words in warning.message for words in said)


def test_the_fastest_machine_of_a_group_gives_the_earliest_end(desk):
    machines = "machine,group,efficiency\nOld,Saw,50%\nNew,Saw,2\n"
    assert desk.warnings(machines=machines, orders="order,product,deadline\nA,P,1\n") == ""
    assert "ends hour 1 at best" in desk.warnings(machines=machines, orders="order,product,deadline\nA,P,0.9\n")


def test_start_within_holds_back_only_orders_with_no_release(desk):
    orders = "order,product,release,due\nA,P,,100\nB,P,0,100\nC,P,,\n"
    plant = desk.plant(orders=orders, settings="setting,value\nstart_within,2 days\n")
    assert [plant.release(order) / HOUR for order in plant.orders] == [52, 0, 0]
