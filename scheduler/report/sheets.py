"""Writing tables into a workbook: text stays text, instants are real dates, and every sheet is ready to print."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from datetime import datetime, time, timedelta
from io import BytesIO
from pathlib import Path
from typing import Any, Literal, NamedTuple

from xlsxwriter import Workbook

from scheduler.plant.clock import Clock
from scheduler.report.palette import INK, RULE

Worksheet = Any  # XlsxWriter has no type annotations
Format = Any
Kind = Literal["text", "prose", "number", "instant", "exact", "due", "percent"]

LONGEST_SHEET_NAME = 31
EXCEL_EPOCH, FIRST_TRUE_DATE = datetime(1899, 12, 30), 61  # Excel's calendar is wrong before March 1900
A4, PROSE_WIDTH, WIDEST = 9, 90, 42
MINUTE, WHOLE_DAY = "ddd yyyy-mm-dd hh:mm", "ddd yyyy-mm-dd"
DATES: dict[Kind, str] = {"instant": MINUTE, "due": MINUTE, "exact": f"{MINUTE}:ss"}
LATE_ROW = {"bg_color": "#fbe5d6", "font_color": "#7a2e00"}
HEADER = {"bold": True, "font_color": "#ffffff", "bg_color": INK, "valign": "vcenter"}


class Column(NamedTuple):
    title: str
    kind: Kind = "text"


class Book:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self._bytes = BytesIO()
        self._book = Workbook(self._bytes, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Format] = {}
        self._names = {"history"}  # Excel keeps this name for itself.
        dates = {kind: {"num_format": code, "align": "center"} for kind, code in DATES.items()}
        self._looks: dict[Kind, dict[str, Any]] = {
            "text": {"num_format": "@"},  # so that 00417 typed over a name stays 00417
            "prose": {"text_wrap": True},
            "number": {"align": "center"},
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
        sheet = self._book.add_worksheet(name)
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
        line = {"bottom": 1, "bottom_color": RULE, "valign": "top"}
        for index, column in enumerate(columns):
            values = [row[index] for row in rows]
            align = "left" if column.kind in ("text", "prose") else "center"
            self.write_text(sheet, 0, index, column.title, self.format(**HEADER, align=align))
            sheet.set_column(index, index, self._width(column, values))
            plain, marked = (self.format(**self._looks[column.kind], **line, **mark) for mark in ({}, LATE_ROW))
            write = self._writer(sheet, column.kind)
            for row, value in enumerate(values):
                look = marked if row in late else plain
                if value is None:
                    sheet.write_blank(row + 1, index, None, look)
                elif column.kind == "due" and self.clock.dated and value.time() == time():
                    # As the planner typed it: the day that ends then, not midnight of the next.
                    day = self._looks["due"] | line | {"num_format": WHOLE_DAY} | (LATE_ROW if row in late else {})
                    write(row + 1, index, value - timedelta(days=1), self.format(**day))
                else:
                    write(row + 1, index, value, look)
            if column.kind == "prose":  # Not every spreadsheet program fits a row to its wrapped text.
                for row, text in enumerate(values, 1):
                    if len(text) > PROSE_WIDTH:
                        sheet.set_row(row, 15 * math.ceil(len(text) / PROSE_WIDTH))
        sheet.set_row(0, 22)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, max(1, len(rows)), len(columns) - 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})

    def _writer(self, sheet: Worksheet, kind: Kind) -> Callable[[int, int, Any, Format], Any]:
        if kind in ("text", "prose"):
            return lambda *cell: self.write_text(sheet, *cell)
        if kind not in DATES or not self.clock.dated:
            return sheet.write_number

        def write_moment(row: int, column: int, moment: datetime, look: Format) -> None:
            days = (moment.replace(tzinfo=None) - EXCEL_EPOCH).total_seconds() / 86400
            # A date cell has no zone, so it cannot tell the hour that a clock change repeats from the one before.
            if moment.fold or days < FIRST_TRUE_DATE:
                sheet.write_string(row, column, moment.isoformat(), look)
            else:
                sheet.write_number(row, column, days, look)

        return write_moment

    def _width(self, column: Column, values: list[Any]) -> float:
        header = len(column.title) + (4 if column.kind == "text" else 6)  # the filter's button needs room too
        if column.kind in DATES:
            if not self.clock.dated:
                return max(header, 11)
            repeated_hour = any(moment and moment.fold for moment in values)
            return max(header, 26 if repeated_hour else len(DATES[column.kind]) + 3)
        if column.kind in ("number", "percent"):
            return max(header, 9)
        longest = max(map(len, filter(None, values)), default=0) * 1.1 + 2
        return max(header, min(longest, PROSE_WIDTH if column.kind == "prose" else WIDEST))
