"""What the cells of an Operator, Crew or Tool column mean.

Afterwards `operator` and `tool` hold the names of needs, and `operators` how many people. Such a column was once
ignored, so what cannot be understood in it is left out with a warning, and never refused.
"""

import math
import re
from collections import defaultdict
from dataclasses import replace

from scheduler.plant.suggesting import Suggester
from scheduler.tables.building.people import Tables, add_skills, skill_name
from scheduler.tables.building.spellings import Names
from scheduler.tables.layout.blocks import NOTHING
from scheduler.tables.parsing.cells import ERROR_TEXT
from scheduler.tables.parsing.headers import NAME_ENDINGS, claims, squashed, words
from scheduler.tables.parsing.numbers import BadValue, DecimalMark, parse_amount
from scheduler.tables.problems import Findings
from scheduler.tables.records.cell_reader import clean_name
from scheduler.tables.records.record import Record
from scheduler.tables.schema import CREWS, NEED_COLUMNS, TOOLS, Table

MOST_PEOPLE = 20  # at one operation; a larger number is somebody's badge
_NOBODY = {"no", "nobody", "unmanned", "unattended", "auto", "automatic", "false", "nein"}
_SOMEBODY = {"yes", "x", "any", "anyone", "anybody", "true", "ja"}
_UNDECIDED = NOTHING | {"?", "tbd", "tba", "tbc", "unassigned", "various"}
_ALL_OF = re.compile(r"\s*[+&]\s*|\s+(?:and|und)\s+")
_ONE_OF = re.compile(r"\s*[,;|]\s*|\s+(?:or|oder)\s+")
_CHOICE = re.compile(r"/|\s(?:or|oder)\s")


def read_need_cells(tables: Tables, names: Names, findings: Findings) -> None:
    """People and tools that no table lists are added to the tables, and to `names`."""
    rows = [row for table in ("machines", "routings", "flat") for row in tables[table]]
    rows = [row for row in rows if not NEED_COLUMNS.named.keys().isdisjoint(row.values)]
    if not rows:
        return
    cells = _Cells(tables, names, findings)
    columns: dict[tuple[object, str], list[Record]] = defaultdict(list)
    for record in rows:
        for column in NEED_COLUMNS.named.keys() & record.values.keys():
            record.values[column] = clean_name(record.values[column].replace("\n", ", "))
            if is_error := ERROR_TEXT.fullmatch(record.values[column]):
                findings.warn(record.place(column), "shows an error, and was left out. Repair its formula.")
            if is_error or record.values[column].casefold() in _UNDECIDED | {""}:
                del record.values[column]
            else:
                columns[record.block.grid, column].append(record)
    for (_, column), own in columns.items():
        cells.sort_out(own, column)
    for table in ("routings", "flat"):
        tables[table] = _joined_repeats(tables[table], findings)
    for record in rows:
        cells.read_people(record)
    for record in rows:
        cells.read_tools(record)
    cells.give_skills()


def _number(text: str) -> float | None:
    if text.casefold() in _NOBODY | _SOMEBODY:
        return float(text.casefold() in _SOMEBODY)
    try:  # nobody needs thousands of people, so a comma is a decimal mark
        return parse_amount(text.removesuffix("%").replace(",", "."), DecimalMark()) / (100 if "%" in text else 1)
    except BadValue:
        return None


def _joined_repeats(rows: list[Record], findings: Findings) -> list[Record]:
    """Rows for one step on one machine that differ only in who does it offer a choice of people."""
    first: dict[tuple[object, ...], Record] = {}
    kept = []
    for record in rows:
        values, aside = record.values, (*NEED_COLUMNS.named, "extra")
        key = tuple((name, value) for name, value in sorted(values.items()) if name not in aside)
        other = first.setdefault(key, record)
        if other.values == values:
            kept.append(record)
        elif any(other.values.get(name) != values.get(name) for name in ("tool", "operators")):
            message = f"repeats {other.place().within_file()} but for its tools or people. Only that row counts."
            findings.warn(record.place(), message)
        elif "operator" in values:
            other.values["operator"] = ", ".join(filter(None, (other.values.get("operator"), values["operator"])))
    return kept


class _Cells:
    def __init__(self, tables: Tables, names: Names, findings: Findings) -> None:
        self._tables, self._names, self._findings = tables, names, findings
        self._listed = {table: {row.block for row in tables[table.name]} for table in (CREWS, TOOLS)}
        self._suggest = Suggester(sorted(names.exact))
        self._tools = {row.values.get("tool") for row in tables["tools"]}
        self._implied: dict[str, Record] = {}
        self._choices: dict[str, set[str]] = {}  # by the skill that stands for a choice of people
        self._told: set[tuple[int, str]] = set()

    def sort_out(self, rows: list[Record], column: str) -> None:
        """Decide for one column of one sheet whether it holds names, numbers of people, or nothing of use."""
        header = rows[0].block.fields[column].header
        texts = {row.values[column] for row in rows}
        numbers = [number for text in texts if (number := _number(text)) is not None and not self._names.find(text)]
        is_badge = column != "operators" and (
            words(header)[-1] in NAME_ENDINGS or max(numbers, default=0) > MOST_PEOPLE
        )
        counts = 2 * len(numbers) > len(texts) and not is_badge
        if column == "tool" and counts and (squashed(header).endswith("s") or not any(map(str.isdigit, texts))):
            self._leave_out(rows, column, "it does not say which tool. Write the tool's name")
        elif column == "operator" and "skills" in claims(CREWS, header) and not self._listed[CREWS]:
            self._leave_out(rows, column, "no table says who has these skills. Add a crews table")
        elif column == "operator" and counts:
            for row in rows:
                row.values.setdefault("operators", row.values.pop(column))
        elif column == "operators" and not counts and "operator" not in rows[0].block.fields:
            for row in rows:
                row.values["operator"] = row.values.pop(column)

    def read_people(self, record: Record) -> None:
        values, count = record.values, None
        if (text := values.pop("operators", None)) is not None:
            if (count := _number(text)) is None or count > 10 * MOST_PEOPLE:
                count = None
                message = f'"{text[:40]}" is no number of people, and was left out. Write one such as 2 or 0.5.'
                self._findings.warn(record.place(_origin(record, "operators")), message)
        text = values.pop("operator", "")
        if text.casefold() in _NOBODY | _SOMEBODY | {"0"} and not self._names.find(text):
            text, count = "", _number(text) if count is None else count
        teams = [self._split(part, _ONE_OF) for part in self._split(text, _ALL_OF)] if count != 0 else []
        if teams := [team for team in teams if team]:
            each = (count or len(teams)) / len(teams)
            values["operator"] = tuple(dict.fromkeys(self._one_of(team, each, record) for team in teams))
            values["operators"] = each
            if len(teams) > 1:
                self._note(record, "all of", f'names joined as in "{text}" are all needed')
        elif count is not None:
            values["operators"] = count

    def read_tools(self, record: Record) -> None:
        text = record.values.pop("tool", "")
        if text.casefold() in _NOBODY | {"0"} and not self._names.find(text):
            return
        parts = [name for part in self._split(text, _ALL_OF) for name in self._split(part, _ONE_OF)]
        if len(parts) > 1 and _CHOICE.search(text):
            message = f'"{text}" was read as all of these tools. For a choice, list them as one tool with a count.'
            self._findings.warn(record.place("tool"), message)
        elif len(parts) > 1:
            self._note(record, "tools", f'a list such as "{text}" means all of these tools')
        tools = []
        for part in parts:
            if (known := self._names.find(part)) and known not in self._tools:
                message = f'"{part}" is a crew or a skill, so it was not taken for a tool. Rename one of them.'
                self._findings.warn(record.place("tool"), message)
            else:
                tools.append(self._named(part, TOOLS, record))
        self._tools.update(tools)
        if tools:
            record.values["tool"] = tuple(dict.fromkeys(tools))

    def give_skills(self) -> None:
        for row in self._tables["crews"] if self._choices else ():
            own = {row.values.get("crew"), *row.values.get("skills", ())}
            add_skills(row, *(skill for skill, members in self._choices.items() if own & members))

    def _split(self, text: str, marks: re.Pattern[str]) -> list[str]:
        """A known name may itself hold a comma, and a slash parts only names that are known."""
        if self._names.find(text):
            return [text]
        parts = [part for part in marks.split(text) if part]
        if marks is _ONE_OF and len(slashed := [part.strip() for part in text.split("/")]) > 1:
            return slashed if " / " in text or all(map(self._names.find, slashed)) else parts
        return parts

    def _one_of(self, team: list[str], count: float, record: Record) -> str:
        members = list(dict.fromkeys(self._named(name, CREWS, record) for name in team if name))
        for name in members:
            if (row := self._implied.get(name)) and count / len(members) > row.values.get("size", 1):
                row.values["size"] = math.ceil(count / len(members))
                self._note(record, "size", f'a name such as "{name}" is as many people as one step asks of it')
        unknown = [name for name in members if name not in self._names.exact]
        if unknown or len(members) == 1:
            return (unknown or members)[0]  # an unknown one is refused with the other needs
        self._note(record, "one of", f'a list such as "{", ".join(team)}" means any of them; for all, join them with +')
        skill = self._names.add(skill_name(" or ".join(sorted(members))))
        self._choices[skill] = set(members)
        return skill

    def _named(self, name: str, table: Table, record: Record) -> str:
        """Only a table in the manual's own words is sure to be complete, and so to make another name a mistake."""
        if known := self._names.find(name):
            return known
        if any(block.is_in_own_words() for block in self._listed[table]):
            return name
        column, one = ("tool", "tool") if table is TOOLS else (_origin(record, "operator"), "person")
        if self._listed[table]:
            message = f'"{name}" is not among the {table.name}, and was taken for one more {one}.'
            self._findings.warn(record.place(column), message + self._suggest(name, "Add it there to be sure."))
        else:
            self._note(record, one, f"with no {table.name} table, each name is one {one} that is always there")
        key = table.required[0]
        block = replace(record.block, table=table, fields={key: record.block.fields[column]})
        self._implied[name] = Record(block, record.row, {key: name})
        self._tables[table.name].append(self._implied[name])
        return self._names.add(name)

    def _note(self, record: Record, kind: str, note: str) -> None:
        if (key := (id(record.block.reading), kind)) not in self._told:
            self._told.add(key)
            record.block.reading.notes.append(note)

    def _leave_out(self, rows: list[Record], column: str, why: str) -> None:
        block = rows[0].block
        self._findings.warn(block.header_place(column), f'column "{block.fields[column].header}" is not used: {why}.')
        for row in rows:
            del row.values[column]


def _origin(record: Record, column: str) -> str:
    """Names may stand under "Operators", and numbers under "Operator"."""
    return column if column in record.block.fields else "operator" if column == "operators" else "operators"
