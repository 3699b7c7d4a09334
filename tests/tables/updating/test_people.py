"""News about people and tools."""

from pathlib import Path

import pytest

from scheduler.plant.model import Crew, Tool
from scheduler.tables import InputError, read_plant

DATA = Path(__file__).parents[3] / "data"


@pytest.fixture
def news(add):
    plant = read_plant([DATA / "moulding"]).plant
    return lambda *texts, name="news": add(*texts, name=name, plant=plant)


def test_the_manuals_absences(news):
    update = news((DATA / "absences.csv").read_text(), name="absences")
    assert [(row.machine, row.amount) for row in update.plant.downtime] == [("Operator 2", None), ("Cup mould", 1)]
    assert update.warnings == ()


@pytest.mark.parametrize(
    ("name", "header"), [("news", "machine"), ("news", "crew"), ("sick", "Name"), ("operator ill", "Operator")]
)
def test_somebody_is_ill(news, name, header):
    plant = news(f"{header},from,to\noperator 1,2027-03-02,2027-03-03\n", name=name).plant
    assert [row.machine for row in plant.downtime] == ["Operator 1"] and len(plant.crews) == 4


def test_hours_outside_a_crews_shift_are_overtime_only_if_named_so(news):
    text = "crew,from,to\nPackers,2027-03-06 06:00,2027-03-06 12:00\n"
    assert [row.machine for row in news(text, name="overtime").plant.overtime] == ["Packers"]
    with pytest.raises(InputError, match="downtime or overtime"):
        news(text)


def test_crews_and_tools_are_added_and_changed_by_their_keys(news):
    update = news("crew,calendar,size,skills\npackers,late,3,\nOperator 3,Late,,setting\n", "tool,count\nlid mould,2\n")
    assert [(crew.calendar, crew.size) for crew in update.plant.crews[2:4]] == [("Early", 2), ("Late", 3)]
    assert update.plant.crews[4] == Crew(name="Operator 3", calendar="Late", skills=("Setting",))
    assert update.plant.tools[0] == Tool(name="Lid mould", count=2) and update.warnings == ()


def test_a_crew_without_its_calendar_is_more_people_and_says_so(news):
    assert "adds people who are always at work" in news("crew,size\nPackers,3\n").warnings[0].message


def test_a_need_changes_its_amount_or_goes(news):
    plant = news("need,machine,during,amount,remove\nMoulding,Press,work,1,\nSetting,Press,changeover,,yes\n").plant
    assert plant.demand("Lid", 10, "Press 1")[:2] == ((("Moulding", 1),), ())


def test_a_person_leaves_with_their_absences_unless_they_are_the_last_with_a_skill(news):
    leaves = "crew,calendar,remove\nOperator {},{},yes\n"
    plant = news("machine,from,to\nOperator 2,2027-03-02,2027-03-03\n", leaves.format(2, "Late")).plant
    assert plant.downtime == () and plant.serving["Moulding"] == ("Operator 1",)
    with pytest.raises(InputError, match='nobody has the skill "Setting"'):
        news(leaves.format(1, "Early"))


def test_a_step_takes_its_needs_along(news):
    plant = news("product,step,machine,remove\nLid,10,Press,yes\n", name="routings").plant
    assert "Lid mould" not in {row.need for row in plant.needs} and len(plant.needs) == 4


def test_an_added_operator_replaces_that_of_the_same_routing_row(add, desk):
    old = desk.plant(routings="product,step,machine,duration,Operator,Tool\nP,1,Saw,2,Anna,Jig\nP,2,Saw,1,Ben,\n")
    plant = add("product,step,machine,Operator\nP,1,Saw,ben\n", name="routings", plant=old).plant
    assert plant.demand("P", 1, "Saw") == ((("Ben", 1),), (), (("Jig", 1),))


def test_an_added_number_is_of_the_same_people_and_a_newcomer_is_one_of_anybody(add, desk):
    routings = "product,step,machine,duration,Crew,Crew size\nP,1,Saw,2,Team,1\nP,2,Saw,1,,1\n"
    old = desk.plant(routings=routings, crews="crew,size\nTeam,2\n")
    plant = add("product,step,machine,Crew size\nP,1,Saw,2\n", name="routings", plant=old).plant
    assert plant.demand("P", 1, "Saw").work == (("Team", 2),)
    assert add("crew\nAnna\n", plant=old).plant.serving["Any operator"] == ("Team", "Anna")
