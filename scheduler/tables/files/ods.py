"""OpenDocument spreadsheets, read from their XML because calamine drops their merged and error cells."""

import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from scheduler.tables.files.grids import Corner, FileRefused, Grid, require_size
from scheduler.tables.files.number_formats import suffix_restyler
from scheduler.tables.parsing.cells import ERROR_TEXT, NEVER_CALCULATED, Cell, Percentage, error_cell

TABLE, OFFICE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
ELAPSED = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_grids(file: str, archive: ZipFile) -> Iterator[Grid]:
    hidden_styles = set()
    grid, row_count, widest = Grid(file, "", "", []), 0, 1
    merged: list[tuple[Corner, Corner]] = []
    with archive.open("content.xml") as content:
        for _, node in iterparse(content):
            if node.tag == f"{STYLE}style":
                if any(part.get(f"{TABLE}display") == "false" for part in node):
                    hidden_styles.add(node.get(f"{STYLE}name"))
            elif node.tag == f"{TABLE}table-row":
                repeats = int(node.get(f"{TABLE}number-rows-repeated", 1))
                try:
                    if not grid.too_large and (cells := _cells(node, row_count, merged)):
                        widest = max(widest, len(cells))
                        require_size(file, row_count + repeats, widest)
                        grid.rows.extend([] for _ in range(row_count - len(grid.rows)))
                        grid.rows.extend(cells.copy() for _ in range(repeats))
                        grid.hidden_rows += repeats * (node.get(f"{TABLE}visibility", "visible") != "visible")
                except FileRefused as refusal:
                    grid.rows, grid.too_large = [], refusal
                row_count += repeats
                node.clear()
            elif node.tag == f"{TABLE}table":
                grid.sheet = grid.name = node.get(f"{TABLE}name", "")
                grid.hidden = node.get(f"{TABLE}style-name") in hidden_styles
                for first, last in merged:
                    grid.spread(first, last)
                yield grid
                grid, row_count, widest, merged = Grid(file, "", "", []), 0, 1, []
                node.clear()


def _cells(row: Element, number: int, merged: list[tuple[Corner, Corner]]) -> list[Cell]:
    cells: list[Cell] = []
    column = 0
    for node in row:
        repeats = int(node.get(f"{TABLE}number-columns-repeated", 1))
        if (value := _value(node)) != "":
            require_size("a row", 1, column + repeats)
            cells += [""] * (column - len(cells)) + [value] * repeats
            height, width = (int(node.get(f"{TABLE}number-{side}-spanned", 1)) for side in ("rows", "columns"))
            if height * width > 1:
                merged.append(((number, column), (number + height - 1, column + width - 1)))
        column += repeats
    return cells


def _value(node: Element) -> Cell:
    text = "\n".join(map(_text, node.iterfind(f"{TEXT}p")))
    kind = node.get(f"{OFFICE}value-type")
    if f"{TABLE}formula" in node.attrib:
        if node.get(f"{CALC}value-type") == "error" or ERROR_TEXT.fullmatch(text) or re.fullmatch(r"Err:\d+", text):
            return error_cell(text)
        if kind is None and not len(node):
            return NEVER_CALCULATED
    if kind in ("float", "currency"):
        number = float(node.attrib[f"{OFFICE}value"])
        restyle = suffix_restyler(text.lstrip("0123456789.,- "))
        return text if re.fullmatch(r"0\d+", text) else restyle(number) if restyle else number
    if kind == "percentage":
        return Percentage(node.attrib[f"{OFFICE}value"])
    if kind == "boolean":
        return node.get(f"{OFFICE}boolean-value") == "true"
    if kind == "date":
        moment = datetime.fromisoformat(node.attrib[f"{OFFICE}date-value"])
        return moment.date() if moment.time() == time() and ":" not in text else moment
    if kind == "time" and (parts := ELAPSED.fullmatch(node.attrib[f"{OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds) * (-1 if parts[1] else 1)
    return text


def _text(node: Element) -> str:
    if node.tag in (f"{TEXT}s", f"{TEXT}tab", f"{TEXT}line-break"):
        return " "
    return (node.text or "") + "".join(_text(child) + (child.tail or "") for child in node)
