"""Sheets that only resemble a tentative table, such as the overtime of the staff. They are left out, with a warning."""

import re
from collections.abc import Callable, Collection
from functools import cache

from scheduler.plant.suggesting import Suggester
from scheduler.tables.layout.blocks import Block
from scheduler.tables.layout.sheets import Layout
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import EVERY
from scheduler.tables.problems import Findings
from scheduler.tables.records.conventions import settle_conventions
from scheduler.tables.records.conversion import block_records
from scheduler.tables.records.record import Record
from scheduler.tables.schema import (
    CREWS,
    DEFINED_IN,
    DOWNTIME,
    NEED_COLUMNS,
    NEEDS,
    PEOPLE_TABLES,
    TABLES,
    TOOLS,
    Subject,
    Table,
)


def drop_lookalikes(layout: Layout, options: InputOptions, findings: Findings) -> None:
    @cache
    def known(subject: Subject) -> Suggester:
        return Suggester(_names(layout.blocks, subject))

    def settle(tables: Collection[Table], objection: Callable[[Block], str | None]) -> None:
        for block, held_back in layout.tentative.items():
            if block.table in tables and (why := objection(block)):
                _leave_out(block, why, layout, findings)
            elif block.table in tables:
                findings.extend(held_back)

    # Each of these rests on what the ones before it have left.
    settle([NEEDS], lambda block: _no_known_need(block, layout.blocks, known))
    settle([CREWS, TOOLS], lambda block: _unused_list(block, layout.blocks, known, options))
    people = _people(layout.blocks)
    settle(
        set(TABLES.values()) - {*PEOPLE_TABLES},
        lambda block: _unknown_owner(block, people) or _no_sensible_row(block, known, people, options),
    )
    for block in layout.blocks:
        if block.table is DOWNTIME and not people and _texts(block, "amount"):
            _drop_column(block, "amount", "it is for crews and tools, and the plant has none", findings)
        elif block.table is CREWS and (shifts := _texts(block, "calendar")) and not any(map(known("calendar"), shifts)):
            if block.fields["calendar"].header.casefold() != "calendar":
                _drop_column(block, "calendar", "no calendar has these names, so all are always at work", findings)


def _texts(block: Block, column: str) -> set[str]:
    """The names in a column, and in its lists."""
    texts = {line.text(block.fields[column].position) for line in block.lines} if column in block.fields else set()
    if column in block.fixed and isinstance(label := block.fixed[column][0], tuple):
        texts.update(label)
    return {part for text in texts if text for part in _parts(text)}


def _people(blocks: list[Block]) -> set[str]:
    """The names of crews, skills and tools, wherever they stand."""
    columns = {CREWS: ("crew", "skills", "machines"), TOOLS: ("tool",)}
    return {
        text
        for block in blocks
        for column in columns.get(block.table, NEED_COLUMNS.named)
        for text in _texts(block, column)
        if block.table in columns or not text.isdigit()
    }


def _no_known_need(block: Block, blocks: list[Block], known: Callable[[Subject], Suggester]) -> str | None:
    people = _people(blocks)
    if not block.lines or any(map(Suggester(people), _texts(block, "need"))):
        return None
    subjects: tuple[Subject, ...] = ("machine", "product")
    if block.is_in_own_words() and (people or any(any(map(known(name), _texts(block, name))) for name in subjects)):
        return None
    return "no row names a known crew, skill or tool"


def _unused_list(
    block: Block, blocks: list[Block], known: Callable[[Subject], Suggester], options: InputOptions
) -> str | None:
    """A list of staff or tools that nothing asks for limits nothing, so its faults must not stop a plan."""
    columns = {"tool"} if block.table is TOOLS else {"operator", "operators"}
    for other in blocks:
        if other.lines and (other.table is NEEDS or (other.table is not TOOLS and columns & other.fields.keys())):
            return None
        if other.table is block.table is CREWS and (ticked := _texts(other, "machines")):
            if any(map(known("machine"), ticked | _texts(other, "crew"))):
                return None
    faults = Findings()
    block_records(block, "hours", False, settle_conventions([block], options, Findings()), faults)
    if not block.lines or (block.is_in_own_words() and not faults.errors):
        return None
    return "there is no needs table, and no column on the routings or machines, to say what work takes them"


def _drop_column(block: Block, column: str, why: str, findings: Findings) -> None:
    header = block.fields[column].header
    findings.warn(block.header_place(column), f'column "{header}" is not used: {why}.')
    block.reading.columns = [entry for entry in block.reading.columns if entry[0] != header]
    block.reading.ignored.append(header)
    del block.fields[column]


def _no_sensible_row(
    block: Block, known: Callable[[Subject], Suggester], people: set[str], options: InputOptions
) -> str | None:
    """One row that makes sense, but for a slip in a name, shows that the table is meant. Faults are then errors."""
    references = {name: found.column.refers for name, found in block.fields.items() if found.column.refers}
    own = [name for name in block.table.required if name not in references]
    conventions = settle_conventions([block], options, Findings())
    # Another sheet may settle day and month, and either order will do to see whether there are dates.
    conventions.date_order = conventions.date_order or "day-first"
    records = block_records(block, "hours", False, conventions, Findings())
    crews = Suggester(people)

    def names_something(record: Record) -> bool:
        named = [(subject, record.values[name]) for name, subject in references.items() if name in record.values]
        return not named or any(
            part in EVERY or known(kind)(part) or (kind == "machine" and crews(part))
            for kind, text in named
            for part in _parts(text)
        )

    readable = [record for record in records if not own or any(name in record.values for name in own)]
    if not records or any(map(names_something, readable)):
        return None
    return (
        f"no row names a known {' or '.join(references)}" if readable else f"no row has a readable {' or '.join(own)}"
    )


def _parts(text: str) -> list[str]:
    """A name as it stands, and as the list that it may be."""
    return [part.strip().casefold().lstrip("0") or "0" for part in (text, *re.split("[,;|/]", text))]


def _names(blocks: list[Block], subject: Subject) -> set[str]:
    texts = set()
    for block in blocks:
        if block.table in DEFINED_IN[subject]:
            columns = (subject, "group", "alternatives") if subject == "machine" else (subject,)
            for name in columns:
                if name in block.fields:
                    texts |= {line.text(block.fields[name].position) for line in block.lines}
                elif name in block.fixed:
                    texts.add(str(block.fixed[name][0]))
    return {part for text in texts for part in _parts(text)}


def _unknown_owner(block: Block, people: set[str]) -> str | None:
    """Without its machine column a row is for all machines, which a column such as "Employee" speaks against."""
    lacks_key = [column.name for column in block.table.key if column.name not in block.fields]
    if lacks_key and "who" in block.fields:
        if not block.lines or any(map(Suggester(people), _texts(block, "who"))):
            return None
        return f'it has no column "{lacks_key[0]}", and "{block.fields["who"].header}" is not known as a crew or tool'
    if lacks_key and block.reading.ignored:
        return f'it has no column "{lacks_key[0]}", and "{block.reading.ignored[0]}" is not known'
    return None


def _leave_out(block: Block, why: str, layout: Layout, findings: Findings) -> None:
    reading, table = block.reading, block.table.name
    layout.blocks[:] = [other for other in layout.blocks if other.reading is not reading]
    reading.table, reading.rows, reading.columns, reading.ignored = None, 0, [], []
    reading.notes = [f"only resembles {table}"]
    cure = f'Mend that if it is meant; else rename it, or set "{block.grid.name}" = "ignore" under [input.sheets].'
    findings.warn(block.grid.place(), f"was not read as {table}: {why}. {cure}")
