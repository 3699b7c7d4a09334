"""From a sheet with a known header row to its blocks: what each column means, and what is left out."""

from difflib import get_close_matches
from itertools import pairwise

from scheduler.plant.consistency import Suggester
from scheduler.tables.blocks import NOTHING, Block, Line, SheetReading, data_lines, filled_lines, stated_unit
from scheduler.tables.grids import Grid
from scheduler.tables.headers import (
    IGNORE,
    OWN,
    UNITS,
    Field,
    claims,
    match_headers,
    spellings,
    split_header,
    squashed,
    words,
)
from scheduler.tables.problems import Findings
from scheduler.tables.recognition import WORK, Heading
from scheduler.tables.schema import DOWNTIME, FLAT, ORDERS, ROUTINGS, SETTING_NAMES

MARKS = {"x", "yes", "y", "1", "true", "✓"}
PRIORITY = {"priority", "prio", "prioritat", "rank", "urgency"}
HARMLESS_REMARKS = {"hh mm", "h mm", "hh mm ss", "h mm ss", "h min", "mm ss", "optional", "required", "total", "fixed"}


def table_blocks(
    grid: Grid, heading: Heading, mapping: dict[str, str], reading: SheetReading, findings: Findings
) -> list[Block]:
    """No blocks if a column is missing, which is then among the errors."""
    table, headers = heading.table, heading.line.filled()
    block = Block(table, grid, reading, heading.line.number, dict(heading.fields), [])
    titles = _lines_before(grid, heading.line.number)
    block.lines = data_lines(block, titles, findings)
    _settle_units(block, headers, titles, mapping)
    used = {found.position for found in block.fields.values()}
    others = {position: text for position, text in headers.items() if position not in used}
    free = {position: text for position, text in others.items() if squashed(text) not in mapping}
    machines = _machine_columns(block, free) if table in (ROUTINGS, FLAT) else {}
    if table is DOWNTIME and "to" not in block.fields and "from" in block.fields and not free:
        block.fields["to"] = block.fields["from"]._replace(column=table.column("to"))
    reading.rows = len(block.lines)
    reading.columns += [
        (found.header, _meaning(found)) for found in sorted(block.fields.values(), key=lambda f: f.position)
    ]
    if not _has_required_columns(block, free, bool(machines), findings):
        return []
    for position, text in others.items():
        if position in machines:
            continue
        if position in free and any(line.text(position) for line in block.lines):
            _doubt_header(block, position, text, findings)
        if table in (ORDERS, FLAT) and mapping.get(squashed(text)) != IGNORE:
            name = " ".join(text.removesuffix(OWN).split())
            block.extras[position] = name if name not in block.extras.values() else f"{name} {position + 1}"
            reading.columns.append((text, "kept for the reports"))
        else:
            reading.ignored.append(text)
    _doubt_fields(block, findings)
    return _wide_blocks(block, machines, findings) if machines else [block]


def _lines_before(grid: Grid, number: int) -> list[Line]:
    return list(filled_lines(Grid(grid.file, grid.sheet, grid.name, grid.rows[: number - 1])))


def _settle_units(block: Block, headers: dict[int, str], titles: list[Line], mapping: dict[str, str]) -> None:
    """A unit may also stand in a row under the header, in a title, or in a column of its own."""
    if block.lines and _gives_units(block, block.lines[0]):
        units = block.lines.pop(0)
        block.reading.notes.append(f"row {units.number} gives the units")
        joined = {}
        for position, text in headers.items():
            unit_text = "" if squashed(text) in mapping else units.text(position).strip("()[]")
            joined[position] = f"{text} ({unit_text})" if unit_text else text
        block.fields = match_headers(block.table, joined, mapping)
    if unit := stated_unit(text for line in titles for text in line.filled().values()):
        for name, found in block.fields.items():
            if found.column.kind == "duration" and not found.unit:
                block.fields[name] = found._replace(unit=unit)
    if block.table in (ROUTINGS, FLAT) and "time_unit" not in block.fields:
        used = {found.position for found in block.fields.values()}
        for position, text in headers.items():
            if position not in used and squashed(text) in ("unit", "units", "uom", "einheit"):
                values = {squashed(line.text(position)) for line in block.lines} - {""}
                if values and values <= UNITS.keys() and values != {"m"}:  # "m" alone is more likely metres
                    block.fields["time_unit"] = Field(block.table.column("time_unit"), position, text)


def _gives_units(block: Block, line: Line) -> bool:
    """A row of data has a name in it, so machine "M" on calendar "Days" is not taken for units."""
    names = [found.position for found in block.fields.values() if found.column.kind == "name"]
    texts = {position: text for position, text in line.filled().items() if text.casefold() not in NOTHING}
    return bool(texts) and not any(position in texts for position in names) and all(map(_is_unit, texts.values()))


def _is_unit(text: str) -> bool:
    bare = text.strip("()[]").casefold()
    usual = bare in ("%", "pcs", "eur", "usd", "date", "kg") or split_header(f"x ({bare})").unit is not None
    return usual or (text[0] in "([" and not any(character.isdigit() for character in text))


def _meaning(found: Field) -> str:
    unit = found.unit or ("percent" if found.percent and found.column.kind == "rate" else None)
    name = {"setup": "added to duration", "alternatives": "more machines"}.get(found.column.name, found.column.name)
    return f"{name}, in {unit}" if unit else name


def _machine_columns(block: Block, free: dict[int, str]) -> dict[int, str]:
    """Of a wide routing: the columns headed by a machine, which hold durations, or marks beside a duration column."""
    if "machine" in block.fields:
        return {}
    marked = "duration" in block.fields
    found = {}
    for position, text in free.items():
        values = [value for line in block.lines if (value := line.text(position).casefold()) not in NOTHING]
        fitting = sum(value in MARKS | {"no", "n", "0", "false"} if marked else value[0].isdigit() for value in values)
        if (
            2 * fitting > len(values)
            and squashed(text) not in PRIORITY | {"total", "sum"}
            and not claims(block.table, text)
        ):
            found[position] = text
    return found


def _wide_blocks(block: Block, machines: dict[int, str], findings: Findings) -> list[Block]:
    grid, marked, blocks = block.grid, "duration" in block.fields, []
    in_sequence = "step" not in block.fields
    covered: set[int] = set()
    for step, (position, text) in enumerate(machines.items(), 1):
        place, unit = grid.place(block.header_row, position), split_header(text).unit
        bracketed = unit is not None and text[-1] in ")]"
        name = text[: max(text.rfind("("), text.rfind("["))].strip() if bracketed else text
        fields, fixed = (
            dict(block.fields),
            {"machine": (name, place)} | ({"step": (step, place)} if in_sequence else {}),
        )
        lines = [line for line in block.lines if line.text(position).casefold() not in NOTHING]
        if marked:
            lines = [line for line in lines if line.text(position).casefold() in MARKS]
        else:
            title_unit = stated_unit(
                t for line in _lines_before(grid, block.header_row) for t in line.filled().values()
            )
            fields["duration"] = Field(
                block.table.column("duration"), position, text, unit if bracketed else title_unit
            )
            if zero := next((line for line in lines if line.text(position) == "0"), None):
                message = f'0 was read as "not on {name}". For a step that takes no time there, write "0 min".'
                findings.warn(grid.place(zero.number, position), message)
                lines = [line for line in lines if line.text(position) != "0"]
        covered.update(line.number for line in lines)
        blocks.append(
            Block(block.table, grid, block.reading, block.header_row, fields, lines, dict(fixed), block.extras)
        )
        block.reading.columns.append((text, f"{'may run' if marked else 'duration'} on machine {name}"))
    for line in block.lines:
        if line.number not in covered:
            findings.error(
                grid.place(line.number), "no machine's column is filled in this row. Fill one, or delete the row."
            )
    if in_sequence:
        message = "there is no step column, so the machines' columns were read as steps from left to right."
        findings.warn(grid.place(block.header_row), f"{message} For alternatives, add a step column.")
    return blocks


def _has_required_columns(block: Block, free: dict[int, str], wide: bool, findings: Findings) -> bool:
    table, place = block.table, block.grid.place(block.header_row)
    missing = [name for name in table.required if name not in block.fields]
    if table in (ROUTINGS, FLAT):
        key = block.fields.get(table.required[0])
        single = key is not None and len({line.text(key.position) for line in block.lines}) == len(block.lines)
        if wide:
            missing = [name for name in missing if name != "machine" and (name != "step" or not single)]
        elif "step" in missing and single:
            missing.remove("step")
            block.fixed["step"] = (1, place)
        if not wide and not WORK & block.fields.keys() and (free or "cost" not in block.fields):
            missing.append("duration")
    if table.name == "changeovers" and not {"duration", "cost"} & block.fields.keys():
        missing.append("duration")
    for name in missing:
        alike = [text for text in free.values() if _meant(block, text, 0.7) == name]
        found = ", ".join(f'"{text[:30]}"' for text in list(free.values())[:8])
        cure = (
            f'Is it "{alike[0]}"? Rename that header'
            if alike
            else f"Add it, or rename one of {found}"
            if free
            else "Add it"
        )
        mapped = f", or map it under [input.columns.{table.name}] in the config" if free else ""
        findings.error(place, f'the {table.name} table has no column "{name}". {cure}{mapped}.')
    return not missing


def _meant(block: Block, text: str, cutoff: float) -> str | None:
    """The missing column of which a header may be a misspelling."""
    known = spellings(block.table, without=block.fields)
    close = get_close_matches(split_header(text).stem, known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def _doubt_header(block: Block, position: int, text: str, findings: Findings) -> None:
    place, table, parts = block.grid.place(block.header_row, position), block.table, set(words(text))
    mapping = f"under [input.columns.{table.name}] in the config"
    if text.endswith(OWN):
        return
    if rivals := [block.fields[name] for name in claims(table, text) if name in block.fields]:
        rival, name = rivals[0].header, rivals[0].column.name
        if squashed(rival) == squashed(text):
            findings.error(place, f'there are two columns "{text}". Delete or rename one.')
        elif "name" not in parts:
            findings.warn(place, f'"{rival}" was read as {name}, and "{text}" was not. To swap them, say so {mapping}.')
    elif parts & PRIORITY and table in (ORDERS, FLAT):
        if "weight" not in block.fields:
            findings.warn(
                place,
                f'"{text}" does not steer the plan, since 1 may be the highest or the lowest. If a larger number is '
                f'more urgent, rename it "weight" or set "{text}" = "weight" {mapping}.',
            )
    elif (meant := _meant(block, text, 0.8)) and not (meant == "weight" and split_header(text).remark):
        findings.warn(place, f'column "{text}" is not used. Did you mean "{meant}"?')
    elif split_header(text).unit or parts & _TELLING.get(table.name, set()):
        findings.warn(place, f'column "{text}" is not used. If it should be, rename it or map it {mapping}.')


_STEP_WORDS = {"time", "duration", "wait", "hold", "yield", "scrap", "rework", "setup", "changeover", "machine"}
_TELLING = {
    "orders": {"due", "deadline", "release", "qty", "quantity"},
    "routings": _STEP_WORDS | {"base"},
    "flat": _STEP_WORDS | {"due", "deadline", "release", "qty", "quantity"},
    "machines": {"capacity", "count", "quantity", "qty", "efficiency", "speed"},
    "calendars": {"break", "breaks"},
    "changeovers": {"time", "machine"},
    "downtime": {"time", "machine"},
    "progress": {"time", "date"},
}


def _doubt_fields(block: Block, findings: Findings) -> None:
    for name, found in block.fields.items():
        if found.column.kind == "duration" and found.remark and found.remark not in HARMLESS_REMARKS:
            findings.error(
                block.header_place(name),
                f'"{found.header}" names a unit that is not known. Use seconds, minutes, hours or days, as in '
                f'"{name} (min)", and "/pc" for a time per piece.',
            )


def setting_blocks(grid: Grid, heading: Heading, reading: SheetReading, findings: Findings) -> list[Block]:
    """One block for each setting. They stand in rows, with or without a header, or side by side."""
    lines = list(filled_lines(grid))
    if heading.missing:
        for names, values in pairwise(lines):
            if len(fields := match_headers(SETTING_NAMES, names.filled(), {})) > 1:
                reading.rows, reading.columns = 1, [(found.header, name) for name, found in fields.items()]
                reading.ignored = [text for text in names.filled().values() if not claims(SETTING_NAMES, text)]
                return [Block(SETTING_NAMES, grid, reading, names.number, fields, [values])]
        name_at = min(min(line.filled()) for line in lines)
        value_at = name_at + 1
    else:
        name_at, value_at = heading.fields["setting"].position, heading.fields["value"].position
        lines = data_lines(Block(heading.table, grid, reading, heading.line.number, heading.fields, []), [], findings)
    blocks = []
    suggest = Suggester(column.name for column in SETTING_NAMES.columns)
    for line in lines:
        name = line.text(name_at)
        if fields := match_headers(SETTING_NAMES, {value_at: name}, {}):
            blocks.append(Block(SETTING_NAMES, grid, reading, line.number, fields, [line]))
            reading.rows += bool(line.text(value_at))
        elif line.text(value_at):
            place = grid.place(line.number, name_at)
            if cure := suggest(name):
                findings.error(place, f'"{name}" is not a setting.{cure}')
            else:
                known = ", ".join(column.name for column in SETTING_NAMES.columns)
                findings.warn(place, f'"{name}" is not a setting, and was ignored. The settings are {known}.')
    if lines and not blocks:
        findings.warn(grid.place(), "gives no setting. It needs a column of names and a column of values.")
    return blocks
