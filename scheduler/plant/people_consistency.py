"""Whether crews, tools and needs agree with each other, and with the tables that they name."""

from collections import defaultdict
from collections.abc import Iterator

from scheduler.plant.inconsistency import Inconsistency
from scheduler.plant.model import Plant
from scheduler.plant.suggesting import Suggester


def people_inconsistencies(plant: Plant) -> list[Inconsistency]:
    return [*_crews(plant), *_tools(plant), *_needs(plant), *_periods(plant)]


def _crews(plant: Plant) -> Iterator[Inconsistency]:
    suggest = Suggester(sorted(plant.calendars))
    for position, crew in enumerate(plant.crews):
        if crew.calendar and crew.calendar not in plant.calendars:
            cure = suggest(crew.calendar, "Add its shifts there, or leave the cell empty for always at work.")
            message = f'calendar "{crew.calendar}" is not in the calendars table.{cure}'
            yield Inconsistency("crews", position, "calendar", message)
        for skill in crew.skills:
            if any(mark in skill for mark in ",;|"):
                message = f'skill "{skill}" would be saved as a list of skills. List each, or choose another name.'
                yield Inconsistency("crews", position, "skills", message)


def _tools(plant: Plant) -> Iterator[Inconsistency]:
    people = {skill: "skill" for crew in plant.crews for skill in crew.skills}
    people |= {crew.name: "crew" for crew in plant.crews}
    first: dict[str, int] = {}
    for position, tool in enumerate(plant.tools):
        if first.setdefault(tool.name, position) != position:
            message = f'tool "{tool.name}" is listed twice. Give it one row, with its count.'
            yield Inconsistency("tools", position, "tool", message, first[tool.name])
        elif tool.name in people:
            message = f'"{tool.name}" is both a tool and a {people[tool.name]}, so a need could mean either.'
            yield Inconsistency("tools", position, "tool", f"{message} Rename one.")


def _needs(plant: Plant) -> Iterator[Inconsistency]:
    if not plant.needs:
        return
    steps: dict[str | None, set[int]] = defaultdict(set)  # by product, by family, and of all
    for routing in plant.routings:
        for owner in (routing.product, plant.families.get(routing.product), None):
            steps[owner].add(routing.step)
    products = {*plant.routes, *plant.families, *plant.families.values(), *(order.product for order in plant.orders)}
    needs, machines, named = Suggester(plant.serving), Suggester(plant.members), Suggester(sorted(products))
    for position, row in enumerate(plant.needs):
        if row.need not in plant.serving:
            cure = needs(row.need, "Add it to the crews or the tools table, or give somebody that skill.")
            message = f'nobody has the skill "{row.need}", and no crew or tool has that name.{cure}'
            yield Inconsistency("needs", position, "need", message)
        if row.machine and row.machine not in plant.members:
            cure = machines(row.machine, "Leave the cell empty for all machines.")
            yield Inconsistency("needs", position, "machine", f'"{row.machine}" is no machine or group.{cure}')
        if row.product and row.product not in products:
            cure = named(row.product, "Leave the cell empty for all products.")
            yield Inconsistency("needs", position, "product", f'"{row.product}" is no product or family.{cure}')
        elif row.step is not None and (own := steps[row.product]) and row.step not in own:
            lacks = f'"{row.product}" has no' if row.product else "no product has a"
            message = f"{lacks} step {row.step}. Choose from {', '.join(map(str, sorted(own)[:20]))}"
            yield Inconsistency("needs", position, "step", f"{message}, or leave the cell empty for all steps.")


def _periods(plant: Plant) -> Iterator[Inconsistency]:
    crews = {crew.name for crew in plant.crews}
    for table, rows in (("downtime", plant.downtime), ("overtime", plant.overtime)):
        for position, name in enumerate(row.machine for row in rows):
            if name not in plant.serving or name in crews or name in plant.members:
                continue
            if name not in plant.tool_named:
                cure = f'Name the crew or person who has it, such as "{plant.serving[name][0]}".'
                yield Inconsistency(table, position, "machine", f'"{name}" is a skill, which has no {table}. {cure}')
            elif table == "overtime":
                message = f'"{name}" is a tool, which is there at all hours. Give the overtime to a machine or a crew.'
                yield Inconsistency(table, position, "machine", message)
    for position, row in enumerate(plant.downtime):
        if row.amount is not None and (row.machine is None or row.machine in plant.members):
            whole = f'"{row.machine}"' if row.machine else "the plant"
            message = f"amount says how many of a crew or tool are away, but {whole} is down as a whole."
            cure = "Clear the cell, and name the machines that are down."
            if row.machine in crews or row.machine in plant.tool_named:
                cure = "It is also the name of a machine or group: rename one."
            yield Inconsistency("downtime", position, "amount", f"{message} {cure}")
