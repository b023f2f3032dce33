"""The table in an SPSS file, compressed or not."""

import pyreadstat

from swcore.reading.reading import Format, Options, Reading
from swcore.reading.readstat import read_with


def read_spss(data: bytes, options: Options) -> Reading:
    """The data set, with its user-defined missing values as missing."""
    return read_with(pyreadstat.read_sav, "SPSS file", data, options.encoding)


FORMAT = Format(("SPSS",), lambda data: data.startswith((b"$FL2", b"$FL3")), read_spss, ("encoding",))
