"""Reading a file with one row a subject, in memory and whatever its name says."""

import gzip
import io
import os
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, get_args

import pandas as pd

from swcore.inputs.checks import counted, option, shown
from swcore.inputs.errors import InputError
from swcore.inputs.numerals import Mark
from swcore.reading.formats.delimited import read_delimited
from swcore.reading.formats.excel import read_workbook, sheets_with_data
from swcore.reading.formats.sas import SAS7BDAT_START, TRANSPORT_START, read_sas
from swcore.reading.limits import MAX_BYTES, check_bytes
from swcore.reading.reading import READING_WARNINGS, Reading

_ZIP, _GZIP, _XLS = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_FOREIGN = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"RDX": "an R workspace",
    b"X\n\0": "an R object",
    b"**COMPRESSED**": "from SAS's PROC CPORT, which only SAS reads",
}


def read_table(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    sheet: str | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The table in a CSV, TSV, Excel, SAS transport or sas7bdat file, given as a path or an open binary file.

    The format, the encoding, the separator, the decimal mark and the row of column names are found from the content.
    Blank, “NA” and “.” are missing values. A column with any other text stays text, so that no value is lost.
    `sheet` is needed where several sheets hold data, `decimal` where no number shows whether 1,234 is above
    a thousand, and `encoding` where a guessed one garbles labels.

    >>> read_table(io.BytesIO(b"arm;score\\nA;1,5\\nB;.\\n")).score.tolist()
    [1.5, nan]
    """
    return read_bytes(_content(source), sheet=sheet, decimal=decimal, encoding=encoding).table.reset_index(drop=True)


def read_bytes(
    data: bytes, *, sheet: str | None = None, decimal: Mark | None = None, encoding: str | None = None
) -> Reading:
    """As `read_table`, with how the file was read and with its row numbers as the index."""
    mark = None if decimal is None else option(decimal, "The decimal mark", get_args(Mark))
    content = _unpacked(data)
    if content.startswith((_ZIP, _XLS)):
        try:
            reading = read_workbook(content, sheet, mark)
        except (zipfile.BadZipFile, zlib.error):
            raise _damaged() from None
    elif sheet is not None:
        raise InputError(f"The file is not a workbook, so it has no sheet {shown(sheet)}. Leave the sheet out.")
    elif content.startswith((TRANSPORT_START, SAS7BDAT_START)):
        reading = read_sas(content, encoding)
    else:
        for start, kind in _FOREIGN.items():
            if content.startswith(start):
                raise InputError(f"The file is {kind}. Save it as CSV, Excel, SAS transport (XPORT) or sas7bdat.")
        reading = read_delimited(content, encoding, mark)
    if reading.warnings:
        reading.table.attrs[READING_WARNINGS] = reading.warnings
    rows, columns = reading.table.shape
    return replace(reading, how=(f"{counted(rows, 'row')} and {counted(columns, 'column')}", *reading.how))


def sheet_choices(data: bytes) -> list[str]:
    """The sheets that hold data if the file is a workbook, or else none."""
    content = _unpacked(data)
    try:
        return sheets_with_data(content) if content.startswith((_ZIP, _XLS)) else []
    except (zipfile.BadZipFile, zlib.error):
        raise _damaged() from None


def _content(source: str | os.PathLike[str] | BinaryIO) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "not a path"
            raise InputError(f"The file {shown(str(source))} cannot be opened ({cause}). Check the path.") from None
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read") or getattr(source, "closed", False):
        raise InputError('The source is not a path or an open binary file. Give one, as from open(path, "rb").')
    if hasattr(source, "seekable") and source.seekable():
        source.seek(0)
    return source.read(MAX_BYTES + 1)


def _damaged() -> InputError:
    return InputError("The file is a damaged or locked workbook or archive. Save or download it again.")


def _unpacked(data: bytes) -> bytes:
    """The file inside a gzip or zip archive. An .xlsx file, itself a zip archive, is only checked for size."""
    check_bytes(len(data))
    try:
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            check_bytes(len(data), unpacked=True)
        for _ in range(2):  # a workbook may itself be zipped
            data = _only_member(data) if data.startswith(_ZIP) else data
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise _damaged() from None
    return data


def _only_member(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()), unpacked=True)
        names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")]
        if "xl/workbook.xml" in names:
            return data
        if len(names) != 1:
            raise InputError("The file is neither an .xlsx workbook nor a zip of one table. Save it as .xlsx or CSV.")
        return archive.read(names[0])
