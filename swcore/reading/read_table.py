"""Reading a file with one row a subject, in memory and whatever its name says."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, get_args

import pandas as pd

from swcore.common.checks import option
from swcore.common.messages import InputError, counted, shown
from swcore.common.numerals import Mark
from swcore.common.progress import Progress, part
from swcore.reading.archives import DAMAGE_ERRORS, unpacked_file
from swcore.reading.file_format import GUESSED_ENCODING, READING_WARNINGS, Format, Options, Reading, UnknownFormatError
from swcore.reading.formats import FORMAT_NAMES, delimited, format_of
from swcore.reading.limits import MAX_BYTES, check_bytes

_MOST_COMPRESSIONS = 2  # a compressed file may itself be zipped
_LOCK_FILE_SIZES = (162, 165)  # in bytes. Its first byte is the length of the user's name.
_OTHER_FORMATS = {
    rb"%PDF": "a PDF",
    rb"PAR1": "a Parquet file",
    rb"\*\*COMPRESSED\*\*": "from SAS's PROC CPORT, which only SAS reads",
    rb"(?s).{0,200}SPSS PORT FILE.{200,480}SPSSPORT": "an SPSS portable file (.por), which SPSS can save as .sav",
}
# For the progress: roughly the fraction of the time that opening takes, and the fraction of that for unpacking.
_OPENING = 0.3
_UNPACKING = 0.3


def read_table(
    source: str | os.PathLike[str] | BinaryIO,
    *,
    sheet: str | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The table in a text, Excel, SAS, Stata, SPSS or R file, with its format found from its content.

    In text and in Excel, blank, “NA” and “.” are missing values, and a column with any other text stays text, so that
    no value is lost. The other formats have types, which are trusted: their declared missing values are missing, and
    labelled values and factors become pandas categoricals.

    Parameters
    ----------
    source : path or open binary file
        It may be compressed.
    sheet : str, optional
        Needed where several sheets, or several data frames of an R file, hold data.
    decimal : "." or ",", optional
        Needed where no number shows whether 1,234 is above a thousand.
    encoding : str, optional
        Needed where a guessed one garbles labels.
    progress : callable, optional
        Receives the fraction done, from 0 to 1. An exception raised in it cancels the reading.

    Returns
    -------
    pandas.DataFrame
        Its columns keep their types through pandas' `merge`, `concat` and the like. Its `attrs` hold the variables'
        labels, and warnings that `estimate_effects` passes on.

    Examples
    --------
    >>> read_table(io.BytesIO(b"arm;score\\nA;1,5\\nB;.\\n")).score.tolist()
    [1.5, nan]
    """
    file = open_file(_content(source), progress=part(progress, 0, _OPENING))
    reading = file.read(sheet=sheet, decimal=decimal, encoding=encoding, progress=part(progress, _OPENING, 1))
    return reading.table.reset_index(drop=True)


@dataclass(frozen=True, eq=False)
class OpenFile:
    """A file that is unpacked and whose format is known. A page keeps it, to list its sheets and then to read one."""

    format: Format
    content: Any

    def sheets(self) -> list[str]:
        """The sheets, or R's data frames, that hold data."""
        with _errors_explained(None):
            return self.format.sheets(self.content)

    def read(
        self,
        *,
        sheet: str | None = None,
        decimal: Mark | None = None,
        encoding: str | None = None,
        progress: Progress | None = None,
    ) -> Reading:
        """The table, with these choices as in `read_table`. `format.options` says which of them apply."""
        mark = None if decimal is None else option(decimal, "The decimal mark", get_args(Mark))
        if sheet is not None and "sheet" not in self.format.options:
            raise InputError(f"The file is not a workbook, so it has no sheet {shown(sheet)}. Leave the sheet out.")
        with _errors_explained(progress) as report:
            reading = self.format.read(self.content, Options(sheet, mark, encoding, report))
            report(1)
        table, warnings = reading.table, reading.warnings
        if reading.guessed_encoding:
            table.attrs[GUESSED_ENCODING] = reading.guessed_encoding
            guess = (
                f"The file is not UTF-8, so its encoding is guessed as {reading.guessed_encoding}. Numbers are "
                "unaffected; if labels look wrong, choose the encoding."
            )
            warnings = (guess, *warnings)
        if warnings:
            table.attrs[READING_WARNINGS] = warnings
        size = f"{counted(len(table), 'row')} and {counted(len(table.columns), 'column')}"
        return Reading(table, (size, *reading.how), warnings, reading.guessed_encoding)


def open_file(data: bytes, *, progress: Progress | None = None) -> OpenFile:
    """The work on a file that none of the user's choices changes."""
    check_bytes(len(data))
    with _errors_explained(progress) as report:
        for _ in range(_MOST_COMPRESSIONS):
            if format_of(data) is None:
                data = unpacked_file(data, part(report, 0, _UNPACKING))
        kind = format_of(data)
        if kind is None:
            _refuse_other_formats(data)
            kind = delimited.FORMAT
        return OpenFile(kind, kind.parse(data, part(report, _UNPACKING, 1)))


def _content(source: str | os.PathLike[str] | BinaryIO) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            # Path.expanduser would raise on a name such as ~$trial.xlsx.
            with Path(os.path.expanduser(source)).open("rb") as file:  # noqa: PTH111
                return file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or "not a path"
            raise InputError(f"The file {shown(str(source))} cannot be opened ({cause}). Check the path.") from None
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read") or getattr(source, "closed", False):
        raise InputError('The source is not a path or an open binary file. Give one, as from open(path, "rb").')
    if hasattr(source, "seekable") and source.seekable():
        source.seek(0)
    return source.read(MAX_BYTES + 1)


def _refuse_other_formats(data: bytes) -> None:
    """Name a file that is no table, before it is taken for text."""
    if len(data) in _LOCK_FILE_SIZES and data[0] < ord("@") and b"\0" in data:
        raise InputError(
            "The file is the lock (~$…) that Excel keeps beside an open workbook. Give the workbook itself."
        )
    for start, kind in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise UnknownFormatError(f"The file is {kind}.")


class _Cancelled(BaseException):
    """Carries an exception from the user's `progress` past the handlers that would take it for a damaged file."""

    def __init__(self, error: Exception) -> None:
        self.error = error


@contextmanager
def _errors_explained(progress: Progress | None) -> Iterator[Progress]:
    """Turn the libraries' errors into InputErrors. It gives a `progress` that never goes back, and may cancel."""
    furthest = 0.0

    def report(done: float) -> None:
        nonlocal furthest
        furthest = max(furthest, done)
        try:
            part(progress)(furthest)
        except Exception as error:
            raise _Cancelled(error) from None

    try:
        yield report
    except _Cancelled as cancelled:
        raise cancelled.error from None
    except DAMAGE_ERRORS:
        raise InputError(
            "The workbook or archive is cut short, damaged or locked. Save or download it again."
        ) from None
    except UnknownFormatError as problem:
        raise InputError(f"{problem} Give a file in one of these formats: {FORMAT_NAMES}.") from None
