import random

import pytest

from scheduler.planning.results.tables import ResultTables
from scheduler.plant.model import Attempt, Changeover, Machine, Order, Plant, Settings
from tests.report.plans import DAY_SHIFT, MONDAY, H, flow_line, full_workshop, plan_of, route, workshop


def reasons(plan):
    return ResultTables(plan).reasons


def hours(reason):
    return {part: seconds / H for part, seconds in reason.parts.items()}


def lone_order(*jobs, steps=(("Saw", 4),), settings=None, progress=(), **order):
    plant = Plant(
        orders=(Order(name="A", **order),),
        routings=route("A", *steps),
        settings=settings or Settings(),
        progress=progress,
    )
    return reasons(plan_of(plant, *jobs))["A"]


def test_only_late_orders_get_a_reason():
    assert set(reasons(workshop())) == {"B", "C"}


def test_a_wait_is_split_into_queue_changeover_and_closed_time():
    # B waits 2 h behind A and 1 h for the changeover, works 4 + 3 h, and pauses over a night of 16 h.
    reason = reasons(workshop())["B"]
    assert hours(reason) == {"work": 7, "queue": 2, "changeover": 1, "closed": 16}
    assert reason.sentence == (
        "18 h late: it waits 2 h for Saw behind A, and 16 h of the lateness is closed time. "
        "From release to end, 26 h: 7 h work, 2 h waiting for machines, 1 h changeovers, 16 h closed time."
    )


def test_a_long_queue_names_the_orders_just_ahead():
    assert "waits 10 h for M0 behind J0007, J0008, J0009 and 7 more" in reasons(flow_line(11, 2))["J0010"].sentence


def test_the_full_machine_is_named_and_not_a_harmless_wait_before_it():
    # A waits 8 h for the saw and only 1 h for the mill. But the mill is busy from hour 0 to 10, and A could have
    # been there at hour 1: an earlier turn on the saw would have gained nothing.
    plant = Plant(
        orders=(Order(name="A", due=2 * H), Order(name="S"), Order(name="M")),
        routings=(*route("A", ("Saw", 1), ("Mill", 1)), *route("S", ("Saw", 8)), *route("M", ("Mill", 10))),
    )
    jobs = [("S", 1, "Saw", 0, 8), ("A", 1, "Saw", 8, 9), ("A", 2, "Mill", 10, 11)]
    assert reasons(plan_of(plant, *jobs, ("M", 1, "Mill", 0, 10)))["A"].why == (
        "it waits 1 h for Mill (booked solid for 9 h before it) behind M"
    )
    late_mill = plant.replace(routings=(*plant.routings[:-1], *route("M", ("Mill", 3))))
    assert reasons(plan_of(late_mill, *jobs, ("M", 1, "Mill", 7, 10)))["A"].why == "it waits 8 h for Saw behind S"


def test_already_overdue():
    reason = lone_order(("A", 1, "Saw", 0, 4), due=-3 * H)
    assert reason.cause == "overdue"
    assert reason.sentence.startswith("7 h late: already 3 h overdue when the plan starts.")


def test_impossible_on_an_empty_floor():
    reason = lone_order(("A", 1, "Saw", 2, 6), due=3 * H)
    assert reason.cause == "impossible"
    assert "3 h late: impossible even on an empty floor, where it would be 1 h late." in reason.sentence


def test_released_too_late_only_if_an_earlier_release_would_have_done():
    assert lone_order(("A", 1, "Saw", 3, 7), release=3 * H, due=5 * H).cause == "released"
    assert lone_order(("A", 1, "Saw", 3, 7), release=3 * H, due=2 * H).cause == "impossible"


def test_a_faster_alternative_means_it_was_not_impossible():
    plant = Plant(orders=(Order(name="A", due=3 * H),), routings=route("A", ("Old", 5)) + route("A", ("New", 2)))
    assert reasons(plan_of(plant, ("A", 1, "Old", 0, 5)))["A"].cause == "work"


def test_the_empty_floor_keeps_its_calendar():
    # 10 h of work in shifts of 8 h end at hour 26, however empty the floor.
    plant = Plant(
        orders=(Order(name="A", due=20 * H),),
        routings=route("A", ("Saw", 10)),
        machines=(Machine(name="Saw", calendar="day"),),
        shifts=(DAY_SHIFT,),
        settings=Settings(start=MONDAY),
    )
    assert "where it would be 6 h late" in reasons(plan_of(plant, ("A", 1, "Saw", 0, 26)))["A"].sentence


def test_cleaning_as_the_main_cause():
    plant = Plant(
        orders=(Order(name="A", due=2 * H),),
        routings=route("A", ("Mixer", 1)),
        machines=(Machine(name="Mixer", initial_product="Z"),),
        changeovers=(Changeover(source="*", target="*", duration=3 * H),),
    )
    assert reasons(plan_of(plant, ("A", 1, "Mixer", 3, 4)))["A"].why == "it waits 3 h for changeovers"


def test_required_waits_idling_and_time_before_the_start():
    plant = Plant(
        orders=(Order(name="A", release=-H, due=5 * H),), routings=route("A", ("Saw", 1), ("none", 1), min_wait=2 * H)
    )
    reason = reasons(plan_of(plant, ("A", 1, "Saw", 0, 1), ("A", 2, "none", 7, 8)))["A"]
    assert hours(reason) == {"past": 1, "work": 2, "hold": 2, "idle": 4}
    assert reason.cause == "idle"


def test_a_scrapped_attempt_is_counted():
    scrapped = Attempt(order="A", step=1, machine="Saw", start=0, end=4 * H, result="scrapped")
    done = Attempt(order="A", step=1, machine="Saw", start=5 * H, end=9 * H)
    reason = lone_order(
        ("A", 1, "Saw", 5, 9, "done"), due=6 * H, settings=Settings(now=9 * H), progress=(scrapped, done)
    )
    assert hours(reason) == {"failed": 4, "past": 1, "work": 4}
    assert reason.cause == "failed"


def test_expected_failures():
    found = reasons(full_workshop())
    assert found["A"].sentence == (
        "On time if nothing fails, but with expected failures the chance is 75%. They add 2 h on average."
    )
    assert found["B"].sentence.endswith("Expected failures add 3 h on average.")


@pytest.mark.parametrize("seed", range(30))
def test_the_parts_add_up_even_for_a_schedule_that_breaks_every_rule(seed):
    rng = random.Random(seed)
    base = workshop()
    orders = tuple(
        order.model_copy(update={"release": rng.randint(-5, 5) * H, "due": -H}) for order in base.plant.orders
    )
    plant = base.plant.replace(orders=orders, settings=Settings(start=MONDAY, now=rng.randint(0, 9) * H))
    starts = [rng.randint(5, 60) for _ in base.schedule]
    jobs = [(*op[:3], start, start + rng.randint(0, 20)) for op, start in zip(base.schedule, starts, strict=True)]
    plan = plan_of(plant, *jobs)
    for order in orders:
        assert sum(reasons(plan)[order.name].parts.values()) == plan.ends[order.name] - plan.plant.release(order)
