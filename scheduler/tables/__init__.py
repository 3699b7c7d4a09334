"""Workbooks and CSV files to and from a Plant: cells, headers, and problems with their places."""

from scheduler.tables.options import InputOptions
from scheduler.tables.problems import InputError, Place, Problem
from scheduler.tables.reading import Reading, read_plant
from scheduler.tables.writing import write_csv, write_plant

__all__ = ["InputError", "InputOptions", "Place", "Problem", "Reading", "read_plant", "write_csv", "write_plant"]
