"""The rows of needs that other sheets imply: by a column on the routings or the machines, or by a skills matrix.

Who runs a step is said once: its routing row beats its machine's row, which beats the matrix. Tools add up.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from scheduler.plant.model import Need, Plant
from scheduler.tables.building.plant import Built
from scheduler.tables.layout.blocks import Block
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record
from scheduler.tables.schema import NEEDS

ANYBODY = "Any operator"  # the skill that all have, where a column gives only a number of people


class _Ask(NamedTuple):
    need: str
    amount: float
    record: Record
    is_tool: bool = False


def with_implied_needs(built: Built, ticks: list[Record], variants: dict[str, str], findings: Findings) -> Built:
    """`variants` gives the real product behind each that a flat sheet has split off."""
    if variants and built.plant.needs:
        built = _with_needs(built, list(_for_each_variant(built, variants)))
    rows = built.origins["routings"] + built.origins["machines"]
    if not ticks and not any("operators" in row.values or "tool" in row.values for row in rows):
        return _with_anybody(built)
    plant, needs = built.plant, list(zip(built.plant.needs, built.origins["needs"], strict=True))
    blocks: dict[tuple[Block, bool], Block] = {}
    for product, step, machine, ask in _placed_asks(built, ticks):
        block = ask.record.block
        if ask.need == ANYBODY and not plant.crews:
            block = _as_needs(block, is_tool=False)
            message = f'column "{block.fields["amount"].header}" is not used: nothing says how many people there are.'
            findings.warn(block.header_place("amount"), f"{message} Add a crews table.")
            continue
        if (key := (block, ask.is_tool)) not in blocks:
            blocks[key] = _as_needs(block, ask.is_tool)
            if ask.need == ANYBODY:
                block.reading.notes.append("a number of people with no name beside it means anybody of the crews")
        need = Need(need=ask.need, product=product, step=step, machine=machine, amount=ask.amount)
        needs.append((need, Record(blocks[key], ask.record.row, {})))
    return _with_anybody(_with_needs(built, needs))


def _with_anybody(built: Built) -> Built:
    """Also somebody who joins a run later."""
    plant = built.plant
    if all(need.need != ANYBODY for need in plant.needs):
        return built
    crews = (crew.model_copy(update={"skills": (*dict.fromkeys((*crew.skills, ANYBODY)),)}) for crew in plant.crews)
    return Built(plant.replace(crews=tuple(crews)), built.origins)


def _with_needs(built: Built, needs: list[tuple[Need, Record]]) -> Built:
    plant = built.plant.replace(needs=tuple(need for need, _ in needs))
    return Built(plant, built.origins | {"needs": [record for _, record in needs]})


def _as_needs(block: Block, is_tool: bool) -> Block:
    """So that a fault in the need is shown at the cell that implied it."""
    fields = block.fields
    # A row that updates another may have inherited the need, and so lack its column.
    columns = ["tool"] if is_tool else ["operator", "operators"]
    named = next(fields[name] for name in (*columns, *fields) if name in fields)
    return replace(block, table=NEEDS, fields={"need": named, "amount": fields.get("operators", named)}, fixed={})


def _for_each_variant(built: Built, variants: dict[str, str]) -> Iterator[tuple[Need, Record]]:
    """A row for a product or a family, spelled out: the variants are about to get families of their own."""
    plant = built.plant
    meant: dict[str | None, list[str]] = defaultdict(list)
    for product in built.steps:
        real = variants.get(product, product)
        for name in {product, real, plant.families.get(real, real)}:
            meant[name].append(product)
    for need, record in zip(plant.needs, built.origins["needs"], strict=True):
        products = [name for name in meant[need.product] if need.step is None or need.step in built.steps[name]]
        for own in [need.model_copy(update={"product": name}) for name in products] or [need]:
            yield own, record


def _people(record: Record, otherwise: list[_Ask]) -> list[_Ask]:
    """A number with no name beside it is so many of those who would do the work anyway."""
    if "operators" not in record.values:
        return otherwise
    count = record.values["operators"]
    if names := record.values.get("operator"):
        return [_Ask(name, count, record) for name in names]
    names = [ask.need for ask in otherwise] or [ANYBODY]
    return [_Ask(name, count / len(names), record) for name in names if count]


def _tools(record: Record) -> list[_Ask]:
    return [_Ask(name, 1, record, is_tool=True) for name in record.values.get("tool", ())]


def _by_machine(built: Built, ticks: list[Record]) -> dict[str, list[_Ask]]:
    plant = built.plant
    stated = {row.need for row in plant.needs}
    asks: dict[str, list[_Ask]] = defaultdict(list)
    # A machine's own column beats its group's.
    for tick in sorted({row.values["machine"]: row for row in ticks}.values(), key=lambda row: _is_machine(plant, row)):
        if tick.values["need"] not in stated:
            members = plant.members.get(tick.values["machine"], ())
            asks |= {machine: [_Ask(tick.values["need"], 1, tick)] for machine in members}
            if (note := "a ticked machine needs one of those who can run it") not in tick.block.reading.notes:
                tick.block.reading.notes.append(note)
    for machine, record in zip(plant.machines, built.origins["machines"], strict=True):
        asks[machine.name] = _people(record, asks[machine.name]) + _tools(record)
    return asks


def _is_machine(plant: Plant, tick: Record) -> bool:
    return tick.values["machine"] in plant.machine_named


def _placed_asks(built: Built, ticks: list[Record]) -> Iterator[tuple[str | None, int | None, str, _Ask]]:
    """Product, step, machine and what is asked there, in few rows. What the needs table says is not said again."""
    plant, usual = built.plant, _by_machine(built, ticks)
    records = {id(row): record for row, record in zip(plant.routings, built.origins["routings"], strict=True)}
    operations = []
    special = set()  # machines whose operations do not all ask for what is usual there
    for product, route in plant.routes.items():
        for step, allowed in route.items():
            for machine, row in allowed.items():
                record, own = records[id(row)], usual[machine]
                tools = {ask.need: ask for ask in (*_tools(record), *own) if ask.is_tool}
                stated = {need.need for need in plant.needs_of(product, step, machine) if need.during == "work"}
                asks = [*_people(record, [ask for ask in own if not ask.is_tool]), *tools.values()]
                asks = [ask for ask in asks if ask.need not in stated]
                if any(ask not in asks for ask in own):
                    special.add(machine)
                operations.append((product, step, machine, row.machine, asks))
    for machine, own in usual.items():
        stated = {need.need for need in plant.needs_of("", 0, machine) if need.during == "work"}
        yield from ((None, None, machine, ask) for ask in own if machine not in special and ask.need not in stated)
    machines: dict[tuple[str, int, str, _Ask], list[str]] = defaultdict(list)
    for product, step, machine, place, asks in operations:
        for ask in asks:
            if machine in special or ask not in usual[machine]:
                machines[product, step, place, ask].append(machine)
    for (product, step, place, ask), names in machines.items():
        # A group's name would reach its machines that have a routing row of their own, too.
        yield from ((product, step, name, ask) for name in ([place] if names == plant.members[place] else names))
