"""Every table, declared once: its columns and their other names, its key, its references and its row class."""

from scheduler.tables.schema.common_columns import REMOVE as REMOVE
from scheduler.tables.schema.declaration import Column, Subject, Table
from scheduler.tables.schema.people import ABSENCES as ABSENCES
from scheduler.tables.schema.people import CREWS, NEEDS, TOOLS
from scheduler.tables.schema.people import NEED_COLUMNS as NEED_COLUMNS
from scheduler.tables.schema.people import PEOPLE_TABLES as PEOPLE_TABLES
from scheduler.tables.schema.people import WHO_COLUMN as WHO_COLUMN
from scheduler.tables.schema.resources import CALENDARS, CHANGEOVERS, DOWNTIME, MACHINES, OVERTIME
from scheduler.tables.schema.settings import SETTING_NAMES as SETTING_NAMES
from scheduler.tables.schema.settings import SETTINGS
from scheduler.tables.schema.work import FLAT, ORDERS, PINS, PRODUCTS, PROGRESS, ROUTINGS
from scheduler.tables.schema.work import SCHEDULE as SCHEDULE

# Of two tables that fit a sheet equally well, the earlier is taken.
TABLES = {
    table.name: table
    for table in (
        *(ORDERS, ROUTINGS, FLAT, MACHINES, PRODUCTS, CHANGEOVERS, CALENDARS),
        *(DOWNTIME, OVERTIME, CREWS, TOOLS, NEEDS, PROGRESS, PINS, SETTINGS),
    )
}
PLANT_TABLES = [table for table in TABLES.values() if table is not FLAT]  # as a run saves them

# The tables that can bring a name into being, in the column of the subject's own name.
DEFINED_IN: dict[Subject, tuple[Table, ...]] = {
    "order": (ORDERS, FLAT),
    "product": (ROUTINGS, FLAT),
    "machine": (MACHINES, ROUTINGS, FLAT),
    "calendar": (CALENDARS,),
}


def references(subject: Subject) -> list[tuple[Table, Column]]:
    return [(table, column) for table in TABLES.values() for column in table.columns if column.refers == subject]
