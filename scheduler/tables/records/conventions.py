"""What is settled once for the whole input: the order of day and month, and the decimal mark."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from scheduler.tables.files.grids import Grid
from scheduler.tables.layout.blocks import Block
from scheduler.tables.options import DateOrder, InputOptions
from scheduler.tables.parsing.dates import YEAR_LAST, shown_order
from scheduler.tables.parsing.numbers import DIGITS, TWO_WAYS, DecimalMark, shown_mark
from scheduler.tables.problems import Findings, Place

NUMERIC = ("number", "positive", "factor", "rate", "duration", "instant", "date")
Sighting = tuple[str, Place]


@dataclass
class Conventions:
    date_order: DateOrder | None = None
    marks: dict[Grid, DecimalMark] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def settle_conventions(blocks: list[Block], options: InputOptions, findings: Findings) -> Conventions:
    orders: dict[DateOrder, Sighting] = {}
    undecided: dict[str, Sighting] = {}  # dates that show no order, by their separator
    marks: dict[Grid, set[str]] = {block.grid: set() for block in blocks}
    two_ways: dict[Grid, dict[str, Sighting]] = {block.grid: {} for block in blocks}
    for block in blocks:
        for kind, text, place in _texts(block):
            if kind == "instant" and (order := shown_order(text)):
                orders.setdefault(order, (text, place))
            elif kind == "instant" and (date := YEAR_LAST.fullmatch(text.lower())):
                if int(date["first"]) != int(date["second"]):
                    undecided.setdefault(date["mark"], (text, place))
            elif ":" not in text and (kind != "instant" or DIGITS.fullmatch(text)):
                for digits in DIGITS.findall(text):
                    if mark := shown_mark(digits):
                        marks[block.grid].add(mark)
                    elif TWO_WAYS.fullmatch(digits):
                        two_ways[block.grid].setdefault(digits[-4], (digits, place))
    conventions = Conventions()
    _settle_dates(conventions, orders, undecided, options, findings)
    anywhere = set().union(*marks.values())
    for grid, shown in marks.items():
        conventions.marks[grid] = _decimal_mark(grid, shown, anywhere, options, two_ways[grid], findings)
    if "," in anywhere:
        conventions.notes.append("Numbers have decimal commas." if len(anywhere) == 1 else "Decimal marks are mixed.")
    return conventions


def _texts(block: Block) -> Iterator[tuple[str, str, Place]]:
    """Each different text in the columns of numbers and dates, with its first place."""
    for found in block.fields.values():
        if found.column.kind in NUMERIC:
            seen, kind = set(), "instant" if found.column.kind == "date" else found.column.kind
            for line in block.lines:
                cell = line.cell(found.position)
                if isinstance(cell, str) and cell not in seen and not cell.isdigit():
                    seen.add(cell)
                    yield kind, cell.strip()[:100], block.grid.place(line.number, found.position)


def _settle_dates(
    conventions: Conventions,
    orders: dict[DateOrder, Sighting],
    undecided: dict[str, Sighting],
    options: InputOptions,
    findings: Findings,
) -> None:
    if options.date_order:
        conventions.date_order = options.date_order
        conventions.notes.append(f"Dates are {options.date_order}, as the config says.")
    elif len(orders) == 2:
        (first, (one, there)), (second, (other, here)) = orders.items()
        message = f'"{other}" is {second}, but "{one}" in {there} is {first}. Write all dates one way, like 2027-03-25.'
        findings.error(here, message)
    elif orders:
        conventions.date_order, (text, place) = orders.popitem()
        conventions.notes.append(f'Dates are {conventions.date_order}, as "{text}" in {place} shows.')
    elif undecided.keys() == {"."}:
        conventions.date_order = "day-first"
        text, place = undecided["."]
        message = f'"{text}" was read as day.month.year, as usual with dots. If not, set date_order in the config.'
        findings.warn(place, message)


def _decimal_mark(
    grid: Grid,
    shown: set[str],
    anywhere: set[str],
    options: InputOptions,
    two_ways: dict[str, Sighting],
    findings: Findings,
) -> DecimalMark:
    """A sheet's own numbers decide; then the config; then the other sheets; last the separator."""
    commas_separate = grid.separator == ","
    stated = {options.decimal} if options.decimal else set()
    evidence: set[str] = shown or set(stated) or (anywhere - {","} if commas_separate else anywhere)
    if len(evidence) == 2 and stated:
        evidence = set(stated)
    if len(evidence) == 1:
        # The product's own CSV has decimal points, and must read back under any config.
        return DecimalMark("." in evidence or (commas_separate and not shown), "," in evidence)
    if evidence:
        return DecimalMark(None, None)
    if commas_separate:
        guess = DecimalMark(True, False)
    else:
        guess = DecimalMark(None, True) if grid.separator == ";" else DecimalMark(True, None)
    for mark, (digits, place) in two_ways.items():
        decimal = guess.point_is_decimal if mark == "." else guess.comma_is_decimal
        if decimal is not None and not (commas_separate and decimal):
            value = f"{float(digits.replace(',', '.')):g}" if decimal else digits.replace(mark, "")
            role = "a decimal mark" if decimal else "a thousands mark"
            findings.warn(
                place, f'"{digits}" was read as {value}, with "{mark}" as {role}. If not, set decimal in the config.'
            )
    return guess
