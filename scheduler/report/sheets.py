"""Writing tables into a workbook: text stays text, instants are real dates, and every sheet is ready to print."""

import math
import re
from collections.abc import Collection, Sequence
from datetime import datetime, time, timedelta
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, NamedTuple

from xlsxwriter import Workbook

from scheduler.plant.clock import Clock
from scheduler.report.palette import INK, RULE
from scheduler.report.table_sheet import TableSheet

Worksheet = Any  # XlsxWriter has no type annotations
Format = Any
Kind = Literal["text", "prose", "number", "duration", "instant", "exact", "due", "percent"]

LONGEST_SHEET_NAME = 31
EXCEL_EPOCH, FIRST_TRUE_DATE = datetime(1899, 12, 30).toordinal(), 61  # Excel's calendar is wrong before March 1900
A4, PROSE_WIDTH, WIDEST = 9, 90, 42
MINUTE, WHOLE_DAY = "ddd yyyy-mm-dd hh:mm", "ddd yyyy-mm-dd"
DATES: dict[Kind, str] = {"instant": MINUTE, "due": MINUTE, "exact": f"{MINUTE}:ss"}
LATE_ROW = {"bg_color": "#fbe5d6", "font_color": "#7a2e00"}
LINE = {"bottom": 1, "bottom_color": RULE, "valign": "top"}
HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": INK, "valign": "vcenter"}


class Column(NamedTuple):
    title: str
    kind: Kind = "text"


class _WholeDay(NamedTuple):
    day: float | str


class Book:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._bytes = BytesIO()
        self._book = Workbook(self._bytes, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Format] = {}
        self._cell_formats: dict[tuple[Kind, bool, bool], Format] = {}
        self._names = {"history"}  # Excel keeps this name for itself.
        dates = {kind: {"num_format": code, "align": "center"} for kind, code in DATES.items()}
        self._looks: dict[Kind, dict[str, Any]] = {
            "text": {"num_format": "@"},  # so that 00417 typed over a name stays 00417
            "prose": {"text_wrap": True},
            "number": {"align": "center"},
            "duration": {"num_format": "0.00", "align": "center"},
            **(dates if clock.dated else {kind: {"align": "center"} for kind in DATES}),
            "percent": {"num_format": "0%", "align": "center"},
        }

    def save(self, path: Path) -> None:
        self._book.close()
        path.write_bytes(self._bytes.getvalue())

    def format(self, **look: Any) -> Format:
        key = tuple(sorted(look.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(look)
        return self._formats[key]

    def sheet(self, wanted: str) -> Worksheet:
        """A new sheet, named as nearly as Excel allows."""
        base = re.sub(r"[\[\]:*?/\\\x00-\x1f\U00010000-\U0010ffff]", "_", wanted)
        name, copies = base[:LONGEST_SHEET_NAME].strip("' ") or "Machine", 1
        while name.casefold() in self._names:
            copies += 1
            name = f"{base[: LONGEST_SHEET_NAME - 6].strip(chr(39))} ({copies})"
        self._names.add(name.casefold())
        sheet = self._book.add_worksheet(name, TableSheet)
        sheet.set_landscape()
        sheet.set_paper(A4)
        sheet.set_margins(0.4, 0.4, 0.7, 0.6)
        sheet.set_header("&L&BProduction plan: &A")
        sheet.set_footer("&RPage &P of &N")
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)
        return sheet

    def write_text(self, sheet: Worksheet, row: int, column: int, text: str, look: Format = None) -> None:
        if not text:
            sheet.write_blank(row, column, None, look)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for markup of its own, and copy it into the file unescaped.
            sheet.write_rich_string(row, column, text[0], self.format(), text[1:], *([look] if look else []))
        else:
            sheet.write_string(row, column, text, look)

    def write_table(
        self, sheet: Worksheet, columns: Sequence[Column], rows: Sequence[Sequence[Any]], late: Collection[int] = ()
    ) -> None:
        """A header row that stays in sight and filters, and the rows below it. `late` counts rows from 0."""
        cells, lines = [], [1] * len(rows)
        for index, column in enumerate(columns):
            values = [row[index] for row in rows]
            align = "left" if column.kind in ("text", "prose") else "center"
            self.write_text(sheet, 0, index, column.title, self.format(**HEADER, align=align))
            sheet.set_column(index, index, self._width(column, values))
            plain, marked = (cache(partial(self._cell, sheet, column.kind, mark)) for mark in (False, True))
            if column.kind in DATES and self.clock.dated:
                values = [_in_excel(moment, column.kind) if moment else None for moment in values]
            cells.append([(marked if row in late else plain)(value) for row, value in enumerate(values)])
            if column.kind == "prose":  # Not every spreadsheet program fits a row to its wrapped text.
                lines = [math.ceil(len(text) / PROSE_WIDTH) for text in values]
        sheet.write_body(cells, [15 * count if count > 1 else None for count in lines])
        sheet.set_row(0, 22)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, max(1, len(rows)), len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _cell(self, sheet: Worksheet, kind: Kind, late: bool, value: Any) -> str:
        whole_day = isinstance(value, _WholeDay)
        if (key := (kind, late, whole_day)) not in self._cell_formats:
            look = self._looks[kind] | LINE | ({"num_format": WHOLE_DAY} if whole_day else {})
            self._cell_formats[key] = self.format(**look, **LATE_ROW if late else {})
        return str(sheet.cell(value.day if whole_day else value, self._cell_formats[key]))

    def _width(self, column: Column, values: list[Any]) -> float:
        header = len(column.title) + (4 if column.kind == "text" else 6)  # the filter's button needs room too
        if column.kind in DATES:
            if not self.clock.dated:
                return max(header, 11)
            repeated_hour = any(moment and moment.fold for moment in values)
            return max(header, 26 if repeated_hour else len(DATES[column.kind]) + 3)
        if column.kind in ("number", "duration", "percent"):
            return max(header, 9)
        longest = max(map(len, filter(None, values)), default=0) * 1.1 + 2
        return max(header, min(longest, PROSE_WIDTH if column.kind == "prose" else WIDEST))


def _in_excel(moment: datetime, kind: Kind) -> float | str | _WholeDay:
    if kind == "due" and moment.time() == time():
        # As the planner typed it: the day that ends then, not midnight of the next.
        return _WholeDay(_serial(moment - timedelta(days=1)))
    return _serial(moment)


def _serial(moment: datetime) -> float | str:
    days = ((moment.toordinal() - EXCEL_EPOCH) * 86400 + _seconds_of_day(moment)) / 86400
    # A date cell has no zone, so it cannot tell the hour that a clock change repeats from the one before.
    return moment.isoformat() if moment.fold or days < FIRST_TRUE_DATE else days


def _seconds_of_day(moment: datetime) -> float:
    return moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6
