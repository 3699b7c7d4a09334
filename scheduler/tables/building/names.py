"""Make the names in all tables meet, whatever their letter case, and spell out lists of machines."""

import re
from collections import Counter
from collections.abc import Iterable

from scheduler.plant.model import ANY_PRODUCT, NO_MACHINE
from scheduler.plant.suggesting import Suggester
from scheduler.tables.building.need_cells import read_need_cells
from scheduler.tables.building.people import gather_people, name_the_absent
from scheduler.tables.building.spellings import Names, folded
from scheduler.tables.layout.blocks import Block
from scheduler.tables.parsing.headers import EVERY, UNITS, squashed, words
from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import CHANGEOVERS, DEFINED_IN, DOWNTIME, OVERTIME, Subject, references

LONGEST_NAME = 3  # words; a longer caption is a title, not a misspelled machine
ALWAYS = {"247", "24x7", "always", "continuous"}
LIST_MARKS = re.compile(r"\s*[,;|]\s*")
LOOSE_LIST_MARKS = re.compile(r"\s*[,;|/]\s*|\s+or\s+")
CAPTION_WORDS = {*UNITS, *words(CHANGEOVERS.synonyms), "changeovers", "from", "to", "von", "nach", "in", "all", "cost"}
CAPTION_WORDS |= {"costs", "product", "family", "time", "duration", "for", "of", "machines", "list", "flat"}


def _column(rows: Iterable[Record], column: str) -> list[str]:
    return [record.values[column] for record in rows if column in record.values]


def _usual_spellings(defining: list[str], others: list[str]) -> Names:
    """The names in `defining`, each as it is most often written anywhere."""
    wanted = {folded(name) for name in set(defining)}
    return Names(name for name, _ in Counter(defining + others).most_common() if folded(name) in wanted)


def refer_all(names: Names, subject: Subject, tables: dict[str, list[Record]], findings: Findings) -> None:
    for table, column in references(subject):
        names.refer(tables[table.name], column.name, findings)


def resolve_names(records: Records, findings: Findings) -> None:
    tables = records.tables
    places = _resolve_machines(tables, findings)
    people = gather_people(records, places)
    read_need_cells(tables, people, findings)
    name_the_absent(tables, people, findings)
    people.refer(tables["needs"], "need", findings)
    _resolve_places(tables, places, people, findings)
    _place_changeovers(tables, places, findings)
    _resolve_calendars(tables, findings)
    orders = Names()
    orders.define(tables["orders"], "order")
    orders.refer(tables["flat"], "order", findings)
    orders.define(tables["flat"], "order")
    refer_all(orders, "order", tables, findings)
    _resolve_products(tables, findings)


def _resolve_calendars(tables: dict[str, list[Record]], findings: Findings) -> None:
    """A machine or crew that works "Early, Late" gets a calendar of that name with the shifts of both."""
    calendars, shifts = Names(), tables["calendars"]
    calendars.define(shifts, "calendar")
    for record in tables["machines"] + tables["crews"]:
        name = record.values.get("calendar")
        if name is None or calendars.find(name):
            continue
        parts = [calendars.find(part) for part in re.split(r"\s*[,;|/+&]\s*|\s+and\s+", name)]
        if all(parts):
            shifts += [shift.changed(calendar=name) for shift in shifts if shift.values.get("calendar") in parts]
            calendars.add(name)
        elif squashed(name) in ALWAYS:
            del record.values["calendar"]
    refer_all(calendars, "calendar", tables, findings)


def _resolve_machines(tables: dict[str, list[Record]], findings: Findings) -> Names:
    places = Names([NO_MACHINE])
    places.define(tables["machines"], "machine")
    for record in tables["machines"]:
        if group := record.values.get("group"):
            # Machine "MIX" in group "Mix" with others must stay two names, or the group's name would hide it.
            same = places.find(group)
            if same != record.values.get("machine") or same == group:
                record.values["group"] = places.add(group)
    steps = tables["routings"] + tables["flat"]
    listed = bool(tables["machines"])
    known = places if listed else Names(name for name in _column(steps, "machine") if not LOOSE_LIST_MARKS.search(name))
    for table in ("routings", "flat"):
        tables[table] = _spelled_out(tables[table], known, listed, findings)
    if not listed:
        names = [NO_MACHINE, *_column(tables["routings"] + tables["flat"], "machine")]
        places = Names([NO_MACHINE, *sorted(_usual_spellings(names, []).exact)])
    return places


def _resolve_places(tables: dict[str, list[Record]], machines: Names, people: Names, findings: Findings) -> None:
    """In downtime and overtime, the column of machines may name a crew or a tool too."""
    anything = Names([*sorted(machines.exact), *sorted(people.exact)])
    for owner, column in references("machine"):
        places = anything if owner in (DOWNTIME, OVERTIME) else machines
        if column.lists and owner not in DEFINED_IN["machine"]:
            tables[owner.name] = _spelled_out(tables[owner.name], places, True, findings)
        for record in [] if column.required else tables[owner.name]:
            name = record.values.get(column.name, "")
            if name.casefold() in EVERY and not places.find(name):
                del record.values[column.name]
        places.refer(tables[owner.name], column.name, findings)


def _spelled_out(rows: list[Record], known: Names, listed: bool, findings: Findings) -> list[Record]:
    """A row for each machine of a list such as "M1, M2". A machine's name may itself hold a comma or a slash."""
    lists: dict[str, list[str]] = {}
    spelled = []
    for record in rows:
        machines = []
        for column in ("machine", "alternatives"):
            if text := record.values.get(column):
                if text not in lists:
                    lists[text] = _split(text, known, listed)
                    if len(lists[text]) > 1 and not listed and not any(map(known.find, lists[text])):
                        message = f'"{text}" was read as {len(lists[text])} machines to choose from.'
                        findings.warn(record.place(column), f"{message} If it is one, list it in a machines table.")
                machines += lists[text]
        if len(machines) > 1 or (machines and machines[0] != record.values.get("machine")):
            spelled += [record.changed(machine=machine) for machine in dict.fromkeys(machines)]
        else:
            spelled.append(record)
    return spelled


def _split(text: str, known: Names, listed: bool) -> list[str]:
    if known.find(text):
        return [text]
    for marks in (LIST_MARKS, LOOSE_LIST_MARKS, re.compile(r"\s*;\s*"), re.compile(r"\s+")):
        parts = list(filter(None, marks.split(text)))
        if parts and all(map(known.find, parts)) and (listed or marks.pattern != r"\s+"):
            return parts
    parts = list(filter(None, LIST_MARKS.split(text)))
    return parts if parts and (not listed or any(map(known.find, parts))) else [text]


def _place_changeovers(tables: dict[str, list[Record]], places: Names, findings: Findings) -> None:
    """Give a matrix or list without a machine column the machine that its caption names."""
    by_words = {squashed(name): name for name in sorted(places.exact - {NO_MACHINE})}
    found: dict[tuple[object, ...], str | None] = {}
    suggest, kept = Suggester(sorted(places.exact)), []
    for record in tables["changeovers"]:
        block = record.block
        if "machine" not in block.fields and "machine" not in block.fixed:
            key = (block.grid, block.header_row, block.captions)
            if key not in found:
                found[key] = _captioned_place(block, by_words, findings)
            if found[key]:
                record.values["machine"] = found[key]
        name = record.values.get("machine")
        if name is None or name in places.exact:
            kept.append(record)
        else:
            findings.warn(
                record.place("machine"), f'"{name}" is no machine or group, so this row is not used.{suggest(name)}'
            )
    tables["changeovers"] = kept


def _captioned_place(block: Block, by_words: dict[str, str], findings: Findings) -> str | None:
    for caption in block.captions:
        parts = words(re.sub(r"[(\[](\w+)[)\]]", lambda unit: "" if unit[1].lower() in UNITS else unit[0], caption))[
            :20
        ]
        for size in range(len(parts), 0, -1):
            for first in range(len(parts) - size + 1):
                run = parts[first : first + size]
                rest = set(parts[:first] + parts[first + size :]) - CAPTION_WORDS - {"machine", "group", "on"}
                telling = size == len(parts) or not set(run) <= CAPTION_WORDS
                if (name := by_words.get("".join(run))) and telling and not (rest and len("".join(run)) < 3):
                    block.reading.notes.append(f'the changeovers under row {block.header_row} are those of "{name}"')
                    return name
    for caption in block.captions:
        rest = {word for word in words(caption) if word not in CAPTION_WORDS and not word.startswith("sheet")}
        if 0 < len(rest) <= LONGEST_NAME:
            cure = Suggester(by_words.values())(" ".join(sorted(rest)))
            message = f'"{caption[:60]}" names no machine or group, so these changeovers apply to all machines.{cure}'
            findings.warn(block.grid.place(block.header_row), message)
            break
    return None


def _resolve_products(tables: dict[str, list[Record]], findings: Findings) -> None:
    ordered = tables["orders"] + tables["flat"]
    products = _usual_spellings(
        _column(tables["routings"], "product"), _column(tables["products"] + ordered, "product")
    )
    products.define(tables["routings"], "product")
    described = {record.values.get("order") for record in tables["flat"]}
    for record in tables["orders"]:
        if "product" not in record.values and "order" in record.values and record.values["order"] not in described:
            record.values["product"] = record.values["order"]
    for rows in (ordered, tables["products"]):
        products.refer(rows, "product", findings)
        products.define(rows, "product")
    for name in sorted(filter(None, described)):
        products.add(name)
    refer_all(products, "product", tables | {"orders": [], "flat": [], "needs": []}, findings)
    families = Names()
    families.define(tables["products"], "family")
    both = Names([*sorted(products.exact), *sorted(families.exact)])
    for column in ("from", "to"):
        loose = [record for record in tables["changeovers"] if record.values.get(column) not in families.exact]
        both.refer(loose, column, findings)
        for record in loose:
            if (name := record.values.get(column, "")).casefold() in EVERY and not both.find(name):
                record.values[column] = ANY_PRODUCT
    loose = [record for record in tables["needs"] if record.values.get("product") not in families.exact]
    both.refer(loose, "product", findings)
    for record in loose:
        if (name := record.values.get("product", "")).casefold() in EVERY and not both.find(name):
            del record.values["product"]
