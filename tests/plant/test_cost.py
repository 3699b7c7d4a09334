from scheduler.plant.cost import Cost, cost_of, lateness
from scheduler.plant.model import Order, Plant
from tests.plant.sketch import attempt, changeover, machine, op, order, settings, step

PLANT = Plant(orders=[order("a"), order("b")], routings=[step("a", 1, "M", 2), step("b", 1, "M", 1)])
SCHEDULE = (op("a", 1, "M", 1, 3), op("b", 1, "M", 5, 6))


def test_every_part_of_the_cost():
    plant = Plant(
        orders=[order("a", due=1, weight=3, earliness_weight=9), order("b", due=10, weight=9, earliness_weight=0.5)],
        routings=[step("a", 1, "M", 2, cost=7), step("a", 1, "N", 2, cost=100), step("b", 1, "M", 1, cost=1)],
        machines=[machine("M", initial_product="b"), machine("N")],
        changeovers=[changeover("b", "a", 1, cost=20), changeover("a", "b", 2, cost=10)],
        settings=settings(makespan_weight=2, changeover_weight=0.5),
    )
    cost = cost_of(plant, SCHEDULE)
    assert cost == Cost(lateness=3 * 2, earliness=0.5 * 4, makespan=2 * 6, routing=7 + 1, changeovers=30 + 0.5 * 3)
    assert cost.total == 59.5


def test_the_makespan_counts_only_where_no_open_order_has_a_due_date():
    assert cost_of(PLANT, SCHEDULE).total == 6
    assert cost_of(PLANT.replace(orders=[order("a", due=9), order("b")]), SCHEDULE).total == 0
    assert cost_of(PLANT.replace(orders=[*PLANT.orders, order("c", due=9, cancelled=True)]), SCHEDULE).total == 6


def test_times_are_counted_in_the_plants_unit():
    assert cost_of(PLANT.replace(settings=settings(time_unit="minutes")), SCHEDULE).total == 360


def test_an_overdue_order_is_late_from_its_due_date_not_from_the_start():
    assert cost_of(PLANT.replace(orders=[order("a", due=-4), order("b")]), SCHEDULE).total == 7


def test_an_order_ends_with_its_highest_step_however_the_rows_are_sorted():
    plant = Plant(orders=[order("a", due=0)], routings=[step("a", 20, "M", 1), step("a", 100, "M", 1)])
    assert cost_of(plant, (op("a", 100, "M", 1, 2), op("a", 20, "M", 0, 1))).total == 2


def test_a_failed_attempt_is_paid_for_and_so_is_the_changeover_after_it():
    plant = PLANT.replace(
        routings=[step("a", 1, "M", 2), step("b", 1, "M", 1, cost=5)],
        changeovers=[changeover("*", "*", 0, cost=1)],
        progress=[attempt("b", 1, "M", 0, 1, "rework")],
        settings=settings(now=1),
    )
    cost = cost_of(plant, SCHEDULE)
    assert (cost.routing, cost.changeovers) == (2 * 5, 2 * 1)


def test_less_than_the_clocks_resolution_is_not_late():
    assert [lateness(Order(name="a", due=due), 100) for due in (None, 200, 99.7, 99)] == [0, 0, 0, 1]
