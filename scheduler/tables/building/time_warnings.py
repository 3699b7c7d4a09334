"""Warnings about shifts, downtime, pins and bookings whose times may surprise the planner."""

from collections.abc import Iterator
from datetime import date

from scheduler.tables.building.plant import Built
from scheduler.tables.parsing.headers import squashed
from scheduler.tables.problems import Problem
from scheduler.tables.records.record import Record

LONG_GAP = 7 * 86400


def time_warnings(built: Built) -> Iterator[Problem]:
    yield from _downtime_without_end(built)
    yield from _expired_calendars(built)
    yield from _lapsed_starts(built)


def _downtime_without_end(built: Built) -> Iterator[Problem]:
    say = built.plant.clock.say_instant
    for row, record in zip(built.plant.downtime, built.origins["downtime"], strict=True):
        if {"to", "duration"} & record.values.keys():
            continue
        subject = f'"{row.machine}"' if row.machine else "the whole plant"
        if row.end is None:
            state = "away" if row.machine in built.plant.serving.keys() - built.plant.members.keys() else "down"
            message = f'there is no "to", so {subject} is {state} from {say(row.start)} until further notice.'
            yield Problem(record.place("to"), f'{message} To end that, give this row a "to", here or with --add.')
        elif row.machine and not _is_list_of_dates(record):
            message = f"a date with no end is one day, so {subject} is back on {say(row.end)}."
            yield Problem(record.place("to"), f'{message} For longer, give a "to"; for until further notice, a time.')


def _is_list_of_dates(record: Record) -> bool:
    return squashed(record.block.fields["from"].header) in ("date", "datum")


def _expired_calendars(built: Built) -> Iterator[Problem]:
    plant = built.plant
    used = {machine.calendar for machine in plant.machines}
    staffed = {crew.calendar for crew in plant.crews}
    last_rows = {shift.calendar: record for shift, record in zip(plant.shifts, built.origins["calendars"], strict=True)}
    latest = max([plant.settings.now, *(order.due or order.deadline or 0 for order in plant.active_orders.values())])
    for name, shifts in plant.calendars.items():
        last = max(shift.valid_to or date.max for shift in shifts)
        if name in used | staffed and last < plant.clock.moment(max(latest - 1, plant.settings.now)).date():
            effect = "its machines stay closed" if name in used else "its crews stay away"
            message = f'calendar "{name}" has no shift after {last}, so {effect} from then on.'
            yield Problem(last_rows[name].place("valid_to"), f"{message} Clear valid_to, or add later shifts.")


def _lapsed_starts(built: Built) -> Iterator[Problem]:
    plant, say = built.plant, built.plant.clock.say_instant
    tried = {(row.order, row.step) for row in plant.progress}
    for pin, record in zip(plant.pins, built.origins["pins"], strict=True):
        if pin.start is None or pin.start >= plant.settings.now or "start" in record.inherited:
            continue
        if pin.order in plant.active_orders and (pin.order, pin.step) not in tried:
            message = f"the pinned start {say(pin.start)} lies before now, {say(plant.settings.now)}, and lapses."
            kept = f' The step stays on "{pin.machine}".' if pin.machine else ""
            yield Problem(record.place("start"), f"{message}{kept} Pin it later, or report it in progress if it began.")


def lone_late_booking(built: Built) -> Iterator[Problem]:
    """Where no `now` is given, the latest booking sets it, and one that is only planned holds up all other work."""
    plant = built.plant
    bookings = sorted(
        zip(plant.progress, built.origins["progress"], strict=True),
        key=lambda pair: pair[0].start if pair[0].end is None else pair[0].end,
    )
    if bookings:
        *earlier, (last, record) = bookings
        before = max([0, *(row.start if row.end is None else row.end for row, _ in earlier)])
        if last.start - before > LONG_GAP and plant.settings.now in (last.start, last.end):
            message = (
                f"this one row moves now to {plant.clock.say_instant(plant.settings.now)}, so all work waits for it."
            )
            cure = 'Work that is only planned belongs in a table "pins". If it has happened, set now.'
            yield Problem(record.place("start"), f"{message} {cure}")
