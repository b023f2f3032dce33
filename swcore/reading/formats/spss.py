"""The table in an SPSS file, compressed or not."""

import re
import struct
import subprocess
import sys
from dataclasses import replace

import pyreadstat

from swcore.common.messages import InputError
from swcore.reading.file_format import Format, Options, Reading
from swcore.reading.limits import check_unpacked
from swcore.reading.readstat import read_with

_FILTER = "filter_$"  # what Select Cases leaves behind
# The record on the machine ends in a code page. Before version 16, SPSS wrote 2 or 3 there, whatever it used.
_NO_CODE_PAGE = re.compile(rb"\x07\0\0\0\x03\0\0\0\x04\0\0\0\x08\0\0\0.{28}[\x02\x03]\0\0\0", re.DOTALL)
# A .zsav file ends with its last block's place once unpacked and as it is, and then with those two sizes.
_LAST_BLOCK = struct.Struct("<qqii")
# A damaged list of variables can crash pyreadstat, and with it the server of all visitors. So a process of its own
# reads that list first, through a pipe. Ordinary errors are left for the real reading to report.
_REHEARSAL = """
import contextlib, io, sys, pyreadstat
with contextlib.suppress(Exception):
    pyreadstat.read_sav(io.BytesIO(sys.stdin.buffer.read()), metadataonly=True, output_format="dict")
"""


def read_spss(data: bytes, options: Options) -> Reading:
    """The data set, with its user-defined missing values as missing."""
    if data.startswith(b"$FL3") and len(data) > _LAST_BLOCK.size:
        unpacked_start, start, unpacked_size, _ = _LAST_BLOCK.unpack(data[-_LAST_BLOCK.size :])
        if 0 < start < len(data):  # Otherwise the file is cut short, which the reading will say.
            check_unpacked(unpacked_start + unpacked_size)
    rehearsal = subprocess.run([sys.executable, "-P", "-c", _REHEARSAL], input=data, capture_output=True)
    if rehearsal.returncode not in (0, 1):  # 1 is an error in Python, as from a failed import
        raise InputError("The SPSS file is damaged in its list of variables. Export or download it again.")
    reading = read_with(pyreadstat.read_sav, "SPSS file", data, options, states_encoding=not _NO_CODE_PAGE.search(data))
    if _FILTER not in reading.table or reading.table[_FILTER].nunique(dropna=False) < 2:
        return reading
    warning = f"The file has SPSS’s variable “{_FILTER}”, which filters out some rows there. All rows are used here."
    return replace(reading, warnings=(*reading.warnings, warning))


FORMAT = Format(("SPSS",), lambda data: data.startswith((b"$FL2", b"$FL3")), read_spss, ("encoding",))
