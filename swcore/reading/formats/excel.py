"""The cells of an Excel sheet."""

import io
import re
import zipfile
from dataclasses import replace
from html import unescape
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from swcore.inputs.checks import shown, some
from swcore.inputs.errors import InputError
from swcore.reading.archives import zip_members
from swcore.reading.cells import trimmed
from swcore.reading.layout import HEAD_ROWS, Cells, header_place, tabulated
from swcore.reading.limits import check_area, check_shape
from swcore.reading.reading import Format, Options, Reading

_MOST_CELLS = 20_000_000
_XLS_START = b"\xd0\xcf\x11\xe0"

_CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]{1,3})(\d{1,7})")'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<(?:\w+:)?v>([^<]*)')
_UNCALCULATED = re.compile(_CELL + rb'(?![^>]*\bt="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def sheets_with_data(data: bytes) -> list[str]:
    """The visible worksheets that could hold a table, in the workbook's order."""
    book = _opened(data)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    if len(names) == 1:
        return names

    def is_table(name: str) -> bool:
        if xml := _sheet_xml(data, name):
            first = [found.groups() for found, _ in zip(_FILLED.finditer(xml), range(10_000), strict=False)]
            return len({column for column, _ in first}) > 1 and len({row for _, row in first}) > 1
        sheet = book.get_sheet_by_name(name)
        return sheet.height > 1 and sheet.width > 1

    return list(filter(is_table, names)) or names[:1]


def read_workbook(data: bytes, options: Options) -> Reading:
    """The table in one sheet, which must be named if several hold data."""
    book, sheet = _opened(data), options.sheet
    names = sheets_with_data(data) if sheet is None else [sheet]
    if len(names) != 1:
        raise InputError(f"The workbook has {len(names)} sheets with data: {some(names, 12)}. Choose the sheet.")
    if names[0] not in book.sheet_names:
        raise InputError(f"The workbook has no sheet {shown(sheet)}. Choose among {some(book.sheet_names, 12)}.")
    rows = _rows(book, names[0], _sheet_xml(data, names[0]))
    place = header_place([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]])
    columns = [[row[j] for row in rows[place + 1 :]] for j in range(len(rows[place]))]
    cells = Cells(
        header=[_text(cell) for cell in rows[place]],
        header_row=place + 1,
        texts=[trimmed(pa.array([None if _is_number(c) else str(c) for c in column], "string")) for column in columns],
        rows=np.arange(place + 2, len(rows) + 1),
        usual_mark=".",
        numbers=[np.array([c if _is_number(c) else np.nan for c in column], dtype=float) for column in columns],
    )
    reading = tabulated(cells, options.decimal)
    return replace(reading, how=(f"Excel sheet {shown(names[0])}", *reading.how))


def _opened(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        raise _unreadable() from None


def _unreadable() -> InputError:
    return InputError("The workbook is damaged or has a password. Save it again as .xlsx without one, or as CSV.")


def _is_number(cell: object) -> bool:
    return type(cell) in (int, float)


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _sheet_xml(data: bytes, name: str) -> bytes:
    """The XML of a sheet in an .xlsx file; nothing for an .xls file."""
    if not data.startswith(b"PK"):
        return b""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            sheet = next(each for each in sheets if each.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration, ElementTree.ParseError):
        raise _unreadable() from None


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _rows(book: CalamineWorkbook, name: str, xml: bytes) -> list[list[Any]]:
    """A sheet's cells from A1 on, as Excel shows them."""
    # Calamine fills the whole rectangle around the cells, so one stray cell must be caught beforehand.
    letters, numbers = set(), set()
    for found in _FILLED.finditer(xml):
        letters.add(found[1])
        numbers.add(found[2])
    check_shape(len(numbers) - HEAD_ROWS, len(letters))
    check_area(max(map(int, numbers), default=0), max(map(_column_number, letters), default=0), _MOST_CELLS)
    try:
        sheet = book.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    except CalamineError:
        raise _unreadable() from None
    # Calamine gives errors and formulas with no saved result as empty cells, which would pass for missing values.
    for pattern, sign in ((_ERROR, b't="e"'), (_UNCALCULATED, b"<f")):
        for found in pattern.finditer(xml if sign in xml else b""):
            i, j = int(found[2]) - 1, _column_number(found[1]) - 1
            if i >= len(rows) or j >= len(rows[i]):
                rows = [row + [""] * (j + 1 - len(row)) for row in rows]
                rows += [[""] * max(j + 1, len(rows[0]) if rows else 0) for _ in range(i + 1 - len(rows))]
            rows[i][j] = unescape(found[3].decode()) if pattern is _ERROR else "#UNCALCULATED FORMULA"
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and top < len(rows) and left < len(rows[top]) and top > 0:
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return rows


def _is_workbook(data: bytes) -> bool:
    return data.startswith(_XLS_START) or "xl/workbook.xml" in zip_members(data)


FORMAT = Format(("Excel",), _is_workbook, read_workbook, ("sheet", "decimal"), sheets_with_data)
