"""Crews, tools and needs, in their own tables and as planners keep them."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from scheduler.cli.app import app
from scheduler.plant.changeovers import ChangeoverRules
from scheduler.plant.model import Crew, Need, Tool
from scheduler.tables import read_plant, write_plant

MOULDING = Path(__file__).parents[3] / "data" / "moulding"
MACHINES = "machine,group\nSaw 1,Saw\nSaw 2,Saw\nMill,\n"
STAFF = "crew,size\nAnna,1\nBen,1\n"


def with_column(header, cell):
    return f"product,step,machine,duration,{header}\nP,1,Saw,2,{cell}\n"


def people(plant, machine="Saw", product="P", step=1):
    return dict(plant.demand(product, step, machine).work)


def tools(plant, machine="Saw", product="P"):
    return [name for name, _ in plant.demand(product, 1, machine).tools]


def saved(plant, tmp_path):
    write_plant(plant, tmp_path / "saved")
    return read_plant([tmp_path / "saved"]).plant


def test_the_example_reads_without_a_warning_and_is_saved_as_it_is(tmp_path):
    reading = read_plant([MOULDING])
    assert reading.warnings == ()
    assert reading.plant.demand("Lid", 10, "Press 2") == ((("Moulding", 0.5),), (("Setting", 1),), (("Lid mould", 1),))
    assert saved(reading.plant, tmp_path).model_dump() == reading.plant.model_dump()
    assert '"Moulding, Setting"' in (tmp_path / "saved" / "crews.csv").read_text()


def test_check_counts_people_and_tools():
    assert "5 people in 3 crews, 3 tools." in CliRunner().invoke(app, ["check", str(MOULDING)]).output


def test_other_names_and_spellings_meet(desk):
    plant = desk.plant(
        Teams="Team,Headcount,Qualification\nSetters,2,Turning; milling\n",
        Moulds="Mould No.,Qty\nF-7,2\n",
        needs="Skill,Item,Work center,Qty,When\n MILLING ,p,saw,2,Setup\nf-7,*,all,,\n",
        downtime='machine,from,to,amount\n"setters, F-7",1,2,1\n',
    )
    assert plant.crews == (Crew(name="Setters", size=2, skills=("Turning", "milling")),)
    assert plant.tools == (Tool(name="F-7", count=2),)
    assert plant.needs[0] == Need(need="milling", product="P", machine="Saw", amount=2, during="changeover")
    assert plant.needs[1] == Need(need="F-7")
    assert [(row.machine, row.amount) for row in plant.downtime] == [("Setters", 1), ("F-7", 1)]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"crews": STAFF, "needs": "need\nWelding\n"}, "needs.csv row 2: nobody has the skill"),
        ({"needs": "need,machine\nWelding,Saw\n"}, "needs.csv row 2: nobody has the skill"),
        ({"crews": STAFF, "routings": with_column("Operator", "Ana")}, 'Did you mean "Anna"?'),
        ({"crews": STAFF, "routings": with_column("Operator,Operators", "Anna,2")}, "routings.csv row 2: step 1"),
        ({"crews": "crew,calendar\nAnna,Night\n"}, 'crews.csv row 2: calendar "Night"'),
        ({"crews": STAFF, "downtime": "machine,from,to,amount\nSaw,1,2,1\n"}, "downtime.csv row 2: amount"),
    ],
)
def test_a_mistake_is_refused_where_it_stands(desk, tables, said):
    (problem,) = desk.refusal(**tables)
    assert said in problem


def test_a_need_that_a_column_implies_is_refused_at_that_cell(desk):
    routings = [["product", "step", "machine", "duration", "Crew", "Crew size"], ["P", 1, "Saw", 2, "Anna", 3]]
    path = desk.workbook({"orders": [["order"], ["P"]], "routings": routings, "crews": [["crew"], ["Anna"]]})
    with pytest.raises(ValueError, match=r"routings!F2 .*needs 3"):
        read_plant([path])


@pytest.mark.parametrize(
    ("header", "cell", "asked", "sizes"),
    [
        ("Operator", "Anna", {"Anna": 1}, {"Anna": 1}),
        ("Operator No.", "4711", {"4711": 1}, {"4711": 1}),
        ("Operator", '"Ben, Anna"', {"Anna or Ben": 1}, {"Anna": 1, "Ben": 1}),
        ("Operators", "Anna + Ben", {"Anna": 1, "Ben": 1}, {"Anna": 1, "Ben": 1}),
        ("Crew,No. of operators", "Welders,3", {"Welders": 3}, {"Welders": 3}),
        ("Operator,Operators", 'Anna,"0,5"', {"Anna": 0.5}, {"Anna": 1}),
        ("Operator,Operators", "Anna,5E-01", {"Anna": 0.5}, {"Anna": 1}),
        ("Operator,Operators", "Anna,50%", {"Anna": 0.5}, {"Anna": 1}),
        ("Operator", "unmanned", {}, {}),
        ("Operator", "tbd", {}, {}),
    ],
)
def test_a_column_of_people_needs_no_crews_table(desk, tmp_path, header, cell, asked, sizes):
    reading = desk.read(routings=with_column(header, cell))
    plant = reading.plant
    assert people(plant) == asked and {crew.name: crew.size for crew in plant.crews} == sizes
    assert reading.warnings == () and any("one person" in note for note in reading.sheets[1].notes) == bool(sizes)
    assert saved(plant, tmp_path).model_dump() == plant.model_dump()


def test_a_list_and_rows_that_differ_only_in_the_operator_are_a_choice(desk):
    plant = desk.plant(routings=with_column("Operator", "anna") + "P,1,Saw,2,Ben\n", crews=STAFF + "Cleo,1\n")
    assert people(plant) == {"Anna or Ben": 1} and plant.serving["Anna or Ben"] == ("Anna", "Ben")


def test_a_number_alone_is_anybody(desk):
    plant = desk.plant(routings=with_column("Operator", "2"), crews=STAFF)
    assert people(plant) == {"Any operator": 2} and plant.serving["Any operator"] == ("Anna", "Ben")


def test_a_need_of_one_alternative_stays_with_it(desk):
    routings = with_column("Operator,Mould", 'Anna,"F-7, Gauge"') + "P,1,Saw 2,2,Ben,\nP,1,Mill,3,,\n"
    plant = desk.plant(routings=routings, machines=MACHINES)
    assert [people(plant, name) for name in ("Saw 1", "Saw 2", "Mill")] == [{"Anna": 1}, {"Ben": 1}, {}]
    assert [tools(plant, name) for name in ("Saw 1", "Saw 2")] == [["F-7", "Gauge"], []]


def test_the_routing_beats_the_machine_and_nothing_is_asked_twice(desk):
    plant = desk.plant(
        routings=with_column("Operator,Tool", "Anna,Jig") + "P,2,Saw,1,,\nP,3,Saw,1,Ben,\n",
        machines="machine,Operator,Fixture\nSaw,Ben,Jig\n",
        needs="need,step\nBen,3\n",
    )
    assert [people(plant, step=step) for step in (1, 2, 3)] == [{"Anna": 1}, {"Ben": 1}, {"Ben": 1}]
    assert plant.demand("P", 1, "Saw").tools == plant.demand("P", 2, "Saw").tools == (("Jig", 1),)


@pytest.mark.parametrize("changeovers", [None, "from,to,duration\nLid,Cup,1\n*,*,2\n"])
@pytest.mark.parametrize("families", [None, "product,family\nLid,Tops\n"])
def test_orders_of_one_product_on_a_flat_sheet_keep_their_own_moulds(desk, tmp_path, changeovers, families):
    flat = "Order,Item,Mould,Machine,Hours\nK1,Lid,F-7,Saw,8\nK2,Lid,F-8,Saw,8\nK3,Cup,F-7,Saw,6\n"
    tables = {"crews": STAFF, "needs": f"need,product\nAnna,{'Tops' if families else 'Lid'}\n", "products": families}
    plant = saved(desk.plant(orders=flat, routings=None, changeovers=changeovers, **tables), tmp_path)
    products = [order.product for order in plant.orders]
    assert [tools(plant, product=name) for name in products] == [["F-7"], ["F-8"], ["F-7"]]
    assert [people(plant, product=name) for name in products] == [{"Anna": 1}, {"Anna": 1}, {}]
    assert plant.orders[1].extra == {"Mould": "F-8"}
    rules = ChangeoverRules(plant)
    assert rules.between("Saw", products[0], products[1]) is None
    assert not changeovers or rules.between("Saw", products[1], "Cup").duration == 3600


@pytest.mark.parametrize(
    "matrix",
    [
        "Operator,Saw,Mill\nAnna,x,\nBen,1,yes\n",
        "Who can run what\n,saw,mill\nAnna,X,no\nBen,3,✓\n",
        "Machine,Anna,Ben\nSaw,x,x\nMill,,x\n",
        ",Anna,Ben\nSaw,x,x\nMill,,x\n",
        "Operator,Machine\nAnna,Saw\nBen,Saw\nBen,Mill\n",
    ],
)
@pytest.mark.parametrize("crews", [None, STAFF])
def test_a_ticked_machine_needs_one_of_its_people(desk, matrix, crews):
    reading = desk.read(machines=MACHINES, skills=matrix, crews=crews)
    plant = reading.plant
    assert plant.crews == (Crew(name="Anna", skills=("Saw",)), Crew(name="Ben", skills=("Saw", "Mill")))
    assert (people(plant, "Saw 2"), people(plant, "Mill"), reading.warnings) == ({"Saw": 1}, {"Mill": 1}, ())


def test_a_matrix_of_skills_groups_and_machines(desk):
    plant = desk.plant(
        machines="machine,group,Operators\nSaw 1,Saw,0.5\nSaw 2,Saw,\nMill,,\n",
        skills="Name,Saw 2,Saw,Lifting\nAnna,x,,\nBen,,x,x\n",
        needs="need,machine\nlifting,Mill\n",
    )
    assert [people(plant, name) for name in ("Saw 1", "Saw 2", "Mill")] == [{"Saw": 0.5}, {"Saw 2": 1}, {"Lifting": 1}]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"Staff": "Name,Shift,Phone\nAnna,A,1234\n,B,\n"}, "was not read as crews"),
        ({"Tools": "Tool,Count\nHammer,-1\n"}, "was not read as tools"),
        ({"Tools": "Supplier,Price\nAcme,3\n"}, "was not read as tools"),
        ({"Needs": "Need,Quantity\nSteel,40\n"}, "was not read as needs"),
        ({"Absences": "Name,From,To\nAnna,1,2\n"}, "was not read as downtime"),
        ({"routings": with_column("Operators", "2")}, "nothing says how many people"),
        ({"routings": with_column("Skill", "High")}, "no table says who has"),
        ({"routings": with_column("Tool required", "yes")}, "does not say which tool"),
    ],
)
def test_what_only_resembles_people_and_tools_is_left_out(desk, tables, said):
    reading = desk.read(**tables)
    assert reading.plant.model_dump() == desk.plant().model_dump()
    assert [said in warning.message for warning in reading.warnings] == [True]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"downtime": "machine,from,to,Amount\nSaw,1,2,0\n"}, "the plant has none"),
        ({"routings": with_column("Operator", "Ana"), "Staff": "Name\nAnna\n"}, 'one more person. Did you mean "Anna"'),
        ({"routings": with_column("Operator", "Anna"), "Staff": "Name,Shift\nAnna,B\n"}, '"Shift" is not used'),
        ({"routings": with_column("Operator,Tool", "Hand,Hand")}, "not taken for a tool"),
        ({"routings": with_column("Operator,Crew size", "Anna,some")}, "no number of people"),
        ({"routings": with_column("Tool", "F1 or F2")}, "all of these tools"),
        ({"skills": "Operator,Saw,Mill\nAnna,x,\n"}, 'nothing is ticked under "Mill"'),
        ({"routings": with_column("Operator", "#REF!")}, "shows an error"),
        ({"crews": "crew\nTeam\nTeam.\n", "needs": "need\nTeam\n"}, "count as two"),
        ({"skills": "Shift,Saw\nEarly,x\n"}, "was not read as crews"),
        ({"crews": STAFF}, "no step needs any of these crews"),
        ({"crews": STAFF, "needs": "need,during\nAnna,changeover\n"}, "no changeovers"),
        ({"crews": STAFF, "needs": "need,product,machine\nAnna,P,Mill\n", "machines": MACHINES}, "never runs on"),
        ({"crews": STAFF, "needs": "need,machine,amount\nAnna,Saw 1,2\n", "machines": MACHINES}, "other machines"),
        ({"crews": "crew\nSaw\n", "needs": "need\nSaw\n", "downtime": "machine,from,to\nSaw,1,2\n"}, "holds for both"),
    ],
)
def test_a_doubt_is_a_warning(desk, tables, said):
    assert said in desk.warnings(**tables)


def test_whoever_booked_a_row_is_not_needed_for_it(desk):
    reading = desk.read(
        orders="order,product,Operator\nA,P,Anna\n",
        progress="order,step,machine,start,end,Operator\nA,1,Saw,0,1,Ben\n",
        downtime="machine,from,to,Operator\nSaw,3,4,Ben\n",
    )
    plant = reading.plant
    assert (plant.crews, plant.needs, reading.warnings) == ((), (), ())
    assert plant.orders[0].extra == {"Operator": "Anna"} and plant.downtime[0].machine == "Saw"


def test_absences_and_overtime_may_name_people_in_a_column_of_their_own(desk):
    plant = desk.plant(
        routings=with_column("Operator", "Anna"),
        Absences="Name,From,To\nanna,1,2\n",
        overtime="Machine,Employee,From,To\nSaw,Anna,3,4\n",
    )
    assert [row.machine for row in (*plant.downtime, *plant.overtime)] == ["Anna", "Saw", "Anna"]


def test_the_config_names_or_silences_a_column(desk):
    mapping = {"columns": {"routings": {"Who": "operator", "Tool": "ignore"}}}
    plant = desk.read(mapping, routings=with_column("Who,Tool", "Anna,Jig")).plant
    assert (people(plant), plant.tools) == ({"Anna": 1}, ())
