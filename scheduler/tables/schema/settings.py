"""The settings: a table of names and values, whose rows are read like the columns of a table with one row."""

from scheduler.plant.model import Settings
from scheduler.tables.schema.declaration import Column, Table

SETTINGS = Table(
    "settings",
    "parameters, options, config, configuration, einstellungen",
    (
        Column(
            "setting",
            "name",
            "parameter, option, key, name, einstellung",
            note="Leave these names as they are.",
            required=True,
        ),
        Column("value", "any", "wert", note="Empty: the default.", required=True),
    ),
    purpose="The start, the time zone and the unit of time.",
    evidence=("value",),
)
SETTING_NAMES = Table(
    "settings",
    "",
    (
        Column(
            "start",
            "instant",
            "start date, start time, plan start, planning start, schedule start",
            note="When the plan begins. Empty: now.",
            attribute=None,
        ),
        Column(
            "now",
            "instant",
            note="Nothing new begins before this. Empty: the start, or the latest time under progress.",
            attribute=None,
        ),
        Column(
            "timezone",
            "zone",
            "tz, zeitzone",
            note="Such as Europe/Berlin or America/Chicago. Empty: the clock never changes.",
        ),
        Column(
            "time_unit",
            "unit",
            "time units, unit, units, zeiteinheit",
            note="What a plain number means in every duration: seconds, minutes, hours or days.",
            always_written=True,
        ),
        Column(
            "makespan_weight",
            "number",
            note="The cost of each time unit until all work ends. Empty: 0, or 1 if nothing has a due date.",
        ),
        Column(
            "changeover_weight",
            "number",
            "setup weight",
            note="The cost of each time unit spent changing over. Empty: 0.",
        ),
        Column(
            "recovery_period",
            "duration",
            note="After a failure, the new attempt waits for the next multiple of this. Empty: no wait.",
        ),
        Column(
            "max_wait",
            "duration",
            "maximum wait, max hold time",
            note="For all steps that have none of their own. 0 makes a zero-wait plant.",
            rounded="down",
        ),
        Column(
            "start_within",
            "duration",
            "release window, release horizon",
            note="An order with no release starts no longer than this before its due date. Empty: at any time.",
            tentative=True,
        ),
    ),
    row=Settings,
)
