from scheduler.plant.model import Plant
from scheduler.solve.compile import compile_plant
from tests.plant.sketch import changeover, machine, order, step


def test_changeover_tables_follow_the_rules_and_not_the_machines_or_orders():
    def size(count):
        plant = Plant(
            orders=[order(f"{k}", product="XY"[k % 2]) for k in range(count)],
            routings=[step(name, 1, "line", 1) for name in "XY"],
            machines=[machine(f"M{k}", group="line") for k in range(count)],
            changeovers=[changeover("X", "Y", 1), changeover("*", "*", 2)],
        )
        return len(compile_plant(plant).problem.changeovers)

    assert size(200) == size(2)
