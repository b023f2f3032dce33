"""The cells of a sheet in an old Excel workbook. xlrd reads them: calamine shows no errors or hidden rows."""

import io
import re
from contextlib import suppress
from typing import Any

import xlrd

from swcore.common.progress import Progress
from swcore.reading.file_format import Format, Options, Reading, chosen_sheet
from swcore.reading.sheets import check_spread, sheet_reading, unreadable

_START = re.compile(rb"\xd0\xcf\x11\xe0")


def xls_sheets(book: Any) -> list[str]:
    """The visible worksheets that could hold a table, in the workbook's order."""
    visible = [sheet for sheet in book.sheets() if not sheet.visibility]
    tables = [sheet for sheet in visible if min(_extent(sheet)) > 1]
    return [sheet.name for sheet in tables or visible[:1]]


def read_xls(book: Any, options: Options) -> Reading:
    """The table in one sheet, which must be named if several hold data."""
    sheet = book.sheet_by_name(chosen_sheet(options.sheet, xls_sheets(book), book.sheet_names(), "sheet"))
    height, width, filled = _extent(sheet)
    check_spread(height, width, filled)
    rows = [[_value(cell, book.datemode) for cell in sheet.row_slice(i)[:width]] for i in range(height)]
    rows = [row + [""] * (width - len(row)) for row in rows]
    merged = [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in sheet.merged_cells]
    hidden = [i + 1 for i, row in sheet.rowinfo_map.items() if row.hidden]
    return sheet_reading(sheet.name, rows, merged, hidden, options)


def _opened(data: bytes, progress: Progress) -> Any:
    progress(0)
    try:
        return xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True)
    except Exception:  # Besides its own errors, xlrd raises whatever a damaged file makes it run into.
        raise unreadable() from None


def _extent(sheet: Any) -> tuple[int, int, int]:
    """The last row and the last column that hold a value, and the number of values. Formatting may reach further."""
    height = width = filled = 0
    for i in range(sheet.nrows):
        if places := [j for j, value in enumerate(sheet.row_values(i)) if value != ""]:
            height, width, filled = i + 1, max(width, places[-1] + 1), filled + len(places)
    return height, width, filled


def _value(cell: Any, datemode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#ERROR")
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError, ValueError):
            moment = xlrd.xldate_as_datetime(cell.value, datemode)
            if 0 <= cell.value < 1:
                return moment.time()
            return moment if cell.value % 1 else moment.date()
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


FORMAT = Format(("Excel",), _START.match, read_xls, ("sheet", "decimal"), xls_sheets, _opened)
