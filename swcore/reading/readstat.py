"""What SAS, Stata and SPSS files share. pyreadstat reads them from memory, and makes no temporary file."""

import codecs
import io
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pyreadstat

from swcore.common.messages import InputError, shown
from swcore.common.progress import Progress, part
from swcore.reading.columns import shortest_decimals
from swcore.reading.decoding import fits, guessed
from swcore.reading.file_format import VALUE_LABELS, VARIABLE_LABELS, Options, Reading
from swcore.reading.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, check_shape, check_unpacked
from swcore.reading.typed import typed_table

READ_ERRORS = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError)
"""What pyreadstat raises on a file that it cannot read."""

# Display formats of plain numbers and of text. Any other may be that of a date or a time.
_PLAIN_FORMAT = re.compile(r"(BEST|COMMA|[FAZ])?[\d.]*|\$.*|%-?[\d.,]+[a-z]+", re.IGNORECASE)
_STATA_CLOCK = re.compile(r"%-?t[cC]")
# Text is declared far wider than it is, up to 32,767 characters for a comment. The padding takes time but no memory,
# so rows of the declared width may add up to this many times the limit.
_PADDING = 16
_REPORTS = 50  # of progress, in one pass through a file


class _ReportingFile(io.BytesIO):
    """A file that reports how much of it has been read.

    pyreadstat would swallow an exception from `progress`. So it is kept as `cancelled`, and the file ends there.
    """

    def __init__(self, data: bytes, progress: Progress) -> None:
        super().__init__(data)
        self.cancelled: BaseException | None = None
        self._progress = progress
        self._size = len(data)
        self._done = 0
        self._next_report = 0

    def read(self, size: int | None = -1) -> bytes:
        if self._done >= self._next_report and self.cancelled is None:
            self._next_report = self._done + self._size // _REPORTS
            try:
                self._progress(min(self._done / self._size, 1))
            except BaseException as error:
                self.cancelled = error
        piece = super().read(size) if self.cancelled is None else b""
        self._done += len(piece)
        return piece


@dataclass(frozen=True)
class _Source:
    """A file, with the function of pyreadstat that reads it."""

    reader: Any
    data: bytes
    encoding: str | None

    def read(self, progress: Progress, **options: Any) -> Any:
        file = _ReportingFile(self.data, progress)
        try:
            return self.reader(file, encoding=self.encoding and _iconv_name(self.encoding), **options)
        finally:
            if file.cancelled is not None:
                raise file.cancelled


def read_with(
    reader: Any, kind: str, data: bytes, options: Options, *, rows: int = 0, states_encoding: bool = True
) -> Reading:
    """The table that a `reader` of pyreadstat finds in a `kind` of file. Declared missing values are missing.

    `rows` is the number of rows that the file must hold, for a format whose reader does not report it.
    Unless a file `states_encoding`, pyreadstat would take it for Western European without a word.
    """
    source = _Source(reader, data, options.encoding)
    try:
        if states_encoding or options.encoding:
            with suppress(UnicodeError):
                return Reading(_table(source, rows, options.progress), (kind,))
        # Latin-1 gives each byte back as it is, so the texts can be looked at.
        table = _table(replace(source, encoding="latin-1"), rows, part(options.progress, 0, 0.5))
        words = _words_beyond_ascii(table).encode("latin-1", "replace")
        if not words:
            return Reading(table, (kind,))
        guess = None if fits(words, "utf-8") else guessed(words)
        table = _table(replace(source, encoding=guess or "utf-8"), rows, part(options.progress, 0.5, 1))
        return Reading(table, (kind,), guessed_encoding=guess)
    except READ_ERRORS as error:
        raise InputError(
            f"The {kind} cannot be read ({error}). It may be cut short or damaged. Choose its encoding, or export it "
            "again."
        ) from None


def _iconv_name(encoding: str) -> str:
    """Python's name for an encoding as pyreadstat's iconv spells it."""
    try:
        name = codecs.lookup(encoding).name
    except LookupError:
        return encoding
    return name.replace("iso8859", "iso-8859").replace("mac-roman", "macintosh").replace("_", "-").removesuffix("-sig")


def _words_beyond_ascii(table: pd.DataFrame) -> str:
    """Those among the table's names, labels and values."""
    words = [*table.columns, *table.attrs[VARIABLE_LABELS].values()]
    for labels in table.attrs[VALUE_LABELS].values():
        words += labels
    for _, cells in table.select_dtypes(["str", "category"]).items():
        words += cells.dropna().unique().tolist()
    return " ".join(word for word in words if not word.isascii())


def _table(source: _Source, rows: int, progress: Progress) -> pd.DataFrame:
    meta = source.read(part(progress, 0, 0), metadataonly=True)[1]
    width = max(sum(meta.variable_storage_width.values()), 1)
    stated = rows or max(meta.number_rows or 0, 0)
    check_shape(stated, meta.number_columns)
    check_unpacked(stated * width // _PADDING)
    # A compressed file need not state its rows, so stop at the first one past a limit.
    most_rows = min(MAX_ROWS, MAX_CELLS // max(meta.number_columns, 1), _PADDING * MAX_UNPACKED_BYTES // width + 1)
    table, meta = source.read(part(progress, 0, 0.7), disable_datetime_conversion=True, row_limit=most_rows + 1)
    table = table.infer_objects()  # Whole numbers with missing values arrive as objects.
    check_shape(*table.shape)
    check_unpacked(len(table) * width // _PADDING)
    if len(table) < stated:
        raise InputError(f"The file is cut short: it has {len(table):,} of its {stated:,} rows. Export it again.")
    for name, stored_as in meta.readstat_variable_types.items():
        if stored_as == "float":
            table[name] = shortest_decimals(table[name].to_numpy("float32", na_value=float("nan")))
    warnings = _convert_dates(table, source, meta.original_variable_types, part(progress, 0.7, 0.9))
    return typed_table(table, meta.column_names_to_labels, meta.variable_value_labels, warnings, part(progress, 0.9, 1))


def _convert_dates(table: pd.DataFrame, source: _Source, formats: dict[str, str], progress: Progress) -> dict[str, str]:
    """Turn the table's dates into dates. The result has a warning for each date or time that stays a number."""
    formatted = [name for name, form in formats.items() if not _PLAIN_FORMAT.fullmatch(form or "")]
    converted = _converted(source, formatted, progress)
    warnings = {}
    for name in formatted:
        if name not in converted:
            warnings[name] = f"{shown(name)} holds an impossible date, so its dates are read as the numbers stored."
            continue
        holds = pd.api.types.infer_dtype(converted[name])
        if _STATA_CLOCK.match(formats[name]) and not holds.startswith("date"):
            warnings[name] = f"{shown(name)} is a time or a duration, and is read as a number of milliseconds."
        elif holds == "time":  # A time of day would wrap at 24 hours.
            warnings[name] = f"{shown(name)} is a time or a duration, and is read as a number of seconds."
        elif holds.startswith("date"):
            table[name] = converted[name]
    return warnings


def _converted(source: _Source, names: list[str], progress: Progress) -> dict[str, Any]:
    """These columns with their dates as dates, but for those that hold an impossible one."""
    if not names:
        return {}
    with suppress(OverflowError, ValueError):
        return dict(source.read(progress, usecols=names)[0].items())
    if len(names) == 1:
        return {}
    half = len(names) // 2
    return _converted(source, names[:half], progress) | _converted(source, names[half:], progress)
