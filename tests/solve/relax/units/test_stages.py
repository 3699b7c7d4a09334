import pytest

from scheduler.plant.model import Changeover, Order, Plant, Routing
from scheduler.solve.compile import compile_plant
from scheduler.solve.relax.units.stages import find_stages, units_matter
from tests.oracles import HOUR


def problem(rows, changeovers=()):
    """`rows` are product, step, machine, hours and cost."""
    plant = Plant(
        orders=[Order(name=product, due=0) for product in sorted({row[0] for row in rows})],
        routings=[Routing(product=p, step=s, machine=m, duration=hours * HOUR, cost=c) for p, s, m, hours, c in rows],
        changeovers=changeovers,
    )
    return compile_plant(plant).problem


def test_machines_that_share_an_operation_through_a_chain_form_one_stage():
    rows = [("A", 1, "M1"), ("A", 1, "M2"), ("A", 2, "pack"), ("B", 1, "M2"), ("B", 1, "M3"), ("C", 1, "M3")]
    rows += [("C", 2, "none"), ("C", 3, "pack")]
    stages = find_stages(problem([(*row, 1, 0) for row in rows]))
    assert sorted(stage.tolist() for stage in stages) == [[0, 2, 3], [1, 5], [4]]


@pytest.mark.parametrize(
    ("seconds", "cleaning_cost", "costs", "matter"),
    [
        (0, 0, (0, 0), False),
        (10, 0, (0, 0), False),
        (0, 0, (50, 50), False),
        (HOUR, 0, (0, 0), True),
        (0, 5, (0, 0), True),
        (0, 0, (1, 3), True),
    ],
)
def test_units_matter_where_changeovers_or_the_choice_of_machine_do(seconds, cleaning_cost, costs, matter):
    rows = [(product, 1, machine, 2, cost) for product in "AB" for machine, cost in zip("MN", costs, strict=True)]
    cleaning = Changeover(source="*", target="*", duration=seconds, cost=cleaning_cost)
    assert units_matter(problem(rows, [cleaning])) is matter
