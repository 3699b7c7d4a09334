"""Workbooks and CSV files to and from a Plant: cells, headers, and problems with their places.

`reading.read_plant` shows the stages. A new table, column, header or sheet name is declared in `schema`.
"""

from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.formula_guard import unguarded
from scheduler.tables.problems import InputError, Place, Problem
from scheduler.tables.reading import Reading, read_plant
from scheduler.tables.schedules import ScheduleReading, read_plant_and_schedule, read_schedule
from scheduler.tables.updating.update import Update, read_duration, update_plant
from scheduler.tables.writing import write_csv, write_plant

__all__ = [
    "InputError",
    "InputOptions",
    "Place",
    "Problem",
    "Reading",
    "ScheduleReading",
    "Update",
    "read_duration",
    "read_plant",
    "read_plant_and_schedule",
    "read_schedule",
    "unguarded",
    "update_plant",
    "write_csv",
    "write_plant",
]
