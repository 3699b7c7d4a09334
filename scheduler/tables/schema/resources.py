"""The tables that say what does the work, and when it can."""

from dataclasses import replace

from scheduler.plant.model import Changeover, Downtime, Machine, Overtime, Shift
from scheduler.tables.schema.common_columns import DURATION_NOTE, MACHINE, MACHINE_OR_ALL, WORK_CENTRES
from scheduler.tables.schema.declaration import Column, Table

_FROM = Column(
    "from",
    "instant",
    "start, start date, start time, from date, begin, date, von, datum",
    note="A date, or a date and time.",
    required=True,
    attribute="start",
)
_TO = Column(
    "to",
    "instant",
    "end, end date, end time, to date, until, finish, bis",
    note="A date with no time means the end of that day.",
    attribute="end",
    day_end=True,
)

MACHINES = Table(
    "machines",
    "resources, work centers, work centres, equipment, units, lines, workstations, maschinen, arbeitsplätze",
    (
        replace(MACHINE, note="One row for each machine, line or room.", attribute="name", refers=None),
        Column(
            "group",
            "name",
            f"machine group, resource group, pool, {WORK_CENTRES}, stage, gruppe",
            note="A routing that names the group may use any of its machines.",
        ),
        Column(
            "calendar",
            "name",
            "shift calendar, shift pattern, shift model, shifts, shift, kalender",
            note="Its shifts, from the calendars sheet. Empty: always open.",
            refers="calendar",
        ),
        Column(
            "available_from",
            "instant",
            "from",
            note="It cannot be used earlier. Empty: from the start.",
            rounded="up",
            clamped="past",
        ),
        Column(
            "available_until",
            "instant",
            "available to, until, to",
            note="It cannot be used later. Empty: no end.",
            rounded="down",
            day_end=True,
        ),
        Column(
            "initial_product",
            "name",
            "current product, last product, set up for, initial setup",
            note="What it ran last, for the first changeover. Empty: none is needed.",
            refers="product",
        ),
        Column(
            "efficiency",
            "factor",
            "efficiency factor, machine efficiency, speed factor, performance factor, effizienz, leistungsgrad",
            note="Work takes its time divided by this: at 80%, 4 hours become 5. Changeovers do not. Empty: 100%.",
            tentative=True,
        ),
    ),
    purpose="Each does one job at a time. Without this sheet, every name in routings is a machine that never closes.",
    row=Machine,
    evidence=("group", "calendar", "available_from", "available_until", "initial_product"),
)
CHANGEOVERS = Table(
    "changeovers",
    "changeover matrix, changeover times, setups, setup matrix, setup times, cleaning, cleaning matrix, "
    "cleaning times, rüstmatrix, rüstzeiten",
    (
        MACHINE_OR_ALL,
        Column(
            "from",
            "name",
            "from product, from family, from item, from material, previous product, von",
            note="The product or family that ran before, or * for any other product.",
            required=True,
            attribute="source",
        ),
        Column(
            "to",
            "name",
            "to product, to family, to item, to material, next product, nach",
            note="The product or family that runs next, or * for any other product.",
            required=True,
            attribute="target",
        ),
        Column(
            "duration",
            "duration",
            "changeover time, changeover, setup time, setup, cleaning time, cleaning, time, dauer, rüstzeit",
            note=DURATION_NOTE,
            rounded="up",
            always_written=True,
        ),
        Column(
            "cost",
            "number",
            "changeover cost, setup cost, cleaning cost, kosten",
            note="The cost of one such changeover, beside its time.",
        ),
    ),
    purpose="Setup or cleaning between two jobs, as a list or as from/to matrices. The most specific row applies.",
    row=Changeover,
    evidence=("duration", "cost"),
)
CALENDARS = Table(
    "calendars",
    "shifts, shift calendars, shift patterns, working hours, working times, kalender, schichten",
    (
        Column(
            "calendar",
            "name",
            "shift calendar, shift pattern, shift model, pattern, shift, kalender",
            note="A name for the machines sheet. Use several rows for several shifts.",
            required=True,
        ),
        Column(
            "days",
            "days",
            "day, weekdays, weekday, working days, day of week, tage",
            note='Such as "Mon-Fri" or "Mon, Wed, Sat".',
            required=True,
        ),
        Column(
            "from",
            "clock",
            "start, start time, shift start, from time, opens, begin, von",
            note="When the shift begins, such as 06:00.",
            required=True,
            attribute="opens",
        ),
        Column(
            "to",
            "clock",
            "end, end time, shift end, to time, closes, until, finish, bis",
            note="When it ends. A time at or before its beginning is on the next day.",
            required=True,
            attribute="closes",
        ),
        Column(
            "valid_from",
            "date",
            "effective from, from date, date from, start date, first day, gültig ab, gültig von",
            note="The first date on which this shift begins. Empty: from the start.",
            tentative=True,
        ),
        Column(
            "valid_to",
            "date",
            "valid until, valid through, effective to, effective until, to date, date to, end date, last day, "
            "gültig bis",
            note="The last date on which it begins. Empty: no end.",
            tentative=True,
        ),
    ),
    purpose="Weekly shifts.",
    row=Shift,
    attribute="shifts",
    evidence=("days",),
)
DOWNTIME = Table(
    "downtime",
    "holidays, public holidays, maintenance, breakdowns, outages, shutdowns, closures, stillstände, feiertage",
    (
        replace(MACHINE_OR_ALL, note="A machine, a group, a crew or a tool. Empty: all machines and crews."),
        replace(_FROM, rounded="down", clamped="both"),
        # No part of the key, so that a repair can run late. Without this header, midnight would be read as a date.
        replace(
            _TO,
            note=f"{_TO.note} Empty: one day if from is a date, and until further notice if it has a time.",
            rounded="up",
            clamped="both",
            always_written=True,
        ),
        Column("duration", "duration", attribute=None, replaces="to"),
        Column(
            "reason", "text", "description, cause, holiday, name, comment, note, notes, grund", note="For the reports."
        ),
        Column(
            "amount",
            "positive",
            "number away, number absent, how many",
            note="For a crew or a tool: how many are away. Empty: all.",
            tentative=True,
        ),
    ),
    purpose="Holidays, maintenance, breakdowns and absences.",
    row=Downtime,
    evidence=("reason", "machine"),
)
OVERTIME = Table(
    "overtime",
    "extra hours, extra shifts, additional shifts, überstunden, mehrarbeit, sonderschichten, zusatzschichten",
    (
        replace(MACHINE_OR_ALL, note="A machine, a group or a crew. Empty: all of them."),
        replace(_FROM, rounded="nearest"),
        replace(_TO, required=True, rounded="nearest"),
        Column("reason", "text", "description, comment, note, notes, remark, grund", attribute=None),
    ),
    purpose="Extra open time. It beats the shifts and the whole plant's downtime, but not a machine's own.",
    row=Overtime,
    tentative=True,
    opposites=("downtime", "machines"),
)
