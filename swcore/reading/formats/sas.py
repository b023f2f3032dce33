"""The table in a SAS transport or sas7bdat file."""

import io
import re

import pyreadstat

from swcore.common.messages import InputError
from swcore.reading.file_format import Format, Options, Reading
from swcore.reading.readstat import READ_ERRORS, read_with

_TRANSPORT_START = b"HEADER RECORD*******LIB"
_SAS7BDAT_START = bytes(12) + b"\xc2\xea\x81\x60"
_ENCODING_BYTE = 70  # of a sas7bdat file. It is 0 where the encoding is not stated.
_RECORD = 80  # A transport file is padded with spaces to a multiple of this many bytes.


def read_sas(data: bytes, options: Options) -> Reading:
    """The one data set in the file."""
    if data.startswith(_SAS7BDAT_START):
        is_stated = data[_ENCODING_BYTE : _ENCODING_BYTE + 1] != b"\0"
        return read_with(pyreadstat.read_sas7bdat, "SAS data set", data, options, states_encoding=is_stated)
    if data.count(b"HEADER RECORD*******MEMB") > 1:
        raise InputError("The transport file holds several data sets. Export the one with a row a subject on its own.")
    return read_with(pyreadstat.read_xport, "SAS transport file", data, options, rows=_transport_rows(data))


def _transport_rows(data: bytes) -> int:
    """The least number of rows in a transport file, which need not state it. Only padding may follow the last."""
    cut = InputError("The transport file is cut short or was copied as text. Export or download it again.")
    header = re.search(rb"HEADER RECORD\*{7}OBS(?:V8 +HEADER RECORD!{7} *(\d{1,15}) )?", data)
    if header is None or len(data) % _RECORD:
        raise cut
    try:
        meta = pyreadstat.read_xport(io.BytesIO(data), metadataonly=True, encoding="iso-8859-1")[1]
    except READ_ERRORS:
        raise cut from None
    width = max(sum(meta.variable_storage_width.values()), 1)
    body = data[header.start() + _RECORD :]
    rest = len(body) % width
    if rest >= _RECORD or body[len(body) - rest :].strip(b" \0"):
        raise cut
    return max(len(body.rstrip(b" \0")) // width, int(header[1] or 0))


FORMAT = Format(("SAS",), lambda data: data.startswith((_TRANSPORT_START, _SAS7BDAT_START)), read_sas, ("encoding",))
