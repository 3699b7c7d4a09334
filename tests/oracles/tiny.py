"""Seeded random plants small enough to search exhaustively. Every time in them is a whole number of hours."""

import random

from scheduler.plant.calendars import open_times
from scheduler.plant.model import (
    ANY_PRODUCT,
    NO_MACHINE,
    Attempt,
    Changeover,
    Downtime,
    Machine,
    Order,
    Plant,
    Routing,
    Settings,
    Shift,
)
from tests.oracles import amendments, staffing
from tests.oracles.staffing import MONDAY
from tests.plant.sketch import HOUR

MOST_OPERATIONS = 7
GROUP = "cell"

# How often a feature is switched on in a plant of average richness.
DRAFTED = {
    "due": 0.8,
    "groups": 0.35,
    "own_rows": 0.4,  # a machine's own row beside its group's
    "alternatives": 0.35,
    "no_machine": 0.2,
    "quantities": 0.25,
    "calendars": 0.3,
    "downtime": 0.25,
    "windows": 0.2,
    "unpausable": 0.4,
    "min_wait": 0.25,
    "max_wait": 0.2,
    "zero_wait": 0.1,
    "releases": 0.35,
    "deadlines": 0.2,
    "overdue": 0.2,
    "earliness": 0.25,
    "makespan": 0.2,
    "routing_cost": 0.25,
    "changeovers": 0.45,
    "skipped_stages": 0.4,
    "revisits": 0.3,
    "zero_length": 0.12,
    "cancelled": 0.1,
    "now": 0.15,
    "progress": 0.12,
}
# These draw from random streams of their own, so that one more of them changes no plant in which it is off.
AMENDED = {
    "cycles": 0.15,
    "efficiency": 0.15,
    "start_within": 0.15,
    "shift_dates": 0.4,
    "breakdowns": 0.12,
    "overtime": 0.4,
    "pins": 0.25,
}
STAFFING = {
    "crews": 0.18,
    "skills": 0.14,
    "tools": 0.15,
    "setters": 0.3,  # where there are changeovers
    "shares": 0.4,  # this and the next where there are people
    "crew_shifts": 0.45,
}
STAFFED = tuple(STAFFING)
FEATURES = DRAFTED | AMENDED | STAFFING
RISKY_FEATURES = dict.fromkeys(("cycles", "efficiency", "start_within", "overtime", "crews", "tools"), 0.2)
PLAIN = dict.fromkeys(FEATURES, False) | {"due": True}


def tiny_plant(seed, **switches):
    """A plant of 2 to 4 orders. A switch such as `changeovers=True` forces one of FEATURES on or off.

    `tiny_plant(seed, **PLAIN | {"earliness": True})` has that feature alone. A feature that is on applies to some
    rows only. Deadlines, windows, maximum waits, breakdowns and pins leave some plants with no valid schedule.
    Shift dates and overtime need closed time, so forcing one of them on brings calendars where they are needed.
    In the same way setters bring changeovers, and shares and crew shifts bring crews.
    """
    rng = random.Random(seed)
    richness = rng.choice([0.2, 0.7, 1, 1, 1.6])
    drawn = {name: rng.random() < (odds if name == "due" else odds * richness) for name, odds in DRAFTED.items()}
    on = _switched(drawn | _drawn(seed, AMENDED | STAFFING, richness), switches)
    on["calendars"] |= bool(switches.get("shift_dates") or (switches.get("overtime") and not on["downtime"]))
    on["overtime"] &= on["calendars"] or on["downtime"]
    on["changeovers"] |= bool(switches.get("setters"))
    on["crews"] |= bool(switches.get("shares") or switches.get("crew_shifts")) and not on["skills"]
    draft = _Draft(rng, on)
    plant = _amended(
        draft.plant(),
        seed,
        on,
        cycles=amendments.with_cycles,
        efficiency=amendments.with_efficiency,
        start_within=amendments.with_start_within,
        shift_dates=amendments.with_shift_dates,
        breakdowns=amendments.with_breakdowns,
        overtime=amendments.with_overtime,
    )
    if on["progress"]:
        plant = plant.replace(progress=draft.progress(plant))
    return _amended(
        plant,
        seed,
        on,
        pins=amendments.with_pins,
        crews=staffing.with_crews,
        skills=staffing.with_skills,
        tools=staffing.with_tools,
        setters=staffing.with_setters,
        shares=staffing.with_shares,
        crew_shifts=staffing.with_crew_shifts,
    )


def _drawn(seed, features, richness=1):
    return {name: random.Random(f"{seed} has {name}").random() < odds * richness for name, odds in features.items()}


def _switched(drawn, switches):
    if unknown := switches.keys() - drawn.keys():
        raise TypeError(f"no such features: {sorted(unknown)}")
    return drawn | switches


def _amended(plant, seed, on, **steps):
    for name, amend in steps.items():
        if on[name]:
            plant = amend(plant, random.Random(f"{seed} {name}"))
    return plant


class _Draft:
    def __init__(self, rng, on):
        self.rng, self.on = rng, on
        self.stages = [f"M{number}" for number in range(1, rng.choice([1, 2, 2, 2, 3, 3]) + 1)]
        self.names = list(self.stages)
        if on["groups"]:
            self.names.insert(1, "M1b")
            self.stages[0] = GROUP
        count = rng.choice([2, 3, 3, 4])
        self.products = list("ABCD"[: rng.randint(2, count)])
        self.ordered = self.products + rng.choices(self.products, k=count - len(self.products))

    def sometimes(self, feature, odds=0.5):
        return self.rng.random() < odds and self.on[feature]

    def hours(self, least, most):
        return self.rng.randint(least, most) * HOUR

    def plant(self):
        changes = self.on["changeovers"]
        plant = Plant(
            orders=self.orders(),
            routings=[row for product, route in self.routes().items() for row in self.rows(product, route)],
            machines=self.machines(),
            families={name: self.rng.choice(["light", "dark"]) for name in self.products[1:]} if changes else {},
            shifts=self.shifts() if self.on["calendars"] else (),
            downtime=[self.downtime() for _ in range(self.rng.randint(1, 2))] if self.on["downtime"] else (),
            settings=self.settings(),
        )
        if changes:
            plant = plant.replace(changeovers=self.changeovers(sorted(set(plant.families.values()))))
        return plant

    def orders(self):
        orders = []
        for number, product in enumerate(self.ordered, 1):
            due = self.hours(1, 8) if self.sometimes("due", 0.93) else None
            early = self.rng.choice([0.5, 1, 3]) if self.sometimes("earliness", 0.6) and due else 0
            if early:
                due += self.hours(0, 6)
            elif self.sometimes("overdue") and due:
                due = self.hours(-5, 0)
            order = Order(
                name=f"o{number}",
                product=product,
                quantity=self.rng.randint(1, 2) if self.on["quantities"] else 1,
                release=self.hours(-1, 5) if self.sometimes("releases") else 0,
                due=due,
                deadline=self.hours(5, 16) if self.sometimes("deadlines") else None,
                weight=self.rng.choice([1, 1, 2, 3, 1.5]),
                earliness_weight=early,
            )
            orders.append(order)
        if self.on["cancelled"]:
            orders.insert(1, Order(name="dropped", product="A", due=0, cancelled=True))
        return orders

    def routes(self):
        """The stages that each product passes."""
        flow = self.rng.random() < 0.5
        routes = {}
        for product in self.products:
            route = list(self.stages) if flow else self.rng.sample(self.stages, len(self.stages))
            if self.sometimes("skipped_stages") and len(route) > 1:
                route.pop(self.rng.randrange(len(route)))
            if self.sometimes("revisits"):
                route = [*route[:2], route[0]]
            if self.sometimes("no_machine"):
                route.insert(self.rng.randint(0, len(route)), NO_MACHINE)
            routes[product] = route
        while sum(len(routes[product]) for product in self.ordered) > MOST_OPERATIONS:
            self.rng.choice([route for route in routes.values() if len(route) > 1]).pop()
        return routes

    def rows(self, product, route):
        for index, stage in enumerate(route, 1):
            places = [stage]
            if stage == GROUP and self.sometimes("own_rows"):
                places.insert(self.rng.randint(0, 1), self.rng.choice(["M1", "M1b"]))
            others = [other for other in self.stages if other != stage]
            if self.sometimes("alternatives") and others:
                places.append(self.rng.choice(others))
            yield from (self.row(product, 10 * index, place) for place in places)

    def row(self, product, step, place):
        # Only one product has steps of no length. Those of two, at one instant on one machine, would run in the
        # order of their names, and a second's delay, off the grid, could then buy a cheaper changeover.
        instant = product == "A" and self.sometimes("zero_length")
        per_unit = not instant and self.sometimes("quantities")
        least = self.hours(1, 2) if self.sometimes("min_wait") and not self.on["zero_wait"] else 0
        return Routing(
            product=product,
            step=step,
            machine=place,
            duration=0 if instant else self.hours(0, 1) if per_unit else self.hours(1, 3),
            duration_per_unit=HOUR if per_unit else 0,
            cost=self.rng.choice([1, 2, 5, 0.5]) if self.sometimes("routing_cost", 0.7) else 0,
            pausable=not self.sometimes("unpausable"),
            min_wait=least,
            max_wait=least + self.hours(0, 2) if self.sometimes("max_wait", 0.6) else None,
        )

    def machines(self):
        machines = [
            Machine(
                name=name,
                group=GROUP if self.on["groups"] and name.startswith("M1") else None,
                calendar=self.rng.choice(["early", "late"]) if self.sometimes("calendars", 0.75) else None,
                available_from=self.hours(1, 4) if self.sometimes("windows", 0.4) else 0,
                available_until=self.hours(7, 20) if self.sometimes("windows", 0.4) else None,
                initial_product=self.rng.choice(self.products) if self.sometimes("changeovers", 0.4) else None,
            )
            for name in self.names
        ]
        if self.on["groups"] and self.rng.random() < 0.5:
            # Identical twins, which a solver may pool.
            machines[1] = machines[0].model_copy(update={"name": "M1b"})
        return machines

    def shifts(self):
        """Short shifts and short breaks, so that a plan of a few hours meets several. Some touch or pass midnight."""
        shifts = []
        for calendar in ("early", "late"):
            first = opens = self.rng.randint(0, 3)
            while opens < first + 21:
                closes = min(opens + self.rng.randint(3, 6), first + 24)
                edges = {"opens": opens % 24 * HOUR, "closes": closes % 24 * HOUR}
                shifts.append(Shift(calendar=calendar, days=tuple(range(7)), **edges))
                opens = closes + self.rng.randint(0, 3)
        return shifts

    def place(self):
        return self.rng.choice([None, *dict.fromkeys(self.names + self.stages)])

    def downtime(self):
        start = self.hours(-1, 8)
        return Downtime(machine=self.place(), start=start, end=start + self.hours(1, 3))

    def changeovers(self, families):
        """Each row is drawn on its own, so a detour by way of a third product is often quicker than the direct row."""
        names = [*self.products, *self.products, *families, ANY_PRODUCT]
        keys = [(None, ANY_PRODUCT, ANY_PRODUCT)] if self.rng.random() < 0.5 else []
        for _ in range(self.rng.randint(2, 7)):
            keys.append((self.place() if self.rng.random() < 0.4 else None, *self.rng.choices(names, k=2)))
        costs = [0, 1, 4] if self.rng.random() < 0.4 else [0]
        return [
            Changeover(
                machine=place,
                source=source,
                target=target,
                duration=self.rng.choice([0, 1, 1, 2, 4]) * HOUR,
                cost=self.rng.choice(costs),
            )
            for place, source, target in dict.fromkeys(keys)
        ]

    def settings(self):
        return Settings(
            start=MONDAY if self.on["calendars"] else None,
            now=self.hours(2, 4) if self.on["now"] or self.on["progress"] else 0,
            makespan_weight=self.rng.choice([0.5, 1, 2]) if self.on["makespan"] else None,
            changeover_weight=self.rng.choice([0.5, 1]) if self.sometimes("changeovers", 0.3) else 0,
            max_wait=0 if self.on["zero_wait"] else self.hours(2, 3) if self.sometimes("max_wait", 0.25) else None,
        )

    def progress(self, plant):
        """First steps that are done, failed or still running, each on a machine of its own."""
        now, times = plant.settings.now, open_times(plant, 100 * HOUR)
        attempts = {}
        for order in list(plant.active_orders.values())[:-1]:
            step, allowed = next(iter(plant.routes[order.product].items()))
            machine = self.rng.choice(list(allowed))
            start = self.hours(0, now // HOUR - 1)
            end = self.rng.choice([now, start + HOUR])
            result = self.rng.choice(["ok", "ok", "scrapped", "rework"])
            can_finish = times[machine].run(start, plant.work(order, allowed[machine], machine))[1] < 100 * HOUR
            if self.rng.random() < 0.4 and can_finish:
                end, result = None, "ok"
            attempt = Attempt(order=order.name, step=step, machine=machine, start=start, end=end, result=result)
            attempts.setdefault(machine, attempt)
        return list(attempts.values())


def tiny_risky_plant(seed, **switches):
    """A shop of 2 or 3 orders and at most 4 steps, in which steps can fail, for `best_policy_cost`.

    A switch forces one of RISKY_FEATURES on or off.
    """
    return _amended(
        _risky_draft(random.Random(seed)),
        seed,
        _switched(_drawn(seed, RISKY_FEATURES), switches),
        cycles=amendments.with_cycles,
        efficiency=amendments.with_efficiency,
        start_within=amendments.with_start_within,
        overtime=amendments.with_overtime_on_a_holiday,
        crews=staffing.with_crews,
        tools=staffing.with_lasting_tools,
    )


def _risky_draft(rng):
    machines = [Machine(name="M1"), Machine(name="M2")]
    places = ["M1", "M1", "M2"]
    if rng.random() < 0.3:
        machines = [Machine(name=name, group=GROUP) for name in ("M1", "M2")]
        places += [GROUP, GROUP]
    if rng.random() < 0.2:
        places.append(NO_MACHINE)
    dated, early, priced, waits, released = (rng.random() < odds for odds in (0.85, 0.2, 0.25, 0.25, 0.3))
    orders, routings = [], []
    for number, steps in enumerate(rng.choice([(1, 1), (2, 1), (2, 2), (3, 1), (1, 1, 1), (2, 1, 1)]), 1):
        order = Order(
            name=f"o{number}",
            release=rng.randint(0, 3) * HOUR * released,
            due=rng.randint(-1, 7) * HOUR if dated else None,
            weight=rng.randint(1, 3),
            earliness_weight=rng.choice([0.5, 1]) * (early and dated),
        )
        orders.append(order)
        for step in range(1, steps + 1):
            for place in dict.fromkeys(rng.choices(places, k=rng.choice([1, 1, 2]))):
                row = Routing(
                    product=order.name,
                    step=step,
                    machine=place,
                    duration=rng.randint(1, 3) * HOUR,
                    cost=rng.randint(0, 3) * priced,
                    pausable=rng.random() < 0.7,
                    min_wait=rng.randint(0, 2) * HOUR * waits,
                    scrap_rate=rng.choice([0, 0.1, 0.25]) if routings else 0.2,
                    rework_rate=rng.choice([0, 0.1, 0.3]),
                )
                routings.append(row)
    stop = rng.randint(1, 5) * HOUR
    return Plant(
        orders=orders,
        routings=routings,
        machines=machines,
        downtime=[Downtime(machine="M1", start=stop, end=stop + 2 * HOUR)] if rng.random() < 0.25 else (),
        settings=Settings(
            recovery_period=rng.choice([0, 0, 2, 3, 4]) * HOUR,
            makespan_weight=1 if rng.random() < 0.15 else None,
        ),
    )
