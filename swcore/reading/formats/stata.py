"""The table in a Stata file."""

import re

import pyreadstat

from swcore.reading.file_format import Format, Options, Reading
from swcore.reading.readstat import read_with

# Up to Stata 12 a file starts with its version (102 to 115), its byte order and a 1.
_START = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
# Files are UTF-8 from Stata 14 on, whose format is 118. Older ones are in the code page of whoever saved them.
_UNICODE = re.compile(rb"<stata_dta><header><release>(?!117)")


def read_stata(data: bytes, options: Options) -> Reading:
    """The data set, with `.a` to `.z` as missing."""
    return read_with(pyreadstat.read_dta, "Stata file", data, options, states_encoding=bool(_UNICODE.match(data)))


FORMAT = Format(("Stata",), _START.match, read_stata, ("encoding",))
