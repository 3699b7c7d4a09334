"""What a table can say about itself and its columns. Reading, updating, writing and the blank form all follow it."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

from scheduler.plant.model import Row

Kind = Literal[
    "name",
    "names",
    "text",
    "step",
    "number",
    "positive",
    "factor",
    "rate",
    "duration",
    "instant",
    "date",
    "flag",
    "days",
    "clock",
    "result",
    "phase",
    "unit",
    "zone",
    "any",
]
Subject = Literal["order", "product", "machine", "calendar"]  # what a row of another table can refer to


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    # Separated by commas, the best first. An ending such as "No." or "ID" is understood without being listed.
    synonyms: str = ""
    _: KW_ONLY
    note: str = ""  # for the planner, on the blank form, which leaves out a column that has none
    required: bool = False
    key: bool = False  # it tells rows apart although it may be empty; a required column always does
    attribute: str | None = ""  # of the table's row class, if not the column's name; None if it has none
    refers: Subject | None = None
    dependent: bool = False  # the row goes when what it refers to is removed
    lists: bool = False  # "M1, M2" stands for a row for each
    may_be_none: bool = False  # "none" in it is work that needs no machine, and not an empty cell
    rounded: Literal["up", "down", "nearest"] | None = None  # to whole seconds
    day_end: bool = False  # a bare date is the end of that day
    clamped: Literal["past", "both"] | None = None  # an instant beyond the limit is moved to it, not refused
    replaces: str | None = None  # the column whose old value goes when an added row gives this one instead
    always_written: bool = False  # even where it holds the default
    tentative: bool = False  # older input may use its header for something else, which must not be refused


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    synonyms: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    purpose: str = ""  # for the planner, on the blank form
    row: type[Row] | None = None
    attribute: str = ""  # of the Plant, if not the table's name
    # A sheet whose name says nothing must show one of these columns, beside the required ones, to be taken for it.
    evidence: tuple[str, ...] = ()
    tentative: bool = False  # older input may use its name for something else, which must not be refused
    opposites: tuple[str, ...] = ()  # tables with the same columns that a sheet named for this one never holds
    endings: bool = False  # an ending such as "No." is understood for its columns of text too

    @cached_property
    def named(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def column(self, name: str) -> Column:
        return self.named[name]

    @cached_property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @cached_property
    def key(self) -> list[Column]:
        return [column for column in self.columns if column.required or column.key]

    @cached_property
    def stored(self) -> dict[str, Column]:
        """The columns that the row class keeps, by their attribute."""
        return {column.attribute or column.name: column for column in self.columns if column.attribute is not None}
