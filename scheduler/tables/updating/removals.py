"""What goes with a removed order, machine or calendar, and what stands in the way of removing it."""

from scheduler.tables.problems import Findings
from scheduler.tables.records.record import Record, Records
from scheduler.tables.schema import DEFINED_IN, Subject, references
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
