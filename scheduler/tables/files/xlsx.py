"""Excel workbooks. Calamine reads the values; what it passes over in silence is looked up in the sheets' XML."""

import io
import posixpath
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime
from typing import cast
from xml.etree import ElementTree
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scheduler.tables.files.grids import Corner, FileRefused, Grid, require_size
from scheduler.tables.files.number_formats import BUILT_IN, Restyle, restyler
from scheduler.tables.parsing.cells import EPOCH_1900, EPOCH_1904, NEVER_CALCULATED, Cell, error_cell
from scheduler.tables.problems import column_letters

USUAL_PART, USUAL_LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
LINK_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
REFERENCE = re.compile(rb"""\sr=["']([A-Z]{1,3})(\d+)""")
CELL = rb"<(?:\w+:)?c(\s[^>]*)"
FILLED_CELL = re.compile(CELL + rb"(?<!/)>(?!</)")
ERROR_CELL = re.compile(CELL + rb"(?<!/)>\s*(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>\s*)?)?<(?:\w+:)?v>\s*(#[^<\s]*)")
UNNUMBERED_CELL = re.compile(rb"<(?:\w+:)?c(?! r=)(?=[\s>/])(?![^>]*\sr=)")
FORMULA_CELL = re.compile(
    CELL + rb"(?<!/)>\s*<(?:\w+:)?f\b[^>]*(?:/>|(?<!/)>[^<]*</(?:\w+:)?f>)\s*(<(?:\w+:)?v\b[^>]*>([^<]*))?"
)

Links = dict[str, tuple[str, str]]  # by their id, the kind and the path of the parts that one part links to


def workbook_part(archive: ZipFile) -> str | None:
    """Where the list of sheets is. None if this is no workbook."""
    names = archive.namelist()
    if USUAL_PART in names:
        return USUAL_PART
    parts = [target for kind, target in _links(archive, "").values() if kind == "officeDocument" and target in names]
    return next((part for part in parts if re.search(rb"<(?:\w+:)?workbook\b", archive.read(part))), None)


def xlsx_grids(file: str, data: bytes, archive: ZipFile, part: str) -> Iterator[Grid]:
    book, links = ElementTree.fromstring(archive.read(part)), _links(archive, part)
    uses_1904 = any(node.get("date1904") in ("1", "true") for node in book.iterfind("{*}workbookPr"))
    epoch = EPOCH_1904 if uses_1904 else EPOCH_1900
    parts, (styles, struck) = _sheet_parts(book, links), _styles(archive, links, epoch)
    data = data if part == USUAL_PART else _with_usual_names(archive, part, links)
    # Libraries that cannot calculate store 0 for every formula, and ask Excel to calculate on opening.
    pending = any(node.get("fullCalcOnLoad") in ("1", "true") for node in book.iterfind("{*}calcPr"))
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            xml = _with_references(archive.read(parts[about.name]))
            grid = Grid(file, about.name, about.name, [], hidden=about.visible != SheetVisibleEnum.Visible, epoch=epoch)
            try:
                _require_modest_extent(about.name, xml)
            except FileRefused as refusal:
                yield replace(grid, too_large=refusal)
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            rows = grid.rows = cast(list[list[Cell]], sheet.to_python(skip_empty_area=False))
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


def _links(archive: ZipFile, part: str) -> Links:
    folder, name = posixpath.split(part)
    path = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        link.get("Id", ""): (
            link.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join("/", folder, link.get("Target", ""))).lstrip("/"),
        )
        for link in (ElementTree.fromstring(archive.read(path)) if path in archive.namelist() else ())
    }


def _with_usual_names(archive: ZipFile, part: str, links: Links) -> bytes:
    """Calamine looks for the parts only where Excel puts them."""
    content, root = io.BytesIO(), ElementTree.Element("Relationships")
    with ZipFile(content, "w") as copy:
        copy.writestr(USUAL_PART, archive.read(part))
        for number, (link, (kind, target)) in enumerate(links.items()):
            if target in archive.namelist():
                usual = f"{kind}.xml" if kind in ("styles", "sharedStrings") else f"{kind}s/{number}.xml"
                copy.writestr(f"xl/{usual}", archive.read(target))
                ElementTree.SubElement(root, "Relationship", Id=link, Type=f"{LINK_TYPES}/{kind}", Target=usual)
        copy.writestr(USUAL_LINKS, ElementTree.tostring(root))
        root = ElementTree.Element("Relationships")
        ElementTree.SubElement(root, "Relationship", Id="book", Type=f"{LINK_TYPES}/officeDocument", Target=USUAL_PART)
        copy.writestr("_rels/.rels", ElementTree.tostring(root))
    return content.getvalue()


def _with_references(xml: bytes) -> bytes:
    """A cell may leave out its reference, and then follows the one before it."""
    if not UNNUMBERED_CELL.search(xml):
        return xml
    row = column = 0

    def numbered(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        if tag[2] == b"row":
            stated = re.search(rb"""\sr=["'](\d+)""", tag[3])
            row, column = int(stated[1]) if stated else row + 1, 0
        elif corner := _corner(tag[3]):
            column = corner[1] + 1
        else:
            column += 1
            return b'%b r="%b%d"%b' % (tag[1], column_letters(column).encode(), row, tag[3])
        return tag[0]

    return re.sub(rb"(<(?:\w+:)?(row|c))(?=[\s>/])([^>]*)", numbered, xml)


def _sheet_parts(book: ElementTree.Element, links: Links) -> dict[str, str]:
    return {
        sheet.get("name", ""): links[value][1]
        for sheet in book.iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _styles(archive: ZipFile, links: Links, epoch: datetime) -> tuple[dict[bytes, Restyle], set[bytes]]:
    """By their numbers, the styles that change a cell's meaning, and those that strike it through."""
    part = next((target for kind, target in links.values() if kind == "styles"), "xl/styles.xml")
    if part not in archive.namelist():
        return {}, set()
    root = ElementTree.fromstring(archive.read(part))
    own = {node.get("numFmtId", ""): node.get("formatCode", "") for node in root.iterfind("{*}numFmts/{*}numFmt")}
    formats = {str(number): code for number, code in BUILT_IN.items()} | own
    styles = {b"%d" % number: style for number, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))}
    codes = {number: formats.get(style.get("numFmtId", ""), "") for number, style in styles.items()}
    struck_fonts = {
        str(number)
        for number, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(node.get("val", "1") in ("1", "true") for node in font.iterfind("{*}strike"))
    }
    return (
        {number: restyle for number, code in codes.items() if (restyle := restyler(code, epoch))},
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
