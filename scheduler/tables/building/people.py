"""The crews and tools of all sheets as one list of each, in which every name has one spelling."""

from collections import defaultdict

from scheduler.tables.building.spellings import Names
from scheduler.tables.layout.blocks import NOTHING, Block
from scheduler.tables.parsing.headers import EVERY, claims, squashed
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import CREWS

Tables = dict[str, list[Record]]


def gather_people(records: Records, places: Names) -> Names:
    """Returns the names of all crews, skills and tools.

    Who can run a machine gets a skill of its name, and a record among the ticks.
    """
    tables, names = records.tables, Names()
    rows = _upright(tables["crews"], places)
    names.define(rows, "crew")
    for record in rows:
        skills = list(record.values.get("skills", ()))
        ticked = record.values.get("machines", ())
        for label in [", ".join(ticked)] if places.find(", ".join(ticked)) else ticked:
            machine = places.find(label)
            skills.append(names.add(skill_name(machine or label)))
            if machine:
                records.ticks.append(record.changed(need=skills[-1], machine=machine))
        if skills:
            record.values["skills"] = tuple(dict.fromkeys(map(names.add, skills)))
    names.define(tables["tools"], "tool")
    tables["crews"], tables["tools"] = _each_person_once(rows), _each_tool_once(tables["tools"])
    return names


def skill_name(text: str) -> str:
    """Without what would part it when a run saves its list of skills."""
    return " ".join(text.translate(str.maketrans(",;|", "   ")).split())


def add_skills(record: Record, *skills: str) -> None:
    if skills:
        record.values["skills"] = tuple(dict.fromkeys((*record.values.get("skills", ()), *skills)))


def _upright(rows: list[Record], places: Names) -> list[Record]:
    """A matrix may have the machines or skills down its side, and the people along its top."""
    sheets: dict[object, list[Record]] = defaultdict(list)
    for record in rows:
        sheets[record.block.grid].append(record)
    upright = []
    for own in sheets.values():
        ticks = [record for record in own if "machines" in record.block.fixed and "crew" in record.values]
        corner = claims(CREWS, own[0].block.fields["crew"].header).keys()
        by_names = all(places.find(row.values["crew"]) and not places.find(row.values["machines"][0]) for row in ticks)
        if ticks and "crew" not in corner and (corner & {"machines", "skills"} or by_names):
            own[0].block.reading.notes.append("the people stand along the top")
            upright += [row.changed(crew=row.values["machines"][0], machines=(row.values["crew"],)) for row in ticks]
        else:
            upright += own
    return upright


def _each_person_once(rows: list[Record]) -> list[Record]:
    """Rows with one name add up, but a row for each of a person's skills or machines does not make more people."""
    matrices = {record.block.grid for record in rows if "machines" in record.values}

    def only_describes(block: Block) -> bool:
        is_list = squashed(block.fields["crew"].header) != "crew"
        return "size" not in block.fields and (is_list or block.grid in matrices)

    kept: dict[object, list[Record]] = defaultdict(list)
    merged = set()
    for record in sorted(rows, key=lambda row: (only_describes(row.block), "calendar" not in row.values)):
        calendar, others = record.values.get("calendar", "").casefold(), kept[record.values.get("crew")]
        # Across sheets, a plain list may be an update, which replaces the skills.
        same = [
            other
            for other in others
            if calendar in ("", other.values.get("calendar", "").casefold())
            and (other.block is record.block or matrices & {other.block.grid, record.block.grid})
        ]
        if same and only_describes(record.block) and not record.is_removal:
            for other in same:
                add_skills(other, *record.values.get("skills", ()))
            merged.add(record)
        else:
            others.append(record)
    return [record for record in rows if record not in merged]


def _each_tool_once(rows: list[Record]) -> list[Record]:
    """A list with no counts may name a tool again for each of its uses."""
    first: dict[object, Record] = {}
    return [
        row
        for row in rows
        if "count" in row.block.fields
        or first.setdefault((row.block, row.values.get("tool"), row.is_removal), row) is row
    ]


def name_the_absent(tables: Tables, names: Names, findings: Findings) -> None:
    """Downtime and overtime may have a column for the crew or tool. Beside a machine that is down, it is a witness."""
    for table in ("downtime", "overtime"):
        for record in [row for row in tables[table] if "who" in row.values]:
            who = " ".join(record.values.pop("who").split())
            if who.casefold() in NOTHING | EVERY and not names.find(who):
                continue
            if "machine" not in record.values and names.exact:
                record.values["machine"] = who
            elif "machine" not in record.values:
                message = f'the plant has no crews or tools, so this {table} is that of all machines, not of "{who}".'
                findings.warn(record.place("who"), f"{message} Delete the row if that is not meant.")
            elif table == "overtime" and names.find(who):
                tables[table].append(record.changed(machine=who))
