"""Rows with their values read but nothing yet checked across rows. A blank cell has no entry, and no default."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from scheduler.tables.layout.blocks import Block
from scheduler.tables.problems import Place


@dataclass(slots=True, eq=False)
class Record:
    """Durations are in seconds, and instants are `cells.Instant`s."""

    block: Block
    row: int
    values: dict[str, Any]
    unreadable: frozenset[str] = frozenset()  # columns whose fault is already among the errors
    inherited: frozenset[str] = frozenset()  # columns whose value comes from the older row that this one updates

    def place(self, column: str | None = None) -> Place:
        if column == "machine" and "who" in self.block.fields and column not in self.block.fields:
            column = "who"
        if found := self.block.fields.get(column or ""):
            return self.block.grid.place(self.row, found.position)
        if column in self.block.fixed:
            return self.block.fixed[column][1]
        return self.block.grid.place(self.row)

    @property
    def is_removal(self) -> bool:
        return bool(self.values.get("remove"))

    def changed(self, **values: Any) -> "Record":
        return Record(self.block, self.row, self.values | values, self.unreadable, self.inherited)


@dataclass
class Records:
    tables: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    settings: dict[str, Record] = field(default_factory=dict)  # the row that gives each setting
    ticks: list[Record] = field(default_factory=list)  # a `machine` in a skills matrix, and its `need`

    def setting(self, name: str, default: Any = None) -> Any:
        return self.settings[name].values.get(name, default) if name in self.settings else default
