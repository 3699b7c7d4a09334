from datetime import datetime

import pytest

from scheduler.plant.model import Pin, Settings
from scheduler.tables import InputError
from tests.plant.sketch import HOUR, attempt, changeover, down, order, settings, step
from tests.tables.updating.plants import PLANT


def test_with_no_news_only_now_changes(add):
    assert add().plant == PLANT.replace(settings=settings(now=3))


def test_blank_cells_keep_the_old_values_and_later_files_win(add):
    plant = add("order,product,due,weight,note\n7,,12,,call\nC,nut,5,,\n", "order,status\nb,cancelled\n").plant
    assert plant.orders == (
        order("007", product="Bolt", due=12, weight=2, extra={"customer": "=Acme", "note": "call"}),
        order("B", product="Nut", cancelled=True),
        order("C", product="Nut", due=5),
    )


def test_from_and_to_are_downtime_or_changeovers_by_their_values(add):
    plant = add("machine,from,to\nSaw,4,8\nDrill,4,5\n", "from,to,duration\nBolt,Nut,2\nNut,Bolt,3\n").plant
    assert plant.downtime == (down(4, 8, machine="Saw", reason="belt"), down(4, 5, machine="Drill"))
    assert plant.changeovers == (changeover("Bolt", "Nut", 2), changeover("Nut", "Bolt", 3))


def test_progress_ends_a_running_attempt_or_corrects_its_start(add):
    ended = add("order,step,machine,start,end,result\n007,1,Saw,0,2.5,scrapped\n")
    assert (ended.plant.progress, ended.reported) == ((attempt("007", 1, "Saw", 0, 2.5, "scrapped"),), {"007"})
    corrected = add("order,step,machine,start\n007,1,Saw,0.5\n")
    assert corrected.plant.progress == (attempt("007", 1, "Saw", 0.5),)
    assert "replaces the running attempt" in str(corrected.warnings[0])


def test_a_new_machine_joins_those_that_only_the_routings_named(add):
    plant = add("machine,available_from\nLaser,5\n", "product,step,machine,duration\nNut,1,Laser,1\n").plant
    assert list(plant.machine_named) == ["Saw", "Drill", "Laser"]
    assert list(plant.routes["Nut"][1]) == ["Saw", "Laser"]


def test_a_flat_table_brings_a_new_order_with_its_steps_and_changes_a_known_one(add):
    update = add("order,step,machine,duration,due\nC,1,Drill,4,20\n007,2,Drill,5,\n")
    assert update.plant.active_orders["C"].due == 20 * HOUR
    assert update.plant.routes["C"][1]["Drill"].duration == 4 * HOUR
    assert [row.duration / HOUR for row in update.plant.routings if row.product == "Bolt"] == [2, 5]


def test_added_durations_are_in_the_plants_unit_and_times_in_its_zone(add):
    plant = PLANT.replace(
        settings=Settings(now=HOUR, start=datetime(2027, 3, 1, 6), timezone="Europe/Berlin", time_unit="minutes")
    )
    texts = "machine,from,to\nSaw,2027-03-01 10:00,2027-03-01 13:00\n", "product,step,machine,duration\nNut,1,Saw,30\n"
    updated = add(*texts, plant=plant, now="2027-03-01 08:00").plant
    assert updated.downtime == (down(4, 7, machine="Saw", reason="belt"),)
    assert (updated.routes["Nut"][1]["Saw"].duration, updated.settings.now) == (1800, 2 * HOUR)


@pytest.mark.parametrize(
    ("text", "now", "said"),
    [
        ("order,step,machine,start\nB,1,Saw,1\nX,1,Saw,2\n", 3, r'news.csv row 3 +order "X" is not in the orders'),
        ("order,step,machine,start,end\nB,1,Saw,2,1\n", 3, "news.csv row 2 .* ends before it starts"),
        ("order,step,machine,start\nB,1,Saw,7\n", 3, "news.csv row 2 .* lies after now"),
        ("order,step,machine,start\n007,2,Drill,2\n", 3, "news.csv row 2 .* has no end"),
        ("order,product\nC,Nut\nC,Bolt\n", 3, "news.csv row 3 .* listed twice"),
        ("order,product\nC,Nutt\n", 3, 'Did you mean "Nut"'),
        ("order,due\nB,2027-03-25\n", 3, "news.csv row 2 +is a date, but this run has none"),
        ("setting,value\ntimezone,Europe/Paris\n", 3, "timezone cannot change"),
        ("colour,size\nred,3\n", 3, "Name it after its table"),
        ("order,due\nB,4\n", 0.5, "--now +hour 0.5 lies before the run's own now"),
        ("order,due\nB,4\n", "soon", '--now +"soon"'),
    ],
)
def test_bad_news_is_refused_with_its_place(add, text, now, said):
    with pytest.raises(InputError, match=said):
        add(text, now=now)


@pytest.mark.parametrize(("header", "cell"), [("duration_per_unit", "0"), ("duration", "")])
def test_adding_the_same_setup_again_changes_nothing(add, header, cell):
    update = add(f"product,step,machine,setup,{header}\nNut,1,Saw,3,{cell}\n", name="routings")
    assert update.plant.routings == PLANT.routings


def test_a_setup_alone_replaces_the_duration_with_a_warning(add):
    update = add("product,step,machine,setup\nNut,1,Saw,1\n", name="routings")
    assert update.plant.routings[-1].duration == HOUR
    assert "replaces both" in update.warnings[0].message


def test_an_explicit_release_of_zero_survives(add):
    plant = PLANT.replace(orders=(order("007", product="Bolt", release=0, due=90), order("B", product="Nut", due=90)))
    plant = add("setting,value\nstart_within,10\n", plant=plant).plant
    assert [plant.release(one) for one in plant.orders] == [0, 80 * HOUR]


def test_a_row_may_change_only_an_efficiency_or_a_cycle(add):
    plant = add("machine,efficiency\nSaw,80%\n", "product,step,machine,cycle_quantity\nNut,1,Saw,5\n").plant
    assert plant.machine_named["Saw"].efficiency == 0.8
    assert plant.routings[-1] == step("Nut", 1, "Saw", 3, cycle_quantity=5)


@pytest.mark.parametrize(
    ("name", "text", "machine", "start"),
    [
        ("pins", "order,step,machine,start\n7,2,drill,5\n", "Drill", 5 * HOUR),
        ("news", "order,step,machine\n007,2,Drill\n", "Drill", None),
        ("news", "order,step,start\n007,2,5\n", None, 5 * HOUR),
    ],
)
def test_an_added_pin_carries_over(add, name, text, machine, start):
    update = add(text, name=name)
    assert update.plant.pins == (Pin(order="007", step=2, machine=machine, start=start, carry_over=True),)
    assert not update.reported and add(plant=update.plant).plant.pins == update.plant.pins


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("news", "order,step,machine,start\nB,1,Saw,7\n", 'name it "pins"'),
        ("news", "order,step,machine,start\nB,1,Saw,\n007,2,,7\n", "could hold progress or pins"),
        ("news", "order,step,machine,end\nB,1,Saw,2\n", "Name it after its table"),
        ("pins", "order,step,machine\nB,1,Drill\n", 'pins.csv row 2 +"Drill" cannot run step 1'),
        ("pins", "order,step,machine\nX,1,Lathe\n", 'order "X" is not in the orders table'),
        ("pins", "order,machine\nB,Saw\n", 'no column "step"'),
    ],
)
def test_unclear_or_wrong_pins_are_refused(add, name, text, said):
    with pytest.raises(InputError, match=said):
        add(text, name=name)


def test_only_an_added_start_lapses_aloud(add):
    late = add("order,step,start\nB,1,2\n007,1,2\n", name="pins")
    assert [(place.row, "lapses" in message) for place, message in late.warnings] == [(2, True)]
    assert add("order,step,machine\nB,1,Saw\n", name="pins", plant=late.plant).warnings == ()
