"""Tables in other shapes than the contract's."""

import pytest

from scheduler.plant.changeovers import ChangeoverRules
from scheduler.tables import InputError, read_plant

HOUR = 3600
TWO_PRODUCTS = "product,step,machine,duration\nP,1,Saw,2\nQ,1,Saw,2\nQ,2,Mill 2,1\n"


def steps(plant):
    return [(row.product, row.step, row.machine, row.duration / HOUR) for row in plant.routings]


def rules(plant):
    return {(row.machine, row.source, row.target): row.duration / HOUR for row in plant.changeovers}


def test_titles_totals_and_footers_are_skipped(desk):
    reading = desk.read(
        orders="Open orders;;Page 1\n\nOrder;Item;Qty\n-----;----;---\nA;P;5\nSubtotal;;5\n"
        "Open orders;;Page 2\nOrder;Item;Qty\nTotal Energy;P;7\n;;12\n\nPrinted on 3 May\n"
    )
    assert [(order.name, order.quantity) for order in reading.plant.orders] == [("A", 5), ("Total Energy", 7)]
    assert "skipped as total: rows 6, 10" in reading.sheets[0].notes


def test_a_row_that_lost_its_order_is_not_taken_for_a_total(desk):
    assert desk.refusal(orders="order,product,quantity\nA,P,1\n,P,2\n") == [
        "orders.csv row 3: order is empty. Fill it in, or delete the row."
    ]


@pytest.mark.parametrize(
    "routings",
    [
        "Item,Op,Resource,Run time\n,,,min\nP,1,Saw,90\n",
        "All times in minutes\nItem,Op,Resource,Run time\nP,1,Saw,90\n",
        "Item,Op,Resource,Run time,UoM\nP,1,Saw,90,MIN\n",
        "Item,Op,Resource,Setup (min),Run hours\nP,1,Saw,30,1\n",
        "Item,Resource,Hours\nP,Saw,1.5\n",
        "Item,Operation,Operation No.,Resource,Hours\nP,Cut,1,Saw,1.5\n",
    ],
)
def test_an_hour_and_a_half_on_the_saw(desk, routings):
    assert steps(desk.plant(routings=routings)) == [("P", 1, "Saw", 1.5)]


def test_names_that_look_like_units_are_data(desk):
    assert [
        order.name
        for order in desk.plant(orders="order,product\nD,S\n", routings="part,op,line,time\nS,1,M,1\n").orders
    ] == ["D"]


def test_an_unknown_unit_is_not_taken_for_hours(desk):
    assert "names a unit" in desk.refusal(routings="product,step,machine,duration (shifts)\nP,1,Saw,2\n")[0]


def test_lists_of_machines(desk):
    plant = desk.plant(
        routings='product,step,machine,duration\nP,1,"m1, M2",2\nP,2,M2 / M3,1\nP,3,"Mill, large",1\nP,4,None,1\n',
        machines='machine\nM1\nM2\nM3\n"Mill, large"\n',
    )
    assert [list(allowed) for allowed in plant.routes["P"].values()] == [
        ["M1", "M2"],
        ["M2", "M3"],
        ["Mill, large"],
        ["none"],
    ]


def test_a_wrong_name_in_a_list_is_the_one_reported(desk):
    (problem,) = desk.refusal(
        routings='product,step,machine,duration\nP,1,"Saw, Mil",2\n', machines="machine\nSaw\nMill\n"
    )
    assert '"Mil" is not' in problem and '"Mill"?' in problem


def test_a_product_printed_only_on_its_first_row(desk):
    reading = desk.read(routings="product,step,machine,duration\nP,1,Saw,2\n,2,Mill,1\n")
    assert steps(reading.plant) == [("P", 1, "Saw", 2), ("P", 2, "Mill", 1)]
    assert "row above" in reading.warnings[0].message
    assert "product is empty" in desk.refusal(routings="product,step,machine,duration\nP,2,Saw,2\n,1,Mill,1\n")[0]


def test_stages_by_name_run_in_the_order_of_their_rows(desk):
    plant = desk.plant(routings="product,stage,unit,hours\nP,Mix,M1,2\nP,Mix,M2,3\nP,Dry,D1,1\n")
    assert steps(plant) == [("P", 1, "M1", 2), ("P", 1, "M2", 3), ("P", 2, "D1", 1)]


def test_steps_are_not_guessed_from_rows(desk):
    assert (
        'no column "step". Is it "stepp"?'
        in desk.refusal(routings="product,stepp,machine,duration\nP,1,A,2\nP,1,B,2\n")[0]
    )


@pytest.mark.parametrize(
    ("routings", "expected"),
    [
        (
            "product,step,note,Saw,Mill (min)\nP,1,cut,2,180\nP,2,drill,-,60\n",
            [(1, "Saw", 2), (1, "Mill", 3), (2, "Mill", 1)],
        ),
        ("product,step,duration,Saw,Mill\nP,1,2,x,x\nP,2,1,,x\n", [(1, "Saw", 2), (1, "Mill", 2), (2, "Mill", 1)]),
        ("product,Saw,Mill\nP,2,1\n", [(1, "Saw", 2), (2, "Mill", 1)]),
    ],
)
def test_a_column_per_machine(desk, routings, expected):
    assert [row[1:] for row in steps(desk.plant(routings=routings))] == expected


@pytest.mark.parametrize(
    ("name", "text", "machine"),
    [
        ("changeovers", ",P,Q\nP,,1\nQ,2,-\n", None),
        ("changeovers", "to \\ from,P,Q\nP,,2\nQ,1,\n", None),
        ("Setup matrix", "Times in minutes\n\n,,P,Q\n,P,,60\n,Q,120,\n", None),
        ("Changeovers Mill 2", "from/to,P,Q\nP,,1\nQ,2,\n", "Mill 2"),
        ("changeovers_saw", "from,to,duration\nP,Q,1\nQ,P,2\n", "Saw"),
        ("Saw", "from/to,P,Q\nP,,1\nQ,2,\n", "Saw"),
        ("changeovers", "Saw,P,Q\nP,,1\nQ,2,\n", "Saw"),
        ("changeovers", "machine,from,P,Q\nSaw,P,,1\nSaw,Q,2,\n", "Saw"),
    ],
)
def test_changeover_matrices(desk, name, text, machine):
    reading = desk.read(routings=TWO_PRODUCTS, **{name: text})
    assert rules(reading.plant) == {(machine, "P", "Q"): 1, (machine, "Q", "P"): 2}
    assert reading.warnings == ()


@pytest.mark.parametrize("corner", ["", "from/to"])
def test_matrices_under_each_other_with_numbered_products(desk, corner):
    plant = desk.plant(
        orders="order,product\nA,1\n",
        routings="product,step,machine,duration\n1,1,Saw,2\n2,1,Mill,2\n",
        changeovers=f"Saw\n{corner},1,2\n1,1,2\n2,2,1\n\nMachine: Mill\n{corner},1,2\n1,,3\n2,4,\n",
    )
    assert rules(plant) == {
        **{("Saw", "1", "1"): 1, ("Saw", "1", "2"): 2, ("Saw", "2", "1"): 2, ("Saw", "2", "2"): 1},
        **{("Mill", "1", "2"): 3, ("Mill", "2", "1"): 4},
    }


def test_a_matrix_of_costs_joins_that_of_times(desk):
    tables = {"Changeover times": "from/to,Q\nP,1\n", "Changeover costs": "from/to,Q\nP,50\n"}
    (rule,) = desk.plant(routings=TWO_PRODUCTS, **tables).changeovers
    assert (rule.duration, rule.cost) == (HOUR, 50)


def test_a_matrix_for_an_unknown_machine_is_not_applied_silently(desk):
    warnings = desk.warnings(routings=TWO_PRODUCTS, **{"Changeovers Sav2": "from/to,Q\nP,1\n"})
    assert "names no machine or group" in warnings


def test_flat_orders_of_one_product_keep_their_own_times_and_its_changeovers(desk):
    plant = desk.plant(
        orders=None,
        routings=None,
        export="Order,Part,Op,Machine,Hours\nA,P,1,Saw,2\nB,P,1,Saw,5\nC,Q,1,Saw,1\nD,P,1,Saw,2\n",
        products="product,family\nP,Steel\nQ,Brass\n",
        changeovers="from,to,duration\n*,*,1\nBrass,Steel,3\n",
    )
    a, b, c, d = (order.product for order in plant.orders)
    assert (a, d) == ("P", "P")
    assert [plant.routes[product][1]["Saw"].duration / HOUR for product in (a, b, c)] == [2, 5, 1]
    between = ChangeoverRules(plant).between
    assert between("Saw", a, b) is None
    assert [between("Saw", *pair).duration / HOUR for pair in ((b, c), (c, b), (c, a))] == [1, 3, 3]


def test_order_headers_with_their_own_operations(desk):
    plant = desk.plant(
        orders="order,product,due\nA,P,9\n", routings=None, operations="order,step,machine,duration\nA,1,Saw,2\n"
    )
    assert (plant.orders[0].due, steps(plant)) == (9 * HOUR, [("P", 1, "Saw", 2)])


def test_a_flat_order_has_one_weight_and_its_last_steps_due_date(desk):
    flat = "job,op,machine,hours,due,weight\nA,1,Saw,2,3,1\nA,2,Mill,1,8,{}\n"
    assert desk.plant(orders=None, routings=None, jobs=flat.format("")).orders[0].due == 8 * HOUR
    assert "weight differs" in desk.refusal(orders=None, routings=None, jobs=flat.format(2))[0]


def test_standing_data_in_a_workbook_and_orders_beside_it(desk):
    standing = desk.workbook({"Routing": [["Part", "Op", "Machine", "Hours"], ["P", 1, "Saw", 2]]})
    orders = desk.files(**{"export 0312": "WO,Part,Qty\n7,p,3\n"}) / "export 0312.csv"
    order = read_plant([standing, orders]).plant.orders[0]
    assert (order.name, order.product, order.quantity) == ("7", "P", 3)


def test_a_mapping_in_the_config(desk):
    options = {
        "sheets": {"HEAD": "orders", "oper.csv": "routings", "machines": "ignore"},
        "columns": {
            "orders": {"AUFNR": "order", "MATNR": "product", "Prio": "weight", "Weight": "extra", "Due": "ignore"},
            "routings": {"MATNR": "product", "VORNR": "step", "ARBPL": "machine", "VGW02": "duration (min)"},
        },
    }
    tables = {"head": "AUFNR,MATNR,Prio,Weight,Due\nA,P,4,80,x\n", "oper": "MATNR,VORNR,ARBPL,VGW02\nP,10,Saw,30\n"}
    plant = desk.plant(options=options, orders=None, routings=None, machines="nonsense\n", **tables)
    assert (plant.orders[0].weight, plant.orders[0].extra, steps(plant)) == (
        4,
        {"Weight": "80"},
        [("P", 10, "Saw", 0.5)],
    )
    assert 'Did you mean "weight"?' in desk.refusal(options={"columns": {"orders": {"Prio": "wieght"}}})[0]


def test_a_copy_or_an_old_schedule_beside_the_tables_is_not_read(desk):
    reading = desk.read(**{"orders old": "order,product\nZ,P\n", "plan": "order,step,machine,start,end\nA,1,Saw,0,2\n"})
    assert (len(reading.plant.orders), reading.plant.progress) == (1, ())
    assert [warning.place.file for warning in reading.warnings] == ["orders old.csv", "plan.csv"]


@pytest.mark.parametrize(
    "settings",
    [
        "Time unit,Min\nMax wait (h),2\n",
        "time_unit,max_wait\nminutes,120\n",
        "Parameter;Value\nmax_wait;120\nunit;min\n",
    ],
)
def test_settings_in_other_shapes(desk, settings):
    plant = desk.plant(settings=settings)
    assert (plant.settings.max_wait, plant.routings[0].duration) == (2 * HOUR, 120)


def test_a_list_of_holidays(desk):
    (down,) = desk.plant(settings="start,2027-03-25\n", holidays="Date,Holiday\n2027-03-26,Good Friday\n").downtime
    assert (down.machine, down.start, down.end, down.reason) == (None, 24 * HOUR, 48 * HOUR, "Good Friday")


def test_a_classic_job_shop(tmp_path):
    (tmp_path / "tiny").write_text("#+++++\n# instance tiny\n2 2\n0 3  1 2\n1 4  0 1\n")
    plant = read_plant([tmp_path / "tiny"]).plant
    assert steps(plant) == [("J1", 1, "M0", 3), ("J1", 2, "M1", 2), ("J2", 1, "M1", 4), ("J2", 2, "M0", 1)]
    assert plant.makespan_weight == 1


@pytest.mark.parametrize(("name", "first_line"), [("tiny.fjs", "2 2 1.33"), ("tiny.fjs", "2\t2"), ("tiny.txt", "2 2")])
def test_a_flexible_job_shop(tmp_path, name, first_line):
    (tmp_path / name).write_text(f"{first_line}\n2  2 1 3 2 5  1 2 2\n1  1 1 4\n")
    plant = read_plant([tmp_path / name]).plant
    assert steps(plant) == [("J1", 1, "M1", 3), ("J1", 1, "M2", 5), ("J1", 2, "M2", 2), ("J2", 1, "M1", 4)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n1 1 1 4\n", "row 1 .*announces 2 jobs"),
        ("1 2\n2 1 1 4\n", "row 2 .*missing"),
        ("1 2\n1 1 7 4\n", "machine 7"),
    ],
)
def test_a_damaged_instance(tmp_path, text, message):
    (tmp_path / "bad.fjs").write_text(text)
    with pytest.raises(InputError, match=message):
        read_plant([tmp_path / "bad.fjs"])


def test_a_table_pasted_with_its_code_fence(desk):
    assert list(desk.plant(machines="```csv\nmachine,group\nSaw,\n```\n").machine_named) == ["Saw"]
