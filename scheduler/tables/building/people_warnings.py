"""Warnings about people and tools that do less, or more, than the planner may think."""

from collections.abc import Iterator

from scheduler.plant.unmet_needs import unmet_needs
from scheduler.tables.building.plant import Built
from scheduler.tables.parsing.headers import squashed
from scheduler.tables.problems import Problem


def people_warnings(built: Built) -> Iterator[Problem]:
    plant, origins = built.plant, built.origins
    for _, position, column, message, _ in unmet_needs(plant).warnings:
        yield Problem(origins["needs"][position or 0].place(column), message)
    needed = {name for row in plant.needs for name in plant.serving[row.need]}
    for table, rows in (("crews", plant.crews), ("tools", plant.tools)):
        if rows and needed.isdisjoint(row.name for row in rows):
            message = f"no step needs any of these {table}, so they do not limit the plan. Add rows to a needs table."
            yield Problem(origins[table][0].block.grid.place(), message)
    spellings = {squashed(name): name for name in sorted(needed | {row.need for row in plant.needs})}
    for crew, record in zip(plant.crews, origins["crews"], strict=True):
        for column, name in [("crew", crew.name), *(("skills", skill) for skill in crew.skills)]:
            if (other := spellings.get(squashed(name), name)) != name:
                message = f'"{name}" and "{other}" count as two. If they are one, spell them alike.'
                yield Problem(record.place(column), message)
    yield from _idle_needs(built)
    both = plant.members.keys() & {*(crew.name for crew in plant.crews), *plant.tool_named}
    for table, periods in (("downtime", plant.downtime), ("overtime", plant.overtime)):
        for place, record in zip((row.machine for row in periods), origins[table], strict=True):
            if place in both:
                message = f'"{place}" names machines as well as a crew or tool, and this {table} holds for both.'
                yield Problem(record.place("machine"), f"{message} To part them, rename one.")


def _idle_needs(built: Built) -> Iterator[Problem]:
    plant = built.plant
    for row, record in zip(plant.needs, built.origins["needs"], strict=True):
        if row.during == "changeover" and row.need in plant.tool_named:
            message = f'"{row.need}" is a tool, which is held from the changeover to the end of the job in any case.'
            yield Problem(record.place("during"), f"{message} Clear the cell.")
        elif row.during == "changeover" and not plant.changeovers:
            message = "the plant has no changeovers, so this row does nothing. Add them to a changeovers table."
            yield Problem(record.place("during"), message)
        elif row.machine and (route := plant.routes.get(row.product or "")):
            steps = route.values() if row.step is None else [route.get(row.step, {})]
            if all(allowed.keys().isdisjoint(plant.members[row.machine]) for allowed in steps):
                what = f'step {row.step} of "{row.product}"' if row.step is not None else f'"{row.product}"'
                message = f'{what} never runs on "{row.machine}", so this row does nothing. Check the routing.'
                yield Problem(record.place("machine"), message)
