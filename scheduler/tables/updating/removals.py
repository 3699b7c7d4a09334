"""What goes with a removed order, step, machine, crew, tool or calendar, and what stands in the way of removing it."""

from collections import defaultdict

from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import CREWS, DEFINED_IN, TOOLS, Subject, references
from scheduler.tables.updating.merging import Source

# A product's routing may go while a cancelled order still names it, so the plant's own checks judge that.
SUBJECTS: tuple[Subject, ...] = ("order", "machine", "calendar")


def drop_dependents(records: Records, removals: list[Record], source: Source, findings: Findings) -> None:
    for subject in SUBJECTS:
        home = DEFINED_IN[subject][0]
        left = {record.values.get(subject) for record in records.tables[home.name]}
        if subject == "machine":
            left |= {record.values.get("group") for record in records.tables[home.name]}
        gone = {
            name: removal
            for removal in removals
            if removal.block.table is home and (name := removal.values[subject]) not in left
        }
        for table, column in references(subject) if gone else ():
            kept = []
            for record in records.tables[table.name]:
                removal = gone.get(record.values.get(column.name))
                if removal is None or source(record) > source(removal):
                    kept.append(record)
                elif not column.dependent:
                    message = f'{subject} "{removal.values[subject]}" cannot be removed while {table.name} names it.'
                    instead = ", or give it downtime with no end" * (subject == "machine")
                    findings.error(removal.place(subject), f"{message} Remove or change those rows too{instead}.")
            records.tables[table.name] = kept


def drop_absences(records: Records, removals: list[Record], source: Source) -> None:
    """The downtime and overtime of a crew or tool go with its last row. A need for it stays, and is refused."""
    tables = records.tables
    left = {row.values.get(key) for key in ("crew", "tool", "machine") for row in tables[f"{key}s"]}
    left |= {row.values.get("group") for row in tables["machines"]}
    left |= {row.values.get("machine") for row in tables["routings"]}
    gone = {
        name: source(removal)
        for removal in removals
        if removal.block.table in (CREWS, TOOLS)
        and (name := removal.values[removal.block.table.required[0]]) not in left
    }
    for table in ("downtime", "overtime") if gone else ():
        tables[table] = [row for row in tables[table] if source(row) > gone.get(row.values.get("machine"), -1)]


def drop_outdated_needs(records: Records, source: Source) -> None:
    """A run keeps an Operator or Tool column as needs. They go when their row is removed, or names others."""
    tables = records.tables
    tools = {row.values.get("tool") for row in tables["tools"]}

    def place(row: Record) -> tuple[object, ...]:
        return tuple(map(row.values.get, ("product", "step", "machine")))

    news = {place(row): row for row in tables["routings"] + tables["machines"] if source(row)}
    steps = {place(row)[:2] for row in tables["routings"] if not news.get(place(row), row).is_removal}
    lost = {key[:2] for key, row in news.items() if row.is_removal and key[0]} - steps

    def is_outdated(need: Record) -> bool:
        new = news.get(place(need))
        if new is None or new.is_removal:
            return new is not None or place(need)[:2] in lost
        column = "tool" if need.values["need"] in tools else "operators"
        return column in new.values and need.values.get("during", "work") == "work"

    # A new number with no name beside it is so many of the same people.
    unnamed = {row for row in news.values() if row.values.get("operators") and "operator" not in row.values}
    same: dict[Record, list[str]] = defaultdict(list)
    for need in tables["needs"]:
        new = news.get(place(need))
        if new and new in unnamed and not source(need) and need.values["need"] not in tools and is_outdated(need):
            same[new].append(need.values["need"])
    for new, names in same.items():
        new.values |= {"operator": tuple(names), "operators": new.values["operators"] / len(names)}
    tables["needs"] = [row for row in tables["needs"] if source(row) or not is_outdated(row)]
