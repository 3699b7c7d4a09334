import pytest

from scheduler.plant.model import Overtime, Pin
from scheduler.tables import InputError
from tests.plant.sketch import HOUR, down, order, settings, step
from tests.tables.updating.plants import DAY_SHIFT, PLANT

FULL = PLANT.replace(
    routings=(*PLANT.routings, step("Nut", 1, "Drill", 4)),
    families={"Bolt": "Steel"},
    overtime=(Overtime(machine="Saw", start=8 * HOUR, end=9 * HOUR),),
    pins=(Pin(order="007", step=2, machine="Drill"),),
    settings=settings(now=3, max_wait=5),
)


@pytest.mark.parametrize(
    ("name", "text", "left"),
    [
        ("news", "order,remove\nb,yes\n007,no\n", {"orders": FULL.orders[:1]}),
        ("news", "order,remove\n7,x\n", {"orders": FULL.orders[1:], "pins": (), "progress": ()}),
        ("news", "product,step,machine,remove\nNut,1,Drill,yes\n", {"routings": PLANT.routings}),
        ("news", "order,step,machine,duration,remove\nB,1,Drill,4,yes\n", {"routings": PLANT.routings}),
        ("products", "product,Delete\nBolt,yes\n", {"families": {}}),
        ("news", "from,to,remove\nBolt,Nut,yes\n", {"changeovers": ()}),
        ("news", "machine,from,remove\nSaw,4,yes\n", {"downtime": ()}),
        ("overtime", "machine,from,to,remove\nSaw,8,9,yes\n", {"overtime": ()}),
        ("progress", "order,step,machine,start,remove\n007,1,Saw,0,yes\n", {"progress": ()}),
        ("news", "order,step,remove\n007,2,yes\n", {"pins": ()}),
        ("settings", "setting,remove\nmax_wait,yes\n", {"settings": settings(now=3)}),
        ("news", "setting,value,remove\nmax_wait,5,yes\n", {"settings": settings(now=3)}),
    ],
)
def test_a_row_of_any_table_is_removed_by_its_key(add, name, text, left):
    assert add(text, name=name, plant=FULL).plant.model_dump() == FULL.replace(**left).model_dump()


def test_a_machine_takes_its_downtime_along_and_then_its_calendar_can_go(add):
    plant = DAY_SHIFT.replace(routings=(step("A", 1, "Spare", 1),), downtime=(down(4, 6, machine="Mill"),))
    texts = "machine,remove\nMill,yes\n", "calendar,days,from,to,remove\nDay,Mon-Fri,06:00,14:00,yes\n"
    plant = add(*texts, plant=plant).plant
    assert (list(plant.machine_named), plant.downtime, plant.shifts) == (["Spare"], (), ())


def test_removing_and_adding_a_row_clears_its_cells(add):
    plant = add("order,product,remove\n007,Bolt,\n007,,yes\n", plant=FULL).plant
    assert (plant.active_orders["007"], plant.pins) == (order("007", product="Bolt"), FULL.pins)


def test_a_removed_booking_is_not_assumed_again(add):
    assert add("order,step,machine,start,remove\n007,1,Saw,0,yes\n", name="progress").reported == {"007"}


@pytest.mark.parametrize(
    ("name", "text", "plant", "said"),
    [
        ("orders", "order,remove\nC,yes\n", FULL, "no row with this order in orders"),
        ("orders", "order,remove\nB,perhaps\n", FULL, "yes or no"),
        ("downtime", "machine,from,remove\nSaw,5,yes\n", FULL, "no row with this machine and from in downtime"),
        ("flat", "order,step,machine,duration,remove\nC,1,Saw,1,yes\n", FULL, "has no step to remove"),
        ("machines", "machine,remove\nSaw,yes\n", FULL, "cannot be removed while routings names it"),
        ("calendars", "calendar,days,from,to,remove\nDay,Mon-Fri,6,14,yes\n", DAY_SHIFT, "while machines names it"),
        ("settings", "setting,remove\nstart_within,yes\n", FULL, "is not set"),
        ("settings", "setting,remove\ntime_unit,yes\n", FULL, "cannot be removed"),
    ],
)
def test_a_removal_that_cannot_be_done_is_refused_at_its_row(add, name, text, plant, said):
    with pytest.raises(InputError, match=f"{name}.csv row 2 .*{said}"):
        add(text, name=name, plant=plant)


def test_in_a_plant_remove_is_a_column_of_the_planners_own(desk, add):
    plant = desk.plant(orders="order,product,remove\nA,P,yes\n")
    assert add(plant=plant).plant.orders == (order("A", product="P", extra={"remove": "yes"}),)
