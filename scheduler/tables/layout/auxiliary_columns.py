"""Cells that complete a column: a second header row, a unit beside a duration, a time of day beside a date."""

import re
from datetime import date, datetime, time, timedelta

from scheduler.tables.layout.blocks import NOTHING, Block, Line, stated_unit
from scheduler.tables.parsing.cells import Cell, shown
from scheduler.tables.parsing.dates import parse_time_of_day
from scheduler.tables.parsing.headers import (
    NAME_ENDINGS,
    UNITS,
    Field,
    claims,
    is_known_header,
    match_headers,
    split_header,
    squashed,
    words,
)
from scheduler.tables.parsing.numbers import BadValue, time_cell_seconds

UNIT_HEADERS = {"unit", "units", "uom", "un", "einheit"}
DATE_WORDS, TIME_WORDS = {"date", "day", "datum"}, {"time", "zeit", "uhrzeit"}
CLOCK = re.compile(r"\d\d?(:\d\d){1,2} ?([ap]m)?|\d\d? ?[ap]m", re.IGNORECASE)


def continue_header(block: Block, headers: dict[int, str], mapping: dict[str, str]) -> dict[int, str]:
    """The headers, joined with the row under them if that gives their units or their second halves."""
    if not block.lines:
        return headers
    below = block.lines[0]
    if _gives_units(block, below):
        units = {at: text.strip("()[]") for at, text in below.filled().items() if at in headers}
        joined = {at: f"{headers[at]} ({unit})" for at, unit in units.items() if squashed(headers[at]) not in mapping}
    elif _is_header(block, below):
        joined = {at: _two_rows(block, headers, at, text) for at, text in below.filled().items()}
    else:
        return headers
    block.lines.pop(0)
    block.reading.notes.append(f"row {below.number} belongs to the header")
    block.fields = match_headers(block.table, headers | joined, mapping)
    return headers | joined


def _gives_units(block: Block, line: Line) -> bool:
    """A row of data has a name in it, so machine "M" on calendar "Days" is not taken for units."""
    names = [found.position for found in block.fields.values() if found.column.kind == "name"]
    texts = {position: text for position, text in line.filled().items() if text.casefold() not in NOTHING}
    return bool(texts) and not any(position in texts for position in names) and all(map(_is_unit, texts.values()))


def _is_unit(text: str) -> bool:
    bare = text.strip("()[]").casefold()
    usual = bare in ("%", "pcs", "eur", "usd", "date", "kg") or split_header(f"x ({bare})").unit is not None
    return usual or (text[0] in "([" and not any(character.isdigit() for character in text))


def _is_header(block: Block, line: Line) -> bool:
    """Whether a header's word stands where a row of data would have a number or a date."""
    if any(character.isdigit() for text in line.filled().values() for character in text):
        return False
    texts = [line.text(f.position) for f in block.fields.values() if f.column.kind in ("duration", "instant", "number")]
    return any(is_known_header(text) or squashed(text) in (*NAME_ENDINGS, *UNITS) for text in texts if text)


def _two_rows(block: Block, headers: dict[int, str], position: int, lower: str) -> str:
    """Read "Due" over "Date" as one header, and "Time (min)" over "Setup" and "Run" as two with one unit."""
    upper = headers.get(position, "")
    if upper == lower or (upper and claims(block.table, f"{upper} {lower}")):
        return upper if upper == lower else f"{upper} {lower}"
    if not claims(block.table, lower):
        return f"{upper} {lower}".strip()
    unit = split_header(headers.get(max((at for at in headers if at <= position), default=-1), "")).unit
    return f"{lower} ({unit})" if unit and not split_header(lower).unit else lower


def settle_units(block: Block, free: dict[int, str]) -> None:
    """A duration's unit may stand in a title, over its header, or in a column, shared or its own."""
    durations = {name: found for name, found in block.fields.items() if found.column.kind == "duration"}
    if not durations:
        return
    columns = {position: text for position, text in free.items() if _holds_units(block, position, text)}
    block.reading.columns += [(free.pop(position), "unit of time") for position in columns]
    if stated := block.fields.get("time_unit"):
        columns[stated.position] = stated.header
    above = Line(0, block.grid.rows[block.header_row - 2] if block.header_row > 1 else []).filled()
    if sum(bool(split_header(text).unit) for text in above.values()) < 2:
        above = {}  # One unit is a title's, and holds for all columns.
    for name, found in durations.items():
        if found.unit:
            continue
        over = max((position for position in above if position <= found.position), default=None)
        unit = stated_unit(block.titles) if over is None else split_header(above[over]).unit
        block.fields[name] = found._replace(unit=unit, unit_position=_unit_column(found, columns))


def _terms(header: str) -> list[str]:
    return words(header.replace("UoM", "Uom"))


def _holds_units(block: Block, position: int, header: str) -> bool:
    if not UNIT_HEADERS & set(_terms(header)):
        return False
    values = {squashed(line.text(position)) for line in block.lines} - {""}
    # "m" alone is more likely metres. One unit that is not known must not hide the column: it is an error of its row.
    return values != {"m"} and 2 * len(values & UNITS.keys()) >= len(values) > 0


def _unit_column(found: Field, columns: dict[int, str]) -> int | None:
    topics = {position: set(_terms(text)) - UNIT_HEADERS - {"time", "of"} for position, text in columns.items()}
    named = [position for position, topic in topics.items() if topic and topic <= set(_terms(found.header))]
    general = [position for position, topic in topics.items() if topic <= {"duration", "measure", "zeiteinheit"}]
    beside = [position for position in columns if position == found.position + 1]
    return next(iter(named + beside + general * (len(general) == 1)), None)


def join_dates_and_times(block: Block, free: dict[int, str]) -> None:
    """Put a date and its time of day, which exports keep in two columns, into the cell of the column that is read."""
    joined = {}
    for name, found in block.fields.items():
        if found.column.kind != "instant":
            continue
        is_clock = _holds_times(block, found.position)
        kind = DATE_WORDS if is_clock else TIME_WORDS
        for position, text in free.items():
            topic = set(words(text)) - kind
            fits = topic <= set(words(found.header)) if topic else is_clock or position == found.position + 1
            if kind & set(words(text)) and fits and _holds_times(block, position) != is_clock:
                day, clock = (position, found.position) if is_clock else (found.position, position)
                block.lines = [_joined(line, found.position, day, clock) for line in block.lines]
                joined[position] = "date" if is_clock else f"time of day of {name}"
                break
    block.reading.columns += [(free.pop(position), meaning) for position, meaning in joined.items()]


def _holds_times(block: Block, position: int) -> bool:
    cells = [cell for line in block.lines[:50] if shown(cell := line.cell(position))]
    clocks = sum(time_cell_seconds(cell) is not None or bool(CLOCK.fullmatch(shown(cell))) for cell in cells)
    return 2 * clocks > len(cells)


def _joined(line: Line, position: int, day_position: int, clock_position: int) -> Line:
    day, clock = line.cell(day_position), line.cell(clock_position)
    moment: Cell = day
    if shown(clock) and shown(day).casefold() not in NOTHING:
        try:
            since_midnight = timedelta(seconds=parse_time_of_day(clock))
        except BadValue:
            moment = f"{shown(day)} {shown(clock)}"  # to be refused, with its place, when the cell is read
        else:
            if isinstance(day, date):
                moment = datetime.combine(day, time()) + since_midnight
            else:
                minutes, seconds = divmod(int(since_midnight.total_seconds()), 60)
                moment = f"{shown(day)} {minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    cells = [*line.cells, *[""] * (position + 1 - len(line.cells))]
    cells[position] = moment
    return Line(line.number, cells)
