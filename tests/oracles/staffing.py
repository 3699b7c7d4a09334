"""People and tools that are laid over a finished tiny plant. Each keeps every time a whole number of hours."""

from datetime import datetime

from scheduler.plant.model import NO_MACHINE, Crew, Downtime, Need, Overtime, Shift, Tool
from scheduler.plant.supply import Supply
from tests.oracles.hall import short_by
from tests.plant.sketch import HOUR

MONDAY = datetime(2027, 3, 1)
FIRST_HOURS = 48  # in which each operation's needs can be met at some time


def with_crews(plant, rng):
    """One or two teams, often with fewer people than machines."""
    crews = [Crew(name=name, size=rng.choice([1, 1, 1, 2])) for name in ("Fitters", "Packers")[: rng.randint(1, 2)]]
    rows = [Need(need=crews[0].name, **rng.choice([{}, {}, _where(plant, rng)]))]
    rows += [Need(need=rng.choice(crews).name, **_where(plant, rng)) for _ in range(rng.randint(0, 2))]
    return _needing(plant.replace(crews=[*plant.crews, *crews]), rows)


def with_skills(plant, rng):
    """Named people, of whom Ann has two skills. Now and then a need names one of them."""
    skills = ["turn", "mill"]
    crews = [Crew(name="Ann", skills=skills)]
    for name in ("Bob", "Cy")[: rng.choice([0, 1, 1, 2])]:
        crews.append(Crew(name=name, skills=rng.sample([*skills, "weld"], rng.choice([1, 1, 2]))))
    skills = sorted({skill for crew in crews for skill in crew.skills})
    rng.shuffle(skills)
    places = [{"machine": name} for name in plant.machine_named]
    places = places if rng.random() < 0.6 else [{"product": name} for name in plant.routes]
    rows = [Need(need=skills[index % len(skills)], **place) for index, place in enumerate(places)]
    if rng.random() < 0.4:
        rows.append(Need(need=rng.choice([*skills, "Ann"]), **_where(plant, rng)))
    return _needing(plant.replace(crews=[*plant.crews, *crews]), rows)


def with_tools(plant, rng):
    """Tools of which one is sometimes away for a while."""
    plant, start = with_lasting_tools(plant, rng), rng.randint(-1, 7) * HOUR
    if rng.random() < 0.5:
        return plant
    tool, amount = rng.choice(plant.tools).name, rng.choice([None, 1])
    away = Downtime(machine=tool, start=start, end=start + rng.randint(1, 3) * HOUR, amount=amount)
    return plant.replace(downtime=[*plant.downtime, away])


def with_lasting_tools(plant, rng):
    tools = [Tool(name=name, count=rng.choice([1, 1, 1, 2])) for name in ("Mould", "Jig")[: rng.choice([1, 1, 2])]]
    products = rng.sample(list(plant.routes), 2)
    rows = [Need(need=tools[0].name, **rng.choice([{"product": name}, _where(plant, rng)])) for name in products]
    rows += [Need(need=tool.name, **_where(plant, rng)) for tool in tools[1:]]
    return _needing(plant.replace(tools=tools), rows)


def with_setters(plant, rng):
    """Changeovers that need a setter, or one of those who also do the work."""
    if not plant.changeovers:
        return plant
    if plant.serving.keys() - plant.tool_named.keys() and rng.random() < 0.5:
        need = rng.choice(sorted(plant.serving.keys() - plant.tool_named.keys()))
    else:
        need, plant = "Setter", plant.replace(crews=[*plant.crews, Crew(name="Setter")])
    return _needing(plant, [Need(need=need, during="changeover", **rng.choice([{}, {}, _where(plant, rng)]))])


def with_shares(plant, rng):
    """Needs for half a person or for two. A team or a tool may grow, so that two can be had."""
    for index, row in enumerate(plant.needs):
        amount = rng.choice([2, 1] if row.need in plant.tool_named else [0.5, 0.5, 0.5, 2, 2, 1])
        changed = plant.replace(
            needs=[*plant.needs[:index], row.model_copy(update={"amount": amount}), *plant.needs[index + 1 :]]
        )
        grown = changed.replace(
            crews=[_grown(crew, "size", crew.name == row.need and not crew.skills) for crew in plant.crews],
            tools=[_grown(tool, "count", tool.name == row.need) for tool in plant.tools],
        )
        plant = next(filter(can_be_staffed, (changed, grown)), plant)
    return plant


def with_crew_shifts(plant, rng):
    """Calendars, a size for each shift, absences of some or all, and overtime."""
    for crew in plant.crews:
        changes = [_on_shifts] * (rng.random() < 0.7) + [_absent] * (rng.random() < 0.6)
        for change in changes + [_staying_on] * (bool(changes) and rng.random() < 0.4):
            changed = change(plant, crew, rng)
            plant = changed if can_be_staffed(changed) else plant
    return plant


def _on_shifts(plant, crew, rng):
    shifts, opens = [], rng.randint(0, 2)
    while opens < 20:
        closes = min(24, opens + rng.randint(3, 7))
        shifts.append(Shift(calendar=crew.name, days=tuple(range(7)), opens=opens * HOUR, closes=closes * HOUR))
        opens = closes + rng.randint(1, 3)
    rows = [crew.model_copy(update={"calendar": crew.name})]
    if not crew.skills and rng.random() < 0.4:
        rows.append(Crew(name=crew.name, calendar=rng.choice([None, *plant.calendars])))
    return plant.replace(
        crews=[row for old in plant.crews for row in (rows if old == crew else [old])],
        shifts=[*plant.shifts, *shifts],
        settings=plant.settings.model_copy(update={"start": plant.settings.start or MONDAY}),
    )


def _absent(plant, crew, rng):
    start, amount = rng.randint(-1, 7) * HOUR, rng.choice([None, 1])
    away = Downtime(machine=crew.name, start=start, end=start + rng.randint(1, 4) * HOUR, amount=amount)
    return plant.replace(downtime=[*plant.downtime, away])


def _staying_on(plant, crew, rng):
    start = rng.randint(0, 8) * HOUR
    extra = Overtime(machine=crew.name, start=start, end=start + rng.randint(1, 4) * HOUR)
    return plant.replace(overtime=[*plant.overtime, extra])


def _grown(row, column, grows):
    return row.model_copy(update={column: getattr(row, column) + grows})


def _where(plant, rng):
    """The cells of a need that fits at least one operation."""
    row = rng.choice(plant.routings)
    product = rng.choice([row.product, plant.families.get(row.product, row.product)])
    kinds = [{"machine": row.machine}, {"product": product}, {"product": product, "machine": row.machine}]
    # Steps of no length at one instant run in the order of their names. If they differed in what their changeover
    # needs, a second's delay, off the grid, could pay.
    if all(other.duration + other.duration_per_unit for other in plant.routings):
        kinds.append({"product": row.product, "step": row.step})
    return rng.choice(kinds[row.machine == NO_MACHINE :])


def _needing(plant, rows):
    for row in rows:
        changed = plant.replace(needs=[*plant.needs, row])
        plant = changed if row not in plant.needs and can_be_staffed(changed) else plant
    return plant


def can_be_staffed(plant):
    """No operation asks for more than there ever is, and each gets it at some time on a machine that is open then."""
    supply = Supply(plant, FIRST_HOURS * HOUR)

    def possible(product, step, machine, on):
        work, changeover, tools = plant.demand(product, step, machine)
        hours = [hour for hour in range(FIRST_HOURS) if supply.machines[on].covers(hour * HOUR, (hour + 1) * HOUR)]
        return all(
            not asks or any(not short_by(plant, supply, hour, asks) for hour in hours)
            for asks in (work + tools, changeover + tools)
        )

    return all(
        all(possible(product, step, machine, NO_MACHINE) for machine in allowed)
        and any(possible(product, step, machine, machine) for machine in allowed)
        for product, route in plant.routes.items()
        for step, allowed in route.items()
    )
