"""People and moulds for a generated plant."""

import random
from collections import Counter
from collections.abc import Sequence

from scheduler.plant.model import Crew, Need, Plant, Shift, Tool

TRADES = ("Turning", "Milling", "Grinding", "Fitting")
PEOPLE_PER_MACHINE = 0.6
MOST_SKILLS = 3  # of one person


def with_crews(plant: Plant, shifts: Sequence[Shift]) -> Plant:
    """Each group belongs to one trade, which has the same size in every shift."""
    groups = Counter(machine.group for machine in plant.machines)
    trade = {group: TRADES[index % len(TRADES)] for index, group in enumerate(groups)}
    machines = Counter(trade[machine.group] for machine in plant.machines)
    crews = [
        Crew(name=name, size=max(1, round(PEOPLE_PER_MACHINE * count)), calendar=calendar)
        for name, count in machines.items()
        for calendar in _calendars(shifts)
    ]
    return _with(plant, crews, [Need(need=name, machine=group) for group, name in trade.items()], shifts)


def with_people(plant: Plant, people: int, skills: int, shifts: Sequence[Shift], rng: random.Random) -> Plant:
    """A machine needs one skill, and so many people that they are about as scarce as the crews."""
    calendars = _calendars(shifts)
    present = people // len(calendars)
    if not 0 < skills <= MOST_SKILLS * present:
        raise ValueError(
            f"{present} people in a shift can have from 1 to {MOST_SKILLS * present} skills, not {skills}."
        )
    places = list(dict.fromkeys(machine.group or machine.name for machine in plant.machines))
    places = places if skills <= len(places) else list(plant.machine_named)
    names = [f"Skill-{number:02}" for number in range(1, skills + 1)]
    skill_at = {place: names[index * skills // len(places)] for index, place in enumerate(places)}
    wanted = [skill for place, skill in skill_at.items() for _ in plant.members[place]]
    crews = []
    for number in range(people):
        rank, shift = divmod(number, len(calendars))
        # The first in each shift are dealt all the skills, so that no machine is ever without its people.
        own = set(names[rank::present] if rank < present else ())
        own.update(rng.choices(wanted, k=max(0, rng.randint(1, MOST_SKILLS) - len(own))))
        crews.append(Crew(name=f"Person-{number + 1:03}", calendar=calendars[shift], skills=tuple(sorted(own))))
    amount = max(0.5, round(2 * present / (PEOPLE_PER_MACHINE * len(plant.machines))) / 2)
    able = Counter((skill, crew.calendar) for crew in crews for skill in crew.skills)
    needs = [
        Need(need=skill, machine=place, amount=min(amount, *(able[skill, calendar] for calendar in calendars)))
        for place, skill in skill_at.items()
    ]
    return _with(plant, crews, needs, shifts)


def with_moulds(plant: Plant, count: int, rng: random.Random) -> Plant:
    """Each product needs one of the moulds for its longest step."""
    tools = [Tool(name=f"Mould-{number:02}") for number in range(1, count + 1)]
    longest = {row.product: row.step for row in sorted(plant.routings, key=lambda row: row.duration)}
    needs = [Need(need=rng.choice(tools).name, product=product, step=longest[product]) for product in plant.routes]
    return plant.replace(tools=tools, needs=[*plant.needs, *needs])


def _calendars(shifts: Sequence[Shift]) -> list[str | None]:
    return [shift.calendar for shift in shifts] or [None]


def _with(plant: Plant, crews: list[Crew], needs: list[Need], shifts: Sequence[Shift]) -> Plant:
    return plant.replace(
        crews=[*plant.crews, *crews],
        needs=[*plant.needs, *needs],
        shifts=list(dict.fromkeys([*plant.shifts, *shifts])),
    )
