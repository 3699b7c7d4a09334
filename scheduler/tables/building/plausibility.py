"""Warnings about a plant that is valid but probably not what the planner meant."""

import math
import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import pairwise, permutations
from statistics import median

from scheduler.plant.consistency import Steps
from scheduler.plant.model import ANY_PRODUCT, Plant
from scheduler.plant.suggesting import Suggester
from scheduler.tables.building.earliest_ends import unreachable_dates
from scheduler.tables.building.names import LIST_MARKS
from scheduler.tables.building.people_warnings import people_warnings
from scheduler.tables.building.plant import Built
from scheduler.tables.building.statuses import sounds_finished
from scheduler.tables.building.time_warnings import time_warnings
from scheduler.tables.layout.blocks import Block
from scheduler.tables.layout.recognition import WORK
from scheduler.tables.parsing.headers import split_header, squashed
from scheduler.tables.problems import Problem
from scheduler.tables.records.record import Records

OUTLIER = 1000  # times the usual duration
RUN_TIMES = ("runtime", "run", "machinetime", "standardtime", "stdtime")


def doubts(built: Built) -> Iterator[Problem]:
    steps = built.steps
    yield from _statuses(built)
    yield from _durations(built)
    yield from _per_piece_or_order(built)
    yield from _idle_cycle_quantities(built)
    yield from _empty_changeovers(built)
    yield from time_warnings(built)
    yield from people_warnings(built)
    yield from _unused_names(built, steps)
    yield from _stray_families(built)
    yield from _stray_steps(built, steps)
    yield from unreachable_dates(built, steps)


def late_start(plant: Plant, records: Records) -> Iterator[Problem]:
    """Whoever puts their own orders into an example is apt to keep its start."""
    dues = [order.due for order in plant.active_orders.values() if order.due is not None]
    if records.setting("start") and dues and max(dues) <= 0:
        message = f"every order is due before this start, {plant.clock.say_instant(0)}."
        yield Problem(records.settings["start"].place("start"), f"{message} Change it, or clear it to start now.")


def _statuses(built: Built) -> Iterator[Problem]:
    for order, record in zip(built.plant.orders, built.origins["orders"], strict=True):
        status = order.extra.get("status")
        if status and sounds_finished(status):
            message = f'order "{order.name}" is planned, although its status is "{status}".'
            yield Problem(record.place("status"), f'{message} Only "cancelled" takes an order out.')


def _durations(built: Built) -> Iterator[Problem]:
    plant, say = built.plant, built.plant.clock.say_duration
    for table, rows, column in (
        ("routings", plant.routings, "duration"),
        ("routings", plant.routings, "duration_per_unit"),
        ("changeovers", plant.changeovers, "duration"),
    ):
        lengths = [getattr(row, column) for row in rows]
        positive = sorted(filter(None, lengths))
        usual = median(positive[:-1]) if len(positive) > 2 else math.inf
        for length, record in zip(lengths, built.origins[table], strict=True):
            if length >= OUTLIER * usual:
                message = f"{column} {say(length)} is {length / usual:,.0f} times the usual {say(usual)}."
                yield Problem(record.place(column), f"{message} Is it in another unit?")
    for row, record in zip(plant.routings, built.origins["routings"], strict=True):
        if not WORK & record.values.keys():
            yield Problem(record.place("duration"), "duration is empty, so the step takes no time. Write 0 if so.")
        if row.max_wait is None and (most := plant.settings.max_wait) is not None and row.min_wait > most:
            message = f"min_wait {say(row.min_wait)} is longer than the setting max_wait, {say(most)}."
            yield Problem(record.place("min_wait"), f"{message} Give this step a max_wait of its own.")


def _idle_cycle_quantities(built: Built) -> Iterator[Problem]:
    for row, record in zip(built.plant.routings, built.origins["routings"], strict=True):
        if row.cycle_quantity and row.duration and not row.duration_per_unit:
            message = "cycle_quantity does nothing here, since duration counts once for an order."
            yield Problem(record.place("cycle_quantity"), f'{message} A time for each cycle is "duration_per_unit".')


def _empty_changeovers(built: Built) -> Iterator[Problem]:
    for record in built.origins["changeovers"]:
        if not {"duration", "cost"} & record.values.keys():
            yield Problem(
                record.place("duration"), "duration is empty, so the changeover takes no time. Write 0 if so."
            )


def _stray_families(built: Built) -> Iterator[Problem]:
    """A slip in a family's name takes its product out of that family's changeovers."""
    named = {name for rule in built.plant.changeovers for name in (rule.source, rule.target)}
    suggest = Suggester(sorted(named & set(built.plant.families.values())))
    for record in built.origins["products"]:
        family = record.values.get("family")
        if family and family not in named and (cure := suggest(family)):
            yield Problem(record.place("family"), f'no changeover names family "{family}".{cure}')


def assumed_units(blocks: list[Block]) -> Iterator[Problem]:
    """Where no time_unit is set and some columns say minutes, one that says nothing may not mean hours."""
    columns = [(block, found) for block in blocks for found in block.fields.values() if found.column.kind == "duration"]
    stated = {block.grid: found for block, found in columns if found.unit not in (None, "hours") and not found.is_speed}
    told = set()
    for block, found in columns:
        if not stated or found.unit or found.unit_position is not None or (block.grid, found.header) in told:
            continue
        # A sheet with our own column names was most likely written with our own default in mind.
        if found.header == found.column.name and block.grid not in stated:
            continue
        if any(re.fullmatch(r"[0.,]*[1-9][\d.,]*", line.text(found.position)) for line in block.lines):
            told.add((block.grid, found.header))
            other = stated.get(block.grid) or next(iter(stated.values()))
            message = f'"{found.header}" names no unit and was read in hours, while "{other.header}" is in'
            yield Problem(
                block.header_place(found.column.name), f"{message} {other.unit}. Add its unit, or set time_unit."
            )


def _per_piece_or_order(built: Built) -> Iterator[Problem]:
    """A "run time" or "cycle time" is per piece in one plant and per batch in the next."""
    plant = built.plant
    has_quantities = any(order.quantity != 1 for order in plant.orders)
    per_unit = [row.duration_per_unit for row in plant.routings if row.duration_per_unit]
    for block in dict.fromkeys(record.block for record in built.origins["routings"]):
        whole, each = block.fields.get("duration"), block.fields.get("duration_per_unit")
        if whole and has_quantities and not per_unit and block.table.name == "routings":
            if split_header(whole.header).stem in RUN_TIMES:
                message = f'"{whole.header}" was read as the time for a whole order, whatever its quantity.'
                yield Problem(block.header_place("duration"), f'{message} If it is per piece, add "per unit".')
        elif each and per_unit:
            place = block.header_place("duration_per_unit")
            if not any("quantity" in record.values for record in built.origins["orders"]):
                yield Problem(
                    place, f'"{each.header}" is per piece, but no order has a quantity, so each is one piece.'
                )
            elif whole and split_header(whole.header).stem != "duration" and whole.remark != "fixed":
                message = f'"{each.header}" is for each piece, and "{whole.header}" was added to it for each order.'
                yield Problem(place, f"{message} If both describe the same work, delete one.")
            elif has_quantities and not (each.pieces or "cycle_quantity" in block.fields) and median(per_unit) >= 3600:
                message = f'"{each.header}" was read as the time for each piece.'
                yield Problem(place, f'{message} If it is for a whole order, rename it "duration".')


def _unused_names(built: Built, steps: Steps) -> Iterator[Problem]:
    plant = built.plant
    products = {*steps, *plant.families, *(order.product for order in plant.orders)}
    initial = {machine.initial_product for machine in plant.machines if machine.initial_product}
    known = products | initial | set(plant.families.values()) | {ANY_PRODUCT}
    suggest, told = Suggester(sorted(known)), set()
    no_families = "" if plant.families else 'If it is a family, give its products a "family" in the products table.'
    for rule, record in zip(plant.changeovers, built.origins["changeovers"], strict=True):
        for column, name in (("from", rule.source), ("to", rule.target)):
            if name not in known and name not in told:
                told.add(name)
                message = f'"{name}" is no product or family, so the changeovers that name it never apply.'
                yield Problem(record.place(column), message + suggest(name, no_families))
    sources = {rule.source for rule in plant.changeovers}
    suggest = Suggester(sorted(products))
    for machine, record in zip(plant.machines, built.origins["machines"], strict=True):
        name = machine.initial_product or ""
        if name and name not in products | sources:
            yield Problem(record.place("initial_product"), f'initial_product "{name}" is no product.{suggest(name)}')
        groups = LIST_MARKS.split(machine.group or "")
        if len(groups) > 1 and any(group in plant.members for group in groups):
            message = f'"{machine.group}" was read as the name of one group, since a machine has only one.'
            yield Problem(record.place("group"), f"{message} For its other work, name the machine in the routings.")
    calendars = {machine.calendar for machine in plant.machines} | {crew.calendar for crew in plant.crews}
    if plant.shifts and not any(calendars):
        message = "no machine has a calendar, so all are always open. Name one in the machines table's calendar column."
        yield Problem(built.origins["calendars"][0].place("calendar"), message)
    by_family = set(plant.families.values()) & (sources | {rule.target for rule in plant.changeovers})
    for order, record in zip(plant.orders, built.origins["orders"], strict=True):
        name = order.product
        if (
            by_family
            and not order.cancelled
            and name not in plant.families
            and name not in sources
            and name not in told
        ):
            told.add(name)
            message = (
                f'product "{name}" has no family, so no family\'s changeovers apply. Add it to the products table.'
            )
            yield Problem(record.place("product"), message)
    if not plant.machines:
        yield from _lone_machines(built)


def _lone_machines(built: Built) -> Iterator[Problem]:
    """Without a machines table, a misspelled name is one more machine."""
    headed = [record for record in built.origins["routings"] if "machine" in record.block.fixed]
    if headed:
        names = ", ".join(f'"{name}"' for name in dict.fromkeys(record.values.get("machine") for record in headed))
        message = f"these columns were read as machines: {names[:300]}. To be sure, list them in a machines table."
        yield Problem(headed[0].place("machine"), message)
    by_letters: dict[str, str] = {}
    told = set()
    for row, record in zip(built.plant.routings, built.origins["routings"], strict=True):
        if row.machine not in told:
            told.add(row.machine)
            if (other := by_letters.setdefault(squashed(row.machine), row.machine)) != row.machine:
                message = f'"{row.machine}" and "{other}" count as two machines. If they are one, spell them alike.'
                yield Problem(record.place("machine"), message)


def _stray_steps(built: Built, steps: Steps) -> Iterator[Problem]:
    """A slip in one row's product takes that step out of the route, and nothing else would show it."""
    ordered = {order.product for order in built.plant.orders}
    for neighbours in pairwise(zip(built.plant.routings, built.origins["routings"], strict=True)):
        for (stray, record), (other, _) in permutations(neighbours):
            if stray.product in ordered or other.product not in ordered:
                continue
            fills_a_gap = not steps[stray.product].keys() & steps[other.product].keys()
            if fills_a_gap and SequenceMatcher(None, stray.product, other.product).ratio() > 0.7:
                message = f'nobody orders "{stray.product}", and "{other.product}" has no step {stray.step}.'
                yield Problem(record.place("product"), f'{message} Did you mean "{other.product}"?')
