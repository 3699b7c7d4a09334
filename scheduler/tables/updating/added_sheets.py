"""Which table an added sheet holds. It may give little more than a key, so less is asked of it than of a plant's."""

from collections.abc import Iterable
from itertools import islice

from scheduler.plant.model import ANY_PRODUCT, Plant
from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import filled_lines
from scheduler.tables.layout.recognition import (
    WORK,
    Heading,
    configured_table,
    find_heading,
    hinted_tables,
    table_names,
)
from scheduler.tables.layout.sheets import NOTES
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import squashed, words
from scheduler.tables.problems import Findings
from scheduler.tables.schema import CHANGEOVERS, DOWNTIME, FLAT, MACHINES, ORDERS, TABLES


def with_tables_named(grids: Iterable[Grid], plant: Plant, options: InputOptions, findings: Findings) -> InputOptions:
    """The options, with an entry for each sheet that only its columns and values tell."""
    sheets: dict[str, str] = dict(options.sheets)
    for grid in grids:
        is_named = configured_table(grid, options) or squashed(grid.name) in table_names()
        if is_named or grid.hidden or next(filled_lines(grid), None) is None:
            continue
        tables = _tables(grid, plant, options)
        if len(tables) == 1:
            sheets[grid.name] = tables[0]
        elif tables or not (set(words(grid.name)) & NOTES or "changeovers" in hinted_tables(grid.name)):
            doubt = f"could hold {' or '.join(tables)}" if tables else "is no table that is known by its columns"
            message = f'{doubt}. Name it after its table, such as "{(tables or ["orders"])[0]}".'
            (findings.error if tables or grid.sheet is None else findings.warn)(grid.place(), message)
            sheets[grid.name] = "ignore"
    return options.model_copy(update={"sheets": sheets})


def _tables(grid: Grid, plant: Plant, options: InputOptions) -> list[str]:
    headings = [find_heading(grid, table, options) for table in TABLES.values()]
    has_steps = any("step" in heading.fields and len(heading.fields) > 2 for heading in headings)
    fitting = [one for one in headings if _fits(one, has_steps) and _values_fit(grid, one, plant)]
    hints = hinted_tables(grid.name)
    fitting = [heading for heading in fitting if heading.table.name in hints] or fitting
    most = max((len(heading.fields) for heading in fitting), default=0)
    return [heading.table.name for heading in fitting if len(heading.fields) == most]


def _fits(heading: Heading, has_steps: bool) -> bool:
    table, fields = heading.table, heading.fields
    if table is FLAT:
        return not heading.missing and bool(WORK & fields.keys())
    if table is MACHINES and any(squashed(found.header) in ("from", "to", "until") for found in fields.values()):
        return False  # to a planner, these say when it is down
    if has_steps and "step" not in fields:  # else progress with a column missing would pass for orders
        return False
    lacking = [name for name in heading.missing if not (table is DOWNTIME and name == "to" and "duration" in fields)]
    return not lacking and (len(fields) > 1 or (table is ORDERS and len(heading.line.filled()) > 1))


def _values_fit(grid: Grid, heading: Heading, plant: Plant) -> bool:
    """Changeovers and downtime both have a `from` and a `to`: products in the one, and times in the other."""
    if heading.table not in (CHANGEOVERS, DOWNTIME):
        return True
    lines = islice(filled_lines(grid, heading.line.number), 50)
    texts = {line.text(heading.fields["from"].position).casefold() for line in lines} - {""}
    names = {name.casefold() for name in (ANY_PRODUCT, *plant.routes, *plant.families, *plant.families.values())}
    if heading.table is CHANGEOVERS:
        return bool(texts & names) or not any(text[0].isdigit() for text in texts)
    return any(text[0].isdigit() or (text not in names and len(text) > 7 and text[-1].isdigit()) for text in texts)
