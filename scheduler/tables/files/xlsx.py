"""Excel workbooks. Calamine reads the values; what it passes over in silence is looked up in the sheets' XML."""

import io
import posixpath
import re
from collections.abc import Collection, Iterator
from typing import cast
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scheduler.tables.files.grids import Corner, Grid, require_size
from scheduler.tables.files.number_formats import Restyle, restyler
from scheduler.tables.parsing.cells import EPOCH_1904, NEVER_CALCULATED, Cell, error_cell

BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "22": "m/d/yy h:mm"}
REFERENCE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)""")
CELL = rb"<(?:\w+:)?c(\s[^>]*)"
FILLED_CELL = re.compile(CELL + rb"(?<!/)>(?!</)")
ERROR_CELL = re.compile(CELL + rb"""(?<!/)>(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>(#[^<]*)""")
FORMULA_CELL = re.compile(
    CELL + rb"(?<!/)>\s*<(?:\w+:)?f\b[^>]*(?:/>|(?<!/)>[^<]*</(?:\w+:)?f>)\s*(<(?:\w+:)?v\b[^>]*>([^<]*))?"
)


def xlsx_grids(file: str, data: bytes, archive: ZipFile) -> Iterator[Grid]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    parts, (styles, struck) = _sheet_parts(archive, book), _styles(archive)
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    pending = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            xml = archive.read(parts[about.name])
            _require_modest_extent(about.name, xml)
            sheet = workbook.get_sheet_by_name(about.name)
            rows = cast(list[list[Cell]], sheet.to_python(skip_empty_area=False))
            grid = Grid(file, about.name, about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible)
            if any(node.get("date1904") in ("1", "true") for node in book.iterfind("{*}workbookPr")):
                grid.epoch = EPOCH_1904
            grid.hidden_rows = len(re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*(?<!/)>', xml))
            for style, (row, column) in _styled_cells(grid, xml, styles):
                rows[row][column] = styles[style](rows[row][column])
            if crossed := {row + 1 for _, (row, column) in _styled_cells(grid, xml, struck) if rows[row][column] != ""}:
                more = f" and {len(crossed) - 1:,} more" * (len(crossed) > 1)
                where = f"has struck-through cells in row {min(crossed)}{more}."
                grid.doubts.append(f"{where} They were read too: delete what does not count.")
            for (row, column), cell in _unreadable_cells(xml, pending):
                require_size(about.name, row + 1, column + 1)
                rows.extend([] for _ in range(row + 1 - len(rows)))
                rows[row].extend([""] * (column + 1 - len(rows[row])))
                rows[row][column] = cell
            for first, last in sheet.merged_cell_ranges or ():
                grid.spread(first, last)
            yield grid


def _sheet_parts(archive: ZipFile, book: ElementTree.Element) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))) for link in links}
    return {
        sheet.get("name", ""): targets[value].lstrip("/")
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _styles(archive: ZipFile) -> tuple[dict[bytes, Restyle], set[bytes]]:
    """By their numbers, the styles that change a cell's meaning, and those that strike it through."""
    if "xl/styles.xml" not in archive.namelist():
        return {}, set()
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = {node.get("numFmtId", ""): node.get("formatCode", "") for node in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = BUILT_IN_FORMATS | own
    styles = {b"%d" % number: style for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    codes = {number: formats.get(style.get("numFmtId", ""), "") for number, style in styles.items()}
    struck_fonts = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(node.get("val", "1") in ("1", "true") for node in font.iterfind("{*}strike"))
    }
    return (
        {number: restyle for number, code in codes.items() if (restyle := restyler(code))},
        {number for number, style in styles.items() if style.get("fontId") in struck_fonts},
    )


def _corner(attributes: bytes) -> Corner | None:
    found = REFERENCE.search(attributes)
    return (int(found[2]) - 1, _column_number(found[1]) - 1) if found else None


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _require_modest_extent(sheet: str, xml: bytes) -> None:
    """Calamine allocates the whole rectangle, so one stray cell in the far corner would take all memory."""
    # A sheet of at most 26 columns and 99,999 rows is the common case, and needs no closer look.
    if not re.search(rb""" r=["'](?:[A-Z]{2}|[A-Z]?\d{6})""", xml):
        return
    letters, last_row = {b"A"}, 0
    for cell in FILLED_CELL.finditer(xml):
        if found := REFERENCE.search(cell[1]):
            letters.add(found[1])
            last_row = max(last_row, int(found[2]))
    require_size(sheet, last_row, max(map(_column_number, letters)))


def _styled_cells(grid: Grid, xml: bytes, styles: Collection[bytes]) -> Iterator[tuple[bytes, Corner]]:
    if not styles:
        return
    for cell in re.finditer(rb"""<(?:\w+:)?c(?=[^>]*\ss=["'](%b)["'])(\s[^>]*)""" % b"|".join(styles), xml):
        if corner := _corner(cell[2]):
            row, column = corner
            if row < len(grid.rows) and column < len(grid.rows[row]):
                yield cell[1], corner


def _unreadable_cells(xml: bytes, pending: bool) -> Iterator[tuple[Corner, Cell]]:
    if b'"e"' in xml or b"'e'" in xml:
        for cell in ERROR_CELL.finditer(xml):
            if re.search(rb"""\st=["']e["']""", cell[1]) and (corner := _corner(cell[1])):
                yield corner, error_cell(cell[2].decode(errors="replace"))
    if not re.search(rb"<(?:\w+:)?f[ >/]", xml):
        return
    formulas = [(cell[1], cell[3]) for cell in FORMULA_CELL.finditer(xml)]
    placeholders = pending and all(value in (None, b"", b"0") for _, value in formulas)
    for attributes, value in formulas:
        empty_text = value == b"" and re.search(rb"""\st=["']str["']""", attributes)
        if not empty_text and (placeholders or not value) and (corner := _corner(attributes)):
            yield corner, NEVER_CALCULATED
