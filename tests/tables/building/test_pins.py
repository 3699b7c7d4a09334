import pytest

from scheduler.plant.model import Pin
from scheduler.tables import InputError, read_plant

HOUR = 3600
PINS = "order,step,machine,start\n"
SHOP = {
    "machines": "machine,group\nSaw 1,Saw\nSaw 2,Saw\nMill,\n",
    "routings": "product,step,machine,duration\nP,1,Saw,2\nP,2,Mill,1\n",
}


@pytest.mark.parametrize(
    ("name", "text", "machine", "start"),
    [
        ("pins", f"{PINS}a,1,saw 2,3\n", "Saw 2", 3 * HOUR),
        ("pins", "order,step,start\nA,1,3\n", None, 3 * HOUR),
        ("Pinned operations", "Job,Op No,Work Center\nA,1,Saw\n", "Saw", None),
        ("pins", "order,step,product,machine,start,duration\nA,1,P,Saw 1,0,2\n", "Saw 1", 0),
    ],
)
def test_a_pin(desk, name, text, machine, start):
    assert desk.plant(**SHOP, **{name: text}).pins == (Pin(order="A", step=1, machine=machine, start=start),)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,3,Mill,", "has no step 3"),
        ("B,1,Saw,", "not in the orders table"),
        ("A,1,,", "neither a machine nor a start"),
        ("A,1,,soon", "is not a date"),
        ("A,1,,999999", "limit of 10 years"),
        ("A,1,Saw,\nA,1,,4", "pinned twice, first in row 2"),
    ],
)
def test_one_fault_in_a_pin_gives_one_error(desk, rows, message):
    (problem,) = desk.refusal(**SHOP, pins=PINS + rows)
    assert problem.startswith("pins.csv row ") and message in problem


def test_a_pin_on_a_machine_that_cannot_run_the_step_is_refused_at_its_cell(desk):
    sheets = {name: [line.split(",") for line in text.splitlines()] for name, text in SHOP.items()}
    sheets |= {"orders": [["order", "product"], ["A", "P"]], "pins": [["order", "step", "machine"], ["A", 1, "Mill"]]}
    with pytest.raises(InputError, match=r'pins!C2 +"Mill" cannot run step 1'):
        read_plant([desk.workbook(sheets)])


def test_a_start_before_now_lapses_with_a_warning_unless_the_step_has_begun(desk):
    tables = SHOP | {"pins": f"{PINS}A,1,Saw 2,1\n", "now": 2}
    ((place, message),) = desk.read(**tables).warnings
    assert place == ("pins.csv", None, 2, 4) and "lapses" in message and 'stays on "Saw 2"' in message
    assert desk.warnings(**tables, progress=f"{PINS}A,1,Saw 1,0\n") == ""


def test_a_plant_that_makes_pins(desk):
    plant = desk.plant(orders=None, routings=None, pins="order,step,machine,duration\nA,1,Lathe,2\n")
    assert (plant.pins, plant.routings[0].machine) == ((), "Lathe")


def test_a_booking_far_after_all_others_may_be_a_pin(desk):
    tables = SHOP | {"settings": "start,2027-03-01 06:00\n"}
    tables["progress"] = "order,step,machine,start,end\nA,1,Saw 1,2027-03-19 08:00,2027-03-19 12:00\n"
    said = desk.warnings(**tables)
    assert "this one row moves now to Fri 2027-03-19 12:00" in said and '"pins"' in said
    assert desk.warnings(**tables, now="2027-03-19 12:00") == ""
