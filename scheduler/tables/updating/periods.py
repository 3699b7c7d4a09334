"""Added downtime, overtime and shift dates that may not do what the planner expects."""

from collections.abc import Iterator
from datetime import date

from scheduler.plant.calendars import FAR, OpenTime
from scheduler.plant.model import Downtime, Plant
from scheduler.plant.supply import TRIFLE, Supply
from scheduler.tables.building.plant import Built
from scheduler.tables.layout.recognition import hinted_tables
from scheduler.tables.problems import Problem
from scheduler.tables.records.record import Record
from scheduler.tables.updating.merging import Source


def unclear_downtime(added: list[tuple[Record, Downtime]], old: Plant) -> Iterator[Problem]:
    """Overtime has the same columns, so a sheet whose name says neither is downtime only if each row shows it."""
    if not added:
        return
    usual = old.replace(downtime=tuple(row for row in old.downtime if row.machine is None), overtime=())
    supply = Supply(usual, min(FAR, max(row.end or 0 for _, row in added)))
    known = {(row.machine, row.start) for row in old.downtime}
    for record, row in added:
        if "to" not in record.values or (row.machine, row.start) in known:
            continue
        machines = old.members.get(row.machine, []) if row.machine else old.machine_named
        times = [supply.machines[name] for name in machines]
        if row.machine and row.machine in supply.levels and row.amount is None:
            times.append(OpenTime(supply.levels[row.machine].reaching(2 * TRIFLE)))
        said = hinted_tables(row.reason)
        if "overtime" in said or not ("downtime" in said or all(_closes(record, row, time) for time in times)):
            message = 'could hold downtime or overtime. Name it after its table, "downtime" or "overtime".'
            yield Problem(record.block.grid.place(), message)


def _closes(record: Record, row: Downtime, time: OpenTime) -> bool:
    """Overtime begins or ends in closed time. Downtime may too, but then it is whole days, or has a reason."""
    start, end = max(0, row.start), row.until
    if end <= start or (time.working(start, start + 1) and time.working(end - 1, end)):
        return True
    whole_days = type(record.values["from"]) is date and type(record.values["to"]) is date
    return time.working(start, end) > 0 and (whole_days or bool(row.reason))


def crews_on_other_shifts(rows: list[Record], source: Source) -> Iterator[Problem]:
    """The calendar is part of a crew's key, so a row with another one, or none, brings more people."""
    old = {(row.values["crew"], row.values.get("calendar")) for row in rows if not source(row)}
    staying = {name for name, _ in old} - {row.values["crew"] for row in rows if row.is_removal}
    for row in filter(source, rows):
        name, calendar = row.values["crew"], row.values.get("calendar")
        if name in staying and (name, calendar) not in old:
            hours = f'on "{calendar}"' if calendar else "who are always at work"
            message = f'this adds people {hours} to those that "{name}" has on another calendar.'
            yield Problem(row.place("crew"), f"{message} To change that row, give its calendar; to move it, remove it.")


def ineffective_periods(built: Built, old: Plant) -> Iterator[Problem]:
    """A row that was meant to change an old one, but has another key."""
    plant, say = built.plant, built.plant.clock.say_instant
    endless = {row.machine: row for row in plant.downtime if row.end is None and row.amount is None}
    for down, record in zip(plant.downtime, built.origins["downtime"], strict=True):
        if down.end is not None and (other := endless.get(down.machine)) and other.start < down.end:
            message = f"the downtime from {say(other.start)} still has no end, so this row does not reopen anything."
            yield Problem(record.place("from"), f'{message} To end it, give that time as "from".')
    longest = {(row.machine, row.start): row.end for row in sorted(plant.overtime, key=lambda row: row.end)}
    for extra, record in zip(plant.overtime, built.origins["overtime"], strict=True):
        if (end := longest[extra.machine, extra.start]) > extra.end:
            message = f"the overtime from the same start until {say(end)} still holds."
            yield Problem(record.place("to"), f'{message} To shorten it, also add that row with "remove" = yes.')
    dated = {(row.calendar, row.days, row.opens, row.closes): row for row in reversed(old.shifts)}
    for shift, record in zip(plant.shifts, built.origins["calendars"], strict=True):
        before = dated.get((shift.calendar, shift.days, shift.opens, shift.closes))
        if before and before.valid_to and shift.valid_from and before.valid_to < shift.valid_from:
            message = f"this moves the shift that was valid until {before.valid_to}, which then no longer runs."
            yield Problem(record.place("valid_from"), f'{message} For single dates, use a table "overtime".')
