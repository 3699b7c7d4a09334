"""What is refused, and what is only warned of."""

import pickle

import pytest

from scheduler.plant.consistency import InconsistentPlant, require_consistent
from scheduler.plant.model import Machine, Order, Plant, Routing
from scheduler.tables import InputError

ROUTING = "product,step,machine,duration"
TWO_STEPS = f"{ROUTING}\nP,1,Saw,2\nP,2,Mill,1\n"
PROGRESS = "order,step,machine,start,end,result\n"
SHIFTS = "calendar,days,from,to\n"


@pytest.mark.parametrize(
    ("table", "text", "row", "message"),
    [
        ("orders", "order,product,weight\nA,P,-1\n", 2, "negative"),
        ("orders", "order,product,due\nA,P,#REF!\n", 2, "shows the error #REF!"),
        ("orders", "order,product\nA,P\na ,P\n", 3, "twice, first in row 2"),
        ("orders", "order,product,due,Due\nA,P,1,2\n", 1, "two columns"),
        ("orders", "ordr,product\nA,P\n", 1, 'Is it "ordr"?'),
        ("routings", f"{ROUTING},cost\nP,1,Saw,2,-5\n", 2, "negative"),
        ("routings", f"{ROUTING},scrap_rate,rework_rate\nP,1,Saw,2,0.6,0.4\n", 2, "no chance of success"),
        ("routings", f"{ROUTING},scrap_rate\nP,1,Saw,2,100%\n", 2, "not below 100%"),
        (
            "routings",
            f"{ROUTING},scrap_rate\nP,1,Saw,2,0.97\nP,2,Saw,2,0.98\n",
            3,
            "1,717 attempts",
        ),  # (1 + 1/.03) / .02
        ("routings", f"{ROUTING},min_wait,max_wait\nP,1,Saw,2,5,4\n", 2, "swapped"),
        ("routings", f"{ROUTING},pausable\nP,1,Saw,2,maybe\n", 2, "yes or no"),
        ("routings", f"{ROUTING}\nP,1,Saw,2\nP,1,saw,3\n", 3, "twice"),
        ("routings", f"{ROUTING}\nP,1.5,Saw,2\n", 2, "whole number"),
        ("routings", f"{ROUTING}\nP,1,,2\n", 2, 'write "none"'),
        ("routings", "product,step,machine,duraton\nP,1,Saw,2\n", 1, 'Is it "duraton"?'),
        ("machines", "machine,calendar\nSaw,Days\n", 2, "not in the calendars table"),
        ("machines", "machine\nSaw\nNone\n", 3, "needs no machine"),
        ("machines", "machine\nSaw\nSAW\n", 3, "twice"),
        ("products", "product,family\nP,F\nP,G\n", 3, "already"),
        ("changeovers", "from,to,duration\nP,P,1\nP,P,2\n", 3, "twice"),
        ("calendars", f"{SHIFTS}Days,Mon-Fry,06:00,14:00\n", 2, "days of the week"),
        ("calendars", f"{SHIFTS}Days,Mon,06:00,25:00\n", 2, "time of day"),
        ("downtime", "machine,from,to\nSav,1,2\n", 2, "no machine or group"),
        ("downtime", "from,to\n3,2\n", 2, "ends before"),
        ("settings", "setting,value\ntimzone,UTC\n", 2, 'Did you mean "timezone"?'),
        ("settings", "setting,value\ntime_unit,weeks\n", 2, "seconds, minutes, hours or days"),
        ("settings", "setting,value\nmax_wait,1\nmax_wait,2\n", 3, "already set"),
    ],
)
def test_one_fault_gives_one_located_message(desk, table, text, row, message):
    (problem,) = desk.refusal(**{table: text})
    assert problem.startswith(f"{table}.csv row {row}: ") and message in problem


def test_a_safer_machine_rescues_a_hopeless_route(desk):
    routings = f"{ROUTING},scrap_rate\nP,1,Saw,2,0.97\nP,2,Saw,2,0.98\nP,2,Mill,2,0.1\n"
    assert len(desk.plant(routings=routings).routings) == 3


@pytest.mark.parametrize(
    ("rows", "row", "message"),
    [
        ("B,1,Saw,0,2,", 2, "not in the orders table"),
        ("A,3,Saw,0,2,", 2, "no step 3"),
        ("A,1,Sawn,0,2,", 2, 'Did you mean "Saw"?'),
        ("A,1,Saw,3,2,", 2, "ends before it starts"),
        ("A,1,Saw,0,2,\nA,1,Saw,2,4,", 3, "done twice"),
        ("A,2,Mill,0,2,", 2, "step 1 is not done"),
        ("A,1,Saw,0,2,rework\nA,2,Mill,2,3,", 3, "step 1 is not done"),
        ("A,1,Saw,0,2,\nA,2,Mill,2,3,scrapped\nA,2,Mill,3,4,", 4, "step 1 is not done"),
        ("A,1,Saw,0,,\nA,2,Mill,1,,", 3, "has no end"),
        ("A,1,Saw,0,12,", 2, "after now"),
        ("A,1,Saw,soon,2,\nA,2,Mill,2,3,", 2, "not a date"),
    ],
)
def test_progress_that_contradicts_itself(desk, rows, row, message):
    (problem,) = desk.refusal(routings=TWO_STEPS, progress=PROGRESS + rows, now=10)
    assert problem.startswith(f"progress.csv row {row}: ") and message in problem


def test_progress_that_only_breaks_the_plans_rules_is_a_fact(desk):
    rows = "A,1,Mill,0,0.5,Scrap\nA,1,Saw,1,9,\nA,2,Saw,8,9,rework\nA,2,Mill,9,,"
    plant = desk.plant(routings=TWO_STEPS, progress=PROGRESS + rows)
    assert [row.result for row in plant.progress] == ["scrapped", "ok", "rework", "ok"]


@pytest.mark.parametrize(
    ("orders", "message"), [("order\n", "no orders"), ("order,status\nA,Canceled\n", "every order is")]
)
def test_nothing_to_plan(desk, orders, message):
    (problem,) = desk.refusal(orders=orders)
    assert message in problem


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"orders": "order,product,deadlin\nA,P,5\n"}, 'Did you mean "deadline"?'),
        ({"orders": "order,product,Priority\nA,P,5\n"}, "1 may be the highest or the lowest"),
        ({"orders": "order,product,Priority\nA,P,High\n"}, 'Add a column "weight"'),
        ({"routings": f"{ROUTING},Operation\nP,1,Saw,2,10\n"}, '"Operation" was not'),
        ({"changeovers": "from,to,duration\nP,Red,1\n", "products": "product,colour\nP,Red\n"}, 'a "family" in'),
        ({"orders": "order,product,Due date,Ship date\nA,P,5,6\n"}, '"Due date" was read as due'),
        ({"orders": "order,product,status\nA,P,Completed\n"}, 'Only "cancelled"'),
        ({"orders": "order,product,release,due\nA,P,1,2.5\n"}, "ends hour 3 at best, 0.5 h late"),
        ({"orders": "order,product\nA,417\n", "routings": f"{ROUTING}\n00417,1,Saw,2\n"}, 'taken for "00417"'),
        ({"changeovers": "from,to,duration\nP,Gels,1\n"}, '"Gels" is no product or family'),
        ({"changeovers": "machine,from,to,duration\nSav,P,P,1\n"}, "this row is not used"),
        ({"changeovers": "from,to,duration\nF,F,1\n", "products": "product,family\nQ,F\n"}, '"P" has no family'),
        ({"routings": f"{TWO_STEPS}P,3,Saw,1800\n"}, "1,200 times the usual"),
        ({"routings": f"{ROUTING}\nP,1,Saw,\n"}, "takes no time"),
        ({"routings": f"{ROUTING}\nP,1,Saw,2\nP,1,Saw,2\n"}, "counts only once"),
        ({"routings": f"{ROUTING}\nP,1,Saw 1,2\nP,2,Saw-1,2\n"}, "count as two machines"),
        ({"routings": f"{ROUTING},Queue time\nP,1,Saw,2,4\n"}, '"Queue time" is not used'),
        ({"routings": "item,op,machine,run time\nP,1,Saw,2\n", "orders": "order,item,qty\nA,P,9\n"}, "per piece"),
        (
            {"orders": "order\nGear\n", "routings": f"{ROUTING}\nGear,1,Saw,2\nGaer,2,Saw,2\nGear,3,Saw,2\n"},
            '"Gear" has no step 2',
        ),
        ({"changeovers": ""}, "Did its export fail?"),
        ({"machines": "machine,capacity\nSaw,3\n"}, '"capacity" is not used'),
        ({"calendars": f"{SHIFTS}Days,Mon,06:00,14:00\n"}, "no machine has a calendar"),
        ({"downtyme": "from,to\n1,2\n"}, 'Did you mean "downtime"?'),
    ],
)
def test_a_doubt_gives_one_warning(desk, tables, message):
    (warning,) = desk.read(**tables).warnings
    assert message in warning.message


def test_words_beside_a_step_number_raise_no_doubt(desk):
    assert not desk.warnings(routings=f"{ROUTING},Operation\nP,10,Saw,2,Cut to length\n")


def test_a_priority_is_not_a_weight(desk):
    (order,) = desk.plant(orders="order,product,Priority\nA,P,5\n").orders
    assert (order.weight, order.extra) == (1, {"Priority": "5"})


def test_many_alike_do_not_bury_the_rest(desk):
    rows = "".join(f"{number},P,{{0}}\n" for number in range(200))
    warnings = desk.read(orders="order,product,due\n" + rows.format(1)).warnings
    assert len(warnings) == 5 and warnings[-1].message.endswith("Likewise in 195 more places.")
    unreadable = "".join(f"{number},P,x{number}\n" for number in range(200))
    with pytest.raises(InputError) as caught:
        desk.read(orders="order,product,due\n" + unreadable, routings=f"{ROUTING}\nP,1,Saw,-1\n")
    text = str(pickle.loads(pickle.dumps(caught.value)))
    assert "201 problems" in text and "routings.csv row 2" in text and len(text.splitlines()) < 55


def test_one_mistake_in_many_rows_is_one_line(desk):
    rows = "".join(f"P,{step},Sav,1\n" for step in range(1, 10))
    with pytest.raises(InputError) as caught:
        desk.read(routings=f"{ROUTING}\n{rows}", machines="machine\nSaw\nMill\n")
    _, line = str(caught.value).splitlines()
    assert len(caught.value.problems) == 9
    assert line.startswith("  routings.csv row 2 ") and line.endswith("Also in rows 3, 4, 5, 6, 7 and 3 more.")


def test_a_plant_built_in_python_gets_the_same_checks():
    plant = Plant(
        orders=(Order(name="A", product="Gel"), Order(name="B", product="Soap")),
        routings=(Routing(product="Gel", step=1, machine="Filer"),),
        machines=(Machine(name="Filler", calendar="Days"),),
    )
    with pytest.raises(InconsistentPlant) as caught:
        require_consistent(plant)
    assert [(fault.table, fault.position) for fault in caught.value.found] == [
        ("orders", 1),
        ("routings", 0),
        ("machines", 0),
    ]
    assert 'routings[0]: machine "Filer" is not in the machines table. Did you mean "Filler"?' in str(caught.value)
