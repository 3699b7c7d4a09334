"""A contradiction between the tables of a plant, with the row and column that show it."""

from typing import NamedTuple


class Inconsistency(NamedTuple):
    table: str  # as the files call it
    position: int | None  # of the row in its table, from 0; None for the table as a whole
    column: str
    message: str
    earlier: int | None = None  # the position of the row that this one repeats

    def __str__(self) -> str:
        return f"{self.table}{'' if self.position is None else f'[{self.position}]'}: {self.message}"
