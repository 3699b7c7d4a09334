import pytest

from benchmarks.generate import Kind, Recipe, job_shop, main, pharma_plant
from scheduler.plant.supply import Supply
from scheduler.tables import read_plant

DAY = 86400


@pytest.mark.parametrize("generate", [job_shop, pharma_plant])
def test_a_seed_gives_one_plant_of_the_size_asked_for(generate):
    plant = generate(Recipe(40, seed=3))
    assert len(plant.orders) == 40
    assert plant == generate(Recipe(40, seed=3)) != generate(Recipe(40, seed=4))
    assert not (plant.can_fail or plant.shifts)


@pytest.mark.parametrize("generate", [job_shop, pharma_plant])
def test_due_dates_fill_the_days_asked_for(generate):
    assert 170 < max(order.due for order in generate(Recipe(500, shifts=True, days=180)).orders) / DAY < 185


def test_each_month_of_a_shop_opens_with_a_rush():
    days = [order.due / DAY % 30 for order in job_shop(Recipe(2000, days=180)).orders]
    assert sum(day < 15 for day in days) > 1.1 * sum(day >= 15 for day in days)


@pytest.mark.parametrize("kind", Kind)
def test_a_written_plant_reads_back_without_complaint(kind, tmp_path):
    main(kind, tmp_path / "plant", orders=30, shifts=True, minutes=True, failures=True)
    plant = read_plant([tmp_path / "plant"]).plant
    assert (len(plant.orders), plant.clock.time_unit, plant.can_fail) == (30, "minutes", True)
    assert all(machine.calendar for machine in plant.machines)


@pytest.mark.parametrize("generate", [job_shop, pharma_plant])
def test_people_and_moulds_change_nothing_else(generate):
    plant = generate(Recipe(40, crews=True, people=12, skills=5, moulds=3))
    assert plant.replace(crews=(), tools=(), needs=()) == generate(Recipe(40))
    assert len(plant.tools) == 3
    assert [row.product for row in plant.needs if row.need in plant.tool_named] == list(plant.routes)


def test_four_trades_have_six_people_to_ten_machines():
    plant = job_shop(Recipe(500, crews=True))
    assert len(plant.crews) == 4
    assert sum(crew.size for crew in plant.crews) == pytest.approx(0.6 * len(plant.machines), abs=2)
    assert all(len(plant.demand("J00001", 1, name).work) == 1 for name in plant.machine_named)


@pytest.mark.parametrize(("orders", "people", "skills"), [(1270, 200, 30), (127, 25, 8), (30, 4, 6)])
def test_named_people_can_run_every_machine_in_both_shifts(orders, people, skills):
    plant = job_shop(Recipe(orders, shifts=True, people=people, skills=skills))
    assert len({crew.name for crew in plant.crews}) == people
    assert all(1 <= len(crew.skills) <= 3 for crew in plant.crews)
    assert len({row.need for row in plant.needs}) == skills
    supply = Supply(plant, DAY)
    assert all(supply.working_time("J00001", 1, name).covers(0, 16 * 3600) for name in plant.machine_named)


def test_more_skills_than_the_people_can_have_are_refused():
    with pytest.raises(ValueError, match="from 1 to 6 skills"):
        job_shop(Recipe(30, people=2, skills=7))
