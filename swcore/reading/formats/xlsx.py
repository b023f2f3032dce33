"""The cells of a sheet in an .xlsx workbook. Calamine reads them, and the sheet's XML adds what it leaves out."""

import io
import re
import zipfile
from html import unescape
from itertools import islice
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlrd.book import colname

from swcore.common.progress import Progress, part
from swcore.reading.archives import zip_members
from swcore.reading.file_format import Format, Options, Reading, chosen_sheet
from swcore.reading.header_rows import HEAD_ROWS
from swcore.reading.limits import check_shape
from swcore.reading.sheets import Merged, check_spread, sheet_reading, unreadable

_CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]{1,3})(\d{1,7})")'
_FORMULA = rb"(?:<(?:\w+:)?f\b[^>]*/>|<(?:\w+:)?f\b[^>]*>[^<]*</(?:\w+:)?f>)\s*"
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*>\s*(?:' + _FORMULA + rb")?<(?:\w+:)?v>([^<]*)")
_UNCALCULATED = re.compile(_CELL + rb'(?![^>]*\bt="str")[^>]*>\s*' + _FORMULA + rb"(?:<v ?/>|<v></v>)?\s*</(?:\w+:)?c>")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s(?=[^>]*\b(?:hidden="(?:1|true)"|ht="0"))[^>]*?\br="(\d+)"')
_TAG = re.compile(rb"<((?:\w+:)?(row|c))(?=[\s/>])([^>]*)>")
_UNPLACED = re.compile(rb'<(?:\w+:)?(?:row|c)(?=[\s/>])(?![^>]*\br=")')
_STYLED_NUMBER = re.compile(rb'\ss="\d+"([^>]*>\s*(?:' + _FORMULA + rb")?<(?:\w+:)?v>(-?\d[\d.]*(?:[eE][-+]?\d+)?)<)")
_CELLS_PER_REPORT = 100_000
_LAST_DAY = 2_958_465  # 31 December 9999


def xlsx_sheets(data: bytes) -> list[str]:
    """The visible worksheets that could hold a table, in the workbook's order."""
    book = _opened(data)
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    if len(names) == 1:
        return names

    def is_table(name: str) -> bool:
        first = [found.groups() for found in islice(_FILLED.finditer(_sheet_xml(data, name)), 10_000)]
        return len({column for column, _ in first}) > 1 and len({row for _, row in first}) > 1

    return list(filter(is_table, names)) or names[:1]


def read_xlsx(data: bytes, options: Options) -> Reading:
    """The table in one sheet, which must be named if several hold data."""
    with_data = xlsx_sheets(data) if options.sheet is None else []
    name = chosen_sheet(options.sheet, with_data, _opened(data).sheet_names, "sheet")
    xml = _sheet_xml(data, name)
    _check_size(xml, part(options.progress, 0, 0.25))
    cells = _cells(data, name) or _cells(_without_impossible_dates(data), name)
    if cells is None:
        raise unreadable()
    options.progress(0.4)
    rows, merged = cells
    hidden = [int(row) for row in _HIDDEN_ROW.findall(xml)]
    return sheet_reading(name, _with_errors(rows, xml), merged, hidden, options)


def _with_errors(rows: list[list[Any]], xml: bytes) -> list[list[Any]]:
    """Write in the errors, and the formulas with no saved result. Calamine leaves them empty, as if missing."""
    errors = []
    if b't="e"' in xml:
        errors += [(found, unescape(found[3].decode())) for found in _ERROR.finditer(xml)]
    if b"<f" in xml or b":f" in xml:
        errors += [(found, "#UNCALCULATED FORMULA") for found in _UNCALCULATED.finditer(xml)]
    if not errors:
        return rows
    texts = {(int(found[2]) - 1, _column_number(found[1]) - 1): text for found, text in errors}
    width = max(len(rows[0]) if rows else 0, *(j + 1 for _, j in texts))
    height = max(i + 1 for i, _ in texts)
    rows += [[] for _ in range(len(rows), height)]
    rows = [row + [""] * (width - len(row)) for row in rows]
    for (i, j), text in texts.items():
        rows[i][j] = text
    return rows


def _opened(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        raise unreadable() from None


def _cells(data: bytes, name: str) -> tuple[list[list[Any]], list[Merged]] | None:
    """A sheet's cells from A1 on and its merged ranges, or None if calamine fails on them."""
    try:
        sheet = _opened(data).get_sheet_by_name(name)
        return sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
    except (CalamineError, OverflowError, ValueError):
        return None
    except BaseException as error:  # A panic in Rust is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        return None


def _without_impossible_dates(data: bytes) -> bytes:
    """The workbook with no format on the numbers that cannot be dates, so that they are read as numbers."""

    def unstyled(cell: re.Match[bytes]) -> bytes:
        return cell[0] if 0 <= float(cell[2]) <= _LAST_DAY else cell[1]

    fixed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(fixed, "w") as target:
        for name in source.namelist():
            target.writestr(name, _STYLED_NUMBER.sub(unstyled, source.read(name)))
    return fixed.getvalue()


def _sheet_xml(data: bytes, name: str) -> bytes:
    """The XML of a sheet, with its place written on every row and cell."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
            sheet = next(each for each in sheets if each.get("name") == name)
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration, ElementTree.ParseError):
        raise unreadable() from None
    if b"='" in xml:
        xml = re.sub(rb"""(\s\w+)='([^'"<>]*)'""", rb'\1="\2"', xml)
    return _placed(xml) if _UNPLACED.search(xml) else xml


def _placed(xml: bytes) -> bytes:
    """Some programs leave out the place of a row or a cell, which then follows the one before it."""
    row = column = 0

    def with_place(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb'\br="([A-Z]*)(\d+)"', tag[3])
        if tag[2] == b"row":
            row = int(given[2]) if given else row + 1
            column = 0
        else:
            column = _column_number(given[1]) if given else column + 1
        letters = colname(column - 1).encode() if column else b""
        return tag[0] if given else b'<%s r="%s%d"%s>' % (tag[1], letters, row, tag[3])

    return _TAG.sub(with_place, xml)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _check_size(xml: bytes, progress: Progress) -> None:
    """Calamine fills the whole rectangle around the cells, so one stray cell must be caught beforehand."""
    letters, numbers, filled = set(), set(), 0
    for found in _FILLED.finditer(xml):
        letters.add(found[1])
        numbers.add(found[2])
        if filled % _CELLS_PER_REPORT == 0:
            progress(found.start() / len(xml))
        filled += 1
    check_shape(len(numbers) - HEAD_ROWS, len(letters))
    check_spread(max(map(int, numbers), default=0), max(map(_column_number, letters), default=0), filled)


def _is_workbook(data: bytes) -> bool:
    return "xl/workbook.xml" in zip_members(data)


FORMAT = Format(("Excel",), _is_workbook, read_xlsx, ("sheet", "decimal"), xlsx_sheets)
