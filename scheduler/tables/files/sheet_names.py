"""What is known about a sheet before it is read: what the config says, and whether its name is that of notes."""

from scheduler.tables.files.grids import Grid
from scheduler.tables.options import InputOptions
from scheduler.tables.parsing.headers import squashed, words

NOTES = {"readme", "read", "notes", "note", "help", "info", "instructions", "about", "legend", "hinweise", "lists"}


def configured_table(grid: Grid, options: InputOptions) -> str | None:
    told = {squashed(name): table for name, table in options.sheets.items()}
    return told.get(squashed(grid.name)) or (None if grid.sheet else told.get(squashed(grid.file)))


def is_named_as_notes(grid: Grid) -> bool:
    return not NOTES.isdisjoint(words(grid.name))
