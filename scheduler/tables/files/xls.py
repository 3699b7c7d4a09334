"""Workbooks of Excel 97 to 2003. Unlike calamine, xlrd shows their error cells and number formats."""

import io
from collections.abc import Iterator
from datetime import time, timedelta

import xlrd

from scheduler.tables.files.grids import Grid
from scheduler.tables.files.number_formats import BUILT_IN, EAST_ASIAN, restyler, shows_date
from scheduler.tables.parsing.cells import EPOCH_1900, EPOCH_1904, Cell, error_cell


def xls_grids(file: str, data: bytes) -> Iterator[Grid]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900
    keys = [style.format_key for style in book.xf_list]
    codes = [book.format_map[key].format_str or BUILT_IN.get(key, "") for key in keys]
    styles = [restyler(code, epoch) for code in codes]

    def value(cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        plain = cell.value
        if cell.ctype == xlrd.XL_CELL_DATE and codes[cell.xf_index] != EAST_ASIAN:
            if not shows_date(codes[cell.xf_index]):
                return timedelta(days=cell.value)
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            plain = moment.date() if moment.time() == time() else moment
        restyle = styles[cell.xf_index]
        return restyle(plain) if restyle else plain

    for sheet in book.sheets():
        rows = [[value(cell) for cell in row] for row in sheet.get_rows()]
        grid = Grid(file, sheet.name, sheet.name, rows, hidden=bool(sheet.visibility), epoch=epoch)
        grid.hidden_rows = sum(row.hidden for row in sheet.rowinfo_map.values())
        for top, bottom, left, right in sheet.merged_cells:
            grid.spread((top, left), (bottom - 1, right - 1))
        yield grid
