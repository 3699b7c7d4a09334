"""The `[input]` table of the config: what the files themselves cannot settle."""

from typing import TYPE_CHECKING, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from scheduler.tables.schema import TABLES

DateOrder = Literal["day-first", "month-first"]
if TYPE_CHECKING:
    TableName = str
    SheetRole = str
else:
    TableName, SheetRole = Literal[tuple(TABLES)], Literal[(*TABLES, "ignore")]


class InputOptions(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    date_order: DateOrder | None = Field(default=None, description="How to read 04/05/2027 if no other date shows it.")
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark, if no number shows it.")
    encoding: str | None = Field(default=None, description="Of text files that are not Unicode, such as cp1250.")
    sheets: dict[str, SheetRole] = Field(
        default_factory=dict, description="The table that a sheet or file holds, by the sheet's name."
    )
    columns: dict[TableName, dict[str, str]] = Field(
        default_factory=dict,
        description='For each table, the column that a header stands for: "duration", "duration (min)" or "ignore".',
    )

    @field_validator("encoding")
    @classmethod
    def _is_text_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except LookupError:
            raise ValueError(f'"{name}" is not an encoding. Write one such as "cp1250" or "shift_jis"') from None
        return name
