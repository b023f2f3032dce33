"""The table in a SAS transport or sas7bdat file."""

import io
from typing import Any

import pandas as pd
import pyreadstat

from swcore.inputs.errors import InputError
from swcore.reading.limits import MAX_ROWS, check_bytes, check_shape
from swcore.reading.reading import FILE_ROW, Format, Options, Reading

TRANSPORT_START = b"HEADER RECORD*******LIB"
SAS7BDAT_START = bytes(12) + b"\xc2\xea\x81\x60"

_RECORD = 80


def read_sas(data: bytes, options: Options) -> Reading:
    """The one data set in the file. It is read from memory: pyreadstat makes no temporary file."""
    transport = data.startswith(TRANSPORT_START)
    if transport and data.count(b"HEADER RECORD*******MEMB") > 1:
        raise InputError("The transport file holds several data sets. Export the one with a row a subject on its own.")
    if transport and len(data) % _RECORD:
        raise InputError("The transport file is cut short or was copied as text. Export or download it again.")
    warnings: tuple[str, ...] = ()
    try:
        table = _table(data, transport, options.encoding)
    except UnicodeError:
        table = _table(data, transport, "latin1")
        warnings = ("The file does not state its encoding, so Latin-1 is assumed. If labels look wrong, choose it.",)
    check_shape(*table.shape)
    if table.empty:
        raise InputError("The SAS data set has no rows. Give one row a subject.")
    for name in [name for name in table.columns if table[name].dtype == "str"]:
        table[name] = table[name].str.strip().replace("", None)
    table.index = pd.RangeIndex(1, len(table) + 1, name=FILE_ROW)
    return Reading(table, ("SAS transport file" if transport else "SAS data set",), warnings)


def _table(data: bytes, transport: bool, encoding: str | None) -> pd.DataFrame:
    read: Any = pyreadstat.read_xport if transport else pyreadstat.read_sas7bdat
    try:
        _, meta = read(io.BytesIO(data), metadataonly=True, encoding=encoding)
        width = sum(meta.variable_storage_width.values())
        rows = max(meta.number_rows or 0, (len(data) - 1000 - 200 * meta.number_columns) // max(width, 1) * transport)
        check_shape(rows, meta.number_columns)
        check_bytes(rows * width, unpacked=True)
        table: pd.DataFrame = read(io.BytesIO(data), encoding=encoding, row_limit=MAX_ROWS + 1)[0]
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, OverflowError) as error:
        raise InputError(
            f"The SAS file cannot be read ({error}). Choose its encoding, or export it again, for instance as CSV."
        ) from None
    return table


FORMAT = Format(
    ("SAS transport", "sas7bdat"),
    lambda data: data.startswith((TRANSPORT_START, SAS7BDAT_START)),
    read_sas,
    ("encoding",),
)
