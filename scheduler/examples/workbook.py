"""A plant as a workbook with notes on its headers and drop-down lists."""

import io
from collections import defaultdict
from datetime import date, datetime, time
from typing import Any

from xlsxwriter import Workbook

from scheduler.examples.form import FORM, HOW_TO, INTRODUCTIONS, TITLES
from scheduler.plant.model import Plant
from scheduler.tables.schema import SETTING_NAMES, SETTINGS, Column, Table
from scheduler.tables.writing import Cells, plant_tables

LAST_ROW = 5000  # that has drop-down lists
Choices = str | list[str]
LISTED = {subject: f"={subject}s!$A$2:$A${LAST_ROW}" for subject in ("order", "product", "machine", "calendar")}
CLOSED_LISTS = {"flag": ["yes", "no"], "result": ["ok", "scrapped", "rework"], "phase": ["work", "changeover"]}
OPEN_LISTS: dict[tuple[str, str], Choices] = {
    ("orders", "status"): ["cancelled"],
    ("routings", "product"): LISTED["product"],
    ("calendars", "days"): ["Mon-Fri", "Mon-Sat", "Mon-Sun", "Sat", "Sun"],
}
STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 16},
    "bold": {"bold": True},
    "quiet": {"font_color": "#595959"},
    "link": {"font_color": "#1F4E79", "underline": 1},
    "required": {"bold": True, "font_color": "white", "bg_color": "#1F4E79"},
    "optional": {"bold": True, "bg_color": "#DDE6F0"},
    "name": {"num_format": "@"},  # or Excel turns 00417 into 417, and 3-4 into a date
    "rate": {"num_format": "0.0%"},
    "factor": {"num_format": "0%"},
    "date": {"num_format": "yyyy-mm-dd"},
    "moment": {"num_format": "yyyy-mm-dd hh:mm"},
    "clock": {"num_format": "hh:mm"},
}


def workbook_bytes(kind: str, plant: Plant | None) -> bytes:
    """With no plant, the blank form."""
    tables: dict[str, list[Cells]] = defaultdict(list, plant_tables(plant) if plant else {})
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}) as book:
        # A fixed date makes the file the same each time.
        book.set_properties({"title": TITLES[kind], "created": datetime(2026, 1, 1)})
        writer = _Writer(book)
        writer.read_me(*((TITLES[kind], INTRODUCTIONS[kind]) if plant else ("Your plant", "Fill in the sheets.")))
        for table in FORM:
            name = table.name
            if name == "settings":
                writer.settings({str(row["setting"]): row["value"] for row in tables[name]} or {"time_unit": "hours"})
            elif name == "changeovers" and kind == "pharma" and plant:
                writer.matrices(tables[name], plant.settings.time_unit)
            else:
                writer.table(table, tables[name], in_minutes=kind == "jobshop")
    return content.getvalue()


def _choices(table: Table, column: Column) -> Choices | None:
    return LISTED.get(column.refers or "") or CLOSED_LISTS.get(column.kind) or OPEN_LISTS.get((table.name, column.name))


class _Writer:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._styles = {name: book.add_format({"align": "left"} | style) for name, style in STYLES.items()}

    def read_me(self, title: str, introduction: str) -> None:
        sheet = self._sheet("Read me")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 14)
        sheet.set_column(1, 1, 105)
        sheet.write(0, 0, title, self._styles["title"])
        sheet.write(1, 0, introduction)
        sheet.write_column(3, 0, HOW_TO)
        for row, table in enumerate(FORM, len(HOW_TO) + 4):
            sheet.write_url(row, 0, f"internal:{table.name}!A1", self._styles["link"], table.name)
            sheet.write(row, 1, table.purpose)

    def table(self, table: Table, records: list[Cells], in_minutes: bool) -> None:
        """`in_minutes` shows durations, which come in hours, in minutes."""
        sheet, notes = self._sheet(table.name), FORM[table]
        headers = list(dict.fromkeys([*notes, *(header for record in records for header in record)]))
        for position, header in enumerate(headers):
            column = table.named.get(header, Column(header, "name"))
            kind = column.kind
            values = [record.get(header) for record in records]
            minutes = kind == "duration" and in_minutes
            if minutes:
                values = [round(value * 60, 6) if isinstance(value, float) else value for value in values]
            widest = max([len(header) + 3 + 6 * minutes, *(len(value) for value in values if isinstance(value, str))])
            sheet.set_column(
                position,
                position,
                max(widest + 2, 17 if kind in ("instant", "date") else 9),
                self._styles.get(kind, self._styles["plain"]),
            )
            needed = header in table.required or (table.name, header) == ("routings", "duration")
            self._header(
                sheet,
                position,
                header + " (min)" * minutes,
                needed,
                notes.get(header, "A column of your own, for the reports."),
            )
            if choices := _choices(table, column):
                # Only a closed list refuses other entries: a machine's cell may also hold a group.
                rule = {"validate": "list", "source": choices, "show_error": kind in CLOSED_LISTS}
                sheet.data_validation(1, position, LAST_ROW, position, rule)
            for row, value in enumerate(values, 1):
                self._cell(sheet, row, position, time.fromisoformat(str(value)) if kind == "clock" else value)
        sheet.freeze_panes(1, 1)
        if records:
            sheet.autofilter(0, 0, len(records), len(headers) - 1)

    def settings(self, values: dict[str, object]) -> None:
        sheet = self._sheet("settings")
        for position, width in enumerate((20, 20, 95)):
            sheet.set_column(position, position, width, self._styles["plain"])
        for position, (header, note) in enumerate(FORM[SETTINGS].items()):
            self._header(sheet, position, header, True, note)
        sheet.write(0, 2, "meaning", self._styles["optional"])
        for row, column in enumerate(SETTING_NAMES.columns, 1):
            sheet.write(row, 0, column.name)
            self._cell(sheet, row, 1, values.get(column.name))
            sheet.write(row, 2, column.note, self._styles["quiet"])
            if column.kind == "unit":
                units = ["seconds", "minutes", "hours", "days"]
                sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": units})

    def matrices(self, records: list[Cells], unit: str) -> None:
        sheet = self._sheet("changeovers")
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, 12, 15, self._styles["plain"])
        by_place: dict[object, dict[tuple[object, object], object]] = defaultdict(dict)
        for record in records:
            by_place[record["machine"]][record["from"], record["to"]] = record["duration"]
        top = 0
        for place, durations in by_place.items():
            names = list(dict.fromkeys(source for source, _ in durations))
            sheet.write(top, 0, place, self._styles["bold"])
            sheet.write(top + 1, 0, f"from / to ({unit})", self._styles["required"])
            note = f"Cleaning on {place} after the family on the left, before the family above. Empty: none."
            sheet.write_comment(top + 1, 0, note, {"x_scale": 2})
            sheet.write_row(top + 1, 1, names, self._styles["optional"])
            for row, source in enumerate(names, top + 2):
                sheet.write(row, 0, source, self._styles["optional"])
                sheet.write_row(row, 1, [durations.get((source, target)) for target in names])
            top += len(names) + 3

    def _sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _header(self, sheet: Any, position: int, header: str, needed: bool, note: str) -> None:
        sheet.write(0, position, header, self._styles["required" if needed else "optional"])
        sheet.write_comment(0, position, note, {"x_scale": 2.2, "y_scale": 1.1, "font_size": 10})

    def _cell(self, sheet: Any, row: int, position: int, value: object) -> None:
        if isinstance(value, datetime):
            sheet.write_datetime(row, position, value.replace(tzinfo=None), self._styles["moment"])
        elif isinstance(value, date | time):
            sheet.write_datetime(row, position, value, self._styles["date" if isinstance(value, date) else "clock"])
        elif isinstance(value, bool):
            sheet.write(row, position, "yes" if value else "no")
        elif value is not None:
            sheet.write(row, position, value)
