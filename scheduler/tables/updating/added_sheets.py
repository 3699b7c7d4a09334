"""Which table an added sheet holds. It may give little more than a key, so less is asked of it than of a plant's."""

from collections.abc import Iterable
from itertools import islice
from pathlib import PurePath

from scheduler.plant.model import ANY_PRODUCT, Plant
from scheduler.tables.files.grids import Grid
from scheduler.tables.files.sheet_names import configured_table, is_named_as_notes
from scheduler.tables.layout.blocks import filled_lines
from scheduler.tables.layout.people_columns import lists_absences
from scheduler.tables.layout.recognition import (
    WORK,
    Heading,
    find_heading,
    hinted_tables,
    ruled_out,
    table_names,
)
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import claims, removal_field, squashed
from scheduler.tables.problems import Findings
from scheduler.tables.schema import (
    CHANGEOVERS,
    DOWNTIME,
    FLAT,
    MACHINES,
    NEEDS,
    ORDERS,
    OVERTIME,
    PEOPLE_TABLES,
    PINS,
    TABLES,
    WHO_COLUMN,
    Table,
)


def with_tables_named(grids: Iterable[Grid], plant: Plant, options: InputOptions, findings: Findings) -> InputOptions:
    """The options, with an entry for each sheet whose name does not settle its table."""
    sheets: dict[str, str] = dict(options.sheets)
    for grid in grids:
        named = table_names().get(squashed(grid.name))
        if configured_table(grid, options) or (named and not named.tentative):
            continue
        if grid.hidden or next(filled_lines(grid), None) is None:
            continue
        tables = _tables(grid, named, plant, options)
        if len(tables) == 1:
            sheets[grid.name] = tables[0]
        elif tables or not (is_named_as_notes(grid) or "changeovers" in hinted_tables(grid.name)):
            doubt = f"could hold {' or '.join(tables)}" if tables else "is no table that is known by its columns"
            message = f'{doubt}. Name it after its table, such as "{(tables or ["orders"])[0]}".'
            (findings.error if tables or grid.sheet is None else findings.warn)(grid.place(), message)
            sheets[grid.name] = "ignore"
    return options.model_copy(update={"sheets": sheets})


def name_hints(grid: Grid) -> set[str]:
    """The tables that the sheet's name mentions, else its workbook's."""
    if lists_absences(grid):
        return {"downtime"}
    return hinted_tables(grid.name) or hinted_tables(PurePath(grid.file).stem)


def _tables(grid: Grid, named: Table | None, plant: Plant, options: InputOptions) -> list[str]:
    hints = name_hints(grid)
    headings = [find_heading(grid, table, options) for table in TABLES.values() if table.name not in ruled_out(hints)]
    has_steps = any("step" in heading.fields and len(heading.fields) > 2 - _removes(heading) for heading in headings)
    fitting = [one for one in headings if _fits(one, has_steps, hints) and _values_fit(grid, one, plant)]
    # "Pins" may be what is ordered, and "Overtime" a weekly shift: a table that has every column beats such a name.
    whole = [one for one in fitting if len(one.fields) + _removes(one) == len(one.line.filled())]
    hinted = [heading for heading in fitting if heading.table.name in hints]
    if named and not whole:
        return [named.name]
    if whole and all(heading.table.tentative and heading not in whole for heading in hinted):
        hinted = whole if hinted or named else []
    fitting = hinted or fitting
    if any(map(_removes, fitting)):  # only from a table that has rows
        fitting = [one for one in fitting if getattr(plant, one.table.attribute or one.table.name, True)] or fitting
    most = max((len(heading.fields) for heading in fitting), default=0)
    tables = [heading.table.name for heading in fitting if len(heading.fields) == most]
    # The more usual of two tables with the same columns is taken. Its rows are then held against the clock.
    if tables in (["downtime", "overtime"], ["progress", "pins"]) and not any(map(_removes, fitting)):
        usual = next(heading for heading in fitting if heading.table.name == tables[0])
        return tables[:1] if usual.table is DOWNTIME or _is_filled(grid, usual) else tables
    return tables


def _is_filled(grid: Grid, heading: Heading) -> bool:
    positions = [heading.fields[name].position for name in heading.table.required]
    return all(line.text(at) for line in filled_lines(grid, heading.line.number) for at in positions)


def _removes(heading: Heading) -> bool:
    return removal_field(heading.line.filled()) is not None


def _fits(heading: Heading, has_steps: bool, hints: set[str]) -> bool:
    table, fields = heading.table, heading.fields
    if table is FLAT:
        return not heading.missing and bool(WORK & fields.keys())
    if table in PEOPLE_TABLES:
        return _lists_people(heading, hints)
    if table is MACHINES and any(squashed(found.header) in ("from", "to", "until") for found in fields.values()):
        return False  # to a planner, these say when it is down
    if has_steps and "step" not in fields:  # else progress with a column missing would pass for orders
        return False
    # Many sheets have a date, or an order and a step, so these two are taken only if there is nothing else.
    is_vague = table is PINS or (table is DOWNTIME and not {"to", "duration"} & fields.keys())
    who = table in (DOWNTIME, OVERTIME) and any(claims(WHO_COLUMN, text) for text in heading.line.filled().values())
    if is_vague and table.name not in hints and len(fields) + who + _removes(heading) < len(heading.line.filled()):
        return False
    says_more = len(fields) + who + _removes(heading) > (len(table.required) if table is PINS else 1)
    return not heading.missing and (says_more or (table is ORDERS and len(heading.line.filled()) > 1))


def _lists_people(heading: Heading, hints: set[str]) -> bool:
    """Many sheets have an operator or a name, so without a telling name every column must be the table's."""
    if heading.missing or "downtime" in hints:
        return False
    if heading.table is NEEDS and heading.fields.keys() <= {"need", "amount"} and "needs" not in hints:
        return squashed(heading.fields["need"].header) == "need"  # else it is a crew or a tool with its number
    known = len(heading.fields) + _removes(heading)
    key = heading.fields[heading.table.required[0]]
    is_named = key.column.name in claims(heading.table, key.header) and squashed(key.header) not in ("name", "resource")
    is_whole = is_named and known == len(heading.line.filled())
    return is_whole or (heading.table.name in hints and not _has_dates(heading))


def _has_dates(heading: Heading) -> bool:
    return any("from" in claims(DOWNTIME, text) for text in heading.line.filled().values())


def _values_fit(grid: Grid, heading: Heading, plant: Plant) -> bool:
    """A `from` and a `to` are products in changeovers, and times in downtime and overtime."""
    lines = islice(filled_lines(grid, heading.line.number), 50)
    if heading.table not in (CHANGEOVERS, DOWNTIME, OVERTIME):
        return True
    texts = {line.text(heading.fields["from"].position).casefold() for line in lines} - {""}
    names = {name.casefold() for name in (ANY_PRODUCT, *plant.routes, *plant.families, *plant.families.values())}
    if heading.table is CHANGEOVERS:
        return bool(texts & names) or not any(text[0].isdigit() for text in texts)
    return any(text[0].isdigit() or (text not in names and len(text) > 7 and text[-1].isdigit()) for text in texts)
