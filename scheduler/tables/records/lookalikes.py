"""Sheets that only resemble a tentative table, such as the overtime of the staff. They are left out, with a warning."""

import re
from collections.abc import Callable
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
from scheduler.tables.schema import DEFINED_IN, Subject


def drop_lookalikes(layout: Layout, options: InputOptions, findings: Findings) -> None:
    @cache
    def known(subject: Subject) -> Suggester:
        return Suggester(_names(layout.blocks, subject))

    for block, held_back in layout.tentative.items():
        if why := _unknown_owner(block) or _no_sensible_row(block, known, options):
            _leave_out(block, why, layout, findings)
        else:
            findings.extend(held_back)


def _no_sensible_row(block: Block, known: Callable[[Subject], Suggester], options: InputOptions) -> str | None:
    """One row that makes sense, but for a slip in a name, shows that the table is meant. Faults are then errors."""
    references = {name: found.column.refers for name, found in block.fields.items() if found.column.refers}
    own = [name for name in block.table.required if name not in references]
    conventions = settle_conventions([block], options, Findings())
    # Another sheet may settle day and month, and either order will do to see whether there are dates.
    conventions.date_order = conventions.date_order or "day-first"
    records = block_records(block, "hours", False, conventions, Findings())

    def names_something(record: Record) -> bool:
        named = [(subject, record.values[name]) for name, subject in references.items() if name in record.values]
        return not named or any(part in EVERY or known(kind)(part) for kind, text in named for part in _parts(text))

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


def _unknown_owner(block: Block) -> str | None:
    """Without its machine column a row is for all machines, which a column such as "Employee" speaks against."""
    lacks_key = [column.name for column in block.table.key if column.name not in block.fields]
    if lacks_key and block.reading.ignored:
        return f'it has no column "{lacks_key[0]}", and "{block.reading.ignored[0]}" is not known'
    return None


def _leave_out(block: Block, why: str, layout: Layout, findings: Findings) -> None:
    reading, table = block.reading, block.table.name
    layout.blocks.remove(block)
    reading.table, reading.rows, reading.columns, reading.ignored = None, 0, [], []
    reading.notes = [f"only resembles {table}"]
    cure = f'Mend that if it is meant; else rename it, or set "{block.grid.name}" = "ignore" under [input.sheets].'
    findings.warn(block.grid.place(), f"was not read as {table}: {why}. {cure}")
