"""Small plans built by hand, for the tests of everything that is written about a plan."""

from dataclasses import replace
from datetime import date, datetime

import numpy as np

from scheduler.planning.results.plan import Plan
from scheduler.planning.results.revision import Revision
from scheduler.planning.results.tables import ResultTables
from scheduler.plant.checker import violations
from scheduler.plant.dispatch import DispatchLine
from scheduler.plant.model import (
    Changeover,
    Crew,
    Downtime,
    Machine,
    Need,
    Order,
    Overtime,
    Pin,
    Plant,
    Routing,
    Settings,
    Shift,
    Tool,
)
from scheduler.plant.odds import Loss, Odds, OrderOdds
from scheduler.plant.prices import CapacityPrices
from scheduler.plant.schedule import Operation
from scheduler.report.findings import Findings
from scheduler.report.timeline import Timeline
from scheduler.runtime.watch import Sample

H = 3600
MONDAY = datetime(2027, 3, 1, 6)
DAY_SHIFT = Shift(calendar="day", days=(0, 1, 2, 3, 4), opens=6 * H, closes=14 * H)
AWKWARD = ("=Acme", "</script><b>x", "$x$", "Müller Łódź", "<r>a&b</r>", "00417", "-5", "{=1+1}")


def plan_of(plant, *jobs, bound=0.0, **fields):
    """Each job is (order, step, machine, start, end[, status]), in hours. The checker says what rules they break."""
    schedule = tuple(Operation(*job[:3], round(job[3] * H), round(job[4] * H), *job[5:]) for job in jobs)
    dispatch = tuple(DispatchLine(op.order, op.step, op.machine, float(op.start), None) for op in schedule)
    broken = tuple(violations(plant, schedule))
    return Plan(plant, schedule, dispatch, None if broken else bound, broken, **fields)


def findings_of(plan):
    return Findings(Timeline(ResultTables(plan)))


def route(product, *steps, **fields):
    """Each step is (machine, hours)."""
    return tuple(
        Routing(product=product, step=step, machine=machine, duration=hours * H, **fields)
        for step, (machine, hours) in enumerate(steps, 1)
    )


def workshop(**fields):
    """Open 06:00 to 14:00 from Monday. Hours from the start:

    Saw    A 0-2   change 2-3   B 3-7    change 7-8   C 24-26
    Mill           A 2-5                 B 7-8, 24-26           C 26-29

    B is due at 8, so 18 h late at weight 2; C is due at 28, so 1 h late. The cost is 37.
    """
    plant = Plant(
        orders=(
            Order(name="A", product="Axle", due=8 * H, extra={"Customer": "Zenith", "Value": "900"}),
            Order(name="B", product="Bolt", due=8 * H, weight=2, extra={"Customer": "Müller", "Value": "10.5"}),
            Order(name="C", product="Axle", due=28 * H, extra={"Customer": "Apex", "Value": "10.25"}),
        ),
        routings=route("Axle", ("Saw", 2), ("Mill", 3)) + route("Bolt", ("Saw", 4), ("Mill", 3)),
        machines=(Machine(name="Saw", calendar="day"), Machine(name="Mill", calendar="day")),
        changeovers=(Changeover(machine="Saw", source="*", target="*", duration=H),),
        shifts=(DAY_SHIFT,),
        settings=Settings(start=MONDAY, timezone="Europe/Berlin"),
    )
    jobs = [("A", 1, "Saw", 0, 2), ("A", 2, "Mill", 2, 5), ("B", 1, "Saw", 3, 7), ("B", 2, "Mill", 7, 26)]
    return plan_of(plant, *jobs, ("C", 1, "Saw", 24, 26), ("C", 2, "Mill", 26, 29), **{"bound": 33.3} | fields)


def full_workshop():
    """The workshop with prices, a search history and odds. The saw is worth 6 an hour in its first four hours."""
    values = np.zeros((2, 29))
    values[0, :4], values[0, 4:8], values[1, 24:26] = 6, 1, 2
    values[1, 10:20] = 50  # while the mill is closed, where no price means anything
    odds = Odds(
        runs=1000,
        expected_cost=45.0,
        standard_error=0.5,
        orders={
            "A": OrderOdds(0.75, 7 * H, 5 * H, 25 * H, 0.0, 0.0),
            "B": OrderOdds(0.0, 29 * H, 26 * H, 31 * H, 0.125, 0.0),
            "C": OrderOdds(0.0, 30 * H, 29 * H, 32 * H, 0.0, 0.0),
        },
        losses=(Loss("Axle", 2, "Mill", 0.5 * H, 0.25 * H),),
        overruns={"Mill": 0.0},
        blind_cost=50.0,
    )
    return workshop(
        prices=CapacityPrices((("Saw",), ("Mill",)), 0, H, values),
        convergence=(Sample(0.1, 0, None, None, None, 0.0, 60.0), Sample(0.5, 9, 30.5, 40.0, 0.01, 33.3, 37.0)),
        odds=odds,
        seconds=0.5,
        seed=7,
        stopped_by="stall",
    )


def unusual_week(**fields):
    """Open 06:00 to 14:00 from Monday, and the mill has a late shift on Monday alone. Hours from the start:

    Saw     A 0-2   B 6-10, pinned to 6, the last 2 h in overtime, which lasts until 12
    Mill    A 2-6, at half speed          B 10-14 in the late shift, pinned to the mills
    Spare   C 2-4, released at 2 by start_within      down from 5 until further notice
    """
    monday = date(2027, 3, 1)
    late = Shift(calendar="long", days=(0, 1), opens=14 * H, closes=22 * H, valid_from=monday, valid_to=monday)
    plant = Plant(
        orders=(Order(name="A", due=8 * H), Order(name="B", due=12 * H, release=0), Order(name="C", due=22 * H)),
        routings=route("A", ("Saw", 2), ("Mills", 2)) + route("B", ("Saw", 4), ("Mills", 2)) + route("C", ("Spare", 2)),
        machines=(
            Machine(name="Saw", calendar="day"),
            Machine(name="Mill", group="Mills", calendar="long", efficiency=0.5),
            Machine(name="Spare", calendar="day"),
        ),
        shifts=(DAY_SHIFT, DAY_SHIFT.model_copy(update={"calendar": "long"}), late),
        overtime=(Overtime(machine="Saw", start=7 * H, end=12 * H),),
        downtime=(Downtime(machine="Spare", start=5 * H, reason="Spindle"),),
        pins=(Pin(order="B", step=1, start=6 * H), Pin(order="B", step=2, machine="Mills")),
        settings=Settings(start=MONDAY, timezone="Europe/Berlin", start_within=20 * H),
    )
    jobs = [("A", 1, "Saw", 0, 2), ("A", 2, "Mill", 2, 6), ("B", 1, "Saw", 6, 10), ("B", 2, "Mill", 10, 14)]
    return plan_of(plant, *jobs, ("C", 1, "Spare", 2, 4), **fields)


def unusual_revision():
    """The unusual week, where B may miss its pin and an earlier pin has lapsed."""
    orders = {name: OrderOdds(1.0, 4 * H, 4 * H, 4 * H, 0.0, 0.0, 0.25 * (name == "B")) for name in "ABC"}
    revision = Revision(
        (), (), (), (), 2.0, 0.0, 0.0, unpinned=("Order A, step 1 was pinned to a start that has passed.",)
    )
    return unusual_week(odds=Odds(100, 3.0, 0.1, orders, (), {}), revision=revision)


def staffed_shop(**fields):
    """The machines are always open. Ann works 06:00 to 14:00 and Bob 14:00 to 22:00. Hours from Monday 06:00:

    Lathe   A 0-10: Ann, then Bob                  B 14-16 and 24-26: Bob, then Ann. Due at 20.
    Press   change 1-2: Sam     C 4-6: 2 Fitters   The Die is held from 1 to 6.

    Bob is away from 10 to 14. One more hour of Ann or Bob is worth 5 until hour 8, and of Ann 2 more.
    """
    late = DAY_SHIFT.model_copy(update={"calendar": "late", "opens": 14 * H, "closes": 22 * H})
    plant = Plant(
        orders=(Order(name="A", due=30 * H), Order(name="B", due=20 * H), Order(name="C", due=30 * H)),
        routings=route("A", ("Lathe", 10)) + route("B", ("Lathe", 4)) + route("C", ("Press", 2)),
        machines=(Machine(name="Lathe"), Machine(name="Press", initial_product="Z")),
        changeovers=(Changeover(machine="Press", source="*", target="*", duration=H),),
        shifts=(DAY_SHIFT, late),
        crews=(
            Crew(name="Ann", calendar="day", skills=("Turning",)),
            Crew(name="Bob", calendar="late", skills=("Turning",)),
            Crew(name="Sam", skills=("Setting",)),
            Crew(name="Fitters", size=3),
        ),
        tools=(Tool(name="Die"),),
        needs=(
            Need(need="Turning", machine="Lathe"),
            Need(need="Setting", machine="Press", during="changeover"),
            Need(need="Fitters", machine="Press", amount=2),
            Need(need="Die", product="C"),
        ),
        downtime=(Downtime(machine="Bob", start=10 * H, end=14 * H, reason="Dentist"),),
        settings=Settings(start=MONDAY, timezone="Europe/Berlin"),
    )
    worth = np.zeros((2, 26))
    worth[0, :8], worth[1, :8] = 5, 2
    prices = CapacityPrices((("Lathe",), ("Press",)), 0, H, np.zeros((2, 26)), (("Ann", "Bob"), ("Ann",)), worth)
    jobs = [("A", 1, "Lathe", 0, 10), ("B", 1, "Lathe", 14, 26), ("C", 1, "Press", 4, 6, "planned", H)]
    return plan_of(plant, *jobs, **{"prices": prices} | fields)


def manned_line(crews, orders=12, machines=8):
    """The flow line, where each machine needs one of the crews' people, and nobody is late."""
    plan = flow_line(orders, machines)
    plant = plan.plant.replace(
        orders=tuple(order.model_copy(update={"due": None}) for order in plan.plant.orders),
        crews=tuple(Crew(name=name, size=size, skills=("Hands",)) for name, size in crews.items()),
        needs=(Need(need="Hands"),),
    )
    return replace(plan, plant=plant)


def awkward_crews():
    return manned_line(dict.fromkeys(AWKWARD, 1))


def awkward():
    """Each awkward name is an order, a product, a machine, a column and a value at once. Every order is late."""
    plant = Plant(
        orders=tuple(Order(name=name, due=H, extra={AWKWARD[1]: name}) for name in AWKWARD),
        routings=tuple(row for name in AWKWARD for row in route(name, (name, 2))),
    )
    return plan_of(plant, *((name, 1, name, 0, 2) for name in AWKWARD))


def flow_line(orders, machines):
    """Every order spends an hour on each machine in turn, one behind the other. Every tenth is an hour late."""
    names = [f"M{index}" for index in range(machines)]
    plant = Plant(
        orders=tuple(
            Order(name=f"J{index:04}", product="P", due=(index + machines - (index % 10 == 0)) * H)
            for index in range(orders)
        ),
        routings=route("P", *((name, 1) for name in names)),
    )
    jobs = [
        (f"J{index:04}", step + 1, name, index + step, index + step + 1)
        for index in range(orders)
        for step, name in enumerate(names)
    ]
    return plan_of(plant, *jobs)


def over_a_clock_change():
    """Berlin's clocks go back at 03:00 on 31 October 2027. Step 1 ends at the first 02:30, step 2 at the second."""
    plant = Plant(
        orders=(Order(name="A"),),
        routings=route("A", ("Kiln", 2.5), ("Kiln", 1), ("Kiln", 2)),
        settings=Settings(start=datetime(2027, 10, 31), timezone="Europe/Berlin"),
    )
    return plan_of(plant, ("A", 1, "Kiln", 0, 2.5), ("A", 2, "Kiln", 2.5, 3.5), ("A", 3, "Kiln", 3.5, 5.5))
